// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/fft.h"
#include "kernel_test.h"

namespace gr::dabradar::kernels {

//! A few tones on whole bins, so that the transform is known without making it.
static signal few_bins(int size)
{
    signal bins(size);
    const signal values = noise(7, size);
    for (int n = 0; n < 7; n++)
        bins[(n * n * 131 + n * (size / 7)) % size] += values[n];
    return bins;
}

static signal tones_of(const signal& bins, int sign)
{
    const int size = bins.size();
    signal series(size);
    for (int k = 0; k < size; k++)
        for (int n = 0; n < size && bins[k] != 0.f; n++)
            series[n] +=
                bins[k] * cfloat(phasor(sign * double(k) * n / size) / double(size));
    return series;
}

KERNEL_TEST(fft_finds_planted_tones)
{
    for (const int size : { 64, 128, 192, 320, 640, 960, 1024, 2048, 8192 })
        for (const bool inverse : { false, true }) {
            const signal bins = few_bins(size);
            signal values = tones_of(bins, inverse ? -1 : 1), work(size);
            signal spoilt = values, out(size);
            const fft_plan plan = plan_fft(size, inverse).value();
            fft(plan, values.data(), values.data(), work.data(), {});
            CHECK(worst_error(values, [&](int k) { return bins[k]; }) < 1e-5);
            fft(plan, spoilt.data(), out.data(), spoilt.data(), {});
            CHECK(worst_error(out, [&](int k) { return bins[k]; }) < 1e-5);
        }
}

KERNEL_TEST(fft_declines_other_sizes)
{
    for (const int size : { 0, 80, 448, 1000 })
        CHECK(!plan_fft(size, false));
    CHECK(!plan_column_fft(112));
}

KERNEL_TEST(column_fft)
{
    constexpr int rows = 5, width = 48, kept = 21;
    const signal in = noise(rows * width, 3);
    for (const int size : { 80, 96, 1024 })
        for (const bool twice : { false, true }) {
            std::vector<column_term> terms(size);
            std::vector<float> second;
            for (int point = 0; point < size; point++) {
                if (const int row = point / 17; point % 17 == 2 && row < rows)
                    terms[point] = { row, 1.f + row, 0.5f - row };
                second.push_back(float(point) / size);
            }
            const auto plain = [&](int k, int column) {
                cfloat sum;
                for (int point = 2; point < 17 * rows; point += 17) {
                    const column_term& term = terms[point];
                    sum += in[term.row * width + column] *
                           cfloat(term.weight, twice * second[k] * term.second_weight) *
                           cfloat(phasor(-double(k) * point / size));
                }
                return sum;
            };
            std::vector<float> power(size * kept);
            std::vector<packed> amplitudes(size * width);
            signal work(2 * size * columns_at_once, 7), values;
            const fft_plan plan = plan_column_fft(size).value();
            column_fft({ plan,
                         terms,
                         twice ? second.data() : nullptr,
                         in.data(),
                         width,
                         kept,
                         0,
                         kept,
                         0.01f,
                         power.data(),
                         amplitudes.data(),
                         work.data() });
            for (int i = 0; i < size * kept; i++)
                values.push_back(amplitudes[i / kept * width + i % kept].value());
            CHECK(worst_error(values, [&](int i) { return plain(i / kept, i % kept); }) <
                  0.1);
            CHECK(worst_error(power, [&](int i) {
                      return 0.01f * std::norm(plain(i / kept, i % kept));
                  }) < 1e-4);
        }
}

} // namespace gr::dabradar::kernels
