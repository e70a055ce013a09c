# SPDX-License-Identifier: GPL-3.0-or-later
"""stack.png: the maps of a run, each over its own noise floor, added up.

An aircraft is in any one cell for a map or two, so the mean of many maps loses it in the noise.
A long run shows each cell's greatest power instead, whose noise grows only as ln(maps).
"""

import copy
from collections import deque
from typing import NamedTuple

import numpy as np

from ..dabradar_python import stack_map
from ..model.radar_map import RadarMap
from .canvas import POINT_PX, Canvas, circles
from .cells import pool
from .plot import Plot
from .theme import FAINT, OUTLINE
from .traces import Traces

PICTURE_PX, PLOT, COLOUR_BAR = (1440, 840), (105, 85, 1180, 660), (1307, 85, 20, 660)
CELL_PX = 2  # The least that a drawn cell measures, so that a one-cell peak catches the eye.
CELLS = (PLOT[2] // CELL_PX, PLOT[3] // CELL_PX)
OUTLINE_PX = 13
MAX_OUTLINED, MAX_DOTTED = 2000, 10_000
CROWD = 12  # With more detections in a map, on average, their outlines would run together.
MOST_AVERAGED = 100  # In the mean of so many, one map's echo of 15 dB is three deviations.
PEAK_SPAN_DB = 10.0
STATIC_HZ = 5.0  # What is left of the static paths does not set the colour scale.
RANGE_LABEL, DOPPLER_LABEL = "Bistatic range (km)", "Doppler (Hz)"


class Levels(NamedTuple):
    """The mean or the peak of the maps, and the colour scale that suits it."""

    db: np.ndarray  # [up, across]
    ends_km: np.ndarray
    ends_hz: np.ndarray
    limits_db: tuple[float, float]


class MapStack:
    """Adds up the maps whose axes differ at most in their near end, in constant memory.

    Its sums are [Doppler, range], and go once the run is too long for them. Each row of its peaks
    is of as many Dopplers as the picture draws in one cell.
    """

    def __init__(self) -> None:
        self.maps = self.left_out = 0
        self.traces = Traces()
        self._captures = self._detected = 0
        self._sum: np.ndarray | None = None
        self._detections: deque[tuple[float, float]] = deque(maxlen=MAX_DOTTED)

    def add(self, radar_map: RadarMap) -> None:
        if self._takes(radar_map.range_m / 1e3, radar_map.doppler_hz, 1):
            stack_map(radar_map.power.T, radar_map.floor, self._sum, self._peak, self._group)
            self._counts[-len(radar_map.range_m) :] += 1
            self._detections.extend((d.range_m / 1e3, d.doppler_hz) for d in radar_map.detections)
            self._detected += len(radar_map.detections)
            self._last_s = radar_map.time_s
            if self.maps == 1:
                self._first_s = self._last_s

    def merge(self, capture: "MapStack") -> None:
        """Add the stack of one of many captures."""
        if not self.maps:
            self._first_s, self._last_s = capture._first_s, capture._last_s
        self.left_out += capture.left_out
        if self._takes(capture._range_km, capture._doppler_hz, capture.maps):
            own = np.s_[..., -len(capture._range_km) :]
            if self._sum is not None:
                self._sum[own] += capture._sum
            np.fmax(self._peak[own], capture._peak, out=self._peak[own])
            self._counts[own] += capture._counts
            self._detections += capture._detections
            self._detected += capture._detected
            self._captures += 1

    def _takes(self, range_km: np.ndarray, doppler_hz: np.ndarray, maps: int) -> bool:
        """Count so many maps, and make room for them unless they have other axes.

        Those of DVB-T depend on how its transmitter is set. And a later lock may hear an earlier
        mast, and so bring more ranges below zero.
        """
        if not self.maps:
            self._range_km, self._doppler_hz = range_km, doppler_hz
            self._group = -(-len(doppler_hz) // CELLS[1])
            self._sum = np.zeros((len(doppler_hz), len(range_km)), np.float32)
            self._peak = np.zeros_like(self._sum[:: self._group])
            self._counts = np.zeros(len(range_km), np.float32)
        far_km = zip(range_km[-2:].tolist(), self._range_km[-2:].tolist(), strict=True)
        moved = any(abs(new - old) > 1e-6 for new, old in far_km)
        if moved or doppler_hz.tobytes() != self._doppler_hz.tobytes():
            self.left_out += maps
            return False
        self.maps += maps
        if self._long:
            self._sum = None
        if (more := len(range_km) - len(self._range_km)) > 0:
            self._range_km = range_km
            self._sum = None if self._sum is None else np.pad(self._sum, ((0, 0), (more, 0)))
            self._peak = np.pad(self._peak, ((0, 0), (more, 0)))
            self._counts = np.pad(self._counts, (more, 0))
        return True

    def snapshot(self) -> "MapStack":
        """A small copy that can only be drawn, while this one goes on."""
        still = copy.copy(self)
        still._peak, still._sum = self._drawn_rows().copy(), None
        still._detections, still.traces = self._detections.copy(), self.traces.copy()
        return still

    def picture(self, title: str) -> Plot:
        canvas, levels = Canvas(PICTURE_PX), self.levels(CELLS)
        plot = Plot(canvas, PLOT, levels.ends_km, levels.ends_hz)
        plot.show(levels.db, *levels.limits_db)
        if self._detections and not self._long:
            self._mark_detections(plot)
        self.traces.draw(plot)
        plot.frame()
        plot.scale("bottom", RANGE_LABEL)
        plot.scale("left", f"{DOPPLER_LABEL}, positive when approaching")

        bar = Plot(canvas, COLOUR_BAR, (0, 1), levels.limits_db)
        bar.show(np.arange(256.0)[:, None], 0, 256)
        bar.frame()
        bar.scale(
            "right", f"{'Greatest' if self._long else 'Mean'} power over the noise floor (dB)"
        )
        canvas.write(title, (PLOT[0], 802), size=15, bold=True)
        caption = self._caption() + " ADS-B is dashed." * bool(self.traces)
        canvas.write(caption, (PLOT[0], 766), FAINT)
        return plot

    def levels(self, cells: tuple[int, int]) -> Levels:
        """In at most so many cells across and up."""
        step_hz = self._doppler_hz[1] - self._doppler_hz[0]
        centres_hz = self._doppler_hz[:: self._group] + step_hz * (self._group - 1) / 2
        power, edges_hz = pool(self._drawn_rows(), centres_hz, cells[1])
        power, edges_km = pool(power.T, self._range_km, cells[0])
        level_db = 10 * np.log10(np.fmax(power.T, 1e-6))

        low_db = float(np.median(level_db[::3]))
        limits_db = low_db, low_db + PEAK_SPAN_DB
        if not self._long:
            # Noise evens out as maps add up, and a moving echo thins out: the scale follows both.
            moving = (edges_hz[:-1] > STATIC_HZ) | (edges_hz[1:] < -STATIC_HZ)
            top_db = level_db.max(axis=1)[moving].max(initial=low_db)
            span_db = np.clip(top_db - low_db, 15 / self.maps**0.5, 25)
            limits_db = low_db - 0.12 * span_db, low_db + span_db
        return Levels(level_db, edges_km[[0, -1]], edges_hz[[0, -1]], limits_db)

    def _drawn_rows(self) -> np.ndarray:
        if self._sum is None:
            return self._peak
        return pool(self._sum, self._doppler_hz, CELLS[1])[0] / self._counts

    def _caption(self) -> str:
        maps = f"{self.maps:,} maps, from {self._first_s:,.1f} s to {self._last_s:,.1f} s."
        if self._captures > 1:
            maps = f"{self.maps:,} maps from {self._captures:,} captures."
        elif self.maps == 1:
            maps = "One map."
        maps += f" {self.left_out:,} with other axes are left out." * bool(self.left_out)
        if self._long:
            return f"{maps} Each cell shows the strongest echo that it has held."
        most, look = (MAX_DOTTED, "blue dots") if self._crowded else (MAX_OUTLINED, "outlined")
        if self._detected > most:
            return f"{maps} The last {most:,} detections are {look}."
        return f"{maps} {f'Detections are {look}.' if self._detections else 'No detections.'}"

    @property
    def _long(self) -> bool:
        return self.maps > MOST_AVERAGED

    @property
    def _crowded(self) -> bool:
        return self._detected > CROWD * self.maps

    def _mark_detections(self, plot: Plot) -> None:
        points = np.array(self._detections)
        if self._crowded:  # Smaller than a cell, so that a strong echo still shows round its dots.
            size = np.clip(150 / len(points) ** 0.5, 1.5, 3)
            dot = circles((0, 0), size * POINT_PX / 2)
            plot.draw(dot, fill=f"{OUTLINE}cc", at=plot.to_px(points))
        else:
            plot.outline(points[-MAX_OUTLINED:], OUTLINE_PX, f"{OUTLINE}c0")
