// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fft.h"
#include "dvbt/standard.h"

namespace gr::dabradar::dvbt {

//! Fills the carriers between `first`, `first + spacing`, ... with straight lines.
void interpolate_linearly(cfloat* channel, int carriers, int first, int spacing);

/*!
 * From the channel on the pilots' grid, every third carrier, to all carriers: a Wiener
 * filter for the delays at which the channel has shown power. Those may lie up to a sixth
 * of the FFT's length to either side of zero, so the transmitters of a network pass, and
 * the noise between them does not.
 */
class carrier_smoother
{
public:
    explicit carrier_smoother(const carrier_plan& plan);

    //! Adds a channel on the grid to those that the next design() goes by.
    void observe(const cfloat* grid);
    void design();
    //! First it replaces the grid's centre, which goes with the radio's DC offset.
    void run(cfloat* grid, cfloat* channel) const;

private:
    static constexpr int taps = 32, span = (taps - 1) * grid_spacing + 1;

    const carrier_plan& d_plan;
    dsp::fft d_to_delay, d_to_lag;
    std::vector<float> d_taper, d_power;
    dsp::buffer<cfloat> d_filters; //!< one for each carrier that the taps span
};

} // namespace gr::dabradar::dvbt
