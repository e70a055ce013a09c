# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tracker remembers of one target, confirmed or not."""

from collections import deque

import numpy as np

from ..receiver.maps import RadarMap
from .kalman import NEW_ACCEL_MPS2, Kalman
from .track import Track, TrailPoint

TRAIL_POINTS = 120
TRAIL_STEP_S = 0.5  # At least, so that a trail covers a minute however quickly maps come.
# How far a lost target may be from its prediction, over what the filter allows: the start or
# end of a turn that it did not see, and the drift of a range that nothing measured.
MANOEUVRE_S, STRAY_M = 3.0, 100.0
CONTEST_S = 5.0  # The longest that a filter goes without the detections that another could claim.


class Target:
    def __init__(
        self, radar_map: RadarMap, index: int, point: np.ndarray, variances: np.ndarray
    ) -> None:
        self.id = 0  # Until it is confirmed.
        self.log_odds = 0.0  # That it is real.
        self.origin = point
        self._measured_s = radar_map.time_s
        self.filter = Kalman(radar_map.time_s, point, variances)
        self.trail: deque[TrailPoint] = deque(maxlen=TRAIL_POINTS)
        self._note(radar_map, index)

    @property
    def coasting(self) -> bool:
        return self.seen_s < self.filter.time_s

    def hit(
        self,
        radar_map: RadarMap,
        index: int,
        point: np.ndarray,
        variances: np.ndarray,
        contested: bool = False,
    ) -> None:
        """A contested detection may be another's. Where two targets meet, only their
        accelerations tell them apart, and one wrong detection would spoil that memory.
        """
        since_s = radar_map.time_s - self._measured_s
        if not contested or since_s + radar_map.interval_s > CONTEST_S:
            # Overlapping maps share their noise, so each counts only for its new part.
            new = min(since_s / radar_map.interval_s, 1.0)
            for axis, variance in enumerate(self.filter.smeared(variances, radar_map.interval_s)):
                self.filter.update(axis, point[axis], variance / new)
            self._measured_s = radar_map.time_s
        self._note(radar_map, index)

    def log_density_of(self, others: "list[Target]", interval_s: float) -> np.ndarray:
        """ln of the probability density that this lost target has turned up as each other."""
        unseen_s = min(self.filter.time_s - self.seen_s, max(MANOEUVRE_S, 3 * interval_s))
        swerve_mps = NEW_ACCEL_MPS2 * unseen_s
        slack = np.array([STRAY_M + swerve_mps * unseen_s / 2, swerve_mps]) ** 2
        return self.filter.log_density(np.array([o.filter.state[:2] for o in others]), slack)

    def succeed(self, lost: "Target") -> None:
        self.id = lost.id
        lost.trail.extend(point for point in self.trail if point.time_s > lost.seen_s)
        self.trail = lost.trail

    def shares_echo(self, other: "Target", radar_map: RadarMap) -> bool:
        """A hard turn smears an echo along Doppler, where it may have several peaks."""
        apart_m, apart_mps, _ = abs(self.filter.state - other.filter.state)
        accel_mps2 = max(abs(self.filter.state[2]), abs(other.filter.state[2]), NEW_ACCEL_MPS2)
        width_mps = radar_map.width_hz * radar_map.wavelength_m
        smear_mps = accel_mps2 * radar_map.interval_s + 2 * width_mps
        return bool(apart_m < radar_map.width_m and apart_mps < smear_mps)

    def track(self, radar_map: RadarMap) -> Track:
        range_m, rate_mps, _ = self.filter.state.tolist()
        doppler_hz = -rate_mps / radar_map.wavelength_m
        place = (radar_map.time_s, range_m, doppler_hz, rate_mps)
        return Track(self.id, *place, self.snr_db, self.coasting, tuple(self.trail))

    def _note(self, radar_map: RadarMap, index: int) -> None:
        self.seen_s = radar_map.time_s
        self.missed_s = 0.0  # Of signal since then, in which it should have shown.
        self.snr_db = radar_map.detections[index].snr_db
        if not self.trail or self.seen_s >= self.trail[-1].time_s + TRAIL_STEP_S:
            range_m, rate_mps, _ = self.filter.state.tolist()
            self.trail.append(TrailPoint(self.seen_s, range_m, -rate_mps / radar_map.wavelength_m))
