// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/decisions.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/decisions.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::dabradar::kernels::HWY_NAMESPACE {

constexpr float root_half = 0.70710678f;

HWY_INLINE cvec load(planar p, int i) { return { load(p.re + i), load(p.im + i) }; }
HWY_INLINE void store(cvec z, planar p, int i)
{
    store(z.re, p.re + i);
    store(z.im, p.im + i);
}

//! The point of the alphabet (5) that is nearest to w.
HWY_INLINE cvec nearest_point(cvec w)
{
    return { hn::CopySignToAbs(splat(root_half), w.re),
             hn::CopySignToAbs(splat(root_half), w.im) };
}

//! The chance that a bit with this log-likelihood ratio is decided wrongly.
HWY_INLINE vec error_probability(vec log_ratio)
{
    // The cap keeps later products clear of denormal numbers, which are slow.
    const vec odds = hn::Exp(tag(), hn::Neg(hn::Min(hn::Abs(log_ratio), splat(30.f))));
    return odds / (odds + splat(1.f));
}

//! (11) and (12)
HWY_INLINE cvec predict(planar channel, float alpha, int i)
{
    const cvec neighbours = add(load(channel, i - 1), load(channel, i + 1));
    return mul_add(neighbours, splat(alpha / 2), mul(load(channel, i), splat(1 - alpha)));
}

cfloat posterior_phase_error(const posterior_band& band, cfloat correction)
{
    cvec sum = splat(cfloat());
    for (int i = 0; i < band.n; i += lanes) {
        const cvec y = mul(load(band.received + i), splat(correction));
        const cvec w =
            mul_conj(y, mul(predict(band.channel, band.alpha, i), load(band.symbols, i)));
        sum = add(sum, mul_conj(w, nearest_point(w)));
    }
    return total(sum);
}

gain_sums posterior_update(const posterior_band& band_in, const posterior_step& step_in)
{
    // Local copies: the stores below could alias the originals.
    const posterior_band band = band_in;
    const posterior_step step = step_in;
    const vec one = splat(1.f), noise = splat(step.noise_variance);
    vec sum_k = splat(0.f), sum_g = sum_k;
    for (int i = 0; i < band.n; i += lanes) {
        const cvec y = mul(load(band.received + i), splat(step.correction));
        const cvec predicted = predict(band.channel, band.alpha, i);
        const vec predicted_var = norm(sub(load(band.channel, i), predicted)); // (21)

        const cvec before = load(band.symbols, i);
        const cvec w = mul_conj(y, mul(predicted, before));
        const cvec symbol = mul(before, nearest_point(w)); // (18), (19)
        store(symbol, band.symbols, i);
        const cvec innovation = sub(mul_conj(y, symbol), predicted); // (20)

        vec k = one, g = one;
        if (!step.map_direct) {
            // (23) is a product of two independent bits, the signs of w's parts.
            const vec scale = splat(4 * root_half) / (noise + predicted_var); // (22)
            const vec wrong_re = error_probability(w.re * scale);
            const vec wrong_im = error_probability(w.im * scale);
            const vec ambiguity = splat(2.f) * (wrong_re + wrong_im);
            const vec observed_var =
                hn::MulAdd(norm(predicted), ambiguity, noise);  // (24)
            k = predicted_var / (predicted_var + observed_var); // (26)
            const vec posterior = (one - wrong_re) * (one - wrong_im);
            const vec eta = (posterior - splat(0.25f)) * splat(1 / 0.75f); // (31)
            g = hn::MulAdd(hn::ZeroIfNegative(eta), one - k, k);           // (29)
        }
        store(mul_add(innovation, k, predicted), step.channel, i);
        store(mul_add(innovation, g, predicted), step.sensing + i);
        sum_k = sum_k + k;
        sum_g = sum_g + g;
    }
    return { total(sum_k), total(sum_g) };
}

void open_loop_update(
    const cfloat* received, const cfloat* previous, int n, cfloat* symbols, cfloat* csi)
{
    for (int i = 0; i < n; i += lanes) {
        const cvec y = load(received + i);
        const cvec transition = nearest_point(mul_conj(y, load(previous + i)));
        const cvec symbol = mul(load(symbols + i), transition);
        store(symbol, symbols + i);
        store(mul_conj(y, symbol), csi + i);
    }
}

void soft_decide(const cfloat* received,
                 const cfloat* channel,
                 int n,
                 cfloat rotation,
                 float noise_variance,
                 cfloat* observed,
                 cfloat* symbols)
{
    const vec scale = splat(4 * root_half / noise_variance);
    const auto mean_part = [&](vec part) HWY_ATTR {
        const vec wrong = error_probability(part * scale);
        return hn::CopySign(hn::NegMulAdd(wrong, splat(2 * root_half), splat(root_half)),
                            part);
    };
    for (int i = 0; i < n; i += lanes) {
        const cvec y = mul_conj(load(received + i), splat(rotation));
        const cvec w = mul_conj(y, load(channel + i));
        store(mul_conj(y, { mean_part(w.re), mean_part(w.im) }), observed + i);
        store(mul(nearest_point(w), splat(rotation)), symbols + i);
    }
}

void weigh_innovation(const cfloat* observed,
                      const cfloat* channel,
                      const float* weights,
                      int n,
                      cfloat scale,
                      innovation_sums sums,
                      cfloat* out)
{
    for (int i = 0; i < n; i += lanes) {
        const cvec h = mul(load(channel + i), splat(scale));
        const cvec e = sub(mul(load(observed + i), splat(scale)), h);
        store(add(load(sums.sum + i), e), sums.sum + i);
        store(load(sums.energy + i) + norm(e), sums.energy + i);
        store(mul_add(e, load(weights + i), h), out + i);
    }
}

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dabradar::kernels {

HWY_EXPORT(posterior_phase_error);
cfloat posterior_phase_error(const posterior_band& band, cfloat correction)
{
    return HWY_DYNAMIC_DISPATCH(posterior_phase_error)(band, correction);
}

HWY_EXPORT(posterior_update);
gain_sums posterior_update(const posterior_band& band, const posterior_step& step)
{
    return HWY_DYNAMIC_DISPATCH(posterior_update)(band, step);
}

HWY_EXPORT(open_loop_update);
void open_loop_update(
    const cfloat* received, const cfloat* previous, int n, cfloat* symbols, cfloat* csi)
{
    HWY_DYNAMIC_DISPATCH(open_loop_update)(received, previous, n, symbols, csi);
}

HWY_EXPORT(soft_decide);
void soft_decide(const cfloat* received,
                 const cfloat* channel,
                 int n,
                 cfloat rotation,
                 float noise_variance,
                 cfloat* observed,
                 cfloat* symbols)
{
    HWY_DYNAMIC_DISPATCH(soft_decide)
    (received, channel, n, rotation, noise_variance, observed, symbols);
}

HWY_EXPORT(weigh_innovation);
void weigh_innovation(const cfloat* observed,
                      const cfloat* channel,
                      const float* weights,
                      int n,
                      cfloat scale,
                      innovation_sums sums,
                      cfloat* out)
{
    HWY_DYNAMIC_DISPATCH(weigh_innovation)
    (observed, channel, weights, n, scale, sums, out);
}

} // namespace gr::dabradar::kernels
#endif
