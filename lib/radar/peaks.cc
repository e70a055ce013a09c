// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/peaks.h"
#include "dsp/fft.h"
#include "kernels/cells.h"
#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::dabradar::radar {

namespace {
//! log2 of a positive number, to a hundred-thousandth. Unlike std::log2 it vectorises.
float quick_log2(float x)
{
    int32_t bits;
    std::memcpy(&bits, &x, sizeof bits);
    const int32_t exponent = (bits - 0x3f3504f3) >> 23; // leaves 0.71 to 1.41
    bits -= exponent * (1 << 23);
    std::memcpy(&x, &bits, sizeof x);
    const float s = (x - 1) / (x + 1), s2 = s * s;
    return exponent + s * (2.8853901f + s2 * (0.9617967f + s2 * 0.5770780f));
}

inline float vertex_of(float before, float at, float after)
{
    const float middle = quick_log2(at);
    const float left = middle - quick_log2(before + 1e-6f * at);
    const float right = middle - quick_log2(after + 1e-6f * at);
    const float sum = left + right > 0 ? left + right : INFINITY;
    const float offset = (left - right) / sum / 2;
    return offset < -0.5f ? -0.5f : offset > 0.5f ? 0.5f : offset;
}
} // namespace

double vertex(float before, float at, float after)
{
    return vertex_of(before, at, after);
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
    constexpr int batch = 4;
    for (int first = 0; first < count; first += batch) {
        // Along range and then along Doppler.
        float before[2 * batch], at[2 * batch], after[2 * batch], offsets[2 * batch];
        for (int n = 0; n < batch; n++) {
            const int r = d_places[std::min(first + n, count - 1)];
            at[n] = at[batch + n] = row[r];
            before[n] = row[r - 1], before[batch + n] = below[r];
            after[n] = row[r + 1], after[batch + n] = above[r];
        }
#pragma GCC unroll 1 // unrolled, it would not be vectorised
        for (int n = 0; n < 2 * batch; n++)
            offsets[n] = vertex_of(before[n], at[n], after[n]);
        for (int n = 0; n < std::min(batch, count - first); n++) {
            const int r = d_places[first + n];
            const float dr = offsets[n], dd = offsets[batch + n];
            const float power = at[n] * std::exp(d_range_curvature * dr * dr +
                                                 d_doppler_curvature * dd * dd);
            if (power > d_level * d_floor[d])
                peaks.push_back({ r, d, double(r) + dr, double(d) + dd, power });
        }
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

std::vector<peak> peak_finder::all(size_t most, const std::vector<float>& highest)
{
    std::vector<peak> peaks;
    for (int d = 0; d < d_cells.doppler.size; d++)
        if (highest[d] > d_gate * d_floor[d])
            add_row(d, peaks);
    keep_highest(most, peaks);
    return peaks;
}

} // namespace gr::dabradar::radar
