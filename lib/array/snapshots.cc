// SPDX-License-Identifier: GPL-3.0-or-later
#include "array/snapshots.h"
#include "dsp/interpolator.h"
#include <algorithm>

namespace gr::dabradar::array {

namespace {
constexpr int spare_delays = 64; //!< at both ends, for range walk and interpolation
constexpr int blocks = 48;
constexpr int most_chirp = 15; //!< in cycles per interval squared
constexpr double strong_snr_db = 25;
constexpr size_t most_strong = 48;
} // namespace

snapshot_meter::snapshot_meter(const radar::csi_layout& layout,
                               const map_settings& settings)
    : d_carriers(layout.carriers),
      d_columns_per_turn(radar::speed_of_light_mps / settings.freq_hz /
                         layout.metres_per_sample()),
      d_csi(layout, settings.cpi_frames),
      d_responses(
          layout,
          settings.cpi_frames,
          dsp::fast_size(settings.early_ranges + settings.ranges + 2 * spare_delays)),
      d_clutter(layout, d_responses, -spare_delays - settings.early_ranges, false),
      d_echoes(layout, d_responses, d_clutter, settings.freq_hz)
{
    for (int chirp = -most_chirp; chirp <= most_chirp; chirp++) {
        auto& values = d_chirps.emplace_back();
        for (int b = 0; b < blocks; b++)
            values.emplace_back(
                phasor(chirp * std::pow((b + 0.5) / blocks - 0.5, 2) / 2));
    }
}

//! The echo at rest, summed over each block of the interval.
void snapshot_meter::sum_blocks(const radar::detection& echo, cfloat* sums)
{
    const radar::trajectory path{
        d_clutter.range().cell_of(echo.range_m), echo.doppler_hz, 0, d_columns_per_turn
    };
    const double edge = dsp::interpolator_reach + 1;
    radar::map_header shape{ 0, 0, d_clutter.range(), {} };
    shape.blind_ranges_m = d_clutter.transmitter_ranges_m();
    const bool shadowed = shape.in_shadow(echo.range_m);
    for (int n = 0; n < d_responses.rows(); n++) {
        const double time_s = d_responses.times_s[n], column = path.column_at(time_s);
        if (column <= edge || column >= d_responses.width - edge)
            continue;
        cfloat value = dsp::interpolate(d_responses.row(n), column);
        if (const cfloat* removed = d_responses.removed_from(n); shadowed)
            for (const cfloat response : d_clutter.responses_at(column))
                value += *removed++ * response;
        sums[static_cast<int>((time_s / d_responses.duration_s + 0.5) * blocks)] +=
            value * cfloat(phasor(-path.turns_at(time_s)));
    }
}

std::vector<cfloat> snapshot_meter::measure(const std::vector<const cfloat*>& csi,
                                            const std::vector<radar::detection>& found,
                                            float noise_variance)
{
    const size_t antennas = csi.size();
    const double cell_noise = (noise_variance + 1e-20) / d_carriers / d_responses.rows();
    dsp::buffer<cfloat> sums(found.size() * antennas * blocks);
    const auto sums_of = [&](size_t echo, size_t antenna) {
        return &sums[(echo * antennas + antenna) * blocks];
    };
    for (size_t a = 0; a < antennas && !found.empty(); a++) {
        for (int n = 0; n < d_responses.rows(); n++)
            d_csi.add(n, csi[a] + size_t(n) * d_carriers);
        d_clutter.begin(d_csi, d_responses.rows(), d_responses);
        d_clutter.finish(d_responses);
        d_clutter.remove_trends(d_responses);
        for (size_t e = 0; e < found.size(); e++) {
            d_clutter.settle(d_responses);
            sum_blocks(found[e], sums_of(e, a));
            if (found[e].snr_db > strong_snr_db && e < most_strong &&
                e + 1 < found.size())
                d_echoes.cancel(d_responses,
                                d_clutter.range().cell_of(found[e].range_m),
                                found[e].doppler_hz,
                                cell_noise,
                                0);
        }
    }

    // All the antennas see one acceleration: that which gathers the most.
    std::vector<cfloat> snapshots(found.size() * antennas), trial(antennas);
    for (size_t e = 0; e < found.size(); e++) {
        float best = 0;
        for (const auto& chirp : d_chirps) {
            for (size_t a = 0; a < antennas; a++)
                trial[a] = dsp::inner(sums_of(e, a), chirp.data(), blocks) /
                           float(d_responses.rows());
            if (const float energy = dsp::energy(trial.data(), antennas); energy > best) {
                best = energy;
                std::copy(trial.begin(), trial.end(), &snapshots[e * antennas]);
            }
        }
    }
    return snapshots;
}

} // namespace gr::dabradar::array
