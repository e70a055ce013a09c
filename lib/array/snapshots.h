// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/cfar.h"
#include "radar/echo_canceller.h"
#include <gnuradio/dabradar/map_settings.h>

namespace gr::dabradar::array {

/*!
 * Measures the complex amplitude of each detection at each antenna.
 *
 * It follows the echo's range walk and acceleration. Strong echoes are subtracted once
 * they are measured, so that their sidelobes do not lend weak ones their direction.
 */
class snapshot_meter
{
public:
    snapshot_meter(const radar::csi_layout& layout, const map_settings& settings);

    /*!
     * `csi` is an interval of each antenna, `found` is strongest first, and the noise is
     * that of a carrier. Returns detections x antennas.
     */
    std::vector<cfloat> measure(const std::vector<const cfloat*>& csi,
                                const std::vector<radar::detection>& found,
                                float noise_variance);

private:
    void sum_blocks(const radar::detection& echo, cfloat* sums);

    const int d_carriers;
    const double d_columns_per_turn;
    radar::stored_csi d_csi;
    radar::slow_time d_responses;
    radar::clutter_canceller d_clutter;
    radar::echo_canceller d_echoes;
    std::vector<dsp::buffer<cfloat>> d_chirps;
};

} // namespace gr::dabradar::array
