// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/rebuilding.h"
#include "kernel_test.h"

namespace gr::dabradar::kernels {

KERNEL_TEST(rebuilding_products)
{
    const signal u = noise(64, 1), v = noise(192, 2), w = noise(3, 3);
    signal out(64);
    filter_by_sum(u.data(), v.data(), w.data(), 3, 64, out.data());
    CHECK(worst_error(out, [&](int i) {
              return u[i] * (w[0] * v[i] + w[1] * v[64 + i] + w[2] * v[128 + i]);
          }) < 1e-4);
    weighted_sum(v.data(), w.data(), 2, 64, out.data());
    CHECK(worst_error(out, [&](int i) { return w[0] * v[i] + w[1] * v[64 + i]; }) < 1e-4);
    multiply_complex(u.data(), v.data(), w[0], 64, out.data());
    CHECK(worst_error(out, [&](int i) { return w[0] * u[i] * v[i]; }) < 1e-5);
    multiply_add(u.data(), v.data(), &v[64], 64, out.data());
    CHECK(worst_error(out, [&](int i) { return u[i] * v[i] + v[64 + i]; }) < 1e-5);
    multiply_conj(u.data(), v.data(), 64, out.data());
    CHECK(worst_error(out, [&](int i) { return u[i] * std::conj(v[i]); }) < 1e-5);
    bend(u.data(), 0.5, w.data(), 64, out.data());
    CHECK(worst_error(out, [&](int i) {
              const float p = std::norm(u[i]) / 2;
              return u[i] * (w[0] + w[1] * p + w[2] * p * p);
          }) < 1e-3);

    std::vector<float> energies(8);
    cell_energies(u.data(), 8, energies.data());
    CHECK(worst_error(energies, [&](int cell) {
              float sum = 0;
              for (int i = 0; i < energy_cell; i++)
                  sum += std::norm(u[cell * energy_cell + i]);
              return sum;
          }) < 1e-4);
}

KERNEL_TEST(filter_by_pair)
{
    const signal x = noise(64, 1), u = noise(64, 2), v = noise(64, 3), old = noise(64, 4);
    const std::array<cfloat, 2> weights = { cfloat(1, 2), cfloat(-3, 0.5) };
    for (const bool adding : { false, true }) {
        signal out = old;
        filter_by_pair(x.data(), { u.data(), v.data() }, weights, 64, adding, out.data());
        CHECK(worst_error(out, [&](int i) {
                  return float(adding) * old[i] +
                         x[i] * (weights[0] * u[i] + weights[1] * v[i]);
              }) < 1e-4);
    }
}

KERNEL_TEST(sums_of_any_length)
{
    const signal x = noise(37, 1), before = noise(37, 3);
    signal rest = before;
    add_weighted(rest.data(), 3, x.data(), 37, rest.data());
    CHECK(worst_error(rest, [&](int i) { return before[i] + 3.f * x[i]; }) < 1e-5);
}

KERNEL_TEST(radix_four)
{
    const signal x = noise(64, 1);
    signal twiddles, out(64);
    for (int i = 0; i < 16; i++)
        twiddles.emplace_back(phasor(-i / 64.0));
    split_in_four(x.data(), twiddles.data(), 16, out.data());
    CHECK(worst_error(out, [&](int at) {
              cdouble sum;
              for (int i = at % 16; i < 64; i += 16)
                  sum += cdouble(x[i]) * phasor(-i * (at / 16) / 64.0);
              return sum;
          }) < 1e-5);
    join_four(twiddles.data(), 16, out.data());
    CHECK(worst_error(out, [&](int i) { return 4.f * x[i]; }) < 1e-4);
}

KERNEL_TEST(soft_means)
{
    constexpr int n = 192;
    const signal received = noise(n, 1), channel = noise(n, 2), old = noise(n, 3);
    const float root_half = std::sqrt(0.5f), variance = 2;
    const cfloat rotation(0.6, 0.8);
    signal plain;
    float hard = 0, thinned = 0, doubt = 0, left = 0;
    for (int i = 0; i < n; i++) {
        const cfloat w =
            received[i] * std::conj(channel[i] * rotation) * (2 * root_half / variance);
        plain.push_back(rotation * root_half *
                        cfloat(std::tanh(w.real()), std::tanh(w.imag())));
        const cfloat point(std::copysign(root_half, w.real()),
                           std::copysign(root_half, w.imag()));
        const float misfit = std::norm(received[i] - channel[i] * rotation * point);
        hard += misfit;
        thinned += i / vector_multiple % 4 == 0 ? 4 * misfit : 0;
        left += std::norm(received[i] - channel[i] * plain[i]);
        doubt += std::norm(channel[i]) * (1 - std::norm(plain[i]));
    }
    CHECK(std::abs(hard_misfit(received.data(), channel.data(), n, rotation, 1) - hard) <
          0.01);
    CHECK(std::abs(hard_misfit(received.data(), channel.data(), n, rotation, 4) -
                   thinned) < 0.01);

    const evidence seen{ received.data(), channel.data(), rotation, variance };
    signal means(n), error = old;
    const auto soft = soft_means(seen, n, means.data(), error.data());
    CHECK(worst_error(means, [&](int i) { return plain[i]; }) < 1e-4);
    CHECK(worst_error(error, [&](int i) {
              return old[i] + received[i] * std::conj(means[i]) - channel[i];
          }) < 1e-5);
    CHECK(std::abs(soft.doubt - doubt) < 0.01);
    CHECK(std::abs(soft.noise - left - doubt) < 0.01);

    signal revised = old, change(n);
    const auto again = revise_means(seen, n, revised.data(), 3, change.data());
    CHECK(worst_error(revised, [&](int i) { return means[i]; }) < 1e-5);
    CHECK(worst_error(change, [&](int i) {
              return 3.f * channel[i] * (means[i] - old[i]);
          }) < 1e-4);
    CHECK(std::abs(again.noise - soft.noise) + std::abs(again.doubt - soft.doubt) < 0.01);
}

} // namespace gr::dabradar::kernels
