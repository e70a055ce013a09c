// SPDX-License-Identifier: GPL-3.0-or-later
// Arithmetic on vectors that VOLK lacks or is slow at. Its kernels that run through ORC
// also leave the caller's thread flushing subnormal numbers to zero.
#pragma once

#include "kernels/types.h"
#include <array>

namespace gr::dabradar::kernels {

//! The sum of a conj(b); any length.
extern kernel<cfloat(const cfloat* a, const cfloat* b, int n)> inner;

//! out[t] = inner(a, the t-th of so many rows of b), each n long.
extern kernel<void(const cfloat* a, const cfloat* b, int rows, int n, cfloat* out)>
    inners;

//! out = a b, of real numbers; any length.
extern kernel<void(const float* a, const float* b, int n, float* out)> multiply;

//! out = a - b; any length.
extern kernel<void(const cfloat* a, const cfloat* b, int n, cfloat* out)> subtract;

//! out = scale |x|^2; any length.
extern kernel<void(const cfloat* x, float scale, int n, float* out)> powers;

//! y += a b
extern kernel<void(cfloat* y, const cfloat* a, const cfloat* b, int n)> add_product;

//! y += a x
extern kernel<void(cfloat* y, cfloat a, const cfloat* x, int n)> add_scaled;

//! y += the sum of a[t] times the t-th of so many rows of x, which lie `stride` apart.
extern kernel<void(
    cfloat* y, const cfloat* a, int rows, const cfloat* x, int stride, int n)>
    add_combination;

//! out = exp(j 2 pi turns), to a millionth, for turns within a half of zero; any length.
extern kernel<void(const float* turns, int n, cfloat* out)> phasors;

//! The weighted sum of four vectors, of which `out` may be one.
extern kernel<void(const std::array<const cfloat*, 4>& x,
                   const std::array<float, 4>& weights,
                   int n,
                   cfloat* out)>
    blend;

/*!
 * out[i] is `scale` times column first + i of the rows, read at row + slope i by cubic
 * convolution (Keys, a = -0.75): within 0.3 dB for rows that are sampled twice as finely.
 * Each vector_multiple of columns is read where their middle lies, which is past row 1.
 */
extern kernel<void(const cfloat* const* rows,
                   float row,
                   float slope,
                   float scale,
                   int first,
                   int n,
                   cfloat* out)>
    read_along_slope;

constexpr int most_hinges = 7;

//! out = x / |x| times the sum over the hinges of weight max(|x| - knot, 0); the knots
//! rise, and `out` is not x.
extern kernel<void(const cfloat* x,
                   int n,
                   const float* knots,
                   const cfloat* weights,
                   int hinges,
                   cfloat* out)>
    apply_hinges;

//! y -= a b c conj(d)
extern kernel<void(
    cfloat* y, const cfloat* a, const cfloat* b, const cfloat* c, const cfloat* d, int n)>
    subtract_product;

} // namespace gr::dabradar::kernels
