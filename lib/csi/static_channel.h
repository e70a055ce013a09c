// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/mode_i.h"
#include "radar/transmitters.h"

namespace gr::dabradar::csi {

/*!
 * The channel without its echoes: a shape for each transmitter, learnt over frames, times
 * a complex gain for each, followed from symbol to symbol.
 *
 * The strongest transmitter's gain counts as the receiver's. Dividing by it gives the
 * steady scale in which the shapes are kept.
 */
class static_channel
{
public:
    static_channel();

    bool known() const { return !d_shapes.empty(); }
    void forget();
    //! Starts over from one symbol's view of the channel, in which the noise is that
    //! given.
    void start(const cfloat* observed, float noise_variance);
    //! Fits the gains to one symbol's view.
    void follow(const cfloat* observed);
    //! Moves the shapes by `change`, in the steady scale; `noise_variance` is as
    //! received.
    void adjust(const cfloat* change, float noise_variance);
    //! Keeps the shapes' power as it is now, so that the steady scale cannot creep.
    void hold_power();

    //! The channel at the last symbol, as received.
    const cfloat* now() const { return d_now.data(); }
    cfloat receiver_gain() const { return d_gains[0]; }

private:
    void set_shapes(dsp::buffer<cfloat> channel, float noise_variance, int rounds);
    void denoise(float noise_variance);
    void combine();

    radar::transmitter_splitter d_splitter;
    dsp::fft d_to_delays, d_to_bins;
    dsp::buffer<cfloat> d_shapes;   //!< transmitters x carriers
    std::vector<cfloat> d_overlaps; //!< the inner products of each pair
    std::vector<cfloat> d_gains{ 1 };
    dsp::buffer<cfloat> d_now;
    float d_held_energy = 0;
};

} // namespace gr::dabradar::csi
