// SPDX-License-Identifier: GPL-3.0-or-later
// The streams of DVB-T's blocks are of single values, because the number of carriers is
// known only at lock. This tag says how the values are grouped.
#pragma once

#include "dvbt/standard.h"
#include <pmt/pmt.h>

namespace gr::dabradar {

//! In complex values: about 40 ms.
constexpr int carrier_buffer_items = 1 << 18;

struct run_of_symbols {
    dvbt::format signal;
    int first_symbol;
};

pmt::pmt_t run_to_pmt(const run_of_symbols& run);
//! Throws if the tag is not what run_to_pmt makes.
run_of_symbols run_from_pmt(const pmt::pmt_t& dict);

} // namespace gr::dabradar
