// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on vectors that VOLK lacks.
#pragma once

#include "kernels/types.h"
#include <array>

namespace gr::dabradar::kernels {

//! y += a x
void add_scaled(cfloat* y, cfloat a, const cfloat* x, int n);

//! The weighted sum of four vectors.
void blend(const std::array<const cfloat*, 4>& x,
           const std::array<float, 4>& weights,
           int n,
           cfloat* out);

//! out = x / |x| times the sum over the hinges of weight max(|x| - knot, 0).
void apply_hinges(const cfloat* x,
                  int n,
                  const float* knots,
                  const cfloat* weights,
                  int hinges,
                  cfloat* out);

//! y -= a b c conj(d)
void subtract_product(
    cfloat* y, const cfloat* a, const cfloat* b, const cfloat* c, const cfloat* d, int n);

} // namespace gr::dabradar::kernels
