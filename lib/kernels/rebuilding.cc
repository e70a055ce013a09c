// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/rebuilding.h"
#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/rebuilding.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::dabradar::kernels::HWY_NAMESPACE {

//! c + a b
HWY_INLINE cvec add_mul(cvec c, cvec a, cvec b)
{
    return { hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, c.re)),
             hn::MulAdd(a.re, b.im, hn::MulAdd(a.im, b.re, c.im)) };
}

//! Of `count` vectors that lie `stride` values apart.
HWY_INLINE cvec sum_at(const cfloat* x, const cfloat* weights, int count, int stride)
{
    cvec sum = mul(load_unordered(x), splat(weights[0]));
    for (int k = 1; k < count; k++)
        sum = add_mul(sum, load_unordered(x + k * stride), splat(weights[k]));
    return sum;
}

void weighted_sum(
    const cfloat* responses, const cfloat* weights, int count, int n, cfloat* out)
{
    for (int i = 0; i < n; i += lanes)
        store_unordered(sum_at(responses + i, weights, count, n), out + i);
}

void filter_by_sum(const cfloat* x,
                   const cfloat* responses,
                   const cfloat* weights,
                   int count,
                   int n,
                   cfloat* out)
{
    for (int i = 0; i < n; i += lanes)
        store_unordered(
            mul(sum_at(responses + i, weights, count, n), load_unordered(x + i)),
            out + i);
}

void filter_by_pair(const cfloat* x,
                    const std::array<const cfloat*, 2>& responses,
                    const std::array<cfloat, 2>& weights,
                    int n,
                    bool adding,
                    cfloat* out)
{
    const auto [u, v] = responses;
    const cvec a = splat(weights[0]), b = splat(weights[1]);
    for (int i = 0; i < n; i += lanes) {
        const cvec sum = add_mul(mul(load_unordered(u + i), a), load_unordered(v + i), b);
        const cvec y = mul(load_unordered(x + i), sum);
        store_unordered(adding ? add(load_unordered(out + i), y) : y, out + i);
    }
}

void multiply_complex(const cfloat* a, const cfloat* b, cfloat gain, int n, cfloat* out)
{
    const cvec scale = splat(gain);
    for (int i = 0; i < n; i += lanes)
        store_unordered(mul(mul(load_unordered(a + i), load_unordered(b + i)), scale),
                        out + i);
}

void multiply_add(const cfloat* a, const cfloat* b, const cfloat* c, int n, cfloat* out)
{
    for (int i = 0; i < n; i += lanes)
        store_unordered(
            add_mul(load_unordered(c + i), load_unordered(a + i), load_unordered(b + i)),
            out + i);
}

void multiply_conj(const cfloat* a, const cfloat* b, int n, cfloat* out)
{
    for (int i = 0; i < n; i += lanes)
        store_unordered(mul_conj(load_unordered(a + i), load_unordered(b + i)), out + i);
}

void add_weighted(const cfloat* a, float weight, const cfloat* b, int n, cfloat* out)
{
    const float *x = as_floats(a), *y = as_floats(b);
    int i = 0;
    for (; i + lanes <= 2 * n; i += lanes)
        store(hn::MulAdd(load(y + i), splat(weight), load(x + i)), as_floats(out) + i);
    for (; i < 2 * n; i++)
        as_floats(out)[i] = x[i] + weight * y[i];
}

constexpr float point_part = 0.70710678f;

float hard_misfit(
    const cfloat* received, const cfloat* channel, int n, cfloat rotation, int thinning)
{
    const vec part = splat(point_part);
    vec sum = splat(0.f);
    for (int first = 0; first < n; first += thinning * vector_multiple)
        for (int i = first; i < first + vector_multiple; i += lanes) {
            const cvec y = load_unordered(received + i);
            const cvec h = mul(load_unordered(channel + i), splat(rotation));
            const cvec w = mul_conj(y, h);
            const cvec point{ hn::CopySignToAbs(part, w.re),
                              hn::CopySignToAbs(part, w.im) };
            sum = sum + norm(sub(y, mul(h, point)));
        }
    return thinning * total(sum);
}

//! By Lambert's continued fraction, to 1e-4. It has no branch: where half of the
//! vectors hold a doubtful carrier, a short cut for the others costs more than it saves.
HWY_INLINE vec quick_tanh(vec x)
{
    constexpr float reaches_one = 4.971787f;
    x = hn::Min(hn::Max(x, splat(-reaches_one)), splat(reaches_one));
    const vec s = x * x;
    const auto cubic = [s](float a, float b, float c) HWY_ATTR {
        const vec upper = hn::MulAdd(hn::MulAdd(splat(a), s, splat(b)), s, splat(c));
        return hn::MulAdd(upper, s, splat(135135.f));
    };
    return x * cubic(1, 378, 17325) / cubic(28, 3150, 62370);
}

/*!
 * Calls use(i, mean) for each vector. With w = sqrt(2) Y conj(H rotation) / variance and
 * t the tanh of its parts, the mean is t rotation / sqrt(2). So the expected |Y - H X|^2
 * is |Y|^2 + |H|^2 - variance Re(w conj(t)).
 */
template <class Use>
HWY_INLINE soft_misfit soften(const evidence& seen, int n, Use use)
{
    const cfloat *received = seen.received, *channel = seen.channel;
    const float variance = seen.noise_variance;
    const cvec scale = splat(seen.rotation * (2 * point_part / variance));
    const cvec part = splat(seen.rotation * point_part);
    // Short loops, whose turns the processor can overlap.
    constexpr int piece = 128;
    float parts[2 * piece], powers[piece];
    vec noise = splat(0.f), doubt = noise;
    for (int first = 0; first < n; first += piece) {
        const int count = std::min(piece, n - first);
        vec left = splat(0.f);
        for (int i = 0; i < count; i += lanes) {
            const cvec y = load_unordered(received + first + i);
            const cvec h = load_unordered(channel + first + i);
            const cvec w = mul_conj(y, mul(h, scale));
            store(w.re, parts + 2 * i);
            store(w.im, parts + 2 * i + lanes);
            store(norm(h), powers + i);
            left = left + hn::MulAdd(y.re, y.re, hn::MulAdd(y.im, y.im, norm(h)));
        }
        vec fit = splat(0.f);
        for (int i = 0; i < 2 * count; i += 2 * lanes) {
            const cvec w{ load(parts + i), load(parts + i + lanes) };
            const cvec t{ quick_tanh(w.re), quick_tanh(w.im) };
            store(t.re, parts + i);
            store(t.im, parts + i + lanes);
            fit = fit + hn::MulAdd(w.re, t.re, w.im * t.im);
        }
        noise = noise + hn::NegMulAdd(fit, splat(variance), left);
        for (int i = 0; i < count; i += lanes) {
            const cvec t{ load(parts + 2 * i), load(parts + 2 * i + lanes) };
            const vec unsure =
                hn::NegMulAdd(t.re, t.re, hn::NegMulAdd(t.im, t.im, splat(2.f)));
            doubt = hn::MulAdd(load(powers + i), unsure, doubt);
            use(first + i, mul(t, part));
        }
    }
    return { std::max(total(noise), 0.f), std::max(total(doubt) / 2, 0.f) };
}

soft_misfit soft_means(const evidence& seen, int n, cfloat* means, cfloat* error)
{
    const cfloat *received = seen.received, *channel = seen.channel;
    return soften(seen, n, [=](int i, cvec mean) HWY_ATTR {
        store_unordered(mean, means + i);
        const cvec view = mul_conj(load_unordered(received + i), mean);
        const cvec before = sub(load_unordered(error + i), load_unordered(channel + i));
        store_unordered(add(before, view), error + i);
    });
}

soft_misfit
revise_means(const evidence& seen, int n, cfloat* means, float scale, cfloat* change)
{
    const cfloat* channel = seen.channel;
    return soften(seen, n, [=](int i, cvec mean) HWY_ATTR {
        const cvec step = mul(sub(mean, load_unordered(means + i)), splat(scale));
        store_unordered(mean, means + i);
        store_unordered(mul(step, load_unordered(channel + i)), change + i);
    });
}

void bend(const cfloat* x, float scale, const cfloat* w, int n, cfloat* out)
{
    const cvec w0 = splat(w[0]), w1 = splat(w[1]), w2 = splat(w[2]);
    for (int i = 0; i < n; i += lanes) {
        const cvec z = load_unordered(x + i);
        const vec p = norm(z) * splat(scale);
        store_unordered(mul(z, mul_add(mul_add(w2, p, w1), p, w0)), out + i);
    }
}

//! The DFT of four points.
HWY_INLINE void butterfly(cvec& a, cvec& b, cvec& c, cvec& d)
{
    const cvec p = add(a, c), q = sub(a, c), r = add(b, d), s = sub(b, d);
    a = add(p, r);
    b = { q.re + s.im, q.im - s.re };
    c = sub(p, r);
    d = { q.re - s.im, q.im + s.re };
}

void split_in_four(const cfloat* x, const cfloat* twiddles, int n, cfloat* out)
{
    for (int i = 0; i < n; i += lanes) {
        cvec a = load_unordered(x + i), b = load_unordered(x + n + i),
             c = load_unordered(x + 2 * n + i), d = load_unordered(x + 3 * n + i);
        butterfly(a, b, c, d);
        const cvec once = load_unordered(twiddles + i), twice = mul(once, once);
        store_unordered(a, out + i);
        store_unordered(mul(b, once), out + n + i);
        store_unordered(mul(c, twice), out + 2 * n + i);
        store_unordered(mul(d, mul(once, twice)), out + 3 * n + i);
    }
}

void join_four(const cfloat* twiddles, int n, cfloat* x)
{
    for (int i = 0; i < n; i += lanes) {
        const cvec once = load_unordered(twiddles + i), twice = mul(once, once);
        cvec a = load_unordered(x + i), b = mul_conj(load_unordered(x + n + i), once),
             c = mul_conj(load_unordered(x + 2 * n + i), twice),
             d = mul_conj(load_unordered(x + 3 * n + i), mul(once, twice));
        butterfly(a, b, c, d);
        store_unordered(a, x + i);
        store_unordered(d, x + n + i);
        store_unordered(c, x + 2 * n + i);
        store_unordered(b, x + 3 * n + i);
    }
}

void cell_energies(const cfloat* x, int cells, float* out)
{
    const hn::CappedTag<float, 2 * energy_cell> part;
    constexpr int width = static_cast<int>(hn::MaxLanes(part));
    for (int c = 0; c < cells; c++) {
        auto sum = hn::Zero(part);
        for (int i = 0; i < 2 * energy_cell; i += width) {
            const auto v = hn::LoadU(part, as_floats(x + c * energy_cell) + i);
            sum = hn::MulAdd(v, v, sum);
        }
        out[c] = hn::GetLane(hn::SumOfLanes(part, sum));
    }
}

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dabradar::kernels {

DABRADAR_DISPATCH(weighted_sum);
DABRADAR_DISPATCH(filter_by_sum);
DABRADAR_DISPATCH(filter_by_pair);
DABRADAR_DISPATCH(multiply_complex);
DABRADAR_DISPATCH(multiply_add);
DABRADAR_DISPATCH(multiply_conj);
DABRADAR_DISPATCH(add_weighted);
DABRADAR_DISPATCH(hard_misfit);
DABRADAR_DISPATCH(soft_means);
DABRADAR_DISPATCH(revise_means);
DABRADAR_DISPATCH(bend);
DABRADAR_DISPATCH(split_in_four);
DABRADAR_DISPATCH(join_four);
DABRADAR_DISPATCH(cell_energies);

} // namespace gr::dabradar::kernels
#endif
