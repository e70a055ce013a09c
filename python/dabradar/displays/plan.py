# SPDX-License-Identifier: GPL-3.0-or-later
"""plan.png: the targets' paths from above, north up, over those that ADS-B reported."""

import textwrap

import numpy as np

from ..base.text import counted, printable
from ..model.geometry import Site
from ..model.position import Position
from . import coasts
from .canvas import POINT_PX, Canvas, circles, polyline, text_px
from .labels import Labels
from .paths import Paths, target_name
from .plot import Plot, round_values
from .theme import FAINT, INK, MAST, OUTLINE, PAPER, SILENT, TRUTH

PICTURE_PX, PLOT = (1440, 1000), (30, 70, 1380, 820)
LEAST_SPAN_KM = 12.0
FRAMED_MASTS = 4  # The nearest are always in view.
MOST_NAMED = 40
_PLANE = [(0, 10), (1.3, 8), (1.3, 3), (10, -2), (10, -4), (1.3, -1.5), (1, -6.5), (4, -9)]
_PLANE += [(4, -10), (0, -9)]
_PLANE += [(-x, y) for x, y in reversed(_PLANE)]
_TRIANGLE = [(0, 7.5), (-7.5, -7.5), (7.5, -7.5)]
_SQUARE = [(6.5, 6.5), (-6.5, 6.5), (-6.5, -6.5), (6.5, -6.5)]
_REPORTED = f"{TRUTH}4d"


def plan_picture(paths: Paths, title: str) -> Plot:
    assert paths.receiver
    canvas, outlines = Canvas(PICTURE_PX), coasts.lines_around(*paths.receiver.place[:2])
    plot = _Plan(canvas, paths, paths.receiver).draw(outlines)
    left, bottom, width, height = PLOT
    canvas.write("N ↑", (left + 16, bottom + height - 22), FAINT)
    canvas.write(title, (left, 964), size=15, bold=True)
    for n, line in enumerate(textwrap.wrap(printable(_caption(paths)), 150, max_lines=2)):
        canvas.write(line, (left, 932 - 22 * n), FAINT)
    canvas.write(outlines.note or coasts.CREDIT, (left + width, bottom - 4), FAINT, 8, (1, 1))
    _draw_key(canvas, paths)
    return plot


def _caption(paths: Paths) -> str:
    if not paths.targets:
        return paths.why_no_positions or "No aircraft has been located."
    error_m = np.median(np.concatenate([path.points[:, 4] for path in paths.targets.values()]))
    return (
        f"{counted(paths.located, 'target')} located by the echoes of "
        f"{counted(len(paths.masts), 'mast')}, with a median stated error of {error_m:,.0f} m."
        + f" The last {len(paths.targets)} are drawn."
        * (paths.located > len(paths.targets))
    )


def _colour(position: Position, paths: Paths) -> str:
    return SILENT if paths.truth and not position.icao else OUTLINE


def _draw_key(canvas: Canvas, paths: Paths) -> None:
    colours = {_colour(path.last, paths) for path in paths.targets.values()}
    stroke, ring = polyline([(-16, 0), (16, 0)]), circles((0, 0), 10)
    entries = [
        *[("Located by the radar", stroke, None, OUTLINE, 2.0)] * (OUTLINE in colours),
        *[("Located, with no ADS-B", stroke, None, SILENT, 2.0)] * (SILENT in colours),
        *[("Error (95%)", ring, f"{OUTLINE}30", OUTLINE, 0.6)] * bool(colours),
        *[("ADS-B's path", stroke, None, _REPORTED, 6.0)] * bool(paths.truth),
        ("Mast", polyline(_TRIANGLE, closed=True), MAST, PAPER, 0.6),
        ("Receiver", polyline(_SQUARE, closed=True), INK, PAPER, 0.6),
    ]
    widths_px = [text_px(label, INK, 10)[0] + 74 for label, *_ in entries]
    x = (PICTURE_PX[0] - sum(widths_px)) / 2 + 30
    for (label, shape, fill, line, width), width_px in zip(entries, widths_px, strict=True):
        canvas.draw(shape, fill, line, width, at=(x, 29))
        canvas.write(label, (x + 29, 29), INK, 10)
        x += width_px


class _Plan:
    """Its plot is in km east and north of the receiver."""

    def __init__(self, canvas: Canvas, paths: Paths, receiver: Site) -> None:
        self._paths, self._receiver = paths, receiver
        places = [fix.mast.site.place[:2] for fix in paths.masts]
        self._masts_km = self._km(np.reshape(places, (-1, 2)))
        self._nearest = np.argsort(np.hypot(*self._masts_km.T))
        self._flown = [(path, self._km(path.points[:, 1:3])) for path in paths.targets.values()]
        self._plot = Plot(canvas, PLOT, *self._limits_km())
        self._labels = Labels(self._plot)

    def draw(self, outlines: coasts.Outlines) -> Plot:
        plot, paths, labels, masts_km = self._plot, self._paths, self._labels, self._masts_km
        coasts.draw(plot, outlines, self._km)
        radii_km = round_values(0, np.hypot(*abs(plot.limits).max(axis=0)), 8)[1:]
        rings = circles(plot.to_px((0, 0)), radii_km * plot.unit_px[0])
        plot.draw(rings, line=f"{FAINT}33", width=0.7)
        for truth in paths.truth.values():
            plot.line(self._km(truth.points[:, 1:3]), _REPORTED, 6)
        for shape, colour, at in (_TRIANGLE, MAST, masts_km), (_SQUARE, INK, np.zeros(2)):
            plot.draw(polyline(shape, True), fill=colour, line=PAPER, width=0.6, at=plot.to_px(at))
            labels.keep_clear(at, 6)
        self._draw_targets()

        way = 1 if plot.limits[:, 0].sum() > 0 else -1
        labels.write([self._receiver.name or "Receiver"], np.zeros(2), INK, 9.5, 9)
        for path, points_km in self._flown[::-1][:MOST_NAMED]:
            last = path.last
            lines = [target_name(last), f"{round(last.altitude_m, -1):z,.0f} m"]
            labels.write(lines, points_km[-1], _colour(last, paths), 9, 15)
        for km in radii_km:
            labels.write([f"{km:g} km"], np.array([way * km, 0]), f"{FAINT}b0", 8, 2)
        for n in self._nearest:
            labels.write([paths.masts[n].mast.site.name], masts_km[n], f"{MAST}c0", 8, 8)
        plot.frame(coasts.COAST)
        return plot

    def _km(self, places_deg: np.ndarray) -> np.ndarray:
        """Parallels and meridians stay straight, as the edges of the land's bins must."""
        north_deg, east_deg = (places_deg - self._receiver.place[:2]).T
        east_deg = ((east_deg + 180) % 360 - 180) * np.cos(np.radians(self._receiver.latitude_deg))
        return np.column_stack([east_deg, north_deg]) * coasts.DEGREE_M / 1e3

    def _limits_km(self) -> np.ndarray:
        flown = [points_km for _, points_km in self._flown]
        held_km = np.vstack([(0, 0), self._masts_km[self._nearest[:FRAMED_MASTS]], *flown])
        low_km, high_km = held_km.min(axis=0), held_km.max(axis=0)
        spans_km = np.fmax((high_km - low_km) * (1.18 if flown else 2), LEAST_SPAN_KM)
        half_km = (spans_km / PLOT[2:]).max() * np.array(PLOT[2:]) / 2
        return ((low_km + high_km) / 2 + np.outer((-1, 1), half_km)).T

    def _draw_targets(self) -> None:
        plot, paths, named = self._plot, self._paths, self._flown[-MOST_NAMED:]
        for path, points_km in self._flown[:-MOST_NAMED]:
            plot.line(points_km, f"{_colour(path.last, paths)}73", 1.5)
        for path, points_km in named:
            colour, at = _colour(path.last, paths), plot.to_px(points_km)
            errors_px = path.points[:, 4] / 1e3 * plot.unit_px[0]
            if (wide := errors_px > POINT_PX).any():  # The others would lie under the line.
                plot.draw(circles(at[wide], errors_px[wide]), fill=f"{colour}33")
            plot.draw(circles(at[-1], errors_px[-1]), line=colour, width=0.6)
            plot.line(points_km, colour, 1.5)
            self._labels.avoid(points_km)
        for path, points_km in named:
            colour, turn = _colour(path.last, paths), np.radians(path.last.track_deg)
            sin, cos = 1.25 * np.sin(turn), 1.25 * np.cos(turn)
            plane = np.dot(_PLANE, [(cos, -sin), (sin, cos)]) + plot.to_px(points_km[-1])
            plot.draw(polyline(plane, closed=True), fill=colour, line=colour, width=0.7)
            self._labels.keep_clear(points_km[-1], 12)
