// SPDX-License-Identifier: GPL-3.0-or-later
#include "faint/search.h"

#include "dsp/erase_if.h"
#include "radar/artefacts.h"
#include "radar/csi_layout.h"
#include <algorithm>

namespace gr::dabradar::faint {

namespace {
//! Bounds the work. Noise gives the default map 8,000.
constexpr size_t most_peaks = 30'000;
//! The search for accelerations gives noise further tries at peaks over this SNR.
constexpr float refocused_snr = 11;
//! Sidelobes and the like are costly to predict, so only for peaks that begin to count.
constexpr float checked_log_odds = -3;

struct entry {
    peak value;
    const radar::peak* place;
    bool detected;
};

//! Marks the entries that lie on a detection, and removes those in its skirts.
void account_for(const radar::map& cells,
                 const std::vector<radar::peak>& detected,
                 std::vector<entry>& entries)
{
    for (const radar::peak& echo : detected) {
        const double ranges = cells.range.mainlobe(), dopplers = cells.doppler.mainlobe();
        auto at = std::partition_point(entries.begin(), entries.end(), [&](auto& e) {
            return e.place->doppler > echo.doppler + 5 * dopplers;
        });
        for (; at != entries.end() && at->place->doppler > echo.doppler - 5 * dopplers;
             ++at) {
            const double along = std::abs(at->place->range - echo.range) / ranges;
            const double across = std::abs(at->place->doppler - echo.doppler) / dopplers;
            if (along < 0.5 && across < 0.5)
                at->detected = true;
            else if (along < 1 || (along < 3 && across < 1))
                at->value.snr = 0;
        }
    }
    dsp::erase_if(entries,
                  [](const entry& e) { return !e.detected && e.value.snr == 0; });
}
} // namespace

search::result search::update(const radar::map& cells, const radar::cfar& detector)
{
    const double blind_hz =
        std::max(d_min_doppler_hz, 2 * cells.doppler.mainlobe() * cells.doppler.step);
    const auto lower = [](auto& a, auto& b) { return a.doppler < b.doppler; };
    std::vector<float> floor(cells.doppler.size);
    radar::peak_finder finder(cells, floor, least_snr, blind_hz);
    std::vector<radar::peak> places;
    places.reserve(most_peaks);
    auto found = detector.detect(cells, [&](int d, const std::vector<float>& known) {
        floor[d] = known[d];
        d_floor.learn(cells, d, floor);
        const size_t before = places.size();
        finder.add_row(d, places);
        std::sort(places.begin() + before, places.end(), lower);
    });
    if (places.size() > most_peaks) {
        finder.keep_highest(most_peaks, places);
        std::stable_sort(places.begin(), places.end(), lower);
    }
    auto peaks = weigh(cells, found, places);
    return { std::move(found), std::move(peaks) };
}

std::vector<peak> search::weigh(const radar::map& cells,
                                const radar::findings& found,
                                const std::vector<radar::peak>& places)
{
    const radar::axis &range = cells.range, &doppler = cells.doppler;
    const float wavelength_m = radar::speed_of_light_mps / cells.freq_hz;
    const map_scale scale{ cells.time_s,
                           1 / (doppler.resolution * doppler.step),
                           float(range.noise_width() * range.step),
                           float(doppler.noise_width() * doppler.step * wavelength_m),
                           float(cells.cells() * range.step * doppler.step *
                                 wavelength_m) };

    std::vector<entry> entries;
    entries.reserve(places.size());
    for (size_t n = places.size(); n-- > 0;) {
        const radar::peak& at = places[n];
        const float snr = at.power / found.floor[at.doppler_cell] /
                          d_floor.excess(at.range_cell, at.doppler_cell);
        const float tries = snr > refocused_snr ? cells.trials : 1;
        if (snr > least_snr)
            entries.push_back({ { float(range.at(at.range)),
                                  float(-doppler.at(at.doppler) * wavelength_m),
                                  snr,
                                  clutter(snr, scale, tries),
                                  0 },
                                &at,
                                false });
    }

    std::vector<radar::peak> detected;
    for (const radar::detection& echo : found.detections) {
        const double r = range.cell_of(echo.range_m),
                     d = doppler.cell_of(echo.doppler_hz);
        const int row = std::clamp<int>(std::lround(d), 0, doppler.size - 1);
        const double power = std::pow(10, echo.snr_db / 10) * found.floor[row];
        detected.push_back({ int(std::lround(r)), row, r, d, power });
    }
    account_for(cells, detected, entries);

    // Detections stay on the paths, so that an echo that fades is followed on.
    std::vector<peak> peaks(entries.size());
    for (size_t n = 0; n < entries.size(); n++) {
        peaks[n] = entries[n].value;
        peaks[n].snr = std::max(peaks[n].snr, least_snr);
    }
    d_paths.update(scale, peaks);

    size_t kept = 0;
    for (size_t n = 0; n < peaks.size(); n++) {
        const radar::peak& at = *entries[n].place;
        if (entries[n].detected)
            continue;
        if (peaks[n].log_odds > checked_log_odds &&
            artefact_amplitude(cells, found.floor, detected, at) >
                std::sqrt(at.power) / 3)
            d_paths.reject(n);
        else
            peaks[kept++] = peaks[n];
    }
    peaks.resize(kept);
    return peaks;
}

} // namespace gr::dabradar::faint
