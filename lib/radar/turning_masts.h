// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/slow_time.h"
#include "radar/stored_csi.h"
#include "radar/transmitters.h"

namespace gr::dabradar::radar {

/*!
 * The masts of a network whose carriers are a little off frequency.
 *
 * All of such a mast's reflections turn with it, at every delay, and the gaps between
 * frames copy them across the map. Telling a turn of 0.2 Hz from none takes a whole
 * interval, so it is done here and not in the front end. Each mast's turning is one more
 * trend, which blinds the radar within a cell of that Doppler shift.
 */
class turning_masts
{
public:
    turning_masts(const csi_layout& layout, const slow_time& shape);

    //! By the first frame: its mean or, if a mast would fade from that, its start.
    dsp::buffer<cfloat> channel(const stored_csi& csi);
    //! Adds to the orthonormal `trends` those of the masts that turn, from each mast's
    //! gain in each row.
    void add_turns(std::vector<dsp::buffer<cfloat>> gains,
                   std::vector<dsp::buffer<cfloat>>& trends) const;

private:
    //! How fast a gain turns, from the first row on. None unless it does so as a mast's
    //! may, and this share of its power is not steady.
    std::optional<double> offset_hz(const dsp::buffer<cfloat>& gain,
                                    float least_unsteady) const;

    const int d_carriers, d_frame_symbols;
    const double d_symbol_s;
    const std::vector<double> d_times_s;
    transmitter_splitter d_splitter;
};

} // namespace gr::dabradar::radar
