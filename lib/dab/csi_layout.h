// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/mode_i.h"
#include "radar/csi_layout.h"

namespace gr::dabradar::dab {

//! What the radar needs to know of mode I.
inline radar::csi_layout csi_layout()
{
    std::vector<int> numbers;
    for (int c = 0; c < carriers; c++)
        numbers.push_back(carrier_number(c));
    return { numbers,
             fft_size,
             carrier_spacing_hz,
             frame_symbols,
             symbol_length / sample_rate_hz,
             frame_length / sample_rate_hz };
}

} // namespace gr::dabradar::dab
