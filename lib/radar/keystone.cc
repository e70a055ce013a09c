// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/keystone.h"
#include "kernels/vectors.h"
#include <algorithm>

namespace gr::dabradar::radar {

namespace {
constexpr int block = vector_multiple; //!< bins that share one scale

//! Cubic convolution (Keys, a = -0.75): within 0.3 dB on a spectrum sampled twice as
//! finely.
std::array<float, 4> cubic_weights(float x, float scale)
{
    const auto near = [](float t) { return (1.25f * t - 2.25f) * t * t + 1; };
    const auto far = [](float t) { return -0.75f * t * (1 - t) * (1 - t); };
    return { scale * far(x), scale * near(x), scale * near(1 - x), scale * far(1 - x) };
}
} // namespace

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
      d_to_frequency(range.size, dsp::fft::forward),
      d_to_range(2 * range.size, dsp::fft::inverse)
{
    d_fine.size = 2 * kept;
    d_fine.first = range.at(first_kept);
    d_fine.step /= 2;
    d_fine.resolution *= 2;
}

void keystone::run(cfloat* spectra, cfloat* out, float scale, map& cells)
{
    const auto row = [&](int d) {
        d += d < 0 ? d_dopplers : d >= d_dopplers ? -d_dopplers : 0;
        return spectra + size_t(d) * d_width;
    };
    for (int d = 0; d < d_dopplers; d++) {
        std::copy_n(row(d), d_width, d_to_frequency.in.data());
        d_to_frequency.run(d_to_frequency.in.data(), row(d));
    }
    for (int d = 0; d < d_dopplers; d++, out += d_fine.size) {
        for (int bin = -d_half_band; bin < d_half_band; bin += block) {
            const double stretch = (bin + (block - 1) / 2.0) * d_stretch_per_bin;
            const double from = d + (d - d_dopplers / 2) * stretch;
            const int at = static_cast<int>(from + d_dopplers) - d_dopplers;
            const int column = bin < 0 ? bin + d_width : bin;
            kernels::blend({ row(at - 1) + column,
                             row(at) + column,
                             row(at + 1) + column,
                             row(at + 2) + column },
                           cubic_weights(from - at, 1.f / d_width),
                           block,
                           &d_to_range.in[bin < 0 ? bin + 2 * d_width : bin]);
        }
        d_to_range.run();
        std::copy_n(&d_to_range.out[2 * d_first_kept], d_fine.size, out);
        cells.set_row(d, out, scale);
    }
}

} // namespace gr::dabradar::radar
