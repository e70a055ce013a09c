// SPDX-License-Identifier: GPL-3.0-or-later
#include "array/receiver.h"
#include "dab/csi_layout.h"
#include "dsp/require.h"
#include <algorithm>

namespace gr::dabradar::array {

namespace {
constexpr size_t frame_size = dab::frame_symbols * dab::carriers;
} // namespace

receiver::receiver(int antennas,
                   std::unique_ptr<csi::tracker> tracker,
                   const map_settings& settings,
                   double false_alarms_per_map,
                   double min_doppler_hz)
    : d_cpi_frames(settings.cpi_frames),
      d_overlap_frames(settings.overlap_frames),
      d_frames(antennas),
      d_csi(std::move(tracker)),
      d_search(
          dab::csi_layout(), settings, antennas, false_alarms_per_map, min_doppler_hz)
{
    require(d_overlap_frames < d_cpi_frames,
            "overlap_frames must be at least 0 and less than cpi_frames");
    require(d_cpi_frames * antennas <= 640,
            "cpi_frames times the channels must be at most 640, to bound the memory");
    for (int k = 0; k <= antennas; k++)
        d_interval.csi.emplace_back(d_cpi_frames * frame_size);
}

bool receiver::next(report& out)
{
    auto& times_s = d_interval.times_s;
    while (const frame* received = d_frames.next()) {
        if (received->info.after_break)
            times_s.clear();
        std::vector<cfloat*> places;
        for (auto& csi : d_interval.csi)
            places.push_back(&csi[times_s.size() * frame_size]);
        d_csi.track(*received, places);
        times_s.push_back(received->info.time_s);

        const auto [signal, noise] = received->levels;
        d_sum_db += 10 * std::log10((signal + 1e-20) / (noise + 1e-20));
        d_interval.noise_variance = noise;
        if (times_s.size() < d_cpi_frames)
            continue;

        d_search.run(d_interval, out);
        times_s.erase(times_s.begin(), times_s.end() - d_overlap_frames);
        for (auto& csi : d_interval.csi)
            std::copy(csi.end() - d_overlap_frames * frame_size, csi.end(), csi.begin());
        return true;
    }
    return false;
}

} // namespace gr::dabradar::array
