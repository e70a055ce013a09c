// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::dabradar::radar {

constexpr double speed_of_light_mps = 299792458.0;

//! All that the radar knows of the broadcast: where in frequency and time its CSI lies.
struct csi_layout {
    std::vector<int> carrier_numbers; //!< ascending, symmetric about 0
    int fft_size;
    double carrier_spacing_hz;
    int frame_symbols;
    double symbol_period_s;
    double frame_period_s; //!< may hold a gap after the symbols

    int carriers() const { return static_cast<int>(carrier_numbers.size()); }
    double metres_per_sample() const
    {
        return speed_of_light_mps / (fft_size * carrier_spacing_hz);
    }
    //! The time of the n-th symbol after a frame's first.
    double symbol_time_s(int n) const
    {
        return n / frame_symbols * frame_period_s + n % frame_symbols * symbol_period_s;
    }
};

} // namespace gr::dabradar::radar
