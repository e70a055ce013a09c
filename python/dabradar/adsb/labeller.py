# SPDX-License-Identifier: GPL-3.0-or-later
"""Adds ADS-B's aircraft to each situation, names its tracks, and keeps the score."""

from collections.abc import Callable, Mapping
from typing import Any

from ..base.frozen import changed
from ..model.geometry import Site
from ..model.situation import Situation
from .comparison import Comparison
from .diagnosis import Diagnosis
from .matching import Names
from .traffic import Traffic


def _unix_s(situation: Situation) -> float | None:
    return situation.utc.timestamp() if situation.utc else None


class Labeller:
    """`clock` gives a situation's time as `traffic` counts it; `warnings`, the source's own."""

    def __init__(
        self,
        traffic: Traffic | None = None,
        source: str | None = None,
        warnings: Callable[[], list[str]] = list,
        clock: Callable[[Situation], float | None] = _unix_s,
        live: bool = False,
    ) -> None:
        self.traffic, self.source = traffic, source
        self.other_hours: Mapping[int, Traffic] = {}
        self.comparison, self.diagnosis = Comparison(), Diagnosis(follows=live)
        self.warnings, self._clock = warnings, clock
        self._names = Names()

    def predict(self, situation: Situation) -> Situation:
        """With its aircraft filled in."""
        time_s, geometry = self._clock(situation), situation.geometry
        if self.traffic is None or geometry is None or time_s is None:
            return situation
        time_s -= self.diagnosis.followed_s
        aircraft = self.traffic.predict(time_s, geometry, situation.radar_map.freq_hz)
        return changed(situation, aircraft=aircraft)

    def examine(self, situation: Situation, receiver: Site | None) -> None:
        """Look for a wrong clock or place, in a situation that has its positions."""
        if self.traffic is not None and (time_s := self._clock(situation)) is not None:
            self.diagnosis.examine(situation, time_s, receiver, self.traffic, self.other_hours)

    def name(self, situation: Situation) -> Situation:
        """With its targets and tracks named after its aircraft."""
        if self.traffic is None:
            return situation
        aircraft, radar_map = situation.aircraft, situation.radar_map
        positions = self._names.give_targets(situation.positions, aircraft)
        tracks = self._names.give(situation.tracks, aircraft, radar_map.freq_hz)
        situation = changed(situation, tracks=tracks, positions=positions)
        self.comparison.add(situation, radar_map.min_doppler_hz)
        return situation

    def report(self, summary: dict[str, Any]) -> None:
        alerts, error_s = self.diagnosis.alerts, self.diagnosis.clock_error_s
        summary["warnings"] += [*self.warnings(), *alerts.values()]
        if self.source:
            totals = summary["adsb"] = {"source": self.source, **self.comparison.totals()}
            totals["clock_error_s"] = None if error_s is None else round(error_s, 1) + 0.0
            enough = totals["maps_in_view"] >= 30 and summary["detections"] >= 30
            if enough and not totals["seen"] and not alerts:
                summary["warnings"].append(
                    "no echo matches an ADS-B aircraft: check both places, that the transmitter "
                    "is the one heard best, and the time"
                )
