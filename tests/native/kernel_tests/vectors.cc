// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/vectors.h"
#include "kernel_test.h"
#include "kernels/cells.h"
#include "kernels/packed.h"
#include <algorithm>

namespace gr::dabradar::kernels {

static const signal a = noise(128, 1), b = noise(128, 2), c = noise(128, 3),
                    d = noise(128, 4), y = noise(128, 5);

KERNEL_TEST(any_length)
{
    for (const int n : { 0, 1, 7, 24, 101 }) {
        cfloat sum;
        for (int i = 0; i < n; i++)
            sum += a[i + 1] * std::conj(b[i]);
        CHECK(std::abs(inner(&a[1], b.data(), n) - sum) < 1e-4);

        signal out(n);
        subtract(a.data(), b.data(), n, out.data());
        CHECK(worst_error(out, [](int i) { return a[i] - b[i]; }) == 0);

        std::vector<float> real(n);
        powers(a.data(), 3, n, real.data());
        CHECK(worst_error(real, [](int i) { return 3 * std::norm(a[i]); }) < 1e-5);
        const float *u = as_floats(a.data()), *v = as_floats(b.data());
        multiply(u, v, n, real.data());
        CHECK(worst_error(real, [&](int i) { return u[i] * v[i]; }) < 1e-6);
    }
}

KERNEL_TEST(inners)
{
    const signal rows = noise(7 * 48, 7);
    for (const int count : { 1, 2, 3, 7 }) {
        signal out(count);
        inners(a.data(), rows.data(), count, 48, out.data());
        CHECK(worst_error(out, [&](int t) {
                  cfloat sum;
                  for (int i = 0; i < 48; i++)
                      sum += a[i] * std::conj(rows[t * 48 + i]);
                  return sum;
              }) < 1e-4);
    }
}

KERNEL_TEST(a_combination_of_rows)
{
    for (const int rows : { 0, 1, 3 }) {
        signal out = y;
        add_combination(out.data(), c.data(), rows, a.data() + 1, 35, 48);
        CHECK(worst_error(out, [&](int i) {
                  cfloat sum = y[i];
                  for (int t = 0; t < rows && i < 48; t++)
                      sum += c[t] * a[1 + 35 * t + i];
                  return sum;
              }) < 1e-5);
    }
}

KERNEL_TEST(phasors_round_the_circle)
{
    std::vector<float> turns;
    for (int i = 0; i <= 100; i++)
        turns.push_back(i / 100.f - 0.5f);
    signal out(turns.size());
    phasors(turns.data(), turns.size(), out.data());
    CHECK(worst_error(out, [&](int i) { return cfloat(phasor(turns[i])); }) < 1e-6);
}

KERNEL_TEST(sums_and_products)
{
    signal out = y;
    add_scaled(out.data(), c[0], a.data(), 128);
    CHECK(worst_error(out, [](int i) { return y[i] + c[0] * a[i]; }) < 1e-5);

    out = y;
    add_product(out.data(), a.data(), b.data(), 128);
    CHECK(worst_error(out, [](int i) { return y[i] + a[i] * b[i]; }) < 1e-5);

    out = y;
    subtract_product(out.data(), a.data(), b.data(), c.data(), d.data(), 128);
    CHECK(worst_error(out, [](int i) {
              return y[i] - a[i] * b[i] * c[i] * std::conj(d[i]);
          }) < 1e-4);

    blend({ a.data(), b.data(), c.data(), d.data() }, { 1, -2, 3, 0.5 }, 128, out.data());
    CHECK(worst_error(out, [](int i) {
              return a[i] - 2.f * b[i] + 3.f * c[i] + 0.5f * d[i];
          }) < 1e-5);
}

KERNEL_TEST(apply_hinges)
{
    const float knots[] = { 0.5, 1.2, 2, 2.1, 2.3, 2.6, 3 };
    signal in = noise(1088, 8), out(in.size());
    in[9] = 0;
    for (const int hinges : { 1, 3, most_hinges }) {
        apply_hinges(in.data(), in.size(), knots, b.data(), hinges, out.data());
        CHECK(worst_error(out, [&](int i) {
                  cfloat sum;
                  for (int h = 0; h < hinges; h++)
                      sum += b[h] * std::max(std::abs(in[i]) - knots[h], 0.f);
                  return sum * std::polar(1.f, std::arg(in[i]));
              }) < 2e-4);
    }
}

KERNEL_TEST(noise_mean)
{
    std::vector<float> power;
    for (const cfloat x : noise(20003, 6))
        power.push_back(3 * std::norm(x));
    CHECK(noise_mean(power.data(), power.size()) == doctest::Approx(6).epsilon(0.02));
    power[17] = power[20002] = 1e9;
    CHECK(noise_mean(power.data(), power.size()) == doctest::Approx(6).epsilon(0.02));
}

KERNEL_TEST(add_limited)
{
    std::vector<float> power(37), sums(37, 5);
    powers(a.data(), 1, 37, power.data());
    add_limited(power.data(), 3, 4, 37, sums.data());
    CHECK(worst_error(sums, [&](int i) { return 5 + std::min(3 * power[i], 4.f); }) <
          1e-6);
}

KERNEL_TEST(median_and_highest)
{
    for (const int n : { 1, 2, 37, 128 }) {
        std::vector<float> power(n);
        powers(a.data(), 1, n, power.data());
        power[n / 3] = 0;
        const float middle = median(power.data(), n), top = highest(power.data(), n);
        std::sort(power.begin(), power.end());
        CHECK(middle == power[n / 2]);
        CHECK(top == power.back());
    }
}

KERNEL_TEST(local_maxima)
{
    for (const int n : { 3, 17, 18, 31, 1203, 4099 }) {
        std::vector<float> cells; // coarse, so that some neighbours are equal
        for (const cfloat x : noise(3 * n, 9))
            cells.push_back(std::round(std::norm(x)));
        std::vector<int> plain, found(n);
        for (int r = 1; r + 1 < n; r++) {
            bool wins = cells[n + r] > 2;
            for (int near = 0; near < 9; near++) {
                const float other = cells[near / 3 * n + r + near % 3 - 1];
                wins &= near < 4 ? cells[n + r] > other : cells[n + r] >= other;
            }
            if (wins)
                plain.push_back(r);
        }
        found.resize(
            local_maxima(&cells[0], &cells[n], &cells[2 * n], n, 2, found.data()));
        CHECK(found == plain);
        CHECK((n < 1000 || found.size() > 50));
    }
}

KERNEL_TEST(read_along_slope)
{
    // Each column holds a slow tone down the rows.
    constexpr int count = 9, first = 3, n = 288;
    const auto tone = [](double row, int column) {
        return cfloat(phasor(0.1 * row + 0.37 * column));
    };
    std::vector<signal> values(count);
    std::vector<const cfloat*> rows;
    for (int r = 0; r < count; r++) {
        for (int column = 0; column < first + n; column++)
            values[r].push_back(tone(r, column));
        rows.push_back(values[r].data());
    }
    signal out(n);
    read_along_slope(rows.data(), 6.5f, -0.017f, 2, first, n, out.data());
    CHECK(worst_error(out, [&](int i) {
              return 2.f * tone(6.5 - 0.017 * (i / 16 * 16 + 7.5), first + i);
          }) < 0.06);
}

KERNEL_TEST(packing)
{
    const auto relative_error = [](const signal& got, auto wanted, auto size) {
        double worst = 0;
        for (size_t i = 0; i < got.size(); i++)
            worst =
                std::max<double>(worst, std::abs(got[i] - wanted(i)) / std::abs(size(i)));
        return worst;
    };
    std::vector<packed> words(128);
    signal back(128);
    const auto change = [](int i) { return a[i] - b[i]; };
    pack_change(a.data(), b.data(), 128, words.data());
    unpack(words.data(), b.data(), 128, back.data());
    CHECK(relative_error(
              back, [](int i) { return a[i]; }, change) < 1 / 256.0);
    unpack(words.data(), nullptr, 128, back.data());
    CHECK(worst_error(back, [&](int i) { return words[i].value(); }) == 0);

    std::vector<float> power(101);
    pack_with_powers(c.data(), 3, 101, words.data(), power.data());
    CHECK(worst_error(power, [](int i) { return 3 * std::norm(c[i]); }) < 1e-5);
    const signal whole(c.begin(), c.begin() + 101);
    CHECK(relative_error(
              whole,
              [&](int i) { return words[i].value(); },
              [](int i) { return c[i]; }) < 1 / 256.0);
}

} // namespace gr::dabradar::kernels
