# SPDX-License-Identifier: GPL-3.0-or-later
"""What becomes of each map: bearings -> tracks -> positions -> names from ADS-B -> a situation."""

import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..adsb.comparison import Comparison
from ..adsb.labeller import Labeller
from ..base.frozen import changed
from ..model.radar_map import RadarMap
from ..model.situation import Situation
from ..station import Station
from ..station.range_zero import RangeZero
from ..targets.bearings import DirectionFinder
from ..targets.tracker import Tracker
from .positioning import Positioning

REMEMBER_EVERY_S = 60.0


class Follower:
    """Give `update` each map in turn. Another thread may `report`, which adds `warnings` too."""

    def __init__(self, station: Station, labeller: Labeller, warnings: Sequence[str] = ()) -> None:
        self.station = replace(station, adsb=labeller.source)
        self.labeller, self.range_zero = labeller, RangeZero(station)
        self._warnings = (*station.warnings, *warnings)
        self._positioning = Positioning(station)
        self._remembered_s = time.monotonic()
        self._finder = DirectionFinder(station.array)
        self._tracker: Tracker | None = None
        self._earlier_targets = 0

    def update(self, radar_map: RadarMap) -> Situation:
        self._tracker = self._tracker or Tracker(radar_map.min_doppler_hz)
        if self._positioning.tune(radar_map):
            self.range_zero = RangeZero(self._positioning.station)
        geometry = self.range_zero.update(radar_map)
        radar_map = self._finder.add_bearings(radar_map, geometry)
        tracks = self._tracker.update(radar_map)
        radar_map = changed(radar_map, detections=self._tracker.detections)
        situation = self.labeller.predict(Situation(radar_map, tracks, geometry=geometry))
        diagnosis = self.labeller.diagnosis
        situation = self._positioning.locate(situation, diagnosis.timely)
        self.labeller.examine(situation, self.station.receiver)
        if diagnosis.mistimed:
            self._positioning.unlearn()
        return self.labeller.name(situation)

    def remember(self, finished: bool) -> None:
        """Keep what was learnt of the masts, if the station has a file for that and it is time."""
        if finished or time.monotonic() > self._remembered_s + REMEMBER_EVERY_S:
            self._remembered_s = time.monotonic()
            self._positioning.remember()

    def warnings(self) -> list[str]:
        return [*self._warnings, *self._finder.warnings(), *self._positioning.warnings()]

    def restart(self) -> None:
        """End every track, as when the next map is of another time or place."""
        self._positioning.restart()
        if self._tracker:
            self._tracker.restart()

    def begin_day(self) -> None:
        """From now on, `report` counts the aircraft anew."""
        self.labeller.comparison = Comparison()
        self._earlier_targets = self._positioning.targets

    def report(self, summary: dict[str, Any]) -> None:
        self.remember(summary["finished"])
        summary["warnings"] += self.warnings()
        self._positioning.report(summary)
        if "targets" in summary:
            summary["targets"] -= self._earlier_targets
        self.range_zero.report(summary)
        self.labeller.report(summary)
