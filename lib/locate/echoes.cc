// SPDX-License-Identifier: GPL-3.0-or-later
#include "locate/echoes.h"

#include "dsp/erase_if.h"
#include "kernels/types.h"
#include <algorithm>
#include <cmath>

namespace gr::dabradar::locate {

namespace {
//! A peak is found to 0.39 of its width over the root of its SNR (Cramer-Rao). The floors
//! are for an aircraft that is no point, and that accelerates.
constexpr double noise_widths = 0.5, floor_m = 8, floor_mps = 0.3;
//! The echoes of one aircraft by different masts lie about this far apart.
constexpr double crowd_m = 8000, crowd_mps = 50;
constexpr double strays_per_map = 1.5; //!< anywhere in it, however clean it is
constexpr size_t most_detected = 300, most_searched = 400;
constexpr double detected_db = 13, faint_db = 7;
constexpr double new_per_map = 0.05; //!< as the faint peaks' odds assume
constexpr float searched_log_odds = -9;

//! The indices of those that are worth a search, the likeliest first.
std::vector<int> likeliest(const std::vector<faint::peak>& peaks)
{
    std::vector<int> likely;
    for (size_t n = 0; n < peaks.size(); n++)
        if (peaks[n].log_odds > searched_log_odds)
            likely.push_back(n);
    std::stable_sort(likely.begin(), likely.end(), [&](int a, int b) {
        return peaks[a].log_odds > peaks[b].log_odds;
    });
    likely.resize(std::min(likely.size(), most_searched));
    return likely;
}
} // namespace

echoes::echoes(const tracks::map_view& view,
               std::vector<tracks::sighting> detections,
               const std::vector<faint::peak>& peaks)
    : map(view),
      threshold_db(peaks.empty() ? detected_db : faint_db),
      d_area((map.last_m - map.first_m) * 2 * map.fastest_mps)
{
    dsp::erase_if(detections, [](auto& one) { return !one.is_finite(); });
    std::stable_sort(detections.begin(), detections.end(), [](auto& a, auto& b) {
        return a.snr_db > b.snr_db;
    });
    distinct = detected = std::min(detections.size(), most_detected);

    std::vector<echo> all;
    all.reserve(detected + peaks.size());
    d_snr.reserve(all.capacity());
    const double noise_m2 = std::pow(noise_widths * map.width_m, 2),
                 noise_m2_s2 = std::pow(noise_widths * map.width_mps, 2);
    const auto add =
        [&](double range_m, double rate_mps, double snr, double clutter, double rad) {
            all.push_back({ range_m,
                            rate_mps,
                            noise_m2 / snr + floor_m * floor_m,
                            noise_m2_s2 / snr + floor_mps * floor_mps,
                            clutter,
                            rad });
            d_snr.push_back(snr);
        };
    const auto add_peak = [&](const faint::peak& one) {
        add(one.range_m, one.rate_mps, one.snr, one.clutter, NAN);
    };
    for (int n = 0; n < detected; n++) {
        const auto& one = detections[n];
        add(one.at[0],
            one.at[1],
            std::pow(10, one.snr_db / 10),
            0,
            one.bearing_deg * pi / 180);
    }
    const auto likely = likeliest(peaks);
    std::vector<char> added(peaks.size());
    for (const int n : likely) {
        add_peak(peaks[n]);
        added[n] = true;
        distinct += peaks[n].log_odds > 0 && distinct < detected + int(most_detected);
    }
    auto searched = all;
    for (size_t n = 0; n < peaks.size(); n++)
        if (!added[n])
            add_peak(peaks[n]);

    d_ranges = d_rates = d_free = Eigen::ArrayXf::Ones(distinct);
    for (int n = 0; n < distinct; n++)
        d_ranges[n] = all[n].range_m / crowd_m, d_rates[n] = all[n].rate_mps / crowd_mps;
    for (int n = 0; n < int(searched.size()); n++) {
        all[n].clutter += searched[n].clutter = crowding(all[n].at());
        if (n >= detected)
            searched[n].clutter += new_per_map / d_area /
                                   std::exp(double(peaks[likely[n - detected]].log_odds));
    }
    d_all = echo_pool(std::move(all));
    d_likely = echo_pool(std::move(searched));
}

void echoes::take(int n)
{
    d_all.take(n);
    if (n < d_likely.size())
        d_likely.take(n);
    if (n < distinct)
        d_free[n] = 0;
}

double echoes::crowding(const Eigen::Vector2d& at) const
{
    const auto apart2 = (d_ranges - float(at[0] / crowd_m)).square() +
                        (d_rates - float(at[1] / crowd_mps)).square();
    const double nearness = (d_free * (-0.5f * apart2.min(60.f)).exp()).sum();
    return nearness / (2 * pi * crowd_m * crowd_mps) + strays_per_map / d_area;
}

bool echoes::in_view(const Eigen::Vector2d& at) const
{
    const double speed_mps = std::abs(at[1]);
    return map.first_m < at[0] && at[0] < map.last_m && map.blind_mps < speed_mps &&
           speed_mps < map.fastest_mps;
}

} // namespace gr::dabradar::locate
