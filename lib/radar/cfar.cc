// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/cfar.h"
#include "dsp/require.h"
#include "radar/artefacts.h"
#include "radar/csi_layout.h"
#include <algorithm>
#include <cmath>

namespace gr::dabradar::radar {

namespace {
//! Bounds the work on a map that interference has filled with peaks.
constexpr size_t most_peaks = 2000;

bool blinded(const map_header& shape, const peak& echo)
{
    const auto near = [](const axis& along, double cell, double value) {
        return std::abs(cell - along.cell_of(value)) < along.mainlobe() / 2;
    };
    for (size_t i = 0; i < shape.clear_ranges_m.size(); i++)
        if (near(shape.range, echo.range, shape.clear_ranges_m[i]) &&
            near(shape.doppler, echo.doppler, shape.clear_dopplers_hz.at(i)))
            return false;
    return shape.in_shadow(shape.range.at(echo.range));
}
} // namespace

std::vector<peak> find_echoes(const map& cells,
                              const noise_floor& floor,
                              double level,
                              double min_doppler_hz,
                              std::vector<peak>* crowded)
{
    const double blind_hz =
        std::max(min_doppler_hz, cells.doppler.mainlobe() * cells.doppler.step);
    auto peaks = peak_finder(cells, floor.by_doppler(), level, blind_hz)
                     .all(most_peaks, floor.highest());
    std::stable_sort(
        peaks.begin(), peaks.end(), [](auto& a, auto& b) { return a.power > b.power; });

    std::vector<peak> echoes;
    for (const peak& candidate : peaks) {
        const double borrowed =
            artefact_amplitude(cells, floor.by_doppler(), echoes, candidate);
        const double own =
            std::pow(std::max(std::sqrt(candidate.power) - borrowed, 0.0), 2);
        if (own <= level * floor.by_doppler()[candidate.doppler_cell])
            continue;
        if (candidate.power >
            floor.threshold(candidate.range_cell, candidate.doppler_cell, level))
            echoes.push_back(candidate);
        else if (crowded)
            crowded->push_back(candidate);
    }
    return echoes;
}

cfar::cfar(double false_alarms_per_map, double min_doppler_hz)
    : d_false_alarms_per_map(false_alarms_per_map),
      d_min_doppler_hz(min_doppler_hz)
{
    require(false_alarms_per_map >= 1e-9 && false_alarms_per_map <= 100,
            "false_alarms_per_map must be from 1e-9 to 100");
    require(min_doppler_hz >= 0 && min_doppler_hz <= 300,
            "min_doppler_hz must be from 0 to 300");
}

// Peaks are interpolated, so they are those of a continuous field of noise. Over N
// independent cells it has N (pi / 6) (2 L - 1) exp(-L) peaks above L times its mean: the
// expected Euler characteristic of a chi-squared field.
double cfar::level_for(const map_header& shape) const
{
    const double cells = shape.trials * shape.range.size / shape.range.noise_width() *
                         shape.doppler.size / shape.doppler.noise_width();
    double level = 15;
    for (int iteration = 0; iteration < 6; iteration++)
        level = std::max(
            std::log(cells * pi / 6 * (2 * level - 1) / d_false_alarms_per_map), 2.0);
    return level;
}

findings cfar::detect(const map& cells, const noise_floor::row_visitor& visit) const
{
    const noise_floor floor(cells, visit);
    findings found{ {}, floor.by_doppler() };
    for (const peak& echo :
         find_echoes(cells, floor, level_for(cells), d_min_doppler_hz)) {
        if (blinded(cells, echo))
            continue;
        const double doppler_hz = cells.doppler.at(echo.doppler);
        found.detections.push_back(
            { cells.range.at(echo.range),
              doppler_hz,
              -doppler_hz * speed_of_light_mps / cells.freq_hz,
              10 * std::log10(echo.power / found.floor[echo.doppler_cell]) });
    }
    return found;
}

} // namespace gr::dabradar::radar
