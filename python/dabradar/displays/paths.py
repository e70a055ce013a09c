# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the targets of a run have flown, and where ADS-B says that aircraft have."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ..base.frozen import changed
from ..model.aircraft import Aircraft
from ..model.geometry import Site
from ..model.mast import MastFix
from ..model.position import Position
from ..model.situation import Situation

MOST_PATHS, MOST_POINTS = 200, 400  # The latest paths of each kind, and the points of each.
STEP_S = 0.5  # At least.
GAP_S = 60.0  # An aircraft that comes back after longer begins a new path.

Flier = TypeVar("Flier", Position, Aircraft)


@dataclass(frozen=True, eq=False)
class Flown(Generic[Flier]):
    last: Flier
    points: np.ndarray
    """Rows of time_s, latitude_deg, longitude_deg, altitude_m and error_m, up to `last`."""
    step_s: float = STEP_S

    def extended(self, last: Flier, point: np.ndarray) -> "Flown[Flier]":
        """A long path loses every other point, and never its start."""
        points, step_s = self.points, self.step_s
        if len(points) > 1 and points[-1, 0] - points[-2, 0] < step_s:
            points = points[:-1]
        if len(points) >= MOST_POINTS:
            points = points[::2]
            step_s = (points[-1, 0] - points[0, 0]) / len(points)
        return Flown(last, np.concatenate([points, point[None]]), step_s)


def target_name(position: Position) -> str:
    return position.callsign or position.icao or f"Target {position.target}"


class Paths:
    """In bounded memory. `add` only ever replaces attributes, so `copy.copy` takes a snapshot."""

    def __init__(self) -> None:
        self.targets: dict[Hashable, Flown[Position]] = {}
        self.truth: dict[Hashable, Flown[Aircraft]] = {}
        self.receiver: Site | None = None
        self.masts: tuple[MastFix, ...] = ()
        self.why_no_positions = ""
        self.located = 0  # Targets, forgotten ones included.

    def __bool__(self) -> bool:
        """Whether the radar has anything to show on a plan."""
        return bool(self.receiver and (self.targets or self.masts))

    def add(self, situation: Situation) -> None:
        if situation.geometry:
            self.receiver = situation.geometry.receiver
        self.masts = situation.masts or self.masts
        self.why_no_positions = situation.why_no_positions
        targets, truth, time_s = dict(self.targets), dict(self.truth), situation.time_s
        for position in situation.positions:
            last = changed(position, trail=())
            if (before := targets.get(position.target)) is None:
                self.located += 1
            elif not last.icao:  # Its ADS-B may fade first.
                last = changed(last, icao=before.last.icao, callsign=before.last.callsign)
            _extend(targets, position.target, last, time_s, position.error_m)
        for aircraft in situation.aircraft:
            earlier = truth.get(aircraft.icao)
            if earlier and time_s - earlier.points[-1, 0] > GAP_S:
                del truth[aircraft.icao]
            _extend(truth, aircraft.icao, aircraft, time_s, 0.0)
        self.targets = dict(list(targets.items())[-MOST_PATHS:])
        self.truth = dict(list(truth.items())[-MOST_PATHS:])


def _extend(
    paths: dict[Hashable, Flown[Flier]], key: Hashable, last: Flier, time_s: float, error_m: float
) -> None:
    point = np.array([time_s, last.latitude_deg, last.longitude_deg, last.altitude_m, error_m])
    before = paths.pop(key, None)
    paths[key] = before.extended(last, point) if before else Flown(last, point[None])
