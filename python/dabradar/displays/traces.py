# SPDX-License-Identifier: GPL-3.0-or-later
"""Where ADS-B says that the aircraft have been, to draw over what the radar saw."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..model.aircraft import Aircraft
from ..model.situation import Situation
from .labels import Labels
from .plot import Plot
from .theme import TRUTH

MOST_AIRCRAFT, MOST_POINTS = 30, 900  # The latest of each.
STEP_S = 0.5  # At least.
GAP_S = 15.0  # A line is broken where its aircraft was unknown for longer.


@dataclass(frozen=True)
class Trace:
    name: str
    points: tuple[tuple[float, float, Aircraft], ...]  # (time_s, range_rate_mps, aircraft)

    def column(self, name: str) -> np.ndarray:
        """`time_s`, `range_rate_mps` or a field of Aircraft, with a NaN in each gap."""
        times_s, rates_mps, aircraft = zip(*self.points, strict=True)
        own = {"time_s": times_s, "range_rate_mps": rates_mps}
        values = own.get(name) or [getattr(one, name) for one in aircraft]
        gaps = np.flatnonzero(np.diff(times_s) > GAP_S)
        return np.insert(np.array(values, float), gaps + 1, np.nan)


class Traces:
    def __init__(self) -> None:
        self._traces: dict[str, Trace] = {}

    def __len__(self) -> int:
        return len(self._traces)

    def copy(self) -> "Traces":
        copy = Traces()
        copy._traces = dict(self._traces)
        return copy

    def add(self, situation: Situation) -> None:
        radar_map = situation.radar_map
        for one in situation.aircraft:
            if one.range_m > radar_map.range_m[-1]:
                continue
            trace = self._traces.pop(one.icao, Trace(one.icao, ()))
            if not trace.points or radar_map.time_s >= trace.points[-1][0] + STEP_S:
                point = (radar_map.time_s, -one.doppler_hz * radar_map.wavelength_m, one)
                name = "".join(c if c.isprintable() else "?" for c in one.callsign) or trace.name
                trace = Trace(name, (*trace.points[1 - MOST_POINTS :], point))
            self._traces[one.icao] = trace
        for icao in list(self._traces)[:-MOST_AIRCRAFT]:
            del self._traces[icao]

    def of(self, icaos: Iterable[str]) -> list[Trace]:
        return [self._traces[icao] for icao in icaos if icao in self._traces]

    def draw(self, plot: Plot) -> None:
        """Dashed and thin, since the echo lies right beneath. The name is at its end."""
        labels, ends = Labels(plot), []
        for trace in self._traces.values():
            points = np.column_stack([trace.column("range_m") / 1e3, trace.column("doppler_hz")])
            plot.line(points, TRUTH, 0.8, dashes=(4, 4))
            labels.avoid(points)
            ends.append((trace.name, points[-1]))
        for name, end in ends:
            labels.write([name], end, TRUTH, 9, 11)
