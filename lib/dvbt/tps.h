// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dvbt/standard.h"
#include <bitset>
#include <optional>

namespace gr::dabradar::dvbt {

//! Reads the constellation from the transmission parameter signalling (4.6).
class tps_reader
{
public:
    //! Takes each symbol in turn. Answers at the end of a frame whose parity is good.
    std::optional<constellation> add(const carrier_plan& plan, const cfloat* row);

private:
    static constexpr int last_bit = 67;

    //! Bits s_first to s_last, if the newest is s_67.
    unsigned field(int first, int last) const;

    std::bitset<last_bit> d_bits;
    std::vector<cfloat> d_previous;
};

} // namespace gr::dabradar::dvbt
