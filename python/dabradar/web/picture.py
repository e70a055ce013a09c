# SPDX-License-Identifier: GPL-3.0-or-later
"""What the page draws of one situation. Places on the map are [km, Hz], on the plan [km, km]."""

import base64
from typing import Any

import numpy as np

from ..displays.cells import over_floor, shrunk_db
from ..station import Geometry, Site, Station
from ..station.geometry import to_ecef_m
from ..tracking.situation import Situation
from ..tracking.track import Track

MOST_CELLS = (600, 400)  # Across and up: two pixels each on a desktop.
STEP_DB = 0.25


def picture(situation: Situation, station: Station, geometry: Geometry | None) -> dict[str, Any]:
    radar_map = situation.radar_map
    level_db, edges_km, edges_hz = shrunk_db(over_floor(radar_map), radar_map, *MOST_CELLS)
    steps = np.fmin(level_db / STEP_DB + 0.5, 255).astype(np.uint8)
    floor_db = radar_map.floor_db
    return {
        "time_s": radar_map.time_s,
        "utc": situation.utc and f"{situation.utc:%Y-%m-%d %H:%M:%S} UTC",
        "floor_db": floor_db if floor_db is not None and np.isfinite(floor_db) else None,
        "map": {
            "km": [edges_km[0], edges_km[-1]],
            "hz": [edges_hz[0], edges_hz[-1]],
            "columns": steps.shape[1],
            "step_db": STEP_DB,
            "steps": base64.b64encode(steps.tobytes()).decode(),  # The lowest Doppler first.
        },
        "detections": [_place(detection) for detection in radar_map.detections],
        "tracks": [
            {
                "id": track.id,
                "name": track.callsign or track.icao or "",
                "place": _place(track),
                "rate_mps": track.range_rate_mps,
                "snr_db": track.snr_db,
                "coasting": track.coasting,
                "trail": [_place(point) for point in track.trail],
                "ellipse": _ellipse(track, situation, geometry) if geometry else [],
            }
            for track in situation.tracks
        ],
        "aircraft": [
            {
                "name": aircraft.callsign or aircraft.icao,
                "place": _place(aircraft),
                "plan": _km((aircraft.east_m, aircraft.north_m)),
                "track_deg": aircraft.track_deg,
                "tracked": any(track.icao == aircraft.icao for track in situation.tracks),
            }
            for aircraft in situation.aircraft
        ],
        "plan": geometry
        and {
            "receiver": geometry.receiver.name or "Receiver",
            "transmitters": [_transmitter(site, geometry) for site in station.transmitters],
            "reach": _km(geometry.ellipse_m(radar_map.range_m[-1])),
        },
    }


def _place(point: Any) -> list[float]:
    return [round(point.range_m / 1e3, 3), round(point.doppler_hz, 2)]


def _km(metres: Any) -> list[Any]:
    return np.round(np.divide(metres, 1e3), 2).tolist()


def _transmitter(site: Site, geometry: Geometry) -> dict[str, Any]:
    return {
        "name": site.name or "Transmitter",
        "plan": _km(geometry.east_north_m(site)),
        "used": site == geometry.transmitter,
    }


def _ellipse(track: Track, situation: Situation, geometry: Geometry) -> list[Any]:
    """At its aircraft's height if that is known, else at the receiver's, where it is widest."""
    height_m = 0.0
    for aircraft in situation.aircraft:
        if aircraft.icao == track.icao:
            place = aircraft.latitude_deg, aircraft.longitude_deg, aircraft.altitude_m
            height_m = geometry.local_m(to_ecef_m(*place))[2]
    return _km(geometry.ellipse_m(track.range_m, height_m))
