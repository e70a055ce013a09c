// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "csi/limiter_canceller.h"
#include "csi/static_channel.h"
#include "csi/tracker.h"

namespace gr::dabradar::csi {

/*!
 * Decides each symbol against a static channel that is learnt over many frames.
 *
 * The differential code keeps every carrier on one of two fixed QPSK alphabets, so with a
 * known channel each symbol can be decided by itself and no error propagates. Decisions
 * are soft: the sensing CSI is Y times the conjugate of the symbol's posterior mean,
 * whose deviation from the static channel is the best statistic for a weak echo at any
 * SNR.
 */
class coherent : public tracker
{
public:
    explicit coherent(bool cancel_limiting);

    void track(const cfloat* received,
               float noise_variance,
               const frame_outputs& out) override;
    void reset() override;
    void skip_limiting() override { d_limited = false; }

private:
    bool fits_reference(const cfloat* received, float noise_variance);
    //! One pass over a frame, which keeps every `example_spacing`th symbol for the
    //! limiter.
    void run_frame(const cfloat* received,
                   float noise_variance,
                   const frame_outputs& out,
                   int example_spacing);
    void observe(const cfloat* received, int m, float noise_variance);
    void keep_example();
    void weigh_carriers(float noise_variance);

    const bool d_cancel_limiting;
    bool d_limited = true; //!< whether this frame may still hold a limiter's error
    static_channel d_static;
    limiter_canceller d_limiter;
    std::vector<limiter_canceller::example> d_examples;
    dsp::buffer<cfloat> d_observed, d_symbols, d_innovation_sum;
    dsp::buffer<float> d_innovation_energy, d_weights;
    float d_usual_variance = 0; //!< of a carrier's innovation, in the steady scale
    float d_tracking_gain = 0;
    int d_frames = 0;
    int64_t d_age = 0; //!< in frames
};

} // namespace gr::dabradar::csi
