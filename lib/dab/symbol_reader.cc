// SPDX-License-Identifier: GPL-3.0-or-later
#include "dab/symbol_reader.h"
#include "dsp/interpolator.h"
#include "dsp/median.h"
#include <algorithm>
#include <cmath>

namespace gr::dabradar::dab {

using kernels::resampler_block;

namespace {
constexpr int lead = dsp::interpolator_reach + 2;
constexpr int span = round_up(fft_size + 2 * lead);
constexpr int matched_length = guard_length - guard_length % vector_multiple;

cdouble summed_product(const guard_match& match)
{
    // Weighted so that a burst of interference counts no more than any other symbol.
    cdouble sum;
    for (const auto& symbol : match.symbols)
        sum += symbol.product / (symbol.energy + 1e-30f);
    return sum;
}
} // namespace

frame_clock frame_clock::moved(double nominal) const
{
    frame_clock later = *this;
    const double position = offset + nominal * step;
    later.origin += static_cast<int64_t>(std::floor(position));
    later.offset = position - std::floor(position);
    later.turns = std::remainder(turns + nominal * step * cfo_hz / sample_rate_hz, 1.0);
    return later;
}

double guard_match::cfo_hz(double near_hz) const
{
    const double fraction_hz =
        std::arg(summed_product(*this)) / (2 * pi) * carrier_spacing_hz;
    return near_hz + std::remainder(fraction_hz - near_hz, carrier_spacing_hz);
}

bool guard_match::intact() const
{
    const cfloat unrotate(std::polar(1.0, -std::arg(summed_product(*this))));
    std::array<float, frame_symbols> match, energy;
    for (int m = 0; m < frame_symbols; m++) {
        energy[m] = symbols[m].energy + 1e-30f;
        match[m] = (symbols[m].product * unrotate).real() / energy[m];
    }
    const float usual = dsp::upper_median(match),
                usual_energy = dsp::upper_median(energy);
    const float spread = (1 - usual * usual) / std::sqrt(1.5f * matched_length);
    const float least = usual - std::max(6 * spread, 0.2f * usual);
    // A burst of interference spoils the match too, but adds energy, and coherence
    // survives it.
    for (int m = 0; m < frame_symbols; m++)
        if (match[m] * std::max(1.f, 1.2f * energy[m] / usual_energy) < least &&
            energy[m] < 1.5f * usual_energy)
            return false;
    return usual > 0.05f;
}

symbol_reader::symbol_reader(const sample_window& samples)
    : d_samples(samples),
      d_tuned_hz(0),
      d_phasors(span, 1),
      d_derotated(resampler_block + span),
      d_fft(fft_size, dsp::fft::forward)
{
}

void symbol_reader::tune(double cfo_hz)
{
    if (cfo_hz == d_tuned_hz)
        return;
    d_tuned_hz = cfo_hz;
    std::fill(d_phasors.begin(), d_phasors.end(), 1);
    kernels::rotate(
        d_phasors.data(), span, 0, -cfo_hz / sample_rate_hz, d_phasors.data());
}

double symbol_reader::derotate(const impairments& radio,
                               const frame_clock& start,
                               int n,
                               kernels::moments& seen)
{
    tune(start.cfo_hz);
    const double position = lead + start.offset;
    const auto [direct, image] =
        radio.mixture(phasor(position * start.cfo_hz / sample_rate_hz - start.turns));
    const int count = round_up(n + 2 * lead);
    kernels::derotate(
        d_samples.read(start.origin - lead, count, radio.slipped, d_scratch),
        count,
        radio.dc,
        direct,
        image,
        d_phasors.data(),
        d_derotated.data() + resampler_block,
        seen);
    return resampler_block + position;
}

void symbol_reader::read_span(const impairments& radio,
                              const frame_clock& clock,
                              int n,
                              cfloat* out)
{
    kernels::moments seen;
    dsp::resample(
        d_derotated.data(), derotate(radio, clock, n, seen), clock.step, n, out);
}

kernels::moments symbol_reader::read(const impairments& radio,
                                     const frame_clock& clock,
                                     int count,
                                     cfloat* out,
                                     const symbol_form& form)
{
    kernels::moments seen;
    for (int m = 0; m < count; m++, out += form.values()) {
        const frame_clock window = clock.moved(m * symbol_length - clock.advance);
        const double position = derotate(radio, window, fft_size, seen);
        if (form.as_carriers)
            write_carriers(clock,
                           position,
                           form.bearable_error,
                           d_samples.soon(window.origin + symbol_length, fft_size),
                           out);
        else
            write_window(clock, position, out);
    }
    return seen;
}

void symbol_reader::write_window(const frame_clock& clock, double position, cfloat* out)
{
    const auto copy = [&](int from, int length, int to) {
        dsp::resample(d_derotated.data(),
                      position + from * clock.step,
                      clock.step,
                      length,
                      out + to);
    };
    // Whole blocks only: the first copy starts early, and the last mends that.
    const int head = round_up(clock.advance, resampler_block),
              rest = fft_size - clock.advance;
    copy(clock.advance - head, head, fft_size - head);
    copy(clock.advance, fft_size - head, 0);
    copy(fft_size - resampler_block, resampler_block, rest - resampler_block);
}

// A delay of the whole window only turns its carriers. So the window is moved until its
// middle falls on a sample, and the resampler is left with the drift from there.
void symbol_reader::write_carriers(const frame_clock& clock,
                                   double position,
                                   float bearable_error,
                                   const kernels::upcoming& next,
                                   cfloat* out)
{
    const double drift = (clock.step - 1) * (fft_size - 1) / 2;
    const double start = std::round(position + drift) - drift;
    const bool slight = std::pow(0.04 * drift, 2) / 3 < bearable_error;
    (slight ? dsp::resample_slightly : dsp::resample)(
        d_derotated.data(), start, clock.step, fft_size, d_fft.in.data());
    cfloat* const bins = &d_derotated[resampler_block]; // done with, and in the cache
    d_fft.run_spoiling(d_fft.in.data(), bins, { next, dsp::soon(out, carriers) });
    const double turns = ((position - start) / clock.step + clock.advance) / fft_size;
    for (const auto [c, bin] : half_bands)
        kernels::rotate(bins + bin, half_band, carrier_number(c) * turns, turns, out + c);
}

const cfloat* symbol_reader::reference_bins(const impairments& radio,
                                            const frame_clock& clock)
{
    read(radio, clock, 1, d_fft.in.data());
    d_fft.run();
    return d_fft.out.data();
}

dsp::buffer<cfloat> symbol_reader::channel(const impairments& radio,
                                           const frame_clock& clock)
{
    dsp::buffer<cfloat> h(carriers);
    pick_carriers(reference_bins(radio, clock), h.data());
    volk_32fc_x2_multiply_conjugate_32fc(
        h.data(), h.data(), phase_reference().data(), carriers);
    return h;
}

guard_match symbol_reader::match_guards(const impairments& radio,
                                        const frame_clock& clock)
{
    guard_match match;
    dsp::buffer<cfloat> more_scratch;
    for (int m = 0; m < frame_symbols; m++) {
        const int64_t guard = clock.sample_at(m * symbol_length - matched_length);
        const cfloat* early =
            d_samples.read(guard, matched_length, radio.slipped, d_scratch);
        const cfloat* late =
            d_samples.read(guard + fft_size, matched_length, radio.slipped, more_scratch);
        // What fills an outage is constant, and would match itself perfectly.
        const bool silent = std::equal(late + 1, late + matched_length, late);
        match.symbols[m] =
            silent ? kernels::correlation{}
                   : kernels::correlate(early, late, matched_length, radio.dc);
        if (radio.inverted)
            match.symbols[m].product = std::conj(match.symbols[m].product);
    }
    return match;
}

} // namespace gr::dabradar::dab
