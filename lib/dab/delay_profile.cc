// SPDX-License-Identifier: GPL-3.0-or-later
#include "dab/delay_profile.h"
#include "dab/mode_i.h"
#include "dsp/taper.h"
#include "kernels/cells.h"
#include "kernels/samples.h"
#include <algorithm>
#include <numeric>

namespace gr::dabradar::dab {

namespace {
struct peak {
    double delay, height;
};

//! Newton's method on p(d) = Re sum(series[l] exp(j 2 pi l d / size)), l > 0.
peak climb(const std::vector<cfloat>& series, int size, double delay)
{
    const int terms = series.size();
    const double fundamental = 2 * pi / size;
    // The derivatives' weights: 1, omega and its square.
    std::vector<cfloat> turned(terms), weights(3 * terms);
    for (int l = 1; l < terms; l++) {
        const float omega = l * fundamental;
        weights[l] = 1, weights[terms + l] = omega,
        weights[2 * terms + l] = omega * omega;
    }
    double height = 0;
    for (int iteration = 0; iteration < 3; iteration++) {
        kernels::rotate(series.data(), terms, 0, delay / size, turned.data());
        const auto sum = [&](int order) {
            return dsp::inner(turned.data(), &weights[order * terms], terms);
        };
        height = sum(0).real();
        const double slope = -sum(1).imag(), curvature = -sum(2).real();
        if (!(curvature < 0))
            break;
        delay -= std::clamp(slope / curvature, -0.5, 0.5);
    }
    return { delay, height };
}

double highest_delay(const dsp::buffer<float>& power)
{
    const float most = kernels::highest(power.data(), power.size());
    const auto highest = std::find(power.begin(), power.end(), most) - power.begin();
    return dsp::unwrap(static_cast<int>(highest), power.size()) / 2.0;
}

double series_energy(const std::vector<cfloat>& series)
{
    return dsp::energy(series.data() + 1, series.size() - 1);
}

std::vector<int> carrier_numbers()
{
    std::vector<int> numbers;
    for (int c = 0; c < carriers; c++)
        numbers.push_back(carrier_number(c));
    return numbers;
}
} // namespace

delay_profile::delay_profile() : delay_profile(carrier_numbers(), fft_size, guard_length)
{
}

delay_profile::delay_profile(std::vector<int> carrier_numbers, int size, int guard)
    : d_numbers(std::move(carrier_numbers)),
      d_size(size),
      d_guard(guard),
      d_inverse(points(), dsp::fft::inverse),
      d_forward(points(), dsp::fft::forward),
      d_taper(carriers()),
      d_power(points())
{
    // Scaled so that a signal of unit power gives numbers near 1.
    for (int c = 0; c < carriers(); c++)
        d_taper[c] = dsp::hann((c + 0.5) / carriers()) / d_size / std::sqrt(points());
}

void delay_profile::show(const cfloat* channel)
{
    std::fill(d_inverse.in.begin(), d_inverse.in.end(), 0);
    for (int c = 0; c < carriers(); c++)
        d_inverse.in[d_numbers[c] + (d_numbers[c] < 0 ? points() : 0)] =
            channel[c] * d_taper[c];
    d_inverse.run();
    kernels::powers(d_inverse.out.data(), 1, points(), d_power.data());
    std::copy(d_power.begin(), d_power.end(), d_forward.in.begin());
    d_forward.run();
    d_shown.assign(d_forward.out.begin(), d_forward.out.begin() + terms());
}

void delay_profile::synthesise(const std::vector<cfloat>& series)
{
    std::fill(std::copy(series.begin(), series.end(), d_inverse.in.begin()),
              d_inverse.in.end(),
              0);
    d_inverse.in[0] /= 2; // the other terms stand for their mirror images too
    d_inverse.run();
    volk_32fc_deinterleave_real_32f(d_power.data(), d_inverse.out.data(), points());
}

double delay_profile::strongest_delay()
{
    synthesise(d_shown);
    return climb(d_shown, d_size, highest_delay(d_power)).delay;
}

delay_profile::match delay_profile::compare()
{
    std::vector<cfloat> cross(terms());
    volk_32fc_x2_multiply_conjugate_32fc(
        cross.data(), d_shown.data(), d_remembered.data(), terms());
    synthesise(cross);
    const peak best = climb(cross, d_size, highest_delay(d_power));
    const double scale = std::sqrt(series_energy(d_shown) * series_energy(d_remembered));
    return { best.delay, scale > 0 ? best.height / scale : 0 };
}

void delay_profile::remember(double delay, float weight)
{
    d_remembered.resize(terms());
    std::vector<cfloat> moved(terms());
    kernels::rotate(d_shown.data(), terms(), 0, delay / d_size, moved.data());
    for (int l = 0; l < terms(); l++)
        d_remembered[l] += weight * (moved[l] - d_remembered[l]);
}

double delay_profile::zero_error() const
{
    const peak zero = climb(d_remembered, d_size, 0);
    const bool clear = zero.height > 20 * d_remembered[0].real(); // against the mean
    return clear && std::abs(zero.delay) < 1 ? zero.delay : 0;
}

int delay_profile::best_advance()
{
    // Room for the ringing of filters, and for transmitters that soften symbol edges.
    constexpr int margin = 24;
    synthesise(d_remembered);
    for (auto& power : d_power)
        power = std::abs(power);
    const float noise = kernels::noise_mean(d_power.data(), points());
    const float strongest = kernels::highest(d_power.data(), points());
    const float significant = std::max(15 * noise, 1e-5f * strongest);

    // A path that overhangs the guard by n samples turns 2 n / d_size of its power into
    // interference.
    std::vector<float> interference(d_guard);
    for (int p = 0; p < points(); p++) {
        if (d_power[p] < significant)
            continue;
        const float delay = dsp::unwrap(p, points()) / 2.f;
        for (int advance = 0; advance < d_guard; advance++) {
            const float early = margin - advance - delay;
            const float late = delay + advance - (d_guard - margin);
            interference[advance] +=
                d_power[p] * std::max({ early, late, 0.f }) * (2.f / d_size);
        }
    }
    const float bearable = *std::min_element(interference.begin(), interference.end()) +
                           0.01f * noise * points();
    int advance = margin;
    while (advance + 1 < d_guard - margin && interference[advance] > bearable)
        advance++;
    return advance;
}

} // namespace gr::dabradar::dab
