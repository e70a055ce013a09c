// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/samples.h"
#include "kernel_test.h"
#include <numeric>

namespace gr::dabradar::kernels {

KERNEL_TEST(from_bytes)
{
    std::vector<uint8_t> bytes(301);
    std::iota(bytes.begin(), bytes.end(), 0);
    std::vector<float> out(bytes.size());
    from_bytes(bytes.data(), bytes.size(), false, out.data());
    CHECK(worst_error(out, [&](int i) { return (bytes[i] - 127.5) / 128; }) == 0);
    from_bytes(bytes.data(), bytes.size(), true, out.data());
    CHECK(worst_error(out, [&](int i) { return int8_t(bytes[i]) / 128.0; }) == 0);
}

KERNEL_TEST(bytes_at_full_scale)
{
    for (const bool is_signed : { false, true })
        for (int code = 0; code < 256; code++) {
            std::vector<uint8_t> bytes(75, 64);
            bytes[3] = bytes[74] = code;
            const double value = is_signed ? int8_t(code) : code - 127.5;
            CHECK(bytes_at_full_scale(bytes.data(), 75, is_signed) ==
                  2 * (std::abs(value) / 128 > 0.99));
        }
}

KERNEL_TEST(copy_usable)
{
    std::vector<float> in(1003, 0.5f), out(in.size());
    in[3] = NAN, in[400] = -INFINITY, in[1002] = 3e30f;
    in[5] = -1, in[700] = 0.995f, in[1001] = 2;
    sample_health health;
    copy_usable(in.data(), in.size(), out.data(), health);
    CHECK(worst_error(out, [&](int i) { return std::abs(in[i]) < 9 ? in[i] : 0; }) == 0);
    CHECK(health.unusable == 3);
    CHECK(health.at_full_scale == 3);
    CHECK(health.over_scale == 1);
}

KERNEL_TEST(derotate_and_moments)
{
    const signal in = noise(80, 1), phasors = noise(80, 2);
    const cfloat dc(0.1, -0.3), direct(0.6, 0.8), image(0.05, -0.02);
    signal out(80);
    moments in_passing, alone, plain;
    derotate(in.data(), 80, dc, direct, image, phasors.data(), out.data(), in_passing);
    CHECK(worst_error(out, [&](int i) {
              return (direct * (in[i] - dc) + image * std::conj(in[i] - dc)) * phasors[i];
          }) < 1e-5);

    add_moments(in.data(), 48, dc, alone);
    add_moments(in.data() + 48, 32, dc, alone);
    for (const cfloat x : in) {
        plain.sum += x - dc;
        plain.sum_of_squares += (x - dc) * (x - dc);
        plain.energy += std::norm(x - dc);
    }
    for (const moments& ours : { in_passing, alone }) {
        CHECK(ours.count == 80);
        CHECK(std::abs(ours.sum - plain.sum) < 1e-3);
        CHECK(std::abs(ours.sum_of_squares - plain.sum_of_squares) < 1e-3);
        CHECK(std::abs(ours.energy - plain.energy) < 1e-3);
    }
}

KERNEL_TEST(correlate)
{
    const signal early = noise(96, 3), late = noise(96, 4);
    const cfloat dc(0.2, 0.1);
    correlation plain{};
    for (int i = 0; i < 96; i++) {
        plain.product += (late[i] - dc) * std::conj(early[i] - dc);
        plain.energy += (std::norm(early[i] - dc) + std::norm(late[i] - dc)) / 2;
    }
    const auto ours = correlate(early.data(), late.data(), 96, dc);
    CHECK(std::abs(ours.product - plain.product) < 1e-3);
    CHECK(std::abs(ours.energy - plain.energy) < 1e-3);
}

static cfloat weighed(const cfloat* in, const float* taps, int count)
{
    return std::inner_product(in, in + count, taps, cfloat());
}

KERNEL_TEST(filter)
{
    const signal in = noise(64 + 47, 5), taps = noise(24, 6);
    signal out(64);
    filter(in.data(), as_floats(taps.data()), 48, 64, out.data());
    CHECK(worst_error(out, [&](int i) {
              return weighed(&in[i], as_floats(taps.data()), 48);
          }) < 1e-4);
}

KERNEL_TEST(short_filters)
{
    const signal in = noise(64 + 7, 5), taps = noise(4, 6);
    const auto plain = [&](int i) {
        return weighed(&in[i], as_floats(taps.data()), short_filter_taps);
    };
    signal out(64);
    filter(in.data(), as_floats(taps.data()), short_filter_taps, 64, out.data());
    CHECK(worst_error(out, plain) < 1e-4);
    add_filtered(in.data(), as_floats(taps.data()), 64, out.data());
    CHECK(worst_error(out, [&](int i) { return 2.f * plain(i); }) < 1e-4);
}

static void check_resampler(int taps)
{
    const signal in = noise(200, 7);
    const signal table = noise((resampler_phases + 1) * taps / 2, 8);
    const double position = 30.99, step = 1.0002; // passes a whole sample on the way
    signal out(128);
    resample(in.data(), position, step, as_floats(table.data()), taps, 128, out.data());
    CHECK(worst_error(out, [&](int i) {
              const double centre = i / resampler_block * resampler_block + 15.5;
              const double at = position + centre * (step - 1) + i;
              const double phase = (at - int(at)) * resampler_phases;
              const float* row = as_floats(table.data()) + int(phase) * taps;
              const cfloat* from = &in[int(at) - (taps / 2 - 1)];
              const cfloat below = weighed(from, row, taps);
              const cfloat above = weighed(from, row + taps, taps);
              return below + float(phase - int(phase)) * (above - below);
          }) < 1e-4);
}

KERNEL_TEST(resample) { check_resampler(resampler_taps); }

KERNEL_TEST(resample_short) { check_resampler(short_filter_taps); }

KERNEL_TEST(all_ordinary)
{
    std::vector<float> values(75, -0.98f);
    CHECK(all_ordinary(values.data(), 75));
    for (const int at : { 0, 33, 74 })
        for (const float odd : { -0.995f, 3.f, -NAN, INFINITY }) {
            values[at] = odd;
            CHECK(!all_ordinary(values.data(), 75));
            values[at] = 0;
        }
}

KERNEL_TEST(rotate)
{
    const signal in = noise(2085, 9);
    signal out(in.size());
    rotate(in.data(), in.size(), 0.3, -0.123, out.data());
    CHECK(worst_error(out, [&](int i) {
              return in[i] * cfloat(phasor(0.3 - 0.123 * i));
          }) < 1e-5);
}

KERNEL_TEST(resample_wide) { check_resampler(wide_resampler_taps); }

} // namespace gr::dabradar::kernels
