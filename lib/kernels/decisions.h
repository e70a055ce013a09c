// SPDX-License-Identifier: GPL-3.0-or-later
// Vector kernels that decide one OFDM symbol. Equation numbers are those of Wu et al.,
// "Posterior-Aware Differential Channel Tracking for Reliable Single-Stream DAB+ Passive
// Radar".
#pragma once

#include "kernels/types.h"

namespace gr::dabradar::kernels {

//! Complex numbers with their parts in separate arrays.
struct planar {
    float* re;
    float* im;
};

/*!
 * A run of n adjacent carriers. `channel` has one more item at each end, which holds the
 * edge carrier's only neighbour again, so that (11) needs no special case.
 */
struct posterior_band {
    int n;
    float alpha;
    const cfloat* received; //!< Y
    planar channel;         //!< tracking CSI of the symbol before
    planar symbols;         //!< X of the symbol before
};

//! The sum of Z conj(H) of (20) and (12) for Y `correction`: its angle is the phase
//! error.
cfloat posterior_phase_error(const posterior_band& band, cfloat correction);

struct posterior_step {
    cfloat correction;    //!< multiplies Y
    float noise_variance; //!< after that correction
    bool map_direct;      //!< K = G = 1
    planar channel;       //!< receives the tracking CSI
    cfloat* sensing;      //!< receives the sensing CSI
};

struct gain_sums {
    float tracking; //!< K of (26)
    float sensing;  //!< G of (29)
};

//! Step 2 of Algorithm 1. Advances band.symbols in place.
gain_sums posterior_update(const posterior_band& band, const posterior_step& step);

//! (40), (6) and (8). Advances `symbols` in place.
void open_loop_update(
    const cfloat* received, const cfloat* previous, int n, cfloat* symbols, cfloat* csi);

/*!
 * Decides one symbol against a known channel. The alphabet is (5) times `rotation`.
 * `observed` is Y times the conjugate of the symbol's posterior mean, which has the true
 * channel as its expectation at any SNR; `symbols` are the hard decisions.
 */
void soft_decide(const cfloat* received,
                 const cfloat* channel,
                 int n,
                 cfloat rotation,
                 float noise_variance,
                 cfloat* observed,
                 cfloat* symbols);

struct innovation_sums {
    cfloat* sum;
    float* energy;
};

/*!
 * With e = scale (observed - channel): adds e and its energy to each carrier's `sums`,
 * and writes scale channel + weight e.
 */
void weigh_innovation(const cfloat* observed,
                      const cfloat* channel,
                      const float* weights,
                      int n,
                      cfloat scale,
                      innovation_sums sums,
                      cfloat* out);

} // namespace gr::dabradar::kernels
