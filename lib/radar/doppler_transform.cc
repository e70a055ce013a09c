// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/doppler_transform.h"
#include "dsp/taper.h"
#include <cmath>

namespace gr::dabradar::radar {

namespace {
constexpr int columns = 16;    //!< transposed together: a cache line of each row's powers
constexpr int padding = 8;     //!< or the columns would fight over the same cache sets
constexpr int rows_ahead = 12; //!< rows lie too far apart for the processor to foresee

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
    std::vector<float> offsets_s(size);
    for (int f = 0; f < chosen.frames; f++)
        for (int m = 0; m < used; m++) {
            const int slot = f * slots + m;
            const double weight = chosen.tapered ? dsp::hann((slot + 0.5) / span) : 1;
            const int from_middle = slot - span / 2;
            // Alternating signs put zero Doppler in the middle of the spectrum.
            d_symbols.push_back({ f * layout.frame_symbols + chosen.skipped + m,
                                  dsp::wrap(from_middle, size),
                                  float(from_middle % 2 ? -weight : weight) });
            offsets_s[d_symbols.back().bin] =
                (m - (used - 1) / 2.0) * (layout.symbol_period_s - slot_s);
            sum += weight;
        }
    for (auto& symbol : d_symbols)
        symbol.weight /= sum;

    // The gaps repeat each echo at every multiple of the frame rate.
    const double step_hz = 1 / (size * slot_s);
    d_doppler = { size,           -size / 2 * step_hz,
                  step_hz,        double(size) / span,
                  chosen.tapered, 1.5 * (slots - used) / used + (d_exact ? 0 : 0.02) };

    d_series.resize(columns * (size + padding));
    d_spectra.resize(columns * (size + padding));
    for (int cell = 0; cell < size; cell++) {
        d_offsets_s.push_back(offsets_s[cell]);
        d_correction.emplace_back(0, -2 * pi * d_doppler.at(cell));
    }
}

void doppler_transform::transform(int column)
{
    const int size = d_fft.size(), at = column * (size + padding);
    d_fft.run(&d_series[at], &d_spectra[at]);
    if (!d_exact)
        return;
    d_offsets_s.apply(&d_series[at], 0, size, d_fft.in.data());
    d_fft.run();
    kernels::add_product(&d_spectra[at], d_fft.out.data(), d_correction.data(), size);
}

void doppler_transform::run(
    const cfloat* in, int width, float scale, map& cells, cfloat* amplitudes)
{
    const int size = d_fft.size(), stride = size + padding;
    cfloat* const series = d_series.data();
    const cfloat* const spectra = d_spectra.data();
    for (int first = 0; first < cells.range.size; first += columns) {
        for (const symbol s : d_symbols) {
            const cfloat* row = in + size_t(s.row) * width + first;
            if (s.row + rows_ahead <= d_symbols.back().row)
                for (int c : { 0, columns / 2 })
                    __builtin_prefetch(row + rows_ahead * width + c);
            for (int c = 0; c < columns; c++)
                series[c * stride + s.bin] = row[c] * s.weight;
        }
        for (int c = 0; c < columns; c++)
            transform(c);

        const int kept = std::min(columns, cells.range.size - first);
        for (int d = 0; d < size; d++) {
            cfloat unkept[columns];
            cfloat* row = amplitudes ? amplitudes + size_t(d) * width + first : unkept;
            if (d + rows_ahead < size) {
                __builtin_prefetch(cells.row(d + rows_ahead) + first, 1);
                if (amplitudes)
                    for (int c : { 0, columns / 2 })
                        __builtin_prefetch(row + rows_ahead * width + c, 1);
            }
            for (int c = 0; c < columns; c++)
                row[c] = spectra[c * stride + d];
            kernels::powers(row, scale, kept, cells.row(d) + first);
        }
    }
}

} // namespace gr::dabradar::radar
