// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/doppler_transform.h"
#include "dsp/fft.h"
#include "dsp/taper.h"
#include <cmath>

namespace gr::dabradar::radar {

doppler_transform::doppler_transform(const csi_layout& layout, const options& chosen)
{
    const int slots = std::lround(layout.frame_period_s / layout.symbol_period_s);
    const int size = dsp::fast_size(chosen.oversampling * chosen.frames * slots);
    const int used = layout.frame_symbols - chosen.skipped;
    const int span = (chosen.frames - 1) * slots + used;
    const double slot_s = layout.frame_period_s / slots;
    d_plan = kernels::plan_column_fft(size).value();

    double sum = 0;
    d_terms.resize(size);
    for (int f = 0; f < chosen.frames; f++)
        for (int m = 0; m < used; m++) {
            const int slot = f * slots + m, from_middle = slot - span / 2;
            const double taper = chosen.tapered ? dsp::hann((slot + 0.5) / span) : 1;
            // Alternating signs put zero Doppler in the middle of the spectrum.
            const double weight = from_middle % 2 ? -taper : taper;
            const double offset_s =
                (m - (used - 1) / 2.0) * (layout.symbol_period_s - slot_s);
            d_terms[dsp::wrap(from_middle, size)] = { f * layout.frame_symbols +
                                                          chosen.skipped + m,
                                                      float(weight),
                                                      float(weight * offset_s) };
            sum += taper;
        }
    for (auto& term : d_terms)
        term.weight /= sum, term.second_weight /= sum;

    // The gaps repeat each echo at every multiple of the frame rate.
    const double step_hz = 1 / (size * slot_s);
    d_doppler = {
        size,           -size / 2 * step_hz,
        step_hz,        double(size) / span,
        chosen.tapered, 1.5 * (slots - used) / used + (chosen.exact ? 0 : 0.02)
    };

    if (chosen.exact)
        for (int bin = 0; bin < size; bin++)
            d_correction.push_back(-2 * pi * d_doppler.at(bin));
}

void doppler_transform::run(const cfloat* in,
                            int width,
                            float scale,
                            map& cells,
                            kernels::packed* amplitudes,
                            dsp::crew* crew)
{
    constexpr int columns = kernels::columns_at_once;
    const bool exact = !d_correction.empty();
    const int kept = cells.range.size;
    dsp::share(
        crew, round_up(kept, columns) / columns, [&](int hand, int begin, int end) {
            d_work[hand].resize(size_t(d_doppler.size) * columns * (exact ? 2 : 1));
            kernels::column_fft({ d_plan,
                                  d_terms,
                                  exact ? d_correction.data() : nullptr,
                                  in,
                                  width,
                                  kept,
                                  begin * columns,
                                  end * columns,
                                  scale,
                                  cells.power.data(),
                                  amplitudes,
                                  d_work[hand].data() });
        });
}

} // namespace gr::dabradar::radar
