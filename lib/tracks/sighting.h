// SPDX-License-Identifier: GPL-3.0-or-later
// What the tracker and the locator are told of a map.
#pragma once

#include "tracks/kalman.h"

namespace gr::dabradar::tracks {

struct map_view {
    double time_s, interval_s;
    double width_m, width_mps; //!< of an echo's peak
    double first_m, last_m;    //!< the ends of the range axis
    double span_mps;           //!< of the Doppler axis
    double fastest_mps;        //!< at its approaching end
    double blind_mps;          //!< nothing slower is detected
};

struct sighting {
    point at;
    double snr_db;
    double bearing_deg; //!< NaN without an array
    bool faint = false; //!< it lay under the detector's threshold

    bool is_finite() const { return std::isfinite(at.sum() + snr_db); }
};

} // namespace gr::dabradar::tracks
