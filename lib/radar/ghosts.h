// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/delay_transform.h"

namespace gr::dabradar::radar {

/*!
 * Estimates how strong an echo's ghosts are.
 *
 * CSI comes from decisions, and a carrier whose decisions are unsure passes less of an
 * echo. Where the static channel fades, that pattern over the carriers repeats each echo
 * at the delays between static paths, with the same or the opposite Doppler.
 */
class ghost_meter
{
public:
    explicit ghost_meter(const csi_layout& layout);

    //! Takes the m-th symbol of a frame.
    void add(int m, const cfloat* csi);
    //! A bound on a ghost's amplitude over its echo's, from that frame and one of its
    //! symbols.
    double share(const cfloat* csi, float noise_variance);

private:
    const int d_carriers, d_symbols;
    const float d_crowding;
    delay_transform d_delays;
    dsp::buffer<cfloat> d_mean;
};

} // namespace gr::dabradar::radar
