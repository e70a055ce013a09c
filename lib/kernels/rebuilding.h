// SPDX-License-Identifier: GPL-3.0-or-later
// Vector kernels that rebuild a received signal, and study what is left of it.
#pragma once

#include "kernels/types.h"
#include <array>

namespace gr::dabradar::kernels {

//! Of `count` responses, which lie n values apart.
extern kernel<void(
    const cfloat* responses, const cfloat* weights, int count, int n, cfloat* out)>
    weighted_sum;

//! out = x times that sum.
extern kernel<void(const cfloat* x,
                   const cfloat* responses,
                   const cfloat* weights,
                   int count,
                   int n,
                   cfloat* out)>
    filter_by_sum;

//! out = x times the weighted sum of two responses; with `adding`, out += that.
extern kernel<void(const cfloat* x,
                   const std::array<const cfloat*, 2>& responses,
                   const std::array<cfloat, 2>& weights,
                   int n,
                   bool adding,
                   cfloat* out)>
    filter_by_pair;

//! out = gain a b
extern kernel<void(const cfloat* a, const cfloat* b, cfloat gain, int n, cfloat* out)>
    multiply_complex;

//! out = a b + c
extern kernel<void(const cfloat* a, const cfloat* b, const cfloat* c, int n, cfloat* out)>
    multiply_add;

//! out = a conj(b)
extern kernel<void(const cfloat* a, const cfloat* b, int n, cfloat* out)> multiply_conj;

//! out = a + weight b; any length. `out` may be a.
extern kernel<void(const cfloat* a, float weight, const cfloat* b, int n, cfloat* out)>
    add_weighted;

//! The energy of Y - H X, for the hard decisions X. The alphabet is
//! (+-1 +-j) / sqrt(2) times `rotation`. It is estimated from one in `thinning` of the
//! runs of vector_multiple values.
extern kernel<float(
    const cfloat* received, const cfloat* channel, int n, cfloat rotation, int thinning)>
    hard_misfit;

//! What a soft decision goes by.
struct evidence {
    const cfloat *received, *channel;
    cfloat rotation;
    float noise_variance;
};

//! Expected energies, given what was received.
struct soft_misfit {
    float noise; //!< of Y - H X
    float doubt; //!< of H (X - the mean of X)
};

//! Writes the posterior `means`, and adds Y conj(mean) - H to `error`.
extern kernel<soft_misfit(const evidence& seen, int n, cfloat* means, cfloat* error)>
    soft_means;

//! Replaces the `means`, and writes scale H (new mean - old mean) to `change`.
extern kernel<soft_misfit(
    const evidence& seen, int n, cfloat* means, float scale, cfloat* change)>
    revise_means;

//! out = x (w[0] + w[1] p + w[2] p^2), where p = scale |x|^2.
extern kernel<void(const cfloat* x, float scale, const cfloat* w, int n, cfloat* out)>
    bend;

//! The first step of an FFT of 4 n points, by decimation in frequency. The FFT of quarter
//! q of `out` gives bins q, q + 4 and so on. twiddles[i] is exp(-j 2 pi i / 4 n).
extern kernel<void(const cfloat* x, const cfloat* twiddles, int n, cfloat* out)>
    split_in_four;
//! Undoes that in place, times four.
extern kernel<void(const cfloat* twiddles, int n, cfloat* x)> join_four;

constexpr int energy_cell = 8;
//! The energy of each run of energy_cell samples.
extern kernel<void(const cfloat* x, int cells, float* out)> cell_energies;

} // namespace gr::dabradar::kernels
