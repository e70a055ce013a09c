// SPDX-License-Identifier: GPL-3.0-or-later
#include "faint/local_floor.h"

#include "kernels/cells.h"
#include <algorithm>
#include <cmath>

namespace gr::dabradar::faint {

namespace {
constexpr int memory_maps = 12;
constexpr float limit = 4; //!< times the floor, so that a passing echo adds little
constexpr float clear_sigmas = 3.5f, ridge_margin = 2.5f;
} // namespace

void local_floor::begin(const radar::map& cells)
{
    if (cells.range.size != d_ranges || cells.doppler.size != d_dopplers) {
        d_ranges = cells.range.size, d_dopplers = cells.doppler.size, d_maps = 0;
        d_means.assign(size_t(d_dopplers / band_cells + 1) * d_ranges, 0);
        d_ridges.assign(d_ranges, 0);
    }
    d_maps = std::min(d_maps + 1, memory_maps);
    d_doppler = cells.doppler;
    // Neighbouring rows of a finely sampled map say the same.
    d_stride = std::max<int>(std::lround(cells.doppler.noise_width()), 1);
    d_clear = 1 + clear_sigmas / std::sqrt(float(d_maps * band_cells) / d_stride);
}

void local_floor::learn(const radar::map& cells, int d, const std::vector<float>& floor)
{
    if (d == 0)
        begin(cells);
    const int in_band = d % band_cells;
    if (in_band == 0)
        d_band_sum.assign(d_ranges, 0);
    if (in_band % d_stride == 0)
        kernels::add_limited(
            cells.row(d), 1 / floor[d], limit, d_ranges, d_band_sum.data());
    if (in_band + 1 == band_cells || d + 1 == d_dopplers) {
        float* means = &d_means[size_t(d / band_cells) * d_ranges];
        const float scale = 1 / ((in_band / d_stride + 1) * (1 - std::exp(-limit)));
        for (int r = 0; r < d_ranges; r++)
            means[r] += (d_band_sum[r] * scale - means[r]) / d_maps;
    }
    if (d + 1 == d_dopplers)
        learn_ridges(cells, floor);
}

// A ridge is highest beside zero Doppler, so there even one map measures it.
void local_floor::learn_ridges(const radar::map& cells, const std::vector<float>& floor)
{
    const double width_hz = d_doppler.mainlobe() * d_doppler.step;
    std::vector<float> sum(d_ranges);
    float weights = 0;
    for (int d = 0; d < d_dopplers; d++) {
        const float hz = std::abs(d_doppler.at(d));
        if (hz < 2 * width_hz || hz > 7 * width_hz)
            continue;
        weights += 1 / (hz * hz);
        for (int r = 0; r < d_ranges; r++)
            sum[r] += cells.row(d)[r] / floor[d] - 1;
    }
    for (int r = 0; weights > 0 && r < d_ranges; r++)
        d_ridges[r] += (sum[r] / weights - d_ridges[r]) / d_maps;
}

float local_floor::excess(int range, int doppler) const
{
    const float mean = d_means[size_t(doppler / band_cells) * d_ranges + range];
    // The limit hides more of a higher floor.
    const float patch = mean > d_clear ? mean * (1 + (mean - 1) * (mean - 1) / 2) : 1;
    const float hz = d_doppler.at(doppler);
    return std::max(patch, 1 + ridge_margin * d_ridges[range] / (hz * hz));
}

} // namespace gr::dabradar::faint
