// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/peaks.h"
#include "dsp/fft.h"
#include "kernels/cells.h"
#include <algorithm>
#include <cmath>

namespace gr::dabradar::radar {

double vertex(float before, float at, float after)
{
    const double left = std::log(at / (before + 1e-6f * at));
    const double right = std::log(at / (after + 1e-6f * at));
    return left + right > 0 ? std::clamp((left - right) / (left + right) / 2, -0.5, 0.5)
                            : 0;
}

peak_finder::peak_finder(const map& cells,
                         const std::vector<float>& floor,
                         double level,
                         double min_doppler_hz)
    : d_cells(cells),
      d_floor(floor),
      d_level(level),
      d_min_doppler_hz(min_doppler_hz),
      d_range_curvature(cells.range.curvature()),
      d_doppler_curvature(cells.doppler.curvature()),
      d_gate(level * std::exp(-(d_range_curvature + d_doppler_curvature) / 4)),
      d_places(cells.range.size)
{
}

void peak_finder::add_row(int d, std::vector<peak>& peaks)
{
    if (std::abs(d_cells.doppler.at(d)) < d_min_doppler_hz)
        return;
    const float* row = d_cells.row(d);
    const float* below = d_cells.row(dsp::wrap(d - 1, d_cells.doppler.size));
    const float* above = d_cells.row(dsp::wrap(d + 1, d_cells.doppler.size));
    const int count = kernels::local_maxima(
        below, row, above, d_cells.range.size, d_gate * d_floor[d], d_places.data());
    for (int n = 0; n < count; n++) {
        const int r = d_places[n];
        const float dr = vertex(row[r - 1], row[r], row[r + 1]);
        const float dd = vertex(below[r], row[r], above[r]);
        const float power = row[r] * std::exp(d_range_curvature * dr * dr +
                                              d_doppler_curvature * dd * dd);
        if (power > d_level * d_floor[d])
            peaks.push_back({ r, d, double(r) + dr, double(d) + dd, power });
    }
}

void peak_finder::keep_highest(size_t most, std::vector<peak>& peaks) const
{
    if (peaks.size() <= most)
        return;
    std::nth_element(
        peaks.begin(), peaks.begin() + most, peaks.end(), [&](auto& a, auto& b) {
            return a.power / d_floor[a.doppler_cell] > b.power / d_floor[b.doppler_cell];
        });
    peaks.resize(most);
}

std::vector<peak> peak_finder::all(size_t most, const float* highest)
{
    std::vector<peak> peaks;
    for (int d = 0; d < d_cells.doppler.size; d++)
        if (!highest || highest[d] > d_gate * d_floor[d])
            add_row(d, peaks);
    keep_highest(most, peaks);
    return peaks;
}

} // namespace gr::dabradar::radar
