# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins detections into tracks, by lib/tracks. docs/reference/tracks.md gives the rules."""

from .. import dabradar_python as native
from ..base.frozen import changed
from ..model.radar_map import Detection, RadarMap
from ..model.track import Track, TrailPoint


class Tracker:
    """Give `update` each map in turn. `min_doppler_hz` is the detector's."""

    def __init__(self, min_doppler_hz: float = 5.0) -> None:
        self.detections: list[Detection] = []  # The last map's, with the clutter marked.
        self._min_doppler_hz = min_doppler_hz
        self._native = native.EchoTracker()
        self._trails: dict[int, tuple[TrailPoint, ...]] = {}

    @property
    def confirmed(self) -> int:
        """Tracks so far, which is also the last id."""
        return int(self._native.confirmed())

    def restart(self) -> None:
        """End every track, as when the next map is of another time or place."""
        self._native.restart()

    def update(self, radar_map: RadarMap) -> tuple[Track, ...]:
        """Return the confirmed tracks, as they are at this map's time, by id."""
        marks = self._native.update(radar_map, self._min_doppler_hz)
        self.detections = [
            one if one.clutter == mark else changed(one, clutter=mark)
            for one, mark in zip(radar_map.detections, marks, strict=True)
        ]
        wavelength_m, tracks = radar_map.wavelength_m, []
        blank = Track(0, radar_map.time_s, 0, 0, 0, 0)
        earlier, self._trails = self._trails, {}
        for row in self._native.targets():
            number, shown, range_m, rate_mps, snr_db, coasting, bearing_deg, faint, news = row
            trail = earlier.get(number, ())
            for time_s, at_m, at_mps in news:
                point = TrailPoint(time_s, at_m, -at_mps / wavelength_m)
                trail = (*trail[1 - native.TRAIL_POINTS :], point)
            self._trails[number] = trail
            if shown:
                track = changed(
                    blank,
                    id=number,
                    range_m=range_m,
                    doppler_hz=-rate_mps / wavelength_m,
                    range_rate_mps=rate_mps,
                    snr_db=snr_db,
                    coasting=coasting,
                    trail=trail,
                    bearing_deg=bearing_deg,
                    faint=faint,
                )
                tracks.append(track)
        return tuple(tracks)
