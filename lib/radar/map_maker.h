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

    /*!
     * `csi` is symbols x carriers. `static_power` is per carrier, and sets the map's 0
     * dB. Fills in all of `out` but its time and ghost share.
     */
    virtual void make(const cfloat* csi, float static_power, map& out) = 0;
};

//! Throws std::invalid_argument if the settings are out of range.
std::unique_ptr<map_maker> choose_map_maker(const csi_layout& layout,
                                            const map_settings& settings);

} // namespace gr::dabradar::radar
