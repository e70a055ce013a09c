// SPDX-License-Identifier: GPL-3.0-or-later
#include "tracks/target.h"
#include "dsp/erase_if.h"
#include "tracks/clutter.h"
#include <cmath>

namespace gr::dabradar::tracks {

namespace {
//! A peak is found to 0.39 of its width over the root of its SNR (Cramer-Rao). Twice that
//! allows for interpolation, and the floor for a target that is no point.
constexpr double noise_widths = 0.8, floor_widths = 0.1;
//! At least, so that a trail covers a minute however quickly maps come.
constexpr double trail_step_s = 0.5;
//! A lost target may have turned for this long unseen, since a hard turn smears its echo
//! away. Its range may also have strayed, with nothing to measure it.
constexpr double manoeuvre_s = 15, stray_m = 100;
constexpr double sidelobe_db = 4; //!< at least, under its echo
constexpr double flown_m = 500;   //!< further than a turbine's echoes can lead a track
//! The longest that a filter goes without the detections that another could claim.
constexpr double contest_s = 5;
} // namespace

point variances_of(const map_view& map, const sighting& seen)
{
    const double share = noise_widths * noise_widths * std::pow(10, -seen.snr_db / 10) +
                         floor_widths * floor_widths;
    return share * point(map.width_m, map.width_mps).cwiseAbs2();
}

target::target(const map_view& map, const sighting& seen)
    : origin(seen.at),
      filter(map.time_s, seen.at, variances_of(map, seen)),
      measured_s(map.time_s)
{
    note(map, seen);
}

void target::hit(const map_view& map, const sighting& seen, bool contested)
{
    const double since_s = map.time_s - measured_s;
    if (!contested || since_s + map.interval_s > contest_s) {
        // Overlapping maps share their noise, so each counts only for its new part.
        const double share = std::min(since_s / map.interval_s, 1.0);
        const point variances =
            variances_of(map, seen) + point(0, filter.smear(map.interval_s));
        for (const int axis : { 0, 1 })
            filter.update(axis, seen.at[axis], variances[axis] / share);
        measured_s = map.time_s;
    }
    flies |=
        std::abs(seen.at[1]) > road_mps && std::abs(seen.at[0] - origin[0]) > flown_m;
    note(map, seen);
}

Eigen::Matrix2d target::unseen_turn(double interval_s) const
{
    const double t =
        std::min(filter.time_s - seen_s, std::max(manoeuvre_s, 3 * interval_s));
    const point off = new_accel_mps2 * point(t * t / 2, t);
    const point slack =
        point(stray_m, 0) + off / 4; // the turn need not have filled that time
    return off * off.transpose() + Eigen::Matrix2d(slack.cwiseAbs2().asDiagonal());
}

void target::succeed(const target& lost)
{
    id = lost.id, origin = lost.origin, flies = lost.flies;
    dsp::erase_if(trail,
                  [&](const trail_point& one) { return one.time_s <= lost.seen_s; });
    if (trail.empty())
        trailed_s = lost.trailed_s;
}

bool target::shares_echo(const target& other, const map_view& map) const
{
    const Eigen::Vector3d apart = (filter.state - other.filter.state).cwiseAbs();
    const double accel_mps2 = std::max(
        { std::abs(filter.state[2]), std::abs(other.filter.state[2]), new_accel_mps2 });
    const double widths = latest.snr_db < other.latest.snr_db - sidelobe_db ? 2.5 : 1;
    return apart[0] < widths * map.width_m &&
           apart[1] < accel_mps2 * map.interval_s + 2 * map.width_mps;
}

void target::note(const map_view& map, const sighting& seen)
{
    latest = seen, seen_s = map.time_s, shown = true, missed_s = 0;
    if (seen_s >= trailed_s + trail_step_s) {
        if (trail.size() == trail_points)
            trail.erase(trail.begin());
        trail.push_back({ trailed_s = seen_s, filter.state.head<2>() });
    }
}

} // namespace gr::dabradar::tracks
