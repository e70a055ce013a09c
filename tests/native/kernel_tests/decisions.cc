// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/decisions.h"
#include "kernel_test.h"
#include <algorithm>
#include <array>

namespace gr::dabradar::kernels {

namespace {
constexpr int n = 96;
const signal received = noise(n, 1), channel = noise(n + 2, 2);

//! What is known of a symbol of the alphabet (5), from y = h x + noise.
struct verdict {
    cdouble likeliest, mean;
    double chance = 0, ambiguity = 0;

    verdict(cdouble y, cdouble h, double noise_variance)
    {
        std::array<cdouble, 4> points;
        std::array<double, 4> misfit, odds;
        for (int q = 0; q < 4; q++) {
            points[q] = phasor((2 * q + 1) / 8.0);
            misfit[q] = std::norm(y - h * points[q]) / noise_variance;
        }
        const int best = std::min_element(misfit.begin(), misfit.end()) - misfit.begin();
        for (int q = 0; q < 4; q++)
            odds[q] = std::exp(misfit[best] - misfit[q]);
        likeliest = points[best];
        chance = 1 / (odds[0] + odds[1] + odds[2] + odds[3]);
        for (int q = 0; q < 4; q++) {
            mean += chance * odds[q] * points[q];
            ambiguity += chance * odds[q] * std::norm(points[q] / likeliest - 1.0);
        }
    }
};

struct parts {
    std::vector<float> re = std::vector<float>(n + 2), im = re;
    planar view() { return { &re[1], &im[1] }; }
    signal values() const
    {
        signal joined;
        for (int i = 1; i <= n; i++)
            joined.emplace_back(re[i], im[i]);
        return joined;
    }
};

void check_posterior(float alpha, float noise_variance, bool map_direct)
{
    parts state, predicted, turned;
    for (int i = 0; i < n + 2; i++)
        state.re[i] = channel[i].real(), state.im[i] = channel[i].imag();
    const posterior_band band{ n, state.view(), predicted.view(), turned.view() };
    const cfloat turn(0.6, -0.8), correction(1.1, 0.2);
    signal sensing(n), points(n);
    const auto fit = posterior_predict(band, alpha, received.data(), turn);
    const auto sums = posterior_update(
        band, { correction, noise_variance, map_direct, sensing.data(), points.data() });

    std::vector<cdouble> plain_tracking, plain_sensing, plain_points;
    cdouble product;
    double energy = 0, sum_k = 0, sum_g = 0;
    for (int i = 0; i < n; i++) {
        const cdouble h =
            (1 - alpha) * channel[i + 1] + alpha / 2 * (channel[i] + channel[i + 2]);
        const cdouble first = received[i] * turn, y = first * cdouble(correction);
        product += first / verdict(first, h, 1).likeliest * std::conj(h);
        energy += std::norm(first);

        const double predicted_var = std::norm(cdouble(channel[i + 1]) - h);
        const verdict x(y, h, noise_variance + predicted_var);
        const double observed_var = noise_variance + std::norm(h) * x.ambiguity;
        const double k = map_direct ? 1 : predicted_var / (predicted_var + observed_var);
        const double g = k + (x.chance - 0.25) / 0.75 * (1 - k);
        plain_tracking.push_back(h + k * (y / x.likeliest - h));
        plain_sensing.push_back(h + g * (y / x.likeliest - h));
        plain_points.push_back(x.likeliest);
        sum_k += k, sum_g += g;
    }
    CHECK(std::abs(cdouble(fit.product) - product) < 1e-3);
    CHECK(fit.energy == doctest::Approx(energy));
    CHECK(sums.tracking == doctest::Approx(sum_k));
    CHECK(sums.sensing == doctest::Approx(sum_g));
    CHECK(worst_error(state.values(), [&](int i) { return plain_tracking[i]; }) < 1e-4);
    CHECK(worst_error(sensing, [&](int i) { return plain_sensing[i]; }) < 1e-4);
    CHECK(worst_error(points, [&](int i) { return plain_points[i]; }) < 1e-6);
}
} // namespace

KERNEL_TEST(posterior)
{
    check_posterior(0.15, 0.7, false);
    check_posterior(0.01, 1e-3, false); // mostly certain
    check_posterior(0.15, 0.7, true);
}

KERNEL_TEST(open_loop_update)
{
    const signal before = noise(n, 3);
    signal symbols = before, csi(n);
    open_loop_update(received.data(), channel.data(), n, symbols.data(), csi.data());
    CHECK(worst_error(symbols, [&](int i) {
              return before[i] * cfloat(verdict(received[i], channel[i], 1).likeliest);
          }) < 1e-5);
    CHECK(worst_error(csi, [&](int i) { return received[i] * std::conj(symbols[i]); }) <
          1e-5);
}

KERNEL_TEST(soft_decide)
{
    const cfloat rotation(0.6, 0.8);
    for (const float variance : { 2.f, 1e-3f }) {
        signal observed(n), symbols(n);
        soft_decide(received.data(),
                    channel.data(),
                    n,
                    rotation,
                    variance,
                    observed.data(),
                    symbols.data());
        const auto plain = [&](int i) {
            return verdict(received[i], channel[i] * rotation, variance);
        };
        CHECK(worst_error(symbols, [&](int i) {
                  return cfloat(plain(i).likeliest) * rotation;
              }) < 1e-5);
        CHECK(worst_error(observed, [&](int i) {
                  return received[i] * std::conj(cfloat(plain(i).mean) * rotation);
              }) < 3e-4);
    }
}

KERNEL_TEST(weigh_innovation)
{
    const cfloat scale(0.5, -2);
    const signal weights = noise(n, 4);
    signal sum(n, 1), out(n);
    std::vector<float> energy(n, 2);
    const float* weight = as_floats(weights.data());
    weigh_innovation(received.data(),
                     channel.data(),
                     weight,
                     n,
                     scale,
                     { sum.data(), energy.data() },
                     out.data());
    const auto e = [&](int i) { return scale * (received[i] - channel[i]); };
    CHECK(worst_error(sum, [&](int i) { return 1.f + e(i); }) < 1e-5);
    CHECK(worst_error(energy, [&](int i) { return 2 + std::norm(e(i)); }) < 1e-4);
    CHECK(worst_error(out, [&](int i) { return scale * channel[i] + weight[i] * e(i); }) <
          1e-4);
}

} // namespace gr::dabradar::kernels
