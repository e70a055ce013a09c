// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/keystone.h"
#include "kernels/vectors.h"
#include <algorithm>
#include <climits>

namespace gr::dabradar::radar {

keystone::keystone(const axis& range,
                   const axis& doppler,
                   double sample_rate_hz,
                   double freq_hz,
                   int first_kept,
                   int kept)
    : d_width(range.size),
      d_dopplers(doppler.size),
      d_first_kept(first_kept),
      d_stretch_per_bin(sample_rate_hz / range.size / freq_hz),
      d_fine(range),
      d_half_band(
          std::min(round_up(range.size / range.resolution / 2 + 4), range.size / 2)),
      d_reach(d_dopplers / 2 * d_half_band * d_stretch_per_bin + 3),
      d_to_frequency(range.size, dsp::fft::forward),
      d_to_range(2 * range.size, dsp::fft::inverse),
      d_ring(size_t(2 * d_reach + 1) * d_width)
{
    d_fine.size = 2 * kept;
    d_fine.first = range.at(first_kept);
    d_fine.step /= 2;
    d_fine.resolution *= 2;
}

void keystone::load(const kernels::packed* spectra)
{
    d_spectra = spectra;
    d_transformed_end = INT_MIN;
}

cfloat* keystone::frequencies(int doppler)
{
    return &d_ring[size_t(dsp::wrap(doppler, 2 * d_reach + 1)) * d_width];
}

const cfloat* keystone::row(int doppler, const kernels::upcoming& next)
{
    const auto spectrum = [&](int d) {
        return d_spectra + size_t(dsp::wrap(d, d_dopplers)) * d_width;
    };
    for (int d = std::max(d_transformed_end, doppler - d_reach); d <= doppler + d_reach;
         d++) {
        cfloat* ranges = d_to_frequency.in.data();
        kernels::unpack(spectrum(d), nullptr, d_width, ranges);
        d_to_frequency.run_spoiling(ranges, frequencies(d));
    }
    d_transformed_end = doppler + d_reach + 1;

    d_near.clear();
    for (int d = doppler - d_reach; d <= doppler + d_reach; d++)
        d_near.push_back(frequencies(d));
    const float per_bin =
        (dsp::wrap(doppler, d_dopplers) - d_dopplers / 2) * d_stretch_per_bin;
    const float scale = 1.f / d_width;
    kernels::read_along_slope(
        d_near.data(), d_reach, per_bin, scale, 0, d_half_band, d_to_range.in.data());
    kernels::read_along_slope(d_near.data(),
                              d_reach - d_half_band * per_bin,
                              per_bin,
                              scale,
                              d_width - d_half_band,
                              d_half_band,
                              &d_to_range.in[2 * d_width - d_half_band]);
    d_to_range.run({ next, dsp::soon(spectrum(d_transformed_end), d_width) });
    return &d_to_range.out[2 * d_first_kept];
}

} // namespace gr::dabradar::radar
