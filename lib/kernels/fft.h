// SPDX-License-Identifier: GPL-3.0-or-later
// FFTs of the sizes that the radar spends its time on: products of 2, 3 and 5.
//
// FFTW keeps each number's two parts side by side, and so shuffles them at every step.
// With the parts apart a transform takes from a fifth to a half less time, and one down
// the columns of an array needs no transposing.
#pragma once

#include "kernels/packed.h"
#include <array>
#include <optional>
#include <vector>

namespace gr::dabradar::kernels {

struct fft_pass {
    int radix, span;              //!< a butterfly joins `radix` rows, `span` apart
    std::vector<cfloat> twiddles; //!< radix - 1 for each of a span's rows but the first
};

struct fft_plan {
    std::vector<fft_pass> passes;
    std::vector<int> places;   //!< where the passes leave each frequency, in floats
    std::vector<float> across; //!< twiddles between the lanes, for a single series
    bool inverse = false;
};

//! None unless the size is a multiple of 64, and a product of 2, 3 and 5.
extern kernel<std::optional<fft_plan>(int size, bool inverse)> plan_fft;

//! Memory that the caller will need next. Fetched during a transform, it costs no time.
struct upcoming {
    const void* first = nullptr;
    size_t bytes = 0;
};
using upcoming_pair = std::array<upcoming, 2>;

//! Unnormalised. `work` holds as many values as `in` and `out`. `in` may be either of the
//! other two.
extern kernel<void(const fft_plan& plan,
                   const cfloat* in,
                   cfloat* out,
                   cfloat* work,
                   const upcoming_pair& next)>
    fft;

//! For `size` points down each column. None unless that is a product of 2, 3 and 5.
extern kernel<std::optional<fft_plan>(int size)> plan_column_fft;

constexpr int columns_at_once = 16;

//! The row of an array that gives one point of the transform of its columns.
struct column_term {
    int row = -1; //!< negative where the point is zero
    float weight = 0, second_weight = 0;
};

struct column_job {
    const fft_plan& plan;
    const std::vector<column_term>& terms; //!< one for each point
    //! Unless null, the transform by the second weights is added, times j second[k].
    const float* second;
    const cfloat* in;
    int width;      //!< of `in` and `amplitudes`; a multiple of columns_at_once
    int kept;       //!< how many columns are wanted: the width of `power`
    int begin, end; //!< those to do now; they begin on a multiple of columns_at_once
    float scale;
    float* power;       //!< receives `scale` times the norms
    packed* amplitudes; //!< may be null
    cfloat* work;       //!< size x columns_at_once values; twice that with `second`
};

//! Forward and unnormalised. The results have a row for each frequency.
extern kernel<void(const column_job& job)> column_fft;

} // namespace gr::dabradar::kernels
