// SPDX-License-Identifier: GPL-3.0-or-later
#include "identity/static_paths.h"
#include "dsp/fft.h"
#include "dsp/median.h"
#include "dsp/taper.h"
#include "radar/peaks.h"
#include <algorithm>

namespace gr::dabradar::identity {

using dab::carriers;

namespace {
//! Of a complex variable: Student's t, since clutter is a few large paths among small.
double heavy_tailed(double power, double scale)
{
    return scale / ((scale + power) * (scale + power));
}
} // namespace

static_paths::static_paths(const cfloat* channel)
    : d_tapered(half_samples),
      d_plain(half_samples)
{
    static const auto taper = [] {
        std::array<float, carriers> weights;
        for (int c = 0; c < carriers; c++)
            weights[c] = 2 * dsp::hann((c + 0.5) / carriers);
        return weights;
    }();
    thread_local dsp::fft to_delays(half_samples, dsp::fft::inverse);
    for (auto* response : { &d_tapered, &d_plain }) {
        for (int c = 0; c < carriers; c++)
            to_delays.in[dsp::wrap(dab::carrier_number(c), half_samples)] =
                channel[c] * ((response == &d_plain ? 1 : taper[c]) / carriers);
        to_delays.run(to_delays.in.data(), response->data());
    }
}

cfloat static_paths::at(double delay) const
{
    const int below = std::floor(2 * delay);
    const float late = 2 * delay - below;
    return (1 - late) * d_tapered[dsp::wrap(below, half_samples)] +
           late * d_tapered[dsp::wrap(below + 1, half_samples)];
}

double static_paths::support(double delay, cfloat amplitude, float variance) const
{
    std::array<float, 12> around;
    for (int n = 0; n < 6; n++) {
        around[2 * n] = std::norm(at(delay - 2.5 - n));
        around[2 * n + 1] = std::norm(at(delay + 2.5 + n));
    }
    const double own = std::norm(amplitude) + 1e-30;
    const double clutter = dsp::upper_median(around) + 1e-3 * own;

    // The path shows as the TII has it; or on top of another; or, if the transmitter does
    // not keep its TII in step, only with about that power.
    const double there = std::norm(at(delay)), rest = std::norm(at(delay) - amplitude);
    const double spread = clutter + 1.5 * variance + 0.04 * own;
    const double with = 0.6 * std::exp(-rest / spread) / spread +
                        0.35 * heavy_tailed(rest, clutter) +
                        0.05 * there * std::exp(-there / own) / (own * own);
    return std::log(with / heavy_tailed(there, clutter));
}

comb static_paths::stretch_on(int sub_id, double from, double to) const
{
    constexpr double edge = 2; // soft, or a path that it cuts would ring
    const int first = std::ceil(from - edge / 2);
    const comb step = path_on(sub_id, 1);
    comb sum{}, path = path_on(sub_id, first);
    for (int delay = first; delay < to + edge / 2; delay++) {
        const float inside =
            std::min(std::min(delay - from, to - delay) / edge + 0.5, 1.0);
        const cfloat amplitude = inside * d_plain[dsp::wrap(2 * delay, half_samples)];
        for (int i = 0; i < comb_values; i++) {
            sum[i] += amplitude * path[i];
            path[i] *= step[i];
        }
    }
    return sum;
}

std::vector<double> static_paths::peaks(double from, double to, float least_power) const
{
    const auto power = [&](int n) {
        return std::norm(d_tapered[dsp::wrap(n, half_samples)]);
    };
    std::vector<double> delays;
    for (int n = std::ceil(2 * from); n <= 2 * to; n++)
        if (power(n) > least_power && power(n) > power(n - 1) && power(n) >= power(n + 1))
            delays.push_back((n + radar::vertex(power(n - 1), power(n), power(n + 1))) /
                             2);
    return delays;
}

} // namespace gr::dabradar::identity
