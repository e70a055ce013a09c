// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/vectors.h"
#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/vectors.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dabradar::kernels::HWY_NAMESPACE {

//! Of interleaved complex numbers, I and Q change places. A single lane has no use for
//! it.
HWY_INLINE vec swap_parts(vec x)
{
#if HWY_TARGET == HWY_SCALAR
    return x;
#else
    return hn::Shuffle2301(x);
#endif
}

//! -1, 1, -1, 1...: j x is this times swap_parts(x).
HWY_INLINE vec alternating() { return hn::OddEven(splat(1.f), splat(-1.f)); }

//! Each value of `a` is loaded, and its parts swapped, once for all the rows. Unless the
//! small loops are unrolled early, GCC keeps the sums in memory.
template <int rows>
HWY_INLINE void inner_rows(const cfloat* a, const cfloat* b, int n, cfloat* out)
{
    constexpr int chains = 4 / rows;
    const int whole = lanes > 1 ? 2 * n - 2 * n % lanes : 0; // in floats
    vec same[rows][chains], crossed[rows][chains];
#pragma GCC unroll 4
    for (int t = 0; t < rows; t++)
#pragma GCC unroll 4
        for (int c = 0; c < chains; c++)
            same[t][c] = crossed[t][c] = splat(0.f);
    const auto take = [&](ptrdiff_t at, int c) HWY_ATTR {
        const vec x = load_once(as_floats(a) + at), swapped = swap_parts(x);
#pragma GCC unroll 4
        for (int t = 0; t < rows; t++) {
            const vec y = load_once(as_floats(b + t * n) + at);
            same[t][c] = hn::MulAdd(x, y, same[t][c]);
            crossed[t][c] = hn::MulAdd(swapped, y, crossed[t][c]);
        }
    };
    int at = 0;
    for (; at + chains * lanes <= whole; at += chains * lanes)
#pragma GCC unroll 4
        for (int c = 0; c < chains; c++)
            take(at + c * lanes, c);
    for (; at < whole; at += lanes)
        take(at, 0);
#pragma GCC unroll 4
    for (int t = 0; t < rows; t++) {
        vec re = same[t][0], im = crossed[t][0];
#pragma GCC unroll 4
        for (int c = 1; c < chains; c++)
            re = re + same[t][c], im = im + crossed[t][c];
        out[t] = { total(re), -total(im * alternating()) };
        for (int i = whole / 2; i < n; i++)
            out[t] += a[i] * std::conj(b[t * n + i]);
    }
}

cfloat inner(const cfloat* a, const cfloat* b, int n)
{
    cfloat sum;
    inner_rows<1>(a, b, n, &sum);
    return sum;
}

void inners(const cfloat* a, const cfloat* b, int rows, int n, cfloat* out)
{
    int t = 0;
    for (; t + 4 <= rows; t += 4)
        inner_rows<4>(a, b + t * n, n, out + t);
    for (; t + 2 <= rows; t += 2)
        inner_rows<2>(a, b + t * n, n, out + t);
    if (t < rows)
        out[t] = inner(a, b + t * n, n);
}

// The compiler vectorises these two, for each instruction set.
void multiply(const float* a, const float* b, int n, float* out)
{
    for (int i = 0; i < n; i++)
        out[i] = a[i] * b[i];
}

void subtract(const cfloat* a, const cfloat* b, int n, cfloat* out)
{
    for (int i = 0; i < 2 * n; i++)
        as_floats(out)[i] = as_floats(a)[i] - as_floats(b)[i];
}

void powers(const cfloat* x, float scale, int n, float* out)
{
    int i = 0;
    for (; i + lanes <= n; i += lanes)
        store(norm(load(x + i)) * splat(scale), out + i);
    for (; i < n; i++)
        out[i] = std::norm(x[i]) * scale;
}

void add_product(cfloat* y, const cfloat* a, const cfloat* b, int n)
{
    for (int i = 0; i < n; i += lanes)
        store_unordered(
            add(load_unordered(y + i), mul(load_unordered(a + i), load_unordered(b + i))),
            y + i);
}

void add_scaled(cfloat* y, cfloat a, const cfloat* x, int n)
{
    if constexpr (lanes == 1) {
        for (int i = 0; i < n; i++)
            y[i] += a * x[i];
        return;
    }
    const vec re = splat(a.real()), im = splat(a.imag()) * alternating();
    for (int i = 0; i < 2 * n; i += lanes) {
        const vec value = load(as_floats(x) + i);
        const vec sum = hn::MulAdd(re, value, load(as_floats(y) + i));
        store(hn::MulAdd(im, swap_parts(value), sum), as_floats(y) + i);
    }
}

void add_combination(
    cfloat* y, const cfloat* a, int rows, const cfloat* x, int stride, int n)
{
    if constexpr (lanes == 1) {
        for (int t = 0; t < rows; t++)
            add_scaled(y, a[t], x + size_t(t) * stride, n);
        return;
    }
    // The imaginary parts' products are turned once, when they have been summed.
    constexpr int group = std::min(4, 2 * vector_multiple / lanes);
    for (int i = 0; i < 2 * n; i += group * lanes) {
        vec by_re[group], by_im[group];
        for (int v = 0; v < group; v++) {
            by_re[v] = load(as_floats(y) + i + v * lanes);
            by_im[v] = splat(0.f);
        }
        const float* from = as_floats(x) + i;
        for (int t = 0; t < rows; t++, from += 2 * ptrdiff_t(stride)) {
            const vec re = splat(a[t].real()), im = splat(a[t].imag());
            for (int v = 0; v < group; v++) {
                const vec value = load_once(from + v * lanes);
                by_re[v] = hn::MulAdd(re, value, by_re[v]);
                by_im[v] = hn::MulAdd(im, value, by_im[v]);
            }
        }
        for (int v = 0; v < group; v++)
            store(hn::MulAdd(alternating(), swap_parts(by_im[v]), by_re[v]),
                  as_floats(y) + i + v * lanes);
    }
}

// Taylor's series for half of the angle, and then a square. The compiler vectorises it.
void phasors(const float* __restrict turns, int n, cfloat* __restrict out)
{
    for (int i = 0; i < n; i++) {
        const float x = float(pi) * turns[i];
        float cosine = 1, sine = 1;
#pragma GCC unroll 6
        for (int k = 12; k > 0; k -= 2) {
            cosine = 1 - x * x * (1.f / (k * (k - 1))) * cosine;
            sine = 1 - x * x * (1.f / (k * (k + 1))) * sine;
        }
        sine *= x;
        as_floats(out)[2 * i] = cosine * cosine - sine * sine;
        as_floats(out)[2 * i + 1] = 2 * cosine * sine;
    }
}

void blend(const std::array<const cfloat*, 4>& x_in,
           const std::array<float, 4>& weights_in,
           int n,
           cfloat* out)
{
    const auto x = x_in;
    const auto weights = weights_in;
    for (int i = 0; i < 2 * n; i += lanes) {
        vec sum = splat(0.f);
        for (int v = 0; v < 4; v++)
            sum = hn::MulAdd(splat(weights[v]), load(as_floats(x[v]) + i), sum);
        store(sum, as_floats(out) + i);
    }
}

void read_along_slope(const cfloat* const* rows,
                      float row,
                      float slope,
                      float scale,
                      int first,
                      int n,
                      cfloat* out)
{
    constexpr int batch = 16;
    const auto near = [](float t) { return (1.25f * t - 2.25f) * t * t + 1; };
    const auto far = [](float t) { return -0.75f * t * (1 - t) * (1 - t); };
    for (int i = 0; i < n;) {
        int below[batch];
        float weights[4][batch];
        for (int b = 0; b < batch; b++) { // the compiler vectorises it
            const float at =
                row + slope * (i + b * vector_multiple + (vector_multiple - 1) / 2.f);
            below[b] = static_cast<int>(at);
            const float x = at - below[b];
            weights[0][b] = scale * far(x), weights[1][b] = scale * near(x);
            weights[2][b] = scale * near(1 - x), weights[3][b] = scale * far(1 - x);
        }
        for (int b = 0; b < batch && i < n; b++, i += vector_multiple) {
            vec sums[2 * vector_multiple / lanes];
            for (int r = 0; r < 4; r++) {
                const float* from = as_floats(rows[below[b] - 1 + r] + first + i);
                for (size_t v = 0; v < std::size(sums); v++)
                    sums[v] = hn::MulAdd(splat(weights[r][b]),
                                         load(from + v * lanes),
                                         r ? sums[v] : splat(0.f));
            }
            for (size_t v = 0; v < std::size(sums); v++)
                store(sums[v], as_floats(out + i) + v * lanes);
        }
    }
}

//! 2 / |z|, by an estimate and one step of Newton's.
HWY_INLINE vec two_over_abs(cvec z)
{
    const vec power = hn::MulAdd(z.re, z.re, hn::MulAdd(z.im, z.im, splat(1e-12f)));
    const vec rough = hn::ApproximateReciprocalSqrt(power);
    return rough * hn::NegMulAdd(power * rough, rough, splat(3.f));
}

// A hinge's gain is weight (1 - knot / |x|), or with u = 2 / |x| and its value u0 at the
// knot, weight - weight / u0 min(u, u0). Few samples reach the higher knots, so those are
// tried only where one does.
void apply_hinges(const cfloat* x,
                  int n,
                  const float* knots,
                  const cfloat* weights,
                  int hinges,
                  cfloat* out)
{
    constexpr int batch = 64, low = 2;
    float at_knot[most_hinges] = {};
    cfloat slopes[most_hinges], low_sum, high_sum;
    for (int h = 0; h < hinges; h++) {
        at_knot[h] = 2 / knots[h];
        slopes[h] = -weights[h] / at_knot[h];
        (h < low ? low_sum : high_sum) += weights[h];
    }
    const auto with = [&](cvec gain, int h, vec u) HWY_ATTR {
        return mul_add(splat(slopes[h]), hn::Min(u, splat(at_knot[h])), gain);
    };
    for (int first = 0; first < n; first += batch * lanes) {
        const int end = std::min(first + batch * lanes, n);
        float us[batch * lanes];
        uint64_t high = 0; // a bit for each vector, the last one's lowest
        for (int i = first; i < end; i += lanes) {
            const vec u = two_over_abs(load_unordered(x + i));
            store(u, us + i - first);
            high += high + !hn::AllFalse(tag(), u < splat(at_knot[low]));
        }
        for (int i = first; i < end; i += lanes) {
            const vec u = load(us + i - first);
            store_unordered(
                mul(load_unordered(x + i), with(with(splat(low_sum), 0, u), 1, u)),
                out + i);
        }
        for (; high; high &= high - 1) {
            const int i = end - (1 + __builtin_ctzll(high)) * lanes;
            const vec u = load(us + i - first);
            cvec gain = splat(low_sum + high_sum);
            for (int h = 0; h < most_hinges; h++)
                gain = with(gain, h, u);
            store_unordered(mul(load_unordered(x + i), gain), out + i);
        }
    }
}

void subtract_product(
    cfloat* y, const cfloat* a, const cfloat* b, const cfloat* c, const cfloat* d, int n)
{
    for (int i = 0; i < n; i += lanes) {
        const cvec product = mul(mul(load_unordered(a + i), load_unordered(b + i)),
                                 mul_conj(load_unordered(c + i), load_unordered(d + i)));
        store_unordered(sub(load_unordered(y + i), product), y + i);
    }
}

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dabradar::kernels {

DABRADAR_DISPATCH(inner);
DABRADAR_DISPATCH(inners);
DABRADAR_DISPATCH(multiply);
DABRADAR_DISPATCH(subtract);
DABRADAR_DISPATCH(powers);
DABRADAR_DISPATCH(add_product);
DABRADAR_DISPATCH(add_scaled);
DABRADAR_DISPATCH(add_combination);
DABRADAR_DISPATCH(phasors);
DABRADAR_DISPATCH(blend);
DABRADAR_DISPATCH(read_along_slope);
DABRADAR_DISPATCH(apply_hinges);
DABRADAR_DISPATCH(subtract_product);

} // namespace gr::dabradar::kernels
#endif
