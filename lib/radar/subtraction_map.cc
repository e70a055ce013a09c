// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/subtraction_map.h"
#include "radar/cfar.h"
#include <algorithm>
#include <utility>

namespace gr::dabradar::radar {

namespace {
//! Delays kept beyond both ends of the map: room for range walk and for interpolation.
constexpr int margin = 64;
//! Unfocused, an echo that is worth subtracting may look this weak.
constexpr double search_level = 25;
constexpr int most_rounds = 3;
constexpr size_t most_echoes = 48, most_smeared = 12, most_known = 16;
//! How much of its power a known echo must keep: far more than a sidelobe would show.
constexpr double least_kept = 0.25;
//! In columns. From further off its motion is fitted badly, and it would leave a twin.
constexpr double most_surprise = 0.25;
constexpr double longest_step_s = 2.5;
constexpr double least_focus_gain = 2.5;
//! How much stronger an echo may be in the finished map than in the unfocused one.
constexpr double focus_gain = 3;

//! Adds a peak as wide as an echo's, but without sidelobes.
void draw(const subtracted_echo& echo, float scale, map& cells)
{
    const double range = cells.range.cell_of(echo.range_m);
    const double doppler = cells.doppler.cell_of(echo.path.doppler_hz);
    const int ranges = 3 * cells.range.noise_width(),
              dopplers = 3 * cells.doppler.noise_width();
    for (int d = doppler - dopplers; d <= doppler + dopplers; d++)
        for (int r = std::max<int>(range - ranges, 0);
             r <= range + ranges && r < cells.range.size;
             r++)
            cells.row(dsp::wrap(d, cells.doppler.size))[r] +=
                scale * echo.power *
                std::exp(-cells.range.curvature() * std::pow(r - range, 2) -
                         cells.doppler.curvature() * std::pow(d - doppler, 2));
}
} // namespace

subtraction_map::subtraction_map(const csi_layout& layout, const map_settings& settings)
    : d_frame_symbols(layout.frame_symbols),
      d_overlap_frames(settings.overlap_frames),
      d_held_rows(d_frame_symbols),
      d_csi(layout, settings.cpi_frames),
      d_responses(layout,
                  settings.cpi_frames,
                  dsp::fast_size(settings.early_ranges + settings.ranges + 2 * margin)),
      d_clutter(layout,
                d_responses,
                -margin - settings.early_ranges,
                settings.range_taper == "hann"),
      d_echoes(layout, d_responses, d_clutter, settings.freq_hz),
      d_shadows(layout, d_clutter, d_echoes),
      d_dopplers(
          layout,
          { settings.cpi_frames, 0, settings.doppler_taper == "hann", 1.98, false }),
      d_keystone(d_clutter.range(),
                 d_dopplers.doppler(),
                 layout.fft_size * layout.carrier_spacing_hz,
                 settings.freq_hz,
                 margin,
                 settings.early_ranges + settings.ranges),
      d_accelerations(d_dopplers.doppler(),
                      settings.max_accel_mps2 * settings.freq_hz / speed_of_light_mps),
      d_unfocused{ { 0, settings.freq_hz, d_clutter.range(), d_dopplers.doppler() }, {} },
      d_spectra(d_unfocused.cells())
{
    d_unfocused.power.resize(d_unfocused.cells());
}

// A round of searching costs a fifth of the map. With these gone, the first round mostly
// finds nothing more, and so is the last. Not in a crowd, where some echo is always new.
std::vector<subtracted_echo> subtraction_map::subtract_known_echoes(double step_s,
                                                                    float scale)
{
    std::vector<subtracted_echo> echoes;
    if (d_strong.empty() || d_strong.size() > most_known ||
        !(step_s > 0 && step_s < longest_step_s))
        return echoes;
    d_clutter.remove_trends(d_responses);
    const axis &range = d_unfocused.range, &doppler = d_unfocused.doppler;
    for (const subtracted_echo& known : d_strong) {
        const double column = known.path.column_at(step_s);
        const double doppler_hz = known.path.doppler_hz + known.path.chirp_hz_s * step_s;
        const long cell = std::lround(doppler.cell_of(doppler_hz));
        const auto near_mast = [&](double range_m) {
            return std::abs(column - range.cell_of(range_m)) < 2 * range.shadow();
        };
        const auto& masts = d_unfocused.blind_ranges_m;
        if (cell < 0 || cell >= doppler.size ||
            std::abs(doppler_hz) < 12 / d_responses.duration_s ||
            std::any_of(masts.begin(), masts.end(), near_mast))
            continue;
        if (const auto echo = d_echoes.cancel(d_responses,
                                              column,
                                              doppler_hz,
                                              d_floor[cell] / scale,
                                              least_kept * known.power,
                                              most_surprise))
            echoes.push_back(*echo);
    }
    return echoes;
}

std::vector<subtracted_echo> subtraction_map::subtract_strong_echoes(double step_s,
                                                                     float scale)
{
    const axis& doppler = d_unfocused.doppler;
    d_unfocused.unsubtracted_snr = 0;
    d_unfocused.blind_ranges_m = d_clutter.transmitter_ranges_m();
    d_unfocused.clear_ranges_m = d_unfocused.clear_dopplers_hz = {};
    auto echoes = subtract_known_echoes(step_s, scale);
    for (int round = 0;; round++) {
        d_clutter.remove_trends(d_responses);
        d_clutter.settle(d_responses);
        d_dopplers.run(d_responses.values.data(),
                       d_responses.width,
                       scale,
                       d_unfocused,
                       d_spectra.data(),
                       d_responses.crew);
        const noise_floor floor(d_unfocused);
        d_floor = floor.by_doppler();
        if (round == most_rounds)
            return echoes;

        const size_t before = echoes.size();
        const auto cancel = [&](const peak& at, double least_power) {
            if (echoes.size() >= most_echoes) {
                if (least_power == 0) // not a ridge's
                    d_unfocused.unsubtracted_snr =
                        std::max(d_unfocused.unsubtracted_snr,
                                 focus_gain * at.power / d_floor[at.doppler_cell]);
                return;
            }
            if (const auto echo = d_echoes.cancel(d_responses,
                                                  at.range,
                                                  doppler.at(at.doppler),
                                                  d_floor[at.doppler_cell] / scale,
                                                  least_power / scale))
                echoes.push_back(*echo);
        };
        std::vector<peak> crowded;
        auto peaks = find_echoes(d_unfocused,
                                 floor,
                                 search_level,
                                 3 * doppler.resolution * doppler.step,
                                 &crowded);
        peaks.resize(std::min(peaks.size(), most_echoes + 1));
        const auto cancel_shadowed = [&](double least_power) {
            for (const auto& echo : d_shadows.cancel_above(least_power, d_responses)) {
                echoes.push_back(echo);
                d_unfocused.clear_ranges_m.push_back(echo.range_m);
                d_unfocused.clear_dopplers_hz.push_back(echo.path.doppler_hz);
            }
        };
        if (round == 0)
            d_shadows.survey(d_responses, d_dopplers, d_spectra.data(), d_floor, scale);
        // The strongest first, in a shadow or not: each leaves false peaks at the other's
        // range. The candidates may lie between columns, and look weaker than they are.
        for (const peak& at : peaks) {
            cancel_shadowed(at.power / scale / 2);
            cancel(at, 0);
        }
        cancel_shadowed(0);
        // A hard turn smears an echo into a short ridge. Unlike clutter's, it can be
        // focused.
        crowded.resize(std::min(crowded.size(), most_smeared));
        for (const peak& at : crowded)
            cancel(at, least_focus_gain * at.power);
        if (echoes.size() == before)
            return echoes;
    }
}

void subtraction_map::add(int n, const cfloat* csi)
{
    d_begun &= n > 0;
    if (n < d_held_rows || n >= d_responses.rows() - d_overlap_frames * d_frame_symbols)
        d_csi.add(n, csi);
    if (n < d_held_rows)
        return;
    if (!std::exchange(d_begun, true))
        d_clutter.begin(d_csi, d_held_rows, d_responses);
    d_clutter.add(n, csi, d_responses);
}

void subtraction_map::make(double time_s, float static_power, map& out)
{
    const float scale = 1 / static_power;
    if (!std::exchange(d_begun, false))
        d_clutter.begin(d_csi, d_held_rows, d_responses);
    d_clutter.finish(d_responses);
    d_csi.keep_last(d_overlap_frames);
    d_strong = subtract_strong_echoes(time_s - d_unfocused.time_s, scale);
    d_unfocused.time_s = time_s;

    static_cast<map_header&>(out) = d_unfocused;
    out.range = d_keystone.range();
    out.trials = d_accelerations.trials();
    out.subtracted_snr = 2.5 * echo_canceller::least_snr;
    out.power.resize(out.cells());
    d_keystone.load(d_spectra.data());
    d_accelerations.draw(d_keystone, scale, d_floor, out);
    for (const auto& echo : d_strong)
        draw(echo, scale, out);

    // In a city this is the busiest stage, so a crew shares out the next interval once it
    // is whole. Elsewhere a second thread would only add work.
    const bool busy = d_strong.size() > most_known || d_clutter.directions().size() > 4;
    d_responses.crew = busy ? &d_crew : nullptr;
    d_held_rows =
        busy ? d_responses.rows() : std::max(d_overlap_frames, 1) * d_frame_symbols;
}

} // namespace gr::dabradar::radar
