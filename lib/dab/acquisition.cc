// SPDX-License-Identifier: GPL-3.0-or-later
#include "dab/acquisition.h"
#include "dsp/taper.h"
#include <algorithm>
#include <numeric>

namespace gr::dabradar::dab {

namespace {
constexpr int block = 128;
constexpr int null_blocks = null_length / block;
constexpr int data_length = frame_symbols * symbol_length;
//! Noise reaches 25 about once in a hundred thousand searches.
constexpr float least_contrast = 25;

// Well inside the band only: a neighbouring ensemble has its own null symbol, and the
// radio's DC offset has none.
constexpr int lowest = 2, highest = block * 700 / fft_size;

double power_inside(const cfloat* bins)
{
    return dsp::energy(bins + lowest, highest - lowest) +
           dsp::energy(bins + block - highest + 1, highest - lowest);
}
} // namespace

acquisition::acquisition(const sample_window& samples, symbol_reader& reader)
    : d_samples(samples),
      d_reader(reader),
      d_spectrum(block, dsp::fft::forward),
      d_delays(fft_size, dsp::fft::inverse)
{
    for (int i = 0; i < block; i++)
        d_taper.push_back(dsp::hann(double(i) / block));
}

const cfloat* acquisition::short_spectrum(int64_t first)
{
    d_taper.apply(
        d_samples.read(first, block, false, d_scratch), 0, block, d_spectrum.in.data());
    d_spectrum.run();
    return d_spectrum.out.data();
}

bool acquisition::hears_neighbour(int64_t from)
{
    constexpr int edge_bins = 10; // from 944 kHz on one side to the same on the other
    double inside = 0, outside = 0;
    const int64_t last = std::min<int64_t>(from + frame_length, d_samples.end()) - block;
    for (int64_t first = from; first <= last; first += 16 * block) {
        const cfloat* bins = short_spectrum(first);
        inside += power_inside(bins) / (2 * (highest - lowest));
        outside += dsp::energy(bins + (block - edge_bins) / 2, edge_bins) / edge_bins;
    }
    return outside > 0.3 * inside;
}

//! The likeliest places, earliest first.
std::vector<int64_t> acquisition::null_ends(int64_t from)
{
    const int blocks = static_cast<int>(
        std::min<int64_t>(frame_length + 2 * null_length, d_samples.end() - from) /
        block);
    if (blocks < 4 * null_blocks)
        return {};

    std::vector<double> summed(blocks + 1);
    for (int b = 0; b < blocks; b++)
        summed[b + 1] = summed[b] + power_inside(short_spectrum(from + b * block));

    // Against the power that follows, so that the middle of a fade is no null symbol.
    std::vector<double> dip(blocks - 2 * null_blocks + 1, 1);
    for (size_t b = 0; b < dip.size(); b++) {
        const double after = summed[b + 2 * null_blocks] - summed[b + null_blocks];
        if (after > 0)
            dip[b] = (summed[b + null_blocks] - summed[b]) / after;
    }
    std::vector<int64_t> ends;
    for (int tries = 0; tries < 3; tries++) {
        const auto deepest = std::min_element(dip.begin(), dip.end());
        if (*deepest > 0.85)
            break;
        const int64_t end = from + (deepest - dip.begin() + null_blocks) * block;
        ends.push_back(end);
        // The null symbol before it may be cut short by the start of the stream.
        if (end - frame_length >= from - guard_length / 2)
            ends.push_back(end - frame_length);
        std::fill(deepest - std::min<ptrdiff_t>(null_blocks, deepest - dip.begin()),
                  deepest + std::min<ptrdiff_t>(null_blocks, dip.end() - deepest),
                  1);
    }
    std::sort(ends.begin(), ends.end());
    return ends;
}

acquisition::candidate acquisition::try_reference(int64_t null_end, impairments radio)
{
    frame_clock clock;
    clock.origin = null_end + guard_length;
    clock.advance = guard_length / 2;
    kernels::moments sums;
    constexpr int measured = round_up(data_length - symbol_length);
    kernels::add_moments(d_samples.read(clock.origin, measured, radio.slipped, d_scratch),
                         measured,
                         radio.dc,
                         sums);
    radio.learn(sums);
    clock.cfo_hz = d_reader.match_guards(radio, clock).cfo_hz(0);

    // Only the phases count, so that a tone weighs no more than one carrier.
    const cfloat* bins = d_reader.reference_bins(radio, clock);
    dsp::buffer<cfloat> phases(2 * fft_size);
    for (int k = -fft_size / 2; k < fft_size / 2; k++) {
        const cfloat bin = bins[dsp::wrap(k, fft_size)];
        phases[k + fft_size] = bin / std::sqrt(std::norm(bin) + 1e-30f);
    }

    candidate best{ { radio, clock } };
    dsp::buffer<float> power(fft_size);
    const cfloat* known = phase_reference().data();
    int best_shift = 0;
    const auto improves = [&](int shift) {
        const cfloat* centre = phases.data() + fft_size + shift;
        volk_32fc_x2_multiply_conjugate_32fc(
            &d_delays.in[fft_size - half_band], centre - half_band, known, half_band);
        volk_32fc_x2_multiply_conjugate_32fc(
            &d_delays.in[1], centre + 1, known + half_band, half_band);
        d_delays.run();
        volk_32fc_magnitude_squared_32f(power.data(), d_delays.out.data(), fft_size);
        // With its neighbours, so that it matters little where between samples it lies.
        uint32_t at;
        volk_32f_index_max_32u(&at, power.data(), fft_size);
        const float sides =
            power[(at + 1) % fft_size] + power[(at + fft_size - 1) % fft_size];
        const float contrast = (power[at] + sides) / carriers;
        if (!(power[at] / carriers > least_contrast && contrast > best.contrast))
            return false;
        best.contrast = contrast;
        best.clock.origin = clock.origin + dsp::unwrap(at, fft_size);
        best.clock.cfo_hz = clock.cfo_hz + shift * carrier_spacing_hz;
        return true;
    };
    for (int shift = -max_offset_carriers; shift <= max_offset_carriers; shift++)
        if (improves(shift))
            best_shift = shift;
    if (best.contrast == 0)
        return best;

    // The phase reference resembles itself every 16 carriers, so an ensemble that lies
    // far off tune shows here too, though less clearly than where it is.
    for (int shift = best_shift % 16 - 1024; shift <= 1024; shift += 16)
        if (std::abs(shift) > max_offset_carriers && improves(shift))
            best.off_tune = true;
    return best;
}

std::optional<acquisition::found> acquisition::search(int64_t from)
{
    for (const int64_t null_end : null_ends(from)) {
        if (null_end + data_length > d_samples.end())
            break;
        candidate best;
        for (const bool slipped : { false, true })
            for (const bool inverted : { false, true }) {
                impairments radio;
                radio.slipped = slipped;
                radio.inverted = inverted;
                const candidate tried = try_reference(null_end, radio);
                if (tried.contrast > best.contrast)
                    best = tried;
            }
        if (best.contrast > 0 && !best.off_tune &&
            best.clock.origin >= from + guard_length / 2)
            return best;
    }
    return std::nullopt;
}

} // namespace gr::dabradar::dab
