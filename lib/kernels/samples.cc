// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/samples.h"
#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/samples.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dabradar::kernels::HWY_NAMESPACE {

HWY_INLINE vec keep_usable(vec x, sample_health& health)
{
    const auto usable = hn::Abs(x) < splat(1e15f); // false for NaN
    x = hn::IfThenElseZero(usable, x);
    health.unusable += lanes - static_cast<int>(hn::CountTrue(tag(), usable));
    health.at_full_scale += hn::CountTrue(tag(), hn::Abs(x) > splat(0.99f));
    health.over_scale += hn::CountTrue(tag(), hn::Abs(x) > splat(1.05f));
    return x;
}

void copy_usable(const float* in, int n, float* out, sample_health& health)
{
    sample_health counts = health;
    int i = 0;
    for (; i + lanes <= n; i += lanes)
        store(keep_usable(load(in + i), counts), out + i);
    for (; i < n; i++) {
        const vec alone = hn::IfThenElseZero(hn::FirstN(tag(), 1), splat(in[i]));
        out[i] = hn::GetLane(keep_usable(alone, counts));
    }
    health = counts;
}

moments sample_moments(const cfloat* in, int n, cfloat dc)
{
    cvec sum = splat(cfloat()), squares = sum;
    vec energy = splat(0.f);
    for (int i = 0; i < n; i += lanes) {
        const cvec x = sub(load(in + i), splat(dc));
        sum = add(sum, x);
        squares = add(squares, mul(x, x));
        energy = energy + norm(x);
    }
    return { total(sum), total(squares), total(energy) };
}

correlation correlate(const cfloat* early, const cfloat* late, int n, cfloat dc)
{
    cvec product = splat(cfloat());
    vec energy = splat(0.f);
    for (int i = 0; i < n; i += lanes) {
        const cvec a = sub(load(early + i), splat(dc));
        const cvec b = sub(load(late + i), splat(dc));
        product = add(product, mul_conj(b, a));
        energy = energy + norm(a) + norm(b);
    }
    return { total(product), total(energy) / 2 };
}

void derotate(const cfloat* in,
              int n,
              cfloat dc,
              cfloat direct,
              cfloat image,
              const cfloat* phasors,
              cfloat* out)
{
    const cvec from_re = splat(direct + image);
    const cvec from_im = splat((direct - image) * cfloat(0, 1));
    for (int i = 0; i < n; i += lanes) {
        const cvec x = sub(load(in + i), splat(dc));
        const cvec y = mul_add(from_re, x.re, mul(from_im, x.im));
        store(mul(y, load(phasors + i)), out + i);
    }
}

HWY_INLINE void filter_block(const cfloat* in, const float* taps, int count, cfloat* out)
{
    // The taps are real, so I and Q need not be told apart.
    const float* x = as_floats(in);
    float* y = as_floats(out);
    for (int i = 0; i < 2 * resampler_block; i += 4 * lanes) {
        vec a = splat(0.f), b = a, c = a, d = a;
        for (int t = 0; t < count; t++) {
            const vec tap = splat(taps[t]);
            const float* p = x + i + 2 * t;
            a = hn::MulAdd(tap, load(p), a);
            b = hn::MulAdd(tap, load(p + lanes), b);
            c = hn::MulAdd(tap, load(p + 2 * lanes), c);
            d = hn::MulAdd(tap, load(p + 3 * lanes), d);
        }
        store(a, y + i);
        store(b, y + i + lanes);
        store(c, y + i + 2 * lanes);
        store(d, y + i + 3 * lanes);
    }
}

void filter(const cfloat* in, const float* taps, int count, int n, cfloat* out)
{
    for (int first = 0; first < n; first += resampler_block)
        filter_block(in + first, taps, count, out + first);
}

void resample(const cfloat* in,
              double position,
              double step,
              const float* table,
              int n,
              cfloat* out)
{
    constexpr double centre = (resampler_block - 1) / 2.0;
    for (int first = 0; first < n; first += resampler_block) {
        const double at = position + (first + centre) * step - centre;
        const double whole = std::floor(at);
        const double phase = (at - whole) * resampler_phases;
        const int row = std::min(static_cast<int>(phase), resampler_phases - 1);
        const float* below = table + row * resampler_taps;
        const auto between = static_cast<float>(phase - row);
        float taps[resampler_taps];
        for (int t = 0; t < resampler_taps; t++)
            taps[t] = below[t] + between * (below[t + resampler_taps] - below[t]);

        const cfloat* from = in + static_cast<int>(whole) - (resampler_taps / 2 - 1);
        filter_block(from, taps, resampler_taps, out + first);
    }
}

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dabradar::kernels {

HWY_EXPORT(copy_usable);
void copy_usable(const float* in, int n, float* out, sample_health& health)
{
    HWY_DYNAMIC_DISPATCH(copy_usable)(in, n, out, health);
}

HWY_EXPORT(sample_moments);
moments sample_moments(const cfloat* in, int n, cfloat dc)
{
    return HWY_DYNAMIC_DISPATCH(sample_moments)(in, n, dc);
}

HWY_EXPORT(correlate);
correlation correlate(const cfloat* early, const cfloat* late, int n, cfloat dc)
{
    return HWY_DYNAMIC_DISPATCH(correlate)(early, late, n, dc);
}

HWY_EXPORT(derotate);
void derotate(const cfloat* in,
              int n,
              cfloat dc,
              cfloat direct,
              cfloat image,
              const cfloat* phasors,
              cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(derotate)(in, n, dc, direct, image, phasors, out);
}

HWY_EXPORT(filter);
void filter(const cfloat* in, const float* taps, int count, int n, cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(filter)(in, taps, count, n, out);
}

HWY_EXPORT(resample);
void resample(const cfloat* in,
              double position,
              double step,
              const float* table,
              int n,
              cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(resample)(in, position, step, table, n, out);
}

} // namespace gr::dabradar::kernels
#endif
