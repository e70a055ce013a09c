// SPDX-License-Identifier: GPL-3.0-or-later
// Vector kernels on raw samples.
#pragma once

#include "kernels/types.h"
#include <cstdint>

namespace gr::dabradar::kernels {

//! Any number of 8-bit values, to a full scale of 1.
extern kernel<void(const uint8_t* in, int n, bool is_signed, float* out)> from_bytes;

//! How many of those have a magnitude of 0.99 or more.
extern kernel<int(const uint8_t* in, int n, bool is_signed)> bytes_at_full_scale;

//! Counts of real values: I and Q each count.
struct sample_health {
    int64_t unusable = 0;      //!< NaN, infinite, or so large that powers overflow
    int64_t at_full_scale = 0; //!< magnitude of 0.99 or more
    int64_t over_scale = 0;    //!< magnitude over 1.05: no converter's full scale is 1
};

//! Whether any number of values would add nothing to a sample_health.
extern kernel<bool(const float* in, int n)> all_ordinary;

//! Copies any number of values, with unusable ones zeroed, and adds to `health`.
extern kernel<void(const float* in, int n, float* out, sample_health& health)>
    copy_usable;

struct moments {
    int count = 0;
    cfloat sum, sum_of_squares;
    float energy = 0;
};

inline moments operator+(const moments& a, const moments& b)
{
    return { a.count + b.count,
             a.sum + b.sum,
             a.sum_of_squares + b.sum_of_squares,
             a.energy + b.energy };
}

//! Adds those of in - dc.
extern kernel<void(const cfloat* in, int n, cfloat dc, moments& seen)> add_moments;

struct correlation {
    cfloat product; //!< sum of late conj(early)
    float energy;   //!< mean of the two energies
};

//! Of early - dc and late - dc.
extern kernel<correlation(const cfloat* early, const cfloat* late, int n, cfloat dc)>
    correlate;

//! out = (direct x + image conj(x)) phasors, where x = in - dc. Adds x's moments.
extern kernel<void(const cfloat* in,
                   int n,
                   cfloat dc,
                   cfloat direct,
                   cfloat image,
                   const cfloat* phasors,
                   cfloat* out,
                   moments& seen)>
    derotate;

//! out[i] = in[i] exp(j 2 pi (turns + i turns_per_step)); any length.
extern kernel<void(
    const cfloat* in, int n, double turns, double turns_per_step, cfloat* out)>
    rotate;

constexpr int resampler_taps = 24;
constexpr int wide_resampler_taps = 48;
constexpr int resampler_phases = 256;
constexpr int resampler_block = 32;
constexpr int short_filter_taps = 8, filter_tap_multiple = 24;

//! out[i] = the sum of taps[t] in[i + t]. n is a multiple of resampler_block, and count
//! is short_filter_taps or a multiple of filter_tap_multiple.
extern kernel<void(const cfloat* in, const float* taps, int count, int n, cfloat* out)>
    filter;

//! The same with short_filter_taps, added to `out`.
extern kernel<void(const cfloat* in, const float* taps, int n, cfloat* out)> add_filtered;

/*!
 * out[i] = in(position + i step), for a step within a few hundred ppm of 1 and n a
 * multiple of resampler_block. Each block is delayed as a whole, by what is right at its
 * centre. Row p of `table` (resampler_phases + 1 rows of `taps`, which is
 * short_filter_taps, resampler_taps or wide_resampler_taps) weighs in[1 - taps / 2 ..
 * taps / 2] to give in(p / resampler_phases).
 */
extern kernel<void(const cfloat* in,
                   double position,
                   double step,
                   const float* table,
                   int taps,
                   int n,
                   cfloat* out)>
    resample;

} // namespace gr::dabradar::kernels
