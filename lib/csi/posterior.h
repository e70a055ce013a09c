// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "csi/tracker.h"
#include "kernels/decisions.h"

namespace gr::dabradar::csi {

/*!
 * Algorithm 1 of Wu et al., "Posterior-Aware Differential Channel Tracking for Reliable
 * Single-Stream DAB+ Passive Radar".
 *
 * Its gain K is about 0.001, too small to follow a real receiver's phase. So with
 * `follow_receiver`, each symbol's common phase and gain are divided out before the
 * algorithm sees it. Without, this is the paper to the letter.
 */
class posterior : public tracker
{
public:
    posterior(float alpha, bool map_direct, bool follow_receiver);

    void track(const cfloat* received,
               float noise_variance,
               const frame_outputs& out) override;
    void reset() override { d_reference_energy = 0; }

    //! Means of K and G over all data symbols so far.
    double mean_tracking_gain() const { return d_sum_k / d_cells; }
    double mean_sensing_gain() const { return d_sum_g / d_cells; }

private:
    //! One value a carrier, laid out as kernels::posterior_band wants each half band.
    class band_values
    {
    public:
        band_values();
        kernels::planar half(int which);
        void assign(const cfloat* values);
        void copy_to(cfloat* values);
        void mirror_edges();

    private:
        dsp::buffer<float> d_parts;
    };

    void start_frame(const cfloat* received, cfloat* sensing);
    //! `symbols` may be null.
    void advance(const cfloat* received,
                 int m,
                 float noise_variance,
                 cfloat* sensing,
                 cfloat* symbols);
    float gain_correction(float energy) const;

    const float d_alpha;
    const bool d_map_direct, d_follow_receiver;
    band_values d_channel, d_predicted, d_turned;
    float d_reference_energy = 0; //!< of the first symbol after a reset
    double d_phase_rad = 0;       //!< the receiver's, at the last symbol
    double d_sum_k = 0, d_sum_g = 0, d_cells = 0;
};

} // namespace gr::dabradar::csi
