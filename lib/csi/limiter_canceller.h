// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dab/mode_i.h"
#include "dsp/fft.h"
#include "dsp/least_squares.h"

namespace gr::dabradar::csi {

/*!
 * Cancels the error that a transmitter makes when it limits its signal's peaks.
 *
 * That error looks like noise, but is a function of the symbols, which we know. Each
 * symbol is rebuilt in time at twice the rate and passed through hinge functions of its
 * amplitude; the result is shaped across the band, since limiters are followed by
 * filters. Both sets of weights are fitted to what the static channel leaves unexplained.
 */
class limiter_canceller
{
public:
    //! One OFDM symbol, as one value a carrier.
    struct example {
        dsp::buffer<cfloat> symbols;  //!< as decided
        dsp::buffer<cfloat> channel;  //!< static
        dsp::buffer<cfloat> residual; //!< the observed channel less the static one
    };

    limiter_canceller();

    void forget();
    //! Adds one frame's examples to the fit.
    void learn(const std::vector<example>& examples);
    //! Takes the error off `observed`. Does nothing unless the fit explains enough.
    void cancel(const cfloat* symbols,
                const cfloat* channel,
                cfloat* observed,
                const kernels::upcoming_pair& next);
    //! Writes the error that the transmitter adds to these symbols, less what a gain
    //! would explain. False unless the fit explains enough.
    bool predict(const cfloat* symbols, cfloat* error);

private:
    void rebuild(const cfloat* symbols, const kernels::upcoming& next = {});
    //! The FFT of the rebuilt symbol's error, for these hinges.
    const cfloat* error_bins(const float* knots,
                             const cfloat* weights,
                             int hinges,
                             const kernels::upcoming& next = {});
    //! The same, at each carrier.
    const cfloat* error_of(const float* knots, const cfloat* weights, int hinges);
    //! That error as it shows in the observed channel, less what a gain would explain.
    dsp::buffer<cfloat>
    feature(const example& seen, const cfloat* error, const cfloat* shaping) const;

    dsp::fft d_to_time, d_to_bins;
    std::vector<dsp::buffer<cfloat>> d_shape_basis;
    dsp::least_squares d_hinge_fit, d_shape_fit;
    std::vector<cfloat> d_hinge_weights; //!< empty while there is nothing to cancel
    dsp::buffer<cfloat> d_shaping, d_error;
    //! Twice the rate is two symbols, half a sample apart. A short filter between them
    //! costs a third of the transform that it replaces.
    std::vector<float> d_half_sample;
    dsp::buffer<cfloat> d_on_time, d_between, d_error_between;
};

} // namespace gr::dabradar::csi
