// SPDX-License-Identifier: GPL-3.0-or-later
// DAB's mother code: rate 1/4, constraint length 7. EN 300 401, clause 11.1.1.
#pragma once

#include <cstdint>
#include <vector>

namespace gr::dabradar::identity {

using bits = std::vector<uint8_t>; //!< one to a byte

constexpr int code_outputs = 4;
constexpr int tail_bits = 6;

//! Four bits for each of the message's, and for each of a tail of zeros.
bits convolve(const bits& message);

//! The likeliest message. A soft bit is positive for 0, negative for 1, and 0 if unsent.
bits viterbi(const std::vector<int8_t>& soft);

} // namespace gr::dabradar::identity
