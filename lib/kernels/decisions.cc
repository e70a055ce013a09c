// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/decisions.h"
#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/decisions.cc"
#include <hwy/foreach_target.h>

#include "kernels/simd-inl.h"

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

//! Where a bit's likelihoods differ by more powers of two, a float cannot hold the doubt.
constexpr float certain_bits = 26;
//! Times a part of Y conj(H), over the noise variance, this is log2 of a bit's odds.
constexpr float bits_per_part = 4 * root_half * 1.44269504f;

//! 2^-bits, to 4 parts in a million, but no less than 2^-certain_bits.
HWY_INLINE vec odds_against(vec bits)
{
    const hn::RebindToSigned<tag> integers;
    // Adding this rounds to a whole number, and leaves it in the float's last bits.
    const vec rounder = splat(0x1.8p23f + 127);
    bits = hn::Min(bits, splat(certain_bits));
    const vec rounded = rounder - bits;
    const vec x = (rounder - rounded) - bits;
    vec sum = splat(0.00957010f);
    for (const float term : { 0.05591786f, 0.24024745f, 0.69312181f, 0.99999926f })
        sum = hn::MulAdd(sum, x, splat(term));
    return sum * hn::BitCast(tag(), hn::ShiftLeft<23>(hn::BitCast(integers, rounded)));
}

HWY_INLINE bool all_certain(vec bits_re, vec bits_im)
{
    return hn::AllTrue(tag(), hn::Min(bits_re, bits_im) > splat(certain_bits));
}

symbol_fit posterior_predict(const posterior_band& band_in,
                             float alpha,
                             const cfloat* received,
                             cfloat turn)
{
    const posterior_band band = band_in; // the stores below could alias the original
    cvec product = splat(cfloat());
    vec energy = splat(0.f);
    for (int i = 0; i < band.n; i += lanes) {
        const cvec neighbours = add(load(band.channel, i - 1), load(band.channel, i + 1));
        const cvec predicted = mul_add( // (11), (12)
            neighbours,
            splat(alpha / 2),
            mul(load(band.channel, i), splat(1 - alpha)));
        __builtin_prefetch(received + 2 * band.n + i, 0, 2); // of the next symbol
        const cvec y = mul(load(received + i), splat(turn));
        store(predicted, band.predicted, i);
        store(y, band.turned, i);
        const cvec w = mul_conj(y, predicted);
        product = add(product, mul_conj(w, nearest_point(w)));
        energy = energy + norm(y);
    }
    return { total(product), total(energy) };
}

// (19) keeps each symbol on one of two QPSK alphabets, so the best of the four
// transitions (18) is the one that leads to the nearest point of the right alphabet.
// Unsure decisions go through three short loops: in one, each step would wait for the one
// before.
gain_sums posterior_update(const posterior_band& band_in, const posterior_step& step_in)
{
    const posterior_band band = band_in;
    const posterior_step step = step_in;
    const vec one = splat(1.f), noise = splat(step.noise_variance);
    vec sum_k = splat(0.f), sum_g = sum_k;
    const auto fuse = [&](int i, cvec innovation, vec k, vec g) HWY_ATTR {
        const cvec predicted = load(band.predicted, i);
        store(mul_add(innovation, k, predicted), band.channel, i);
        __builtin_prefetch(step.sensing + 2 * band.n + i, 0, 2); // of the next symbol
        store(mul_add(innovation, g, predicted), step.sensing + i);
        sum_k = sum_k + k;
        sum_g = sum_g + g;
    };

    constexpr int batch = 32;
    enum { variance, innovation_re, innovation_im, doubt_re, doubt_im, fields };
    HWY_ALIGN float unsure[batch][fields][lanes];
    int places[batch];
    for (int first = 0; first < band.n; first += batch * lanes) {
        int count = 0;
        for (int i = first; i < std::min(first + batch * lanes, band.n); i += lanes) {
            const cvec y = mul(load(band.turned, i), splat(step.correction));
            const cvec predicted = load(band.predicted, i);
            const vec predicted_var = norm(sub(load(band.channel, i), predicted)); // (21)
            const cvec w = mul_conj(y, predicted);
            const cvec point = nearest_point(w);
            const cvec innovation = sub(mul_conj(y, point), predicted); // (20)
            if (step.points)
                store(point, step.points + i);

            // (23) is a product of two independent bits, the signs of w's parts.
            const vec precision = one / (noise + predicted_var); // (22)
            const vec scale = splat(bits_per_part) * precision;
            const vec bits_re = hn::Abs(w.re) * scale, bits_im = hn::Abs(w.im) * scale;
            if (step.map_direct || all_certain(bits_re, bits_im)) {
                fuse(i,
                     innovation,
                     step.map_direct ? one : predicted_var * precision,
                     one);
                continue;
            }
            store(predicted_var, unsure[count][variance]);
            store(innovation.re, unsure[count][innovation_re]);
            store(innovation.im, unsure[count][innovation_im]);
            store(bits_re, unsure[count][doubt_re]);
            store(bits_im, unsure[count][doubt_im]);
            places[count++] = i;
        }
        for (int u = 0; u < count; u++)
            for (const int part : { doubt_re, doubt_im })
                store(odds_against(load(unsure[u][part])), unsure[u][part]);
        for (int u = 0; u < count; u++) {
            const vec a = load(unsure[u][doubt_re]), b = load(unsure[u][doubt_im]);
            const vec total_odds = (one + a) * (one + b); // the inverse of (23)
            // Both variances times that, so that neither division waits for the other.
            const vec predicted_var = load(unsure[u][variance]) * total_odds;
            const vec ambiguity = hn::MulAdd(a + a, b, a + b) * splat(2.f);
            const vec observed_var = hn::MulAdd(norm(load(band.predicted, places[u])),
                                                ambiguity,
                                                noise * total_odds);        // (24)
            const vec k = predicted_var / (predicted_var + observed_var);   // (26)
            const vec eta = splat(4 / 3.f) / total_odds - splat(1 / 3.f);   // (31)
            const vec g = hn::MulAdd(hn::Max(eta, splat(0.f)), one - k, k); // (29)
            fuse(places[u],
                 { load(unsure[u][innovation_re]), load(unsure[u][innovation_im]) },
                 k,
                 g);
        }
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

//! The posterior mean of a point of the alphabet (5), from w = Y conj(H).
HWY_INLINE cvec posterior_mean(cvec w, vec bits_per_unit)
{
    const vec one = splat(1.f);
    const vec bits_re = hn::Abs(w.re) * bits_per_unit,
              bits_im = hn::Abs(w.im) * bits_per_unit;
    const cvec point = nearest_point(w);
    if (all_certain(bits_re, bits_im))
        return point;
    const vec a = odds_against(bits_re), b = odds_against(bits_im);
    return { point.re * ((one - a) / (one + a)), point.im * ((one - b) / (one + b)) };
}

void soft_decide(const cfloat* received,
                 const cfloat* channel,
                 int n,
                 cfloat rotation,
                 float noise_variance,
                 cfloat* observed,
                 cfloat* symbols)
{
    const vec scale = splat(bits_per_part / noise_variance);
    for (int i = 0; i < n; i += lanes) {
        const cvec y = mul_conj(load_unordered(received + i), splat(rotation));
        const cvec w = mul_conj(y, load_unordered(channel + i));
        store_unordered(mul(nearest_point(w), splat(rotation)), symbols + i);
        store_unordered(mul_conj(y, posterior_mean(w, scale)), observed + i);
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
        const cvec h = mul(load_unordered(channel + i), splat(scale));
        const cvec e = sub(mul(load_unordered(observed + i), splat(scale)), h);
        store_unordered(add(load_unordered(sums.sum + i), e), sums.sum + i);
        store(load(sums.energy + i) + reordered(norm(e)), sums.energy + i);
        store_unordered(mul_add(e, reordered(load(weights + i)), h), out + i);
    }
}

} // namespace gr::dabradar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::dabradar::kernels {

DABRADAR_DISPATCH(posterior_predict);
DABRADAR_DISPATCH(posterior_update);
DABRADAR_DISPATCH(open_loop_update);
DABRADAR_DISPATCH(soft_decide);
DABRADAR_DISPATCH(weigh_innovation);

} // namespace gr::dabradar::kernels
#endif
