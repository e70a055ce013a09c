# SPDX-License-Identifier: GPL-3.0-or-later
"""stack.png: the maps of a run, each over its own noise floor, added up.

An aircraft is in any one cell for a map or two, so the mean of many maps loses it in the noise.
A long run shows each cell's greatest power instead, whose noise grows only as ln(maps).
"""

from collections import deque
from typing import TYPE_CHECKING

import numpy as np

from ..dabradar_python import stack_map
from ..model.radar_map import RadarMap
from .cells import pool
from .theme import DPI, FAINT, OUTLINE
from .traces import Traces

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PICTURE_PX = (1440, 840)
PLOT_PX = (1180, 660)
CORNER_PX = (105, 85)
CELL_PX = 2  # The least that a drawn cell measures, so that a one-cell peak catches the eye.
CELLS = (PLOT_PX[0] // CELL_PX, PLOT_PX[1] // CELL_PX)
OUTLINE_PX = 13
MAX_OUTLINED, MAX_DOTTED = 2000, 10_000
CROWD = 12  # With more detections in a map, on average, their outlines would run together.
MOST_AVERAGED = 100  # In the mean of so many, one map's echo of 15 dB is three deviations.
PEAK_SPAN_DB = 10.0
STATIC_HZ = 5.0  # What is left of the static paths does not set the colour scale.
RANGE_LABEL, DOPPLER_LABEL = "Bistatic range (km)", "Doppler (Hz)"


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

    def figure(self, title: str) -> "Figure":
        from matplotlib.figure import Figure

        size = np.array(PICTURE_PX)
        figure = Figure(figsize=tuple(size / DPI), dpi=DPI)
        (left, bottom), (width, height) = CORNER_PX / size, PLOT_PX / size
        axes = figure.add_axes((left, bottom, width, height))
        bar = figure.add_axes((left + width + 0.015, bottom, 0.014, height))

        self.draw(axes, CELLS, self.colour_limits_db(CELLS))
        if self._crowded and not self._long:
            self._dot_detections(axes)
        elif not self._long:
            self._outline_detections(axes)
        self.traces.draw(axes)
        axes.set(xlabel=RANGE_LABEL, ylabel=f"{DOPPLER_LABEL}, positive when approaching")
        label = f"{'Greatest' if self._long else 'Mean'} power over the noise floor (dB)"
        figure.colorbar(axes.images[0], cax=bar, label=label)
        figure.text(left, 0.945, title, fontsize=15, weight="bold", parse_math=False)
        figure.text(
            left, 0.905, self._caption() + " ADS-B is dashed." * bool(self.traces), color=FAINT
        )
        return figure

    def colour_limits_db(self, cells: tuple[int, int]) -> tuple[float, float]:
        level_db, _, edges_hz = self._level_db(cells)
        moving = (edges_hz[:-1] > STATIC_HZ) | (edges_hz[1:] < -STATIC_HZ)
        low_db = float(np.median(level_db))
        if self._long:
            return low_db, low_db + PEAK_SPAN_DB
        # Noise evens out as maps add up, and a moving echo thins out: the scale follows both.
        span_db = np.clip(level_db[moving].max(initial=low_db) - low_db, 15 / self.maps**0.5, 25)
        return low_db - 0.12 * span_db, low_db + span_db

    def draw(self, axes: "Axes", cells: tuple[int, int], limits_db: tuple[float, float]) -> None:
        """The mean or the peak of the maps, in at most `cells` across and up."""
        level_db, edges_km, edges_hz = self._level_db(cells)
        axes.imshow(
            level_db,
            origin="lower",
            extent=(edges_km[0], edges_km[-1], edges_hz[0], edges_hz[-1]),
            aspect="auto",
            interpolation="nearest",
            cmap="magma",
            vmin=limits_db[0],
            vmax=limits_db[1],
        )

    def _level_db(self, cells: tuple[int, int]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        if self._sum is None:
            step_hz = self._doppler_hz[1] - self._doppler_hz[0]
            centres_hz = self._doppler_hz[:: self._group] + step_hz * (self._group - 1) / 2
            power, edges_hz = pool(self._peak, centres_hz, cells[1])
        else:
            power, edges_hz = pool(self._sum, self._doppler_hz, cells[1])
            power /= self._counts
        power, edges_km = pool(power.T, self._range_km, cells[0])
        return 10 * np.log10(np.fmax(power.T, 1e-6)), edges_km, edges_hz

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

    def _dot_detections(self, axes: "Axes") -> None:
        """Smaller than a cell, so that a strong echo still shows round its dots."""
        size = float(np.clip(150 / len(self._detections) ** 0.5, 1.5, 3))
        look = dict(color=OUTLINE, markersize=size, markeredgewidth=0, alpha=0.8)
        axes.plot(*np.transpose(self._detections), "o", **look, scalex=False, scaley=False)

    def _outline_detections(self, axes: "Axes") -> None:
        """One line around each run of detections: a ring apiece would cover a moving echo."""
        if not self._detections:
            return
        step_px = 2
        x = np.linspace(*axes.get_xlim(), PLOT_PX[0] // step_px)
        y = np.linspace(*axes.get_ylim(), PLOT_PX[1] // step_px)
        distance_px = np.full((len(y), len(x)), 2.0 * OUTLINE_PX)
        for range_km, doppler_hz in list(self._detections)[-MAX_OUTLINED:]:
            dx = (x - range_km) / (x[1] - x[0]) * step_px
            dy = (y - doppler_hz) / (y[1] - y[0]) * step_px
            columns, rows = abs(dx) < 2 * OUTLINE_PX, abs(dy) < 2 * OUTLINE_PX
            near = np.ix_(rows, columns)
            distance_px[near] = np.fmin(distance_px[near], np.hypot(dy[rows, None], dx[columns]))
        axes.contour(x, y, distance_px, [OUTLINE_PX], colors=OUTLINE, linewidths=0.7, alpha=0.75)
