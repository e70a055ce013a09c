// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "tracks/sighting.h"
#include <vector>

namespace gr::dabradar::tracks {

constexpr size_t trail_points = 120;

struct trail_point {
    double time_s;
    point at;
};

//! The variances of a detection's range and rate.
point variances_of(const map_view& map, const sighting& seen);

//! What the tracker remembers of one target, confirmed or not.
struct target {
    target(const map_view& map, const sighting& seen);

    bool coasting() const { return seen_s < filter.time_s; }
    /*!
     * A `contested` detection may be another's. Where two targets meet, only their
     * accelerations tell them apart, and one wrong detection would spoil that memory.
     */
    void hit(const map_view& map, const sighting& seen, bool contested);
    //! How much wider this lost target must be looked for, as a covariance.
    Eigen::Matrix2d unseen_turn(double interval_s) const;
    void succeed(const target& lost);
    /*!
     * Whether this may be a second peak of the other's echo. A hard turn smears an echo
     * along Doppler, and two that merge leave sidelobes in range.
     */
    bool shares_echo(const target& other, const map_view& map) const;

    int id = 0;          //!< until it is confirmed
    double log_odds = 0; //!< that it is real
    point origin;
    bool flies = false; //!< it has been faster than a car, and has gone somewhere
    kalman filter;
    sighting latest;
    double seen_s, measured_s;
    bool shown = true;   //!< until it has been missed for too long
    double missed_s = 0; //!< of signal since it was seen, in which it should have shown
    //! Once it is confirmed, only what the last map added.
    std::vector<trail_point> trail;
    double trailed_s = -INFINITY;

private:
    void note(const map_view& map, const sighting& seen);
};

} // namespace gr::dabradar::tracks
