// SPDX-License-Identifier: GPL-3.0-or-later
// The tracker. targets/tracker.py makes Tracks of what it tells.
#include "sightings.h"
#include "tracks/assignment.h"
#include "tracks/tracker.h"

namespace gr::dabradar {

namespace {
//! Rows of id, shown, range, rate, SNR, coasting, bearing, faint, and the trail's new
//! points.
py::list rows_of(const tracks::tracker& tracker)
{
    py::list rows;
    for (const auto& one : tracker.targets()) {
        py::list trail;
        for (const auto& [time_s, at] : one.trail)
            trail.append(py::make_tuple(time_s, at[0], at[1]));
        const double bearing_deg = one.latest.bearing_deg;
        rows.append(
            py::make_tuple(one.id,
                           one.shown,
                           one.filter.state[0],
                           one.filter.state[1],
                           one.latest.snr_db,
                           one.coasting(),
                           std::isnan(bearing_deg) ? py::none() : py::cast(bearing_deg),
                           one.latest.faint,
                           trail));
    }
    return rows;
}
} // namespace

void bind_tracks(py::module& m)
{
    m.def("assign", [](const table& gains) {
        const auto cells = gains.unchecked<2>();
        return tracks::assignment(cells.shape(0), cells.shape(1), cells).columns();
    });
    m.attr("TRAIL_POINTS") = tracks::trail_points;
    py::class_<tracks::tracker>(m, "EchoTracker")
        .def(py::init())
        .def("restart", &tracks::tracker::restart)
        .def("update",
             [](tracks::tracker& tracker, py::handle radar_map, double min_doppler_hz) {
                 return tracker.update(view_of(radar_map, min_doppler_hz),
                                       sightings_of(radar_map.attr("detections")),
                                       peaks_of(radar_map));
             })
        .def("targets", &rows_of)
        .def("confirmed", &tracks::tracker::confirmed)
        .def("remembered", &tracks::tracker::remembered);
}

} // namespace gr::dabradar
