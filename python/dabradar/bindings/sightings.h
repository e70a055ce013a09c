// SPDX-License-Identifier: GPL-3.0-or-later
// What the tracker and the locator take from a RadarMap.
#pragma once

#include "bindings.h"
#include "dsp/require.h"
#include "faint/paths.h"
#include "tracks/sighting.h"

namespace gr::dabradar {

inline double number_in(py::handle owner, const py::str& name)
{
    const py::object value = owner.attr(name);
    return value.is_none() ? NAN : value.cast<double>();
}

inline tracks::map_view view_of(py::handle radar_map, double min_doppler_hz)
{
    const table range_m(radar_map.attr("range_m")),
        doppler_hz(radar_map.attr("doppler_hz"));
    const double wavelength_m = number_in(radar_map, "wavelength_m"),
                 width_hz = number_in(radar_map, "width_hz"),
                 last_hz = doppler_hz.at(doppler_hz.size() - 1);
    return { number_in(radar_map, "time_s"),
             number_in(radar_map, "interval_s"),
             number_in(radar_map, "width_m"),
             width_hz * wavelength_m,
             range_m.at(0),
             range_m.at(range_m.size() - 1),
             (last_hz - doppler_hz.at(0)) * wavelength_m,
             last_hz * wavelength_m,
             std::max(min_doppler_hz, width_hz) * wavelength_m };
}

inline std::vector<tracks::sighting> sightings_of(const py::iterable& detections)
{
    const py::str range("range_m"), rate("range_rate_mps"), snr("snr_db"),
        bearing("bearing_deg");
    std::vector<tracks::sighting> all;
    for (const py::handle one : detections)
        all.push_back({ { number_in(one, range), number_in(one, rate) },
                        number_in(one, snr),
                        number_in(one, bearing) });
    return all;
}

inline std::vector<faint::peak> peaks_of(py::handle radar_map)
{
    const auto rows =
        py::array::ensure(radar_map.attr("faint_peaks"), py::array::c_style);
    require(rows && (rows.size() == 0 || rows.itemsize() == sizeof(faint::peak)),
            "faint_peaks must be an array of FAINT_PEAK");
    const auto* first = static_cast<const faint::peak*>(rows.data());
    return { first, first + rows.size() };
}

} // namespace gr::dabradar
