// SPDX-License-Identifier: GPL-3.0-or-later
// Forward FFTs of `lanes` series side by side, in place, by decimation in frequency. No
// value changes its lane, so nothing is shuffled. Included once per instruction set.
#if defined(DABRADAR_BUTTERFLIES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef DABRADAR_BUTTERFLIES_INL_H
#undef DABRADAR_BUTTERFLIES_INL_H
#else
#define DABRADAR_BUTTERFLIES_INL_H
#endif

#include "kernels/fft.h"
#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dabradar::kernels::HWY_NAMESPACE {

//! A row is one point of each series: the real parts, and then the imaginary ones.
constexpr int row_floats = 2 * lanes;

HWY_INLINE cvec load_row(const float* rows, ptrdiff_t n)
{
    return { load(rows + n * row_floats), load(rows + n * row_floats + lanes) };
}
HWY_INLINE void store_row(cvec z, float* rows, ptrdiff_t n)
{
    store(z.re, rows + n * row_floats);
    store(z.im, rows + n * row_floats + lanes);
}

//! a - j b, and a + j b.
HWY_INLINE cvec sub_j(cvec a, cvec b) { return { a.re + b.im, a.im - b.re }; }
HWY_INLINE cvec add_j(cvec a, cvec b) { return { a.re - b.im, a.im + b.re }; }

HWY_INLINE void butterfly(cvec&) {}

HWY_INLINE void butterfly(cvec& a, cvec& b)
{
    const cvec sum = add(a, b);
    b = sub(a, b), a = sum;
}

HWY_INLINE void butterfly(cvec& a, cvec& b, cvec& c)
{
    butterfly(b, c);
    const cvec middle = mul_add(b, splat(-0.5f), a), side = mul(c, splat(0.8660254f));
    a = add(a, b), b = sub_j(middle, side), c = add_j(middle, side);
}

HWY_INLINE void butterfly(cvec& a, cvec& b, cvec& c, cvec& d)
{
    butterfly(a, c);
    butterfly(b, d);
    const cvec second = sub(a, b);
    a = add(a, b), b = sub_j(c, d), d = add_j(c, d), c = second;
}

HWY_INLINE void butterfly(cvec& a, cvec& b, cvec& c, cvec& d, cvec& e)
{
    // Of a fifth of a turn, and of two.
    const vec cos1 = splat(0.30901699f), cos2 = splat(-0.80901699f);
    const vec sin1 = splat(0.95105652f), sin2 = splat(0.58778525f);
    butterfly(b, e);
    butterfly(c, d);
    const cvec even1 = mul_add(b, cos1, mul_add(c, cos2, a));
    const cvec even2 = mul_add(b, cos2, mul_add(c, cos1, a));
    const cvec odd1 = mul_add(e, sin1, mul(d, sin2));
    const cvec odd2 = sub(mul(e, sin2), mul(d, sin1));
    a = add(a, add(b, c));
    b = sub_j(even1, odd1), e = add_j(even1, odd1);
    c = sub_j(even2, odd2), d = add_j(even2, odd2);
}

/*!
 * Calls put(k, X[k]) for the transform of get(0) to get(radix - 1). Each result leaves as
 * soon as it can, since AVX2 has registers for no more than eight values.
 */
template <int radix, class Get, class Put>
HWY_INLINE void small_fft(Get get, Put put)
{
    const auto plain = [&](auto... x) HWY_ATTR {
        butterfly(x...);
        int k = 0;
        (put(k++, x), ...);
    };
    if constexpr (radix == 1)
        plain(get(0));
    else if constexpr (radix == 2)
        plain(get(0), get(1));
    else if constexpr (radix == 3)
        plain(get(0), get(1), get(2));
    else if constexpr (radix == 4)
        plain(get(0), get(1), get(2), get(3));
    else if constexpr (radix == 5)
        plain(get(0), get(1), get(2), get(3), get(4));
    else {
        static_assert(radix == 8);
        cvec a0 = get(0), a1 = get(2), a2 = get(4), a3 = get(6);
        butterfly(a0, a1, a2, a3);
        cvec b0 = get(1), b1 = get(3), b2 = get(5), b3 = get(7);
        butterfly(b0, b1, b2, b3);
        const vec half = splat(0.70710678f), minus = splat(-0.70710678f);
        put(0, add(a0, b0)), put(4, sub(a0, b0));
        put(2, sub_j(a2, b2)), put(6, add_j(a2, b2));
        b1 = sub_j(b1, b1), b3 = add_j(b3, b3);
        put(1, mul_add(b1, half, a1)), put(5, mul_add(b1, minus, a1));
        put(3, mul_add(b3, minus, a3)), put(7, mul_add(b3, half, a3));
    }
}

//! One pass over `count` rows, which come from get(row) and go to `rows`. A span that is
//! known when compiling spares the arithmetic on addresses.
template <int radix, int known_span = 0, class Get>
HWY_NOINLINE HWY_FLATTEN void
run_pass(const fft_pass& pass, Get get, int count, float* rows)
{
    const ptrdiff_t span = known_span ? known_span : pass.span;
    const cfloat* twiddles = pass.twiddles.data();
    for (ptrdiff_t at = 0; at < count; at += radix * span) {
        small_fft<radix>([&](int r) HWY_ATTR { return get(at + r * span); },
                         [&](int k, cvec z)
                             HWY_ATTR { store_row(z, rows, at + k * span); });
        const cfloat* turns = twiddles;
        for (ptrdiff_t j = at + 1; j < at + span; j++, turns += radix - 1)
            small_fft<radix>(
                [&](int r) HWY_ATTR { return get(j + r * span); },
                [&](int k, cvec z) HWY_ATTR {
                    store_row(k ? mul(z, splat(turns[k - 1])) : z, rows, j + k * span);
                });
    }
}

template <class Get>
HWY_INLINE void run_pass(const fft_pass& pass, Get get, int count, float* rows)
{
    switch (pass.radix) {
    case 2:
        return run_pass<2>(pass, get, count, rows);
    case 3:
        return run_pass<3>(pass, get, count, rows);
    case 4:
        return run_pass<4>(pass, get, count, rows);
    case 5:
        return run_pass<5>(pass, get, count, rows);
    default:
        return run_pass<8>(pass, get, count, rows);
    }
}

//! The passes from the `first` on. Each part is finished while it is in the cache.
inline HWY_NOINLINE void
run_passes(const fft_plan& plan, size_t first, int count, float* rows)
{
    constexpr int cached_rows = 16384 / (row_floats * sizeof(float));
    const auto in_place = [rows](ptrdiff_t n) HWY_ATTR { return load_row(rows, n); };
    for (size_t p = first; p < plan.passes.size(); p++) {
        const fft_pass& pass = plan.passes[p];
        const int block = pass.radix * pass.span;
        if (count > cached_rows && block < count) {
            for (int at = 0; at < count; at += block)
                run_passes(plan, p, block, rows + at * row_floats);
            return;
        }
        if (pass.radix == 8 && pass.span == 8)
            run_pass<8, 8>(pass, in_place, count, rows);
        else if (pass.radix == 8 && pass.span == 1)
            run_pass<8, 1>(pass, in_place, count, rows);
        else
            run_pass(pass, in_place, count, rows);
    }
}

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
