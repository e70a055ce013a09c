// SPDX-License-Identifier: GPL-3.0-or-later
// The fast information channel of mode I, between carriers and blocks of bytes (FIBs).
#pragma once

#include "dab/mode_i.h"
#include <array>
#include <cstdint>

namespace gr::dabradar::identity {

constexpr int fic_symbols = 3; //!< those after the phase reference
constexpr int frame_fibs = 12;
constexpr int fib_data_bytes = 30;

using fib = std::array<uint8_t, fib_data_bytes + 2>;
using fic = std::array<fib, frame_fibs>;

//! From the carriers of a frame's first 1 + fic_symbols symbols.
fic decode_fic(const cfloat* symbols);

//! For each of fic_symbols x carriers, n such that it turns by 45 + 90 n degrees.
void encode_fic(const fic& blocks, uint8_t* dibits);

//! EN 300 401, clause 5.2.1.
bool crc_holds(const fib& block);

} // namespace gr::dabradar::identity
