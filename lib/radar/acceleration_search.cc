// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/acceleration_search.h"
#include "dsp/fft.h"
#include "kernels/cells.h"
#include "radar/peaks.h"
#include <algorithm>
#include <array>

namespace gr::dabradar::radar {

namespace {
//! In cycles per interval squared. An echo half way between two loses 0.2 dB.
constexpr double widest_step = 2, least_useful_chirp = 0.7;
constexpr int filter_reach = 10, search_reach = 3, patch_reach = 6, patch_ranges = 2;
constexpr int taps = 2 * filter_reach + 1, searched_taps = taps + 2 * search_reach;
constexpr int most_filters = 4,
              trials_per_filter = 2 * search_reach + 2; //!< one is spare
//! Over the floor. The largest chirp costs 3.5 dB, and thresholds are near 13 dB.
constexpr double candidate_level = 7.5, refocused_level = 11;
constexpr size_t most_candidates = 24; //!< at one Doppler, where noise gives one
//! How far from a candidate its patch reads.
constexpr int look_ahead = search_reach + patch_reach + filter_reach;

//! The amplitudes of the last Dopplers.
class recent_rows
{
public:
    explicit recent_rows(int ranges) : d_ranges(ranges), d_values(kept * d_ranges) {}
    kernels::packed* operator[](int d) { return &d_values[(d & (kept - 1)) * d_ranges]; }

private:
    static constexpr int kept = 64;
    static_assert(kept > 2 * look_ahead);
    const size_t d_ranges;
    dsp::buffer<kernels::packed> d_values;
};

//! The powers round an echo that an acceleration has focused.
struct patch {
    float power;
    int range, doppler;
    std::array<std::array<float, 2 * patch_reach + 1>, 2 * patch_ranges + 1> cells;
};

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
                cfloat(fade * phasor((j - filter_reach) * x - chirp * t * t / 2));
    }
    return filter;
}

//! The amplitudes of one range, from `reach` Dopplers under one on, with the filter's
//! taps.
template <int reach>
void read_column(recent_rows& amplitudes, int range, int doppler, cfloat* values)
{
    for (int i = 0; i < 2 * reach + taps; i++)
        values[i] = amplitudes[doppler - reach - filter_reach + i][range].value();
}

//! By the filter that gives the most near this peak, if that is over `least`.
std::optional<patch> best_patch(recent_rows& amplitudes,
                                const std::vector<dsp::buffer<cfloat>>& filters,
                                const dsp::buffer<cfloat>& trial_weights,
                                const peak& at,
                                float least,
                                int ranges)
{
    const int trials = filters.size() * trials_per_filter;
    cfloat values[vector_multiple + taps], sums[most_filters * trials_per_filter];
    float powers[std::size(sums)];
    const auto combine =
        [&](const cfloat* weights, int rows, const cfloat* x, int stride, int n) {
            kernels::add_combination(sums, weights, rows, x, stride, n);
            kernels::powers(sums, 1, n, powers);
        };
    read_column<search_reach>(amplitudes, at.range_cell, at.doppler_cell, values);
    combine(values, searched_taps, trial_weights.data(), trials, trials);
    const float most = kernels::highest(powers, trials);
    if (!(most > least))
        return std::nullopt;

    const int best = std::max_element(powers, powers + trials) - powers;
    patch found{
        most, at.range_cell, at.doppler_cell + best % trials_per_filter - search_reach, {}
    };
    static_assert(2 * patch_reach < vector_multiple);
    for (int away = -patch_ranges; away <= patch_ranges; away++)
        if (const int r = at.range_cell + away; r >= 0 && r < ranges) {
            read_column<patch_reach>(amplitudes, r, found.doppler, values);
            std::fill_n(sums, vector_multiple, 0);
            combine(filters[best / trials_per_filter].data(),
                    taps,
                    values,
                    1,
                    vector_multiple);
            std::copy_n(
                powers, 2 * patch_reach + 1, found.cells[patch_ranges + away].begin());
        }
    return found;
}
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

    const size_t trials = d_filters.size() * trials_per_filter;
    d_trial_weights.resize(searched_taps * trials);
    for (size_t f = 0; f < d_filters.size(); f++)
        for (int shift = 0; shift <= 2 * search_reach; shift++)
            for (int t = 0; t < taps; t++)
                d_trial_weights[(shift + t) * trials + f * trials_per_filter + shift] =
                    d_filters[f][t];
}

// Near the threshold, two hypotheses s apart share all but about 0.4 s of their peaks.
double acceleration_search::trials() const
{
    return 1 + d_filters.size() * std::min(0.4 * d_step_turns, 1.0);
}

void acceleration_search::draw(keystone& rows,
                               float scale,
                               const std::vector<float>& floor,
                               map& cells) const
{
    const int ranges = cells.range.size, dopplers = cells.doppler.size;
    // No patch may fill in the notch at zero Doppler.
    peak_finder finder(cells,
                       floor,
                       candidate_level,
                       (search_reach + patch_reach + 3) * cells.doppler.step);
    recent_rows amplitudes(ranges);
    std::vector<peak> candidates;
    std::vector<patch> patches;
    for (int newest = -look_ahead; newest < dopplers + look_ahead; newest++) {
        float* const power = cells.row(dsp::wrap(newest, dopplers));
        kernels::pack_with_powers(rows.row(newest, dsp::soon(power, ranges)),
                                  scale,
                                  ranges,
                                  amplitudes[newest],
                                  power);
        const int d = newest - look_ahead;
        if (d < 0 || d_filters.empty())
            continue;
        candidates.clear();
        finder.add_row(d, candidates);
        finder.keep_highest(most_candidates, candidates);
        for (const peak& at : candidates) {
            const float least =
                std::max<float>(cells.row(d)[at.range_cell], refocused_level * floor[d]);
            if (const auto found = best_patch(
                    amplitudes, d_filters, d_trial_weights, at, least / scale, ranges))
                patches.push_back(*found);
        }
    }

    // Where patches overlap, the strongest is drawn last.
    std::stable_sort(patches.begin(), patches.end(), [](auto& a, auto& b) {
        return a.power < b.power;
    });
    for (const patch& one : patches)
        for (int r = std::max(one.range - patch_ranges, 0);
             r <= std::min(one.range + patch_ranges, ranges - 1);
             r++)
            for (int i = 0; i <= 2 * patch_reach; i++)
                cells.row(dsp::wrap(one.doppler - patch_reach + i, dopplers))[r] =
                    scale * one.cells[r - one.range + patch_ranges][i];
}

} // namespace gr::dabradar::radar
