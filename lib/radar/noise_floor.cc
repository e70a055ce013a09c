// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/noise_floor.h"
#include "dsp/fft.h"
#include "kernels/cells.h"
#include <algorithm>
#include <cmath>

namespace gr::dabradar::radar {

namespace {
constexpr double sigmas = 4; //!< how clearly a local mean must stand out

//! The level over an estimate from n cells that noise passes with probability
//! exp(-level).
double over_estimate(double level, double n) { return n * std::expm1(level / n); }
} // namespace

noise_floor::noise_floor(const map& cells)
    : d_map(cells),
      d_by_doppler(cells.doppler.size)
{
    const int dopplers = cells.doppler.size;
    std::vector<float> own(dopplers);
    for (int d = 0; d < dopplers; d++)
        own[d] = std::max(kernels::noise_mean(cells.row(d), cells.range.size), 1e-30f);

    const double in_row = cells.range.size / cells.range.noise_width();
    const double wanted_rows = 2500 / in_row * cells.doppler.noise_width();
    const int reach = std::min<int>(wanted_rows / 2, dopplers / 32);
    d_cells_averaged =
        in_row * std::max(1.0, (2 * reach + 1) / cells.doppler.noise_width());

    const float spread = 1 / std::sqrt(in_row);
    for (int d = 0; d < dopplers; d++) {
        // Limited, so that a line at one Doppler does not blind its neighbours.
        const float limit = own[d] * (1 + 1.5f * sigmas * spread);
        float sum = 0;
        for (int near = d - reach; near <= d + reach; near++)
            sum += std::min(own[dsp::wrap(near, dopplers)], limit);
        const float smooth = sum / (2 * reach + 1);
        const bool stands_out = own[d] > smooth * (1 + sigmas * spread);
        d_by_doppler[d] = stands_out ? own[d] * (1 + spread) : smooth;
    }
}

double noise_floor::threshold(int range, int doppler, double level) const
{
    const double plain = over_estimate(level, d_cells_averaged);
    double highest = plain;
    std::vector<float> near;
    const auto consider =
        [&](const axis& along, double widths_each_side, auto&& collect) {
            const int guard = std::ceil(1.5 * along.mainlobe());
            const int last = std::min<int>(guard + widths_each_side * along.noise_width(),
                                           along.size / 2);
            near.clear();
            for (int away = guard + 1; away <= last; away++) {
                collect(-away);
                collect(away);
            }
            const double n = near.size() / along.noise_width();
            if (n < 4)
                return;
            const double excess = kernels::noise_mean(near.data(), near.size()) - 1;
            if (excess > sigmas / std::sqrt(n))
                highest = std::max(highest, plain + excess * over_estimate(level, n));
        };

    for (double widths : { 12, 80 })
        consider(d_map.doppler, widths, [&](int away) {
            const int d = dsp::wrap(doppler + away, d_map.doppler.size);
            // A very strong echo lifts its own Doppler's floor, which must not count
            // twice.
            near.push_back(d_map.row(d)[range] /
                           std::max(d_by_doppler[d], d_by_doppler[doppler] / 2));
        });
    consider(d_map.range, 16, [&](int away) {
        if (range + away >= 0 && range + away < d_map.range.size)
            near.push_back(d_map.row(doppler)[range + away] / d_by_doppler[doppler]);
    });
    return highest * d_by_doppler[doppler];
}

} // namespace gr::dabradar::radar
