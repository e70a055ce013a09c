// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/samples.h"
#include <algorithm>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/samples.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dabradar::kernels::HWY_NAMESPACE {

template <class T>
HWY_INLINE void scale_values(const T* in, int n, float zero, float scale, float* out)
{
    const hn::Rebind<T, tag> narrow;
    const hn::RebindToSigned<tag> wide;
    ptrdiff_t i = 0;
#pragma GCC unroll 4
    for (; i + lanes <= n; i += lanes) {
        const vec x =
            hn::ConvertTo(tag(), hn::PromoteTo(wide, hn::LoadU(narrow, in + i)));
        store(hn::MulAdd(x, splat(scale), splat(-zero * scale)), out + i);
    }
    for (; i < n; i++)
        out[i] = (in[i] - zero) * scale;
}

void from_bytes(const uint8_t* in, int n, bool is_signed, float* out)
{
    if (is_signed)
        scale_values(reinterpret_cast<const int8_t*>(in), n, 0, 1 / 128.f, out);
    else
        scale_values(in, n, 127.5f, 1 / 128.f, out);
}

// Counting upwards and round the end, those codes are adjacent. The compiler vectorises
// it.
int bytes_at_full_scale(const uint8_t* in, int n, bool is_signed)
{
    const uint8_t first = is_signed ? 127 : 255, codes = is_signed ? 3 : 2;
    uint8_t nearest = 255;
    for (int i = 0; i < n; i++)
        nearest = std::min<uint8_t>(nearest, in[i] - first);
    int count = 0;
    if (nearest < codes)
        for (int i = 0; i < n; i++)
            count += uint8_t(in[i] - first) < codes;
    return count;
}

bool all_ordinary(const float* in, int n)
{
    // As whole numbers, magnitudes keep their order, and a NaN's is the highest.
    constexpr int side_by_side = 4 * lanes;
    const auto bits_at = [in](int i) {
        int32_t bits;
        std::memcpy(&bits, in + i, sizeof bits);
        return bits & INT32_MAX;
    };
    int32_t each[side_by_side] = {};
    int i = 0;
    for (; i + side_by_side <= n; i += side_by_side)
        for (int k = 0; k < side_by_side; k++) // the compiler vectorises it
            each[k] = std::max(each[k], bits_at(i + k));
    int32_t highest = *std::max_element(each, each + side_by_side);
    for (; i < n; i++)
        highest = std::max(highest, bits_at(i));
    float magnitude;
    std::memcpy(&magnitude, &highest, sizeof magnitude);
    return magnitude < 0.99f;
}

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
    constexpr int group = 8 * lanes;
    int i = 0;
    for (; i + group <= n; i += group) {
        auto ordinary = splat(0.f) == splat(0.f);
        for (int at = i; at < i + group; at += lanes) {
            const vec x = load(in + at);
            ordinary = hn::And(ordinary, hn::Abs(x) < splat(0.99f));
            store(x, out + at);
        }
        if (!hn::AllTrue(tag(), ordinary))
            for (int at = i; at < i + group; at += lanes)
                store(keep_usable(load(in + at), counts), out + at);
    }
    for (; i < n; i++) {
        const vec alone = hn::IfThenElseZero(hn::FirstN(tag(), 1), splat(in[i]));
        out[i] = hn::GetLane(keep_usable(alone, counts));
    }
    health = counts;
}

struct moment_sums {
    cvec sum;
    vec re_re, im_im, re_im;

    HWY_INLINE void add(cvec x)
    {
        sum = { sum.re + x.re, sum.im + x.im };
        re_re = hn::MulAdd(x.re, x.re, re_re);
        im_im = hn::MulAdd(x.im, x.im, im_im);
        re_im = hn::MulAdd(x.re, x.im, re_im);
    }
    HWY_INLINE void add_to(moments& all, int count) const
    {
        all.count += count;
        all.sum += total(sum);
        all.sum_of_squares += cfloat(total(re_re - im_im), 2 * total(re_im));
        all.energy += total(re_re + im_im);
    }
};

HWY_INLINE moment_sums no_moments()
{
    const vec zero = splat(0.f);
    return { { zero, zero }, zero, zero, zero };
}

void add_moments(const cfloat* in, int n, cfloat dc, moments& seen)
{
    moment_sums sums = no_moments();
    for (int i = 0; i < n; i += lanes)
        sums.add(sub(load_unordered(in + i), splat(dc)));
    sums.add_to(seen, n);
}

correlation correlate(const cfloat* early, const cfloat* late, int n, cfloat dc)
{
    cvec product = splat(cfloat());
    vec energy = splat(0.f);
    for (int i = 0; i < n; i += lanes) {
        const cvec a = sub(load_unordered(early + i), splat(dc));
        const cvec b = sub(load_unordered(late + i), splat(dc));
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
              cfloat* out,
              moments& seen)
{
    moment_sums sums = no_moments();
    const cvec from_re = splat(direct + image);
    const cvec from_im = splat((direct - image) * cfloat(0, 1));
    for (int i = 0; i < n; i += lanes) {
        const cvec x = sub(load_unordered(in + i), splat(dc));
        const cvec y = mul_add(from_re, x.re, mul(from_im, x.im));
        store_unordered(mul(y, load_unordered(phasors + i)), out + i);
        sums.add(x);
    }
    sums.add_to(seen, n);
}

void rotate(const cfloat* in, int n, double turns, double turns_per_step, cfloat* out)
{
    constexpr int run = 32;
    const cdouble step = phasor(turns_per_step);
    cdouble powers[run] = { 1 }, run_step = step, at_run = phasor(turns);
    for (int known = 1; known < run; known *= 2, run_step *= run_step)
        for (int i = 0; i < known; i++)
            powers[known + i] = powers[i] * run_step;
    cfloat within[run];
    std::copy_n(powers, run, within);
    int first = 0;
    for (; first + run <= n; first += run, at_run *= run_step)
        for (int i = 0; i < run; i += lanes)
            store_unordered(mul(load_unordered(in + first + i),
                                mul(load_unordered(within + i), splat(cfloat(at_run)))),
                            out + first + i);
    for (int i = first; i < n; i++)
        out[i] = in[i] * within[i - first] * cfloat(at_run);
}

/*!
 * The taps are real, so I and Q need not be told apart. Taps that lie one vector apart
 * need the same loads, one output vector later, so each load serves several of them.
 */
template <int tap_multiple, bool adding = false>
HWY_INLINE void filter_block(const cfloat* in, const float* taps, int count, cfloat* out)
{
    constexpr int spacing = lanes > 1 ? lanes / 2 : 1; // in taps
    constexpr int spans = lanes > 1 ? tap_multiple / spacing : 1;
    constexpr int shared = spans % 3 == 0 ? 3 : spans % 2 == 0 ? 2 : 1;
    constexpr int outputs = lanes > 8 ? 4 : 8;
    static_assert(tap_multiple % (shared * spacing) == 0);
    for (int i = 0; i < 2 * resampler_block; i += outputs * lanes) {
        vec sums[outputs];
        for (int v = 0; v < outputs; v++)
            sums[v] = adding ? load(as_floats(out) + i + v * lanes) : splat(0.f);
        for (int first = 0; first < count; first += shared * spacing)
            for (int t = first; t < first + spacing; t++) {
                vec tap[shared];
                for (int k = 0; k < shared; k++)
                    tap[k] = splat(taps[t + k * spacing]);
#pragma GCC unroll 10
                for (int v = 0; v < outputs + shared - 1; v++) {
                    const vec x = load_once(as_floats(in + t) + i + v * lanes);
                    for (int k = 0; k < shared; k++)
                        if (v - k >= 0 && v - k < outputs)
                            sums[v - k] = hn::MulAdd(tap[k], x, sums[v - k]);
                }
            }
        for (int v = 0; v < outputs; v++)
            store(sums[v], as_floats(out) + i + v * lanes);
    }
}

void filter(const cfloat* in, const float* taps, int count, int n, cfloat* out)
{
    for (int first = 0; first < n; first += resampler_block)
        if (count == short_filter_taps)
            filter_block<short_filter_taps>(
                in + first, taps, short_filter_taps, out + first);
        else
            filter_block<filter_tap_multiple>(in + first, taps, count, out + first);
}

void add_filtered(const cfloat* in, const float* taps, int n, cfloat* out)
{
    for (int first = 0; first < n; first += resampler_block)
        filter_block<short_filter_taps, true>(
            in + first, taps, short_filter_taps, out + first);
}

template <int length>
HWY_INLINE void resample_by(const cfloat* in,
                            double position,
                            double step,
                            const float* table,
                            int n,
                            cfloat* out)
{
    constexpr double centre = (resampler_block - 1) / 2.0;
    // The taps of several blocks first, so that no filter has to wait for its own.
    constexpr int batch = 16;
    for (int first = 0; first < n; first += batch * resampler_block) {
        const int blocks = std::min(batch, (n - first) / resampler_block);
        float taps[batch][length];
        int starts[batch], rows[batch];
        float between[batch];
        const double at = position + (first + centre) * step - centre;
        const int whole = std::floor(at);
        // From that whole sample, and from one before, so that rounding down is a cast.
        const double fraction = at - whole + 1, drift = resampler_block * (step - 1);
        for (int b = 0; b < batch; b++) { // the compiler vectorises it
            const double phase = (fraction + b * drift) * resampler_phases;
            const int fine = static_cast<int>(phase);
            between[b] = phase - fine;
            rows[b] = fine % unsigned(resampler_phases) * length;
            starts[b] = whole + b * resampler_block +
                        int(fine / unsigned(resampler_phases)) - length / 2;
        }
        for (int b = 0; b < blocks; b++) {
            const float* below = table + rows[b];
#pragma GCC unroll 1 // unrolled, it would not be vectorised
            for (int t = 0; t < length; t++)
                taps[b][t] = below[t] + between[b] * (below[t + length] - below[t]);
        }
        for (int b = 0; b < blocks; b++)
            filter_block<length>(
                in + starts[b], taps[b], length, out + first + b * resampler_block);
    }
}

void resample(const cfloat* in,
              double position,
              double step,
              const float* table,
              int taps,
              int n,
              cfloat* out)
{
    if (taps == wide_resampler_taps)
        resample_by<wide_resampler_taps>(in, position, step, table, n, out);
    else if (taps == short_filter_taps)
        resample_by<short_filter_taps>(in, position, step, table, n, out);
    else
        resample_by<resampler_taps>(in, position, step, table, n, out);
}

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dabradar::kernels {

DABRADAR_DISPATCH(from_bytes);
DABRADAR_DISPATCH(bytes_at_full_scale);
DABRADAR_DISPATCH(all_ordinary);
DABRADAR_DISPATCH(copy_usable);
DABRADAR_DISPATCH(add_moments);
DABRADAR_DISPATCH(correlate);
DABRADAR_DISPATCH(derotate);
DABRADAR_DISPATCH(rotate);
DABRADAR_DISPATCH(filter);
DABRADAR_DISPATCH(add_filtered);
DABRADAR_DISPATCH(resample);

} // namespace gr::dabradar::kernels
#endif
