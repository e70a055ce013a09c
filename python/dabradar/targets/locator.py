# SPDX-License-Identifier: GPL-3.0-or-later
"""One target for each aircraft, from the echoes of all masts, by lib/locate.

That works in metres east, north and up from the receiver, and knows masts only by their numbers.
docs/reference/locating.md gives the method.
"""

import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .. import dabradar_python as native
from ..base.frozen import changed
from ..model.aircraft import Aircraft, MastEcho
from ..model.geometry import LocalFrame, Site
from ..model.mast import DirectPath, Mast, MastFix, Origin
from ..model.position import Position
from ..model.radar_map import RadarMap
from ..model.track import Track

MOVED_M: float = native.MOVED_M  # A delay that differs by this is another.
UNLISTED_KW = 1.0
MOST_TEACHERS = 30  # The nearest of ADS-B's aircraft.
TRAIL_POINTS = 120  # One a second.
_ORIGINS: tuple[Origin | None, ...] = (None, "heard", "echoes", "remembered")


class Locator:
    """Give `update` each map in turn."""

    def __init__(self, receiver: Site, masts: Sequence[Mast], confirmed: int = 0) -> None:
        self.frame, self.listed = LocalFrame(receiver), tuple(masts)
        places_m = self.frame.local_m([mast.site.place for mast in masts])
        errors_m = [mast.height_error_m for mast in masts]
        powers_db = [10 * math.log10(mast.erp_kw or UNLISTED_KW) for mast in masts]
        patterns_db = [mast.pattern_db or [0.0] * 36 for mast in masts]
        rows = np.column_stack([places_m, errors_m, powers_db, patterns_db])
        self._native = native.Locator(rows, confirmed)
        self._names = [mast.name for mast in masts]
        self._coded: dict[object, list[int]] = {}
        for index, mast in enumerate(masts):
            self._coded.setdefault(mast.site.tii, []).append(index)
        self._latest: dict[int, Position] = {}

    @property
    def confirmed(self) -> int:
        """Targets so far, which is also the last id."""
        return int(self._native.confirmed())

    def restart(self) -> None:
        """End every target, as when the next map is of another time. The masts are kept."""
        self._native.restart()

    def update(
        self, radar_map: RadarMap, reported: Sequence[Aircraft] = ()
    ) -> tuple[Position, ...]:
        """The targets at this map's time, by id. `reported` aircraft only teach delays."""
        teachers = [one for one in reported if not one.rough][:MOST_TEACHERS]
        self._native.update(
            radar_map,
            [detection for detection in radar_map.detections if not detection.clutter],
            self._heard(radar_map.direct_paths),
            [-1 - zlib.crc32(one.icao.encode()) for one in teachers],
            self._states_of(teachers),
        )
        positions = self._positions(radar_map.time_s)
        alive = self._native.ids()
        self._latest = {n: one for n, one in self._latest.items() if n in alive}
        self._latest |= {one.target: one for one in positions}
        return positions

    def masts(self) -> tuple[MastFix, ...]:
        """Those of known delay."""
        rows = zip(self.listed, self._native.masts(), strict=True)
        return tuple(
            MastFix(mast, direct_m, error_m, origin, echoes)
            for mast, (direct_m, error_m, code, echoes, _) in rows
            if (origin := _ORIGINS[code])
        )

    def proven_m(self) -> dict[int, float]:
        """The delays that echoes have borne out, by their masts' places in `listed`."""
        rows = enumerate(self._native.masts())
        return {index: direct_m for index, (direct_m, *_, proven) in rows if proven}

    def recall(
        self, remembered_m: dict[int, float], paths: Sequence[DirectPath]
    ) -> dict[int, float]:
        """Start from an earlier run's delays, unless most of what is heard now contradicts them.

        Returns those that were taken, against today's range zero.
        """
        return dict(self._native.recall(remembered_m, self._heard(paths)))

    def own(self, tracks: Sequence[Track]) -> tuple[Track, ...]:
        """The tracks, with `target` and `transmitter` where they follow a target's echo."""
        return tuple(
            changed(track, target=target, transmitter=self._names[mast]) if target else track
            for track, (target, mast) in zip(tracks, self._native.owners(tracks), strict=True)
        )

    def with_echoes(self, aircraft: Sequence[Aircraft], reach_m: float) -> tuple[Aircraft, ...]:
        """The aircraft, each with its echoes up to `reach_m` by the masts of known delay."""
        if not aircraft:
            return ()
        known = [n for n, (_, _, code, *_) in enumerate(self._native.masts()) if code]
        points, names = self._native.echoes_of(self._states_of(aircraft)).tolist(), self._names
        return tuple(
            changed(
                one,
                echoes=tuple(MastEcho(names[n], *own[n]) for n in known if own[n][0] < reach_m),
            )
            for one, own in zip(aircraft, points, strict=True)
        )

    def _heard(self, paths: Sequence[DirectPath]) -> list[tuple[Any, ...]]:
        return [
            (self._coded.get(p.tii, ()), p.range_m, p.error_m, p.other_ranges_m) for p in paths
        ]

    def _states_of(self, aircraft: Sequence[Aircraft]) -> np.ndarray:
        if not aircraft:
            return np.empty((0, 6))
        return self.frame.states_of(
            [a.place for a in aircraft], [a.velocity_mps for a in aircraft]
        )

    def _positions(self, time_s: float) -> tuple[Position, ...]:
        if not (rows := sorted(self._native.shown())):
            return ()
        flights = self.frame.places_of(np.array([row[1] for row in rows])).tolist()
        positions = []
        for row, flight in zip(rows, flights, strict=True):
            target, _, error_m, altitude_error_m, masts, faint = row
            last = self._latest.get(target)
            trail = last.trail if last else ()
            if not last or int(last.time_s) != int(time_s):
                trail = (*trail[1 - TRAIL_POINTS :], (flight[0], flight[1]))
            rest: dict[str, Any] = dict(
                altitude_error_m=altitude_error_m, trail=trail, faint=faint
            )
            figures: tuple[Any, ...] = (*flight, error_m, masts)
            positions.append(Position(target, time_s, *figures, **rest))
        return tuple(positions)
