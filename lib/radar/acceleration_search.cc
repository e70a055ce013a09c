// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/acceleration_search.h"
#include "dsp/fft.h"
#include "radar/peaks.h"
#include <algorithm>
#include <array>

namespace gr::dabradar::radar {

namespace {
//! In cycles per interval squared. An echo half way between two loses 0.2 dB.
constexpr double widest_step = 2, least_useful_chirp = 0.7;
constexpr int filter_reach = 10, search_reach = 3, patch_reach = 6, patch_ranges = 2;
constexpr int taps = 2 * filter_reach + 1;
//! Over the floor. The largest chirp costs 3.5 dB, and thresholds are near 13 dB.
constexpr double candidate_level = 7.5, refocused_level = 11;
constexpr size_t most_candidates = 20000;

//! Ordered for a correlation. The chirp is faded out where the transform was padded.
dsp::buffer<cfloat> chirp_filter(double chirp, double oversampling)
{
    constexpr int points = 256;
    const double data_edge = 0.5 / oversampling;
    dsp::buffer<cfloat> filter(taps);
    for (int i = 0; i < points; i++) {
        const double x = (i + 0.5) / points - 0.5, t = x * oversampling;
        const double into_padding =
            std::max(std::abs(x) - data_edge, 0.0) / (0.5 - data_edge);
        const double fade = std::pow(std::cos(pi / 2 * into_padding), 2) / points;
        for (int j = 0; j < taps; j++)
            filter[j] +=
                cfloat(fade * phasor(chirp * t * t / 2 - (j - filter_reach) * x));
    }
    return filter;
}

//! The amplitudes of one range, for `reach` Dopplers to either side and the filter's
//! taps.
template <int reach>
struct column {
    column(const cfloat* amplitudes, const map& cells, int range, int doppler)
    {
        int d = dsp::wrap(doppler - reach - filter_reach, cells.doppler.size);
        for (int i = 0; i < 2 * reach + taps; i++) {
            const cfloat value = amplitudes[size_t(d) * cells.range.size + range];
            re[i] = value.real();
            im[i] = value.imag();
            d = d + 1 < cells.doppler.size ? d + 1 : 0;
        }
    }

    std::array<float, 2 * reach + 1> powers(const dsp::buffer<cfloat>& filter) const
    {
        std::array<float, lanes> sum_re{}, sum_im{};
        for (int j = 0; j < taps; j++)
#pragma GCC unroll 1 // unrolled, it would not be vectorised
            for (int i = 0; i < lanes; i++) {
                sum_re[i] += re[i + j] * filter[j].real() + im[i + j] * filter[j].imag();
                sum_im[i] += im[i + j] * filter[j].real() - re[i + j] * filter[j].imag();
            }
        std::array<float, 2 * reach + 1> result;
        for (size_t i = 0; i < result.size(); i++)
            result[i] = sum_re[i] * sum_re[i] + sum_im[i] * sum_im[i];
        return result;
    }

    static constexpr int lanes = round_up(2 * reach + 1, 4);
    std::array<float, lanes + taps> re{}, im{};
};
} // namespace

acceleration_search::acceleration_search(const axis& doppler, double max_chirp_hz_s)
{
    const double duration_s = 1 / (doppler.resolution * doppler.step);
    const double largest =
        std::min(max_chirp_hz_s * duration_s * duration_s, 2.5 * widest_step);
    if (largest < least_useful_chirp)
        return;
    // Each hypothesis covers half a step to either side.
    const int steps = largest > 1.5 * widest_step ? 2 : 1;
    d_step_turns = largest / (steps + 0.5);
    for (int step = -steps; step <= steps; step++)
        if (step != 0)
            d_filters.push_back(chirp_filter(step * d_step_turns, doppler.resolution));
}

// Near the threshold, two hypotheses s apart share all but about 0.4 s of their peaks.
double acceleration_search::trials() const
{
    return 1 + d_filters.size() * std::min(0.4 * d_step_turns, 1.0);
}

void acceleration_search::refocus(const cfloat* amplitudes,
                                  float scale,
                                  const std::vector<float>& floor,
                                  map& cells) const
{
    if (d_filters.empty())
        return;
    struct winner {
        float power;
        int range, doppler;
        const dsp::buffer<cfloat>* filter;
    };
    std::vector<winner> winners;
    // No patch may fill in the notch at zero Doppler.
    const double least_hz = (search_reach + patch_reach + 3) * cells.doppler.step;
    for (const peak& at :
         find_peaks(cells, floor, candidate_level, least_hz, most_candidates)) {
        const column<search_reach> near(
            amplitudes, cells, at.range_cell, at.doppler_cell);
        const float plain = cells.row(at.doppler_cell)[at.range_cell];
        winner best{ std::max<float>(plain, refocused_level * floor[at.doppler_cell]) /
                         scale,
                     at.range_cell,
                     0,
                     nullptr };
        for (const auto& filter : d_filters) {
            const auto powers = near.powers(filter);
            const auto top = std::max_element(powers.begin(), powers.end());
            if (*top > best.power) {
                best.power = *top;
                best.doppler = at.doppler_cell + int(top - powers.begin()) - search_reach;
                best.filter = &filter;
            }
        }
        if (best.filter)
            winners.push_back(best);
    }

    // Where patches overlap, the strongest is drawn last.
    std::stable_sort(winners.begin(), winners.end(), [](auto& a, auto& b) {
        return a.power < b.power;
    });
    for (const winner& w : winners)
        for (int r = std::max(w.range - patch_ranges, 0);
             r <= std::min(w.range + patch_ranges, cells.range.size - 1);
             r++) {
            const auto powers =
                column<patch_reach>(amplitudes, cells, r, w.doppler).powers(*w.filter);
            for (int i = 0; i <= 2 * patch_reach; i++)
                cells.row(dsp::wrap(w.doppler - patch_reach + i, cells.doppler.size))[r] =
                    scale * powers[i];
        }
}

} // namespace gr::dabradar::radar
