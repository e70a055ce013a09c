// SPDX-License-Identifier: GPL-3.0-or-later
#include "radar/map_maker.h"
#include "dsp/require.h"
#include "radar/difference_map.h"

namespace gr::dabradar::radar {

std::unique_ptr<map_maker> choose_map_maker(const csi_layout& layout,
                                            const map_settings& settings)
{
    require(settings.freq_hz >= 1e6 && settings.freq_hz <= 1e10,
            "freq_hz must be from 1 MHz to 10 GHz, in hertz");
    require(settings.cpi_frames >= 1 && settings.cpi_frames <= 128,
            "cpi_frames must be from 1 to 128");
    require(settings.ranges >= 16 && settings.ranges <= 1536,
            "ranges must be from 16 to 1536");
    for (const auto& taper : { settings.range_taper, settings.doppler_taper })
        require(taper == "none" || taper == "hann", "a taper must be 'none' or 'hann'");
    return std::make_unique<difference_map>(layout, settings);
}

} // namespace gr::dabradar::radar
