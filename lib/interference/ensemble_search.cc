// SPDX-License-Identifier: GPL-3.0-or-later
#include "interference/ensemble_search.h"
#include "kernels/cells.h"
#include "kernels/rebuilding.h"

namespace gr::dabradar::interference {

namespace {
constexpr int search_step = block_fft_size - fft_size;
static_assert(dab::frame_length % search_step == 0);
//! Over the noise. A match of 100 means a fifteenth of the rest's power.
constexpr float least_match = 100;
constexpr int most_tries = 8;

/*!
 * An aircraft's echo has a phase reference too, and must never be cancelled. But its data
 * are those of an ensemble that is known.
 */
bool is_echo_of(const ensemble& known, const cfloat* rest, int place, float match)
{
    constexpr int tried = 8;
    const int lag = dsp::unwrap(dsp::wrap(place - known.place(), dab::frame_length),
                                dab::frame_length);
    if (std::abs(lag) > 2 * symbol_length)
        return false;
    std::vector<float> matches;
    for (int i = 0; i < tried; i++) {
        const int at = origin + (8 * i + 8) * symbol_length;
        matches.push_back(
            std::norm(dsp::inner(rest + at + lag, known.sent() + at, fft_size)));
    }
    return dsp::upper_median(matches) > 0.15f * match;
}

//! The identification in a null symbol matches the phase reference too, but no symbols
//! with guard intervals follow it.
bool has_guards(const cfloat* rest, int place, float match)
{
    cfloat product;
    float energy = 0;
    int n = 0;
    for (int m = 1 - frame_symbols; m < frame_symbols; m++) {
        const int at =
            place + m * symbol_length - guard_length - (m < 0 ? dab::null_length : 0);
        if (at < origin ||
            at + symbol_length > origin + (frame_symbols - 1) * symbol_length)
            continue;
        product += dsp::inner(rest + at + fft_size, rest + at, guard_length);
        energy += dsp::energy(rest + at, guard_length);
        n += guard_length;
    }
    return std::abs(product) >
           std::max(0.4f * n * match / carriers, 4 * energy / std::sqrt(float(n)));
}
} // namespace

ensemble_search::ensemble_search(workbench& bench)
    : d_block_fft(bench.blocks),
      d_reference_bins(block_fft_size),
      d_power(dab::frame_length)
{
    const cfloat* symbol = bench.symbols.to_samples(dab::phase_reference().data());
    samples padded(block_fft_size);
    for (int i = 0; i < fft_size; i++)
        padded[i] = symbol[i] / float(block_fft_size);
    d_block_fft.to_bins(padded.data(), d_reference_bins.data());
}

std::optional<int> ensemble_search::find(const cfloat* rest,
                                         const std::vector<const ensemble*>& known)
{
    constexpr int first = heard_begin + 128;
    std::vector<float> noises;
    samples bins(block_fft_size);
    for (int at = 0; at < dab::frame_length; at += search_step) {
        d_block_fft.to_bins(rest + first + at, bins.data());
        kernels::multiply_conj(
            bins.data(), d_reference_bins.data(), block_fft_size, bins.data());
        kernels::powers(
            d_block_fft.to_samples(bins.data()), 1, search_step, &d_power[at]);
        noises.push_back(kernels::noise_mean(&d_power[at], search_step));
    }
    const float usual = dsp::upper_median(noises);
    for (int tries = 0; tries < most_tries; tries++) {
        uint32_t highest;
        volk_32f_index_max_32u(&highest, d_power.data(), d_power.size());
        const int at = highest;
        const float match = d_power[at];
        if (!(match > least_match * usual))
            break;
        const auto explains = [&](const ensemble* one) {
            return is_echo_of(*one, rest, first + at, match);
        };
        if (has_guards(rest, first + at, match) &&
            std::none_of(known.begin(), known.end(), explains))
            return first + at;
        std::fill(d_power.begin() + std::max(at - 16, 0),
                  d_power.begin() + std::min(at + 16, dab::frame_length),
                  0);
    }
    return std::nullopt;
}

} // namespace gr::dabradar::interference
