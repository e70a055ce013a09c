// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/map_maker.h"
#include "dsp/require.h"
#include "radar/difference_map.h"
#include "radar/subtraction_map.h"

namespace gr::dabradar::radar {

void check(const map_settings& settings)
{
    require(settings.freq_hz >= 1e7 && settings.freq_hz <= 1e10,
            "freq_hz must be from 10 MHz to 10 GHz, in hertz");
    require(settings.cpi_frames >= 1 && settings.cpi_frames <= 128,
            "cpi_frames must be from 1 to 128");
    require(settings.ranges >= 16 && settings.ranges <= 1536,
            "ranges must be from 16 to 1536");
    for (const auto& taper : { settings.range_taper, settings.doppler_taper })
        require(taper == "none" || taper == "hann", "a taper must be 'none' or 'hann'");
    require(settings.cpi_frames * settings.ranges <= 65536,
            "cpi_frames times ranges must be at most 65536, to bound the memory");
    require(settings.overlap_frames >= 0 && settings.overlap_frames < settings.cpi_frames,
            "overlap_frames must be at least 0 and less than cpi_frames");
    require(settings.max_accel_mps2 >= 0 && settings.max_accel_mps2 <= 1000,
            "max_accel_mps2 must be from 0 to 1000");
    require(settings.clutter == "subtract" || settings.clutter == "difference",
            "clutter must be 'subtract' or 'difference'");
}

std::unique_ptr<map_maker> choose_map_maker(const csi_layout& layout,
                                            const map_settings& settings)
{
    check(settings);
    map_settings in_samples = settings;
    in_samples.ranges = std::min(layout.samples_in(settings.ranges), layout.most_delays);
    if (settings.clutter == "subtract")
        return std::make_unique<subtraction_map>(layout, in_samples);
    return std::make_unique<difference_map>(layout, in_samples);
}

} // namespace gr::dabradar::radar
