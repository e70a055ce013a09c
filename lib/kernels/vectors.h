// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on vectors that VOLK lacks or is slow at. Its kernels that run through ORC
// also leave the caller's thread flushing subnormal numbers to zero.
#pragma once

#include "kernels/types.h"
#include <array>

namespace gr::dabradar::kernels {

//! The sum of a conj(b); any length.
cfloat inner(const cfloat* a, const cfloat* b, int n);

//! out = a b, of real numbers; any length.
void multiply(const float* a, const float* b, int n, float* out);

//! out = a - b; any length.
void subtract(const cfloat* a, const cfloat* b, int n, cfloat* out);

//! out = scale |x|^2; any length.
void powers(const cfloat* x, float scale, int n, float* out);

//! y += a b
void add_product(cfloat* y, const cfloat* a, const cfloat* b, int n);

//! y += a x
void add_scaled(cfloat* y, cfloat a, const cfloat* x, int n);

//! The weighted sum of four vectors, of which `out` may be one.
void blend(const std::array<const cfloat*, 4>& x,
           const std::array<float, 4>& weights,
           int n,
           cfloat* out);

//! out = x / |x| times the sum over the hinges of weight max(|x| - knot, 0); n is a
//! multiple of 64.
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
