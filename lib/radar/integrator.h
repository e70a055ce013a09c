// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/ghosts.h"
#include "radar/map_maker.h"

namespace gr::dabradar::radar {

//! Gathers the CSI stream into coherent intervals, and has each made into a map.
class integrator
{
public:
    integrator(const csi_layout& layout, const map_settings& settings);

    //! Drops the interval so far: the next symbol begins a frame, not coherent with it.
    void restart() { d_symbols = 0; }
    //! The time of the next symbol. Without it, time runs on as the layout says.
    void set_time(double time_s) { d_next_time_s = time_s; }
    //! Per carrier. It is taken off the CSI's power to find the static paths'.
    void set_noise_variance(float variance) { d_noise_variance = variance; }

    //! Takes one symbol. True if that completes an interval, whose map is then in `out`.
    bool push(const cfloat* csi, map& out);

private:
    const csi_layout d_layout;
    const std::unique_ptr<map_maker> d_maker;
    ghost_meter d_ghosts;
    const int d_interval_symbols, d_overlap_symbols;
    std::vector<double> d_times_s;
    int d_symbols = 0;
    double d_next_time_s = 0;
    float d_noise_variance = 0, d_power = 0;
};

} // namespace gr::dabradar::radar
