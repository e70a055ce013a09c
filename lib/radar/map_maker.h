// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/csi_layout.h"
#include "radar/map.h"
#include <gnuradio/dabradar/map_settings.h>
#include <memory>

namespace gr::dabradar::radar {

//! Turns one coherent interval of CSI into a map.
class map_maker
{
public:
    virtual ~map_maker() = default;

    //! Takes the interval's n-th symbol, one value a carrier.
    virtual void add(int n, const cfloat* csi) = 0;
    /*!
     * Once all are in. `static_power` is per carrier, and sets the map's 0 dB. Fills in
     * all of `out` but its ghost share. The symbols that overlap stay, as the
     * next interval's first.
     */
    virtual void make(double time_s, float static_power, map& out) = 0;
};

//! Throws std::invalid_argument if the settings are out of range.
void check(const map_settings& settings);

//! With both kinds of ranges in the layout's samples. Automatic early ranges are none.
map_settings in_samples(const csi_layout& layout, map_settings settings);

//! Checks them first.
std::unique_ptr<map_maker> choose_map_maker(const csi_layout& layout,
                                            const map_settings& settings);

} // namespace gr::dabradar::radar
