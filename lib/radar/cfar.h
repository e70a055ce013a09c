// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "radar/noise_floor.h"
#include "radar/peaks.h"

namespace gr::dabradar::radar {

struct detection {
    double range_m;
    double doppler_hz;
    double range_rate_mps;
    double snr_db; //!< over the floor at its Doppler
};

struct findings {
    std::vector<detection> detections; //!< strongest first
    std::vector<float> floor;          //!< one for each Doppler
};

/*!
 * The peaks that noise would reach with a probability under exp(-level), and that no
 * stronger peak explains: one for each echo, strongest first. Those that only the
 * cells around them rule out go to `crowded`, unless it is null.
 */
std::vector<peak> find_echoes(const map& cells,
                              const noise_floor& floor,
                              double level,
                              double min_doppler_hz,
                              std::vector<peak>* crowded = nullptr);

//! Detects echoes at a constant false-alarm rate.
class cfar
{
public:
    cfar(double false_alarms_per_map, double min_doppler_hz);
    findings detect(const map& cells, const noise_floor::row_visitor& visit = {}) const;

private:
    double level_for(const map_header& shape) const;

    const double d_false_alarms_per_map, d_min_doppler_hz;
};

} // namespace gr::dabradar::radar
