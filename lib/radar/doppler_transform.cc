// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/doppler_transform.h"
#include "dsp/taper.h"
#include <cmath>

namespace gr::dabradar::radar {

namespace {
constexpr int columns = 8; //!< transposed together: one cache line of each row

int frame_slots(const csi_layout& layout)
{
    return static_cast<int>(std::lround(layout.frame_period_s / layout.symbol_period_s));
}
} // namespace

doppler_transform::doppler_transform(const csi_layout& layout, const options& chosen)
    : d_exact(chosen.exact),
      d_fft(dsp::fast_size(chosen.oversampling * chosen.frames * frame_slots(layout)),
            dsp::fft::forward)
{
    const int size = d_fft.size(), slots = frame_slots(layout);
    const int used = layout.frame_symbols - chosen.skipped;
    const int span = (chosen.frames - 1) * slots + used;
    const double slot_s = layout.frame_period_s / slots;

    double sum = 0;
    for (int f = 0; f < chosen.frames; f++)
        for (int m = 0; m < used; m++) {
            const int slot = f * slots + m;
            const double weight = chosen.tapered ? dsp::hann((slot + 0.5) / span) : 1;
            const int from_middle = slot - span / 2;
            // Alternating signs put zero Doppler in the middle of the spectrum.
            d_symbols.push_back(
                { f * layout.frame_symbols + chosen.skipped + m,
                  dsp::wrap(from_middle, size),
                  float(from_middle % 2 ? -weight : weight),
                  float((m - (used - 1) / 2.0) * (layout.symbol_period_s - slot_s)) });
            sum += weight;
        }
    for (auto& symbol : d_symbols)
        symbol.weight /= sum;

    // The gaps repeat each echo at every multiple of the frame rate.
    const double step_hz = 1 / (size * slot_s);
    d_doppler = { size,           -size / 2 * step_hz,
                  step_hz,        double(size) / span,
                  chosen.tapered, 1.5 * (slots - used) / used + (d_exact ? 0 : 0.02) };

    // Not a power of two apart, or the columns would fight over the same cache sets.
    d_series.resize(2 * columns * (size + columns));
    d_spectra.resize(columns * (size + columns));
    for (int cell = 0; cell < size; cell++)
        d_correction.emplace_back(0, -2 * pi * d_doppler.at(cell));
}

void doppler_transform::run(const cfloat* in, int width, cfloat* out)
{
    const int size = d_fft.size(), stride = size + columns;
    cfloat* series = d_series.data();
    cfloat* offset_series = series + columns * stride;
    for (int first = 0; first < width; first += columns) {
        for (const symbol s : d_symbols) {
            const cfloat* row = in + size_t(s.row) * width + first;
            for (int c = 0; c < columns; c++)
                series[c * stride + s.bin] = row[c] * s.weight;
            if (d_exact)
                for (int c = 0; c < columns; c++)
                    offset_series[c * stride + s.bin] = row[c] * (s.weight * s.offset_s);
        }
        for (int c = 0; c < columns; c++) {
            cfloat* spectrum = &d_spectra[c * stride];
            d_fft.run(series + c * stride, spectrum);
            if (d_exact) {
                cfloat* term = d_fft.out.data();
                d_fft.run(offset_series + c * stride, term);
                volk_32fc_x2_multiply_32fc(term, term, d_correction.data(), size);
                volk_32f_x2_add_32f(
                    as_floats(spectrum), as_floats(spectrum), as_floats(term), 2 * size);
            }
        }
        for (int cell = 0; cell < size; cell++)
            for (int c = 0; c < columns; c++)
                out[size_t(cell) * width + first + c] = d_spectra[c * stride + cell];
    }
}

} // namespace gr::dabradar::radar
