// SPDX-License-Identifier: GPL-3.0-or-later
// Vector kernels on the cells of a map. These take any length.
#pragma once

#include "kernels/types.h"

namespace gr::dabradar::kernels {

/*!
 * The mean of exponentially distributed powers, little moved by a few echoes among them:
 * each is limited to five times a first estimate, which comes from the mean logarithm.
 */
extern kernel<float(const float* power, int n)> noise_mean;

//! Of the powers in rising order, the one at n / 2.
extern kernel<float(const float* power, int n)> median;

//! sums += min(scale power, limit)
extern kernel<void(const float* power, float scale, float limit, int n, float* sums)>
    add_limited;

//! The highest of the powers.
extern kernel<float(const float* power, int n)> highest;

/*!
 * Lists the powers in `row` that exceed `gate` and their eight neighbours, and returns
 * how many. Of equal ones, the first in the map counts. The row's two ends are left out,
 * and `places` has room for n.
 */
extern kernel<int(const float* below,
                  const float* row,
                  const float* above,
                  int n,
                  float gate,
                  int* places)>
    local_maxima;

} // namespace gr::dabradar::kernels
