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

    //! `trends` are orthonormal, and the caller removes them itself.
    void find(const stored_csi& csi, const std::vector<std::vector<float>>& trends);
    bool any() const { return !d_turns.empty(); }
    //! The channel at the interval's start. A mast that turns fades from the mean.
    const dsp::buffer<cfloat>& channel() const { return d_channel; }
    //! From each column of a row for each symbol.
    void remove(cfloat* rows, int width) const;

private:
    dsp::buffer<cfloat>
    gains(const stored_csi& csi, const cfloat* mast, int row_step) const;

    const int d_carriers;
    const double d_symbol_s;
    const std::vector<double> d_times_s;
    transmitter_splitter d_splitter;
    dsp::buffer<cfloat> d_channel;
    std::vector<dsp::buffer<cfloat>> d_turns; //!< orthonormal, also to the trends
};

} // namespace gr::dabradar::radar
