// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/noise_floor.h"
#include "dsp/fft.h"
#include "kernels/cells.h"
#include <algorithm>
#include <cmath>

namespace gr::dabradar::radar {

namespace {
constexpr double sigmas = 4; //!< how clearly a local mean must stand out
} // namespace

double over_estimate(double level, double n) { return n * std::expm1(level / n); }

noise_floor::noise_floor(const map& cells, const row_visitor& visit)
    : d_map(cells),
      d_by_doppler(cells.doppler.size),
      d_highest(cells.doppler.size)
{
    const int dopplers = cells.doppler.size;
    const double in_row = cells.range.size / cells.range.noise_width();
    const double wanted_rows = 2500 / in_row * cells.doppler.noise_width();
    const int reach = std::min<int>(wanted_rows / 2, dopplers / 32);
    d_cells_averaged =
        in_row * std::max(1.0, (2 * reach + 1) / cells.doppler.noise_width());

    // With `reach` more at each end, since the Doppler axis is a circle.
    std::vector<float> means(dopplers + 2 * reach);
    float* const own = &means[reach];
    const auto measure = [&](int at) {
        const int d = dsp::wrap(at, dopplers);
        own[at] = std::max(kernels::noise_mean(cells.row(d), cells.range.size), 1e-30f);
        d_highest[d] = kernels::highest(cells.row(d), cells.range.size);
    };
    for (int d = -reach; d < reach; d++)
        measure(d);

    const float spread = 1 / std::sqrt(in_row);
    for (int d = 0; d < dopplers; d++) {
        measure(d + reach);
        // Limited, so that a line at one Doppler does not blind its neighbours.
        const float limit = own[d] * (1 + 1.5f * sigmas * spread);
        float sum = 0;
        for (int near = d - reach; near <= d + reach; near++)
            sum += std::min(own[near], limit);
        const float smooth = sum / (2 * reach + 1);
        const bool stands_out = own[d] > smooth * (1 + sigmas * spread);
        d_by_doppler[d] = stands_out ? own[d] * (1 + spread) : smooth;
        // The notch at zero Doppler holds only rounding, which must not look like a peak.
        if (reach > 0)
            d_by_doppler[d] =
                std::max(d_by_doppler[d], 1e-3f * std::min(own[d - 1], own[d + 1]));
        if (visit)
            visit(d, d_by_doppler);
    }
}

double
noise_floor::local_excess(int range, int doppler, window around, double level) const
{
    const auto guard = [](const axis& along) {
        return std::ceil(1.5 * along.mainlobe());
    };
    const auto reach = [&](const axis& along, int widths) {
        return widths ? std::min<int>(guard(along) + widths * along.noise_width(),
                                      along.size / 2)
                      : 0;
    };
    const int ranges = reach(d_map.range, around.range_widths);
    const int dopplers = reach(d_map.doppler, around.doppler_widths);
    const int range_guard = guard(d_map.range), doppler_guard = guard(d_map.doppler);

    std::vector<float> near((2 * dopplers + 1) * (2 * ranges + 1));
    size_t count = 0;
    for (int dd = -dopplers; dd <= dopplers; dd++) {
        const int d = dsp::wrap(doppler + dd, d_map.doppler.size);
        // A very strong echo lifts its own Doppler's floor, which must not count twice.
        const float scale = 1 / std::max(d_by_doppler[d], d_by_doppler[doppler] / 2);
        const int last = std::min(range + ranges, d_map.range.size - 1);
        const float* row = d_map.row(d);
        for (int r = std::max(range - ranges, 0); r <= last; r++)
            if (std::abs(dd) > doppler_guard || std::abs(r - range) > range_guard)
                near[count++] = row[r] * scale;
    }
    near.resize(count);
    const double n = near.size() / (ranges ? d_map.range.noise_width() : 1) /
                     (dopplers ? d_map.doppler.noise_width() : 1);
    if (n < 4)
        return 0;
    const double excess = kernels::noise_mean(near.data(), near.size()) - 1;
    return excess > sigmas / std::sqrt(n) ? excess * over_estimate(level, n) : 0;
}

double noise_floor::threshold(int range, int doppler, double level) const
{
    // A short ridge and a long one, part of a line, and a patch such as traffic makes.
    constexpr window windows[] = { { 0, 12 }, { 0, 80 }, { 16, 0 }, { 8, 6 } };
    double excess = 0;
    for (const window around : windows)
        excess = std::max(excess, local_excess(range, doppler, around, level));
    return (over_estimate(level, d_cells_averaged) + excess) * d_by_doppler[doppler];
}

} // namespace gr::dabradar::radar
