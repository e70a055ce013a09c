// SPDX-License-Identifier: GPL-3.0-or-later
#include "csi/limiter_canceller.h"
#include "dsp/interpolator.h"
#include "kernels/rebuilding.h"
#include "kernels/vectors.h"
#include <array>
#include <cmath>

namespace gr::dabradar::csi {

using dab::carriers;

namespace {
constexpr int size = dab::fft_size;
//! Amplitudes over the rms: 1 to 9 dB, closest where limiters are usually set.
constexpr std::array<float, kernels::most_hinges> knots_over_rms = { 1.1f, 1.6f, 1.9f,
                                                                     2.1f, 2.3f, 2.5f,
                                                                     2.8f };
constexpr int hinges = knots_over_rms.size();
constexpr int shape_degree = 3;
constexpr double memory = 0.95;          //!< from one frame to the next
constexpr double least_explained = 0.02; //!< 0.1 dB

const std::array<float, hinges> knots = [] {
    auto scaled = knots_over_rms;
    for (auto& knot : scaled)
        knot *= std::sqrt(float(carriers));
    return scaled;
}();

constexpr int taps = kernels::short_filter_taps, wrapped = vector_multiple;

//! A symbol is a circle, so a filter reads its other end past each of its ends.
void wrap_ends(cfloat* symbol)
{
    std::copy_n(symbol + size - taps / 2, taps / 2, symbol - taps / 2);
    std::copy_n(symbol, taps / 2, symbol + size);
}
} // namespace

limiter_canceller::limiter_canceller()
    : d_to_time(size, dsp::fft::inverse),
      d_to_bins(size, dsp::fft::forward),
      d_hinge_fit(hinges),
      d_shape_fit(shape_degree + 1),
      d_shaping(carriers),
      d_error(carriers),
      d_half_sample(dsp::least_squares_taps(taps, 0.5)),
      d_on_time(size + 2 * wrapped),
      d_between(size),
      d_error_between(size + 2 * wrapped)
{
    std::vector<double> numbers;
    for (int c = 0; c < carriers; c++)
        numbers.push_back(dab::carrier_number(c));
    // The first is then 1 / (2 size), which undoes the gain of the transforms.
    for (const auto& polynomial : dsp::orthonormal_polynomials(numbers, shape_degree)) {
        auto& shape = d_shape_basis.emplace_back(polynomial.begin(), polynomial.end());
        for (auto& value : shape)
            value *= std::sqrt(float(carriers)) / (2 * size);
    }
}

void limiter_canceller::forget()
{
    d_hinge_fit.fade(0);
    d_shape_fit.fade(0);
    d_hinge_weights.clear();
}

void limiter_canceller::rebuild(const cfloat* symbols, const kernels::upcoming& next)
{
    dab::place_carriers(symbols, d_to_time.in.data());
    cfloat* const on_time = &d_on_time[wrapped];
    d_to_time.run(d_to_time.in.data(), on_time, { next });
    wrap_ends(on_time);
    kernels::filter(
        on_time + 1 - taps / 2, d_half_sample.data(), taps, size, d_between.data());
}

const cfloat* limiter_canceller::error_bins(const float* at,
                                            const cfloat* weights,
                                            int count,
                                            const kernels::upcoming& next)
{
    cfloat *const error = d_to_bins.in.data(), *const between = &d_error_between[wrapped];
    kernels::apply_hinges(d_between.data(), size, at, weights, count, between);
    kernels::apply_hinges(&d_on_time[wrapped], size, at, weights, count, error);
    wrap_ends(between);
    kernels::add_filtered(between - taps / 2, d_half_sample.data(), size, error);
    d_to_bins.run_spoiling(error, between, { next }); // which is in the cache
    return between;
}

const cfloat*
limiter_canceller::error_of(const float* at, const cfloat* weights, int count)
{
    dab::pick_carriers(error_bins(at, weights, count), d_error.data());
    return d_error.data();
}

dsp::buffer<cfloat> limiter_canceller::feature(const example& seen,
                                               const cfloat* error,
                                               const cfloat* shaping) const
{
    dsp::buffer<cfloat> values(carriers);
    const cfloat* channel = seen.channel.data();
    kernels::subtract_product(
        values.data(), channel, shaping, error, seen.symbols.data(), carriers);
    const cfloat gain = dsp::inner(values.data(), channel, carriers) /
                        (dsp::energy(channel, carriers) + 1e-20f);
    kernels::add_scaled(values.data(), -gain, channel, carriers);
    for (auto& value : values)
        value = -value;
    return values;
}

void limiter_canceller::learn(const std::vector<example>& examples)
{
    std::vector<dsp::buffer<cfloat>> features;
    d_hinge_fit.fade(memory);
    for (const auto& seen : examples) {
        rebuild(seen.symbols.data());
        features.clear();
        const cfloat one = 1;
        for (const float& knot : knots)
            features.push_back(
                feature(seen, error_of(&knot, &one, 1), d_shape_basis[0].data()));
        d_hinge_fit.add(features, seen.residual);
    }
    auto fit = d_hinge_fit.solve();
    d_shape_fit.fade(memory);
    if (!(fit.explained > least_explained)) {
        d_hinge_weights.clear();
        return;
    }
    d_hinge_weights = std::move(fit.weights);

    for (const auto& seen : examples) {
        rebuild(seen.symbols.data());
        const cfloat* error = error_of(knots.data(), d_hinge_weights.data(), hinges);
        features.clear();
        for (const auto& shape : d_shape_basis)
            features.push_back(feature(seen, error, shape.data()));
        d_shape_fit.add(features, seen.residual);
    }
    const auto shape_weights = d_shape_fit.solve().weights;
    std::fill(d_shaping.begin(), d_shaping.end(), 0);
    for (int p = 0; p <= shape_degree; p++)
        kernels::add_scaled(
            d_shaping.data(), shape_weights[p], d_shape_basis[p].data(), carriers);
}

void limiter_canceller::cancel(const cfloat* symbols,
                               const cfloat* channel,
                               cfloat* observed,
                               const kernels::upcoming_pair& next)
{
    if (d_hinge_weights.empty())
        return;
    rebuild(symbols, next[0]);
    const cfloat* bins =
        error_bins(knots.data(), d_hinge_weights.data(), hinges, next[1]);
    for (const auto [c, bin] : dab::half_bands)
        kernels::subtract_product(observed + c,
                                  channel + c,
                                  &d_shaping[c],
                                  bins + bin,
                                  symbols + c,
                                  dab::half_band);
}

bool limiter_canceller::predict(const cfloat* symbols, cfloat* error)
{
    if (d_hinge_weights.empty())
        return false;
    rebuild(symbols);
    const cfloat* values = error_of(knots.data(), d_hinge_weights.data(), hinges);
    const cfloat gain =
        dsp::inner(values, symbols, carriers) / (dsp::energy(symbols, carriers) + 1e-20f);
    kernels::filter_by_pair(
        d_shaping.data(), { values, symbols }, { 1, -gain }, carriers, false, error);
    return true;
}

} // namespace gr::dabradar::csi
