# SPDX-License-Identifier: GPL-3.0-or-later
"""stack.png: the maps of a run, each over its own noise floor, added up."""

import logging
import warnings
from collections import deque
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from ..receiver.maps import RadarMap
from .cells import pool

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DPI = 120
PICTURE_PX = (1440, 840)
PLOT_PX = (1180, 660)
CORNER_PX = (105, 85)
CELL_PX = 2  # The least that a drawn cell measures, so that a one-cell peak catches the eye.
OUTLINE_PX = 13
MAX_OUTLINED = 2000
STATIC_HZ = 5.0  # What is left of the static paths does not set the colour scale.
PAPER, INK, FAINT, OUTLINE = "#10131a", "#e4e8ef", "#8d97a8", "#6fd6e8"


class MapStack:
    """Adds up maps that share their axes, in constant memory."""

    def __init__(self) -> None:
        self.maps = 0
        self._detections: deque[tuple[float, float]] = deque(maxlen=MAX_OUTLINED)

    def add(self, radar_map: RadarMap) -> None:
        assert radar_map.floor is not None
        if not self.maps:
            self._range_km, self._doppler_hz = radar_map.range_m / 1e3, radar_map.doppler_hz
            self._sum = np.zeros_like(radar_map.power)
            self._first_s = radar_map.time_s
        # A noiseless signal has a floor of zero.
        self._sum += radar_map.power * (1 / np.fmax(radar_map.floor, np.float32(1e-25)))
        self._detections.extend((d.range_m / 1e3, d.doppler_hz) for d in radar_map.detections)
        self._last_s = radar_map.time_s
        self.maps += 1

    def write_png(self, file: BinaryIO, title: str) -> None:
        # Matplotlib's notes on its font cache mean nothing to someone running a radar.
        logging.getLogger("matplotlib").setLevel(logging.ERROR)
        from matplotlib import style
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        colours = {
            **dict.fromkeys(("figure.facecolor", "axes.facecolor"), PAPER),
            **dict.fromkeys(("text.color", "axes.labelcolor"), INK),
            **dict.fromkeys(("xtick.color", "ytick.color", "axes.edgecolor"), FAINT),
        }
        with style.context(["default", colours | {"font.size": 11}]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
            FigureCanvasAgg(self.figure(title)).print_png(file)

    def figure(self, title: str) -> "Figure":
        from matplotlib.figure import Figure

        size = np.array(PICTURE_PX)
        figure = Figure(figsize=tuple(size / DPI), dpi=DPI)
        (left, bottom), (width, height) = CORNER_PX / size, PLOT_PX / size
        axes = figure.add_axes((left, bottom, width, height))
        bar = figure.add_axes((left + width + 0.015, bottom, 0.014, height))

        power, range_edges = pool(self._sum, self._range_km, PLOT_PX[0] // CELL_PX)
        power, doppler_edges = pool(power.T, self._doppler_hz, PLOT_PX[1] // CELL_PX)
        level_db = 10 * np.log10(np.fmax(power / self.maps, 1e-6))
        moving = (doppler_edges[:-1] > STATIC_HZ) | (doppler_edges[1:] < -STATIC_HZ)
        low_db = float(np.median(level_db))
        # Noise evens out as maps add up, and a moving echo thins out: the scale follows both.
        span_db = np.clip(level_db[moving].max(initial=low_db) - low_db, 15 / self.maps**0.5, 25)
        image = axes.imshow(
            level_db,
            origin="lower",
            extent=(range_edges[0], range_edges[-1], doppler_edges[0], doppler_edges[-1]),
            aspect="auto",
            interpolation="nearest",
            cmap="magma",
            vmin=low_db - 0.12 * span_db,
            vmax=low_db + span_db,
        )
        self._outline_detections(axes)
        axes.set_xlabel("Bistatic range (km)")
        axes.set_ylabel("Doppler (Hz), positive when approaching")
        figure.colorbar(image, cax=bar, label="Mean power over the noise floor (dB)")
        figure.text(left, 0.945, title, fontsize=15, weight="bold", parse_math=False)
        figure.text(left, 0.905, self._caption(), color=FAINT)
        return figure

    def _caption(self) -> str:
        maps = (
            f"{self.maps:,} maps, from {self._first_s:,.1f} s to {self._last_s:,.1f} s."
            if self.maps > 1
            else "One map."
        )
        if len(self._detections) == MAX_OUTLINED:
            return f"{maps} The last {MAX_OUTLINED:,} detections are outlined."
        return f"{maps} {'Detections are outlined.' if self._detections else 'No detections.'}"

    def _outline_detections(self, axes: "Axes") -> None:
        """One line around each run of detections: a ring apiece would cover a moving echo."""
        if not self._detections:
            return
        step_px = 2
        x = np.linspace(*axes.get_xlim(), PLOT_PX[0] // step_px)
        y = np.linspace(*axes.get_ylim(), PLOT_PX[1] // step_px)
        distance_px = np.full((len(y), len(x)), 2.0 * OUTLINE_PX)
        for range_km, doppler_hz in self._detections:
            dx = (x - range_km) / (x[1] - x[0]) * step_px
            dy = (y - doppler_hz) / (y[1] - y[0]) * step_px
            columns, rows = abs(dx) < 2 * OUTLINE_PX, abs(dy) < 2 * OUTLINE_PX
            near = np.ix_(rows, columns)
            distance_px[near] = np.fmin(distance_px[near], np.hypot(dy[rows, None], dx[columns]))
        axes.contour(x, y, distance_px, [OUTLINE_PX], colors=OUTLINE, linewidths=0.7, alpha=0.75)
