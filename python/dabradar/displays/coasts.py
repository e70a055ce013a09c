# SPDX-License-Identifier: GPL-3.0-or-later
"""Coasts, borders and rivers round a place, from the binned files of GSHHG.

Wessel and Smith, "A global, self-consistent, hierarchical, high-resolution shoreline database".
The files cut the world into square bins, and each line into segments that stay in one bin.
"""

import functools
import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .plot import Plot

FOLDER = Path("/usr/share/gmt-gshhg")
MISSING = "For coasts and borders, install gmt-gshhg-low and python3-h5py."
CREDIT = "Coasts: GSHHG"
DEGREE_M = 111_195.0
SEA, LAND, COAST, BORDER, RIVER = "#0b1422", "#1b212b", "#46566d", "#6d6480", "#1f3147"
_SIDE = 65535  # Of a bin, in the files' units.
_CORNERS = np.array([(0, 0), (0, _SIDE), (_SIDE, _SIDE), (_SIDE, 0)])  # Anticlockwise from SW.
_CLOSED = 4  # In place of the side by which a segment leaves its bin.
_GROUNDING_LINE = 6  # Antarctica's second coast, under its ice.
_NATIONAL, _MINOR_RIVER = 1, 4


class Outlines(NamedTuple):
    """Each line has rows of latitude and longitude. Longitudes run on through 180 degrees."""

    coasts: tuple[np.ndarray, ...] = ()
    borders: tuple[np.ndarray, ...] = ()
    rivers: tuple[np.ndarray, ...] = ()
    land: tuple[np.ndarray, ...] = ()
    """Rings to fill as one shape. They wind once round dry land, and not at all round water."""
    note: str = ""
    """What to install, if the lines could not be read."""


@functools.lru_cache(maxsize=2)
def lines_around(latitude_deg: float, longitude_deg: float, radius_m: float = 300e3) -> Outlines:
    """All the lines within `radius_m`, and some beyond. They are true to about a kilometre."""
    try:
        import h5py

        with (
            h5py.File(FOLDER / "binned_GSHHS_i.nc") as shores,
            h5py.File(FOLDER / "binned_border_i.nc") as borders,
            h5py.File(FOLDER / "binned_river_i.nc") as rivers,
        ):
            around = latitude_deg, longitude_deg, radius_m
            coasts, land = _shores(shores, *around)
            return Outlines(
                coasts,
                tuple(_lines(borders, _NATIONAL, *around)),
                tuple(_lines(rivers, _MINOR_RIVER, *around)),
                land,
            )
    except (ImportError, OSError, KeyError):
        return Outlines(note=MISSING)


def draw(plot: Plot, outlines: Outlines, project: Callable[[np.ndarray], np.ndarray]) -> None:
    """Before all else. `project` turns rows of latitude and longitude into rows of x and y."""
    from matplotlib.path import Path as Shape

    plot.fill(LAND if outlines.note else SEA)
    parts: tuple[tuple[tuple[np.ndarray, ...], dict[str, Any]], ...] = (
        (outlines.land, dict(fill=LAND)),
        (outlines.rivers, dict(line=RIVER)),
        (outlines.borders, dict(line=BORDER, dashes=(3.3, 1.4))),
        (outlines.coasts, dict(line=COAST)),
    )
    for lines, look in parts:
        if lines:
            points = plot.to_px(project(np.concatenate(lines)))
            codes = np.full(len(points), Shape.LINETO)
            codes[np.cumsum([0, *map(len, lines[:-1])])] = Shape.MOVETO
            plot.draw(Shape(points, codes), width=0.9, **look)


class _Bin(NamedTuple):
    number: int
    corner_deg: np.ndarray  # The south-west one.
    size_deg: float
    segments: slice

    def degrees(self, points: np.ndarray) -> np.ndarray:
        return self.corner_deg + points * (self.size_deg / _SIDE)


def _bins(file: Any, latitude_deg: float, longitude_deg: float, radius_m: float) -> Iterator[_Bin]:
    """They are numbered eastwards from Greenwich, in rows from the north."""
    size = file["Bin_size_in_minutes"][0] / 60
    columns, rows, up = round(360 / size), round(180 / size), radius_m / DEGREE_M
    across = min(up / math.cos(math.radians(min(abs(latitude_deg) + up, 89))), 60)
    top, bottom = (int((90 - latitude_deg + way * up) // size) for way in (-1, 1))
    left, right = (int((longitude_deg + way * across) // size) for way in (-1, 1))
    firsts, counts = file["Id_of_first_segment_in_a_bin"][:], file["N_segments_in_a_bin"][:]
    for row in range(max(top, 0), min(bottom + 1, rows)):
        for column in range(left, right + 1):
            n = row * columns + column % columns
            corner_deg = np.array([90 - (row + 1) * size, column * size])
            yield _Bin(n, corner_deg, size, slice(firsts[n], firsts[n] + counts[n]))


def _points(file: Any, bin_: _Bin, counts: np.ndarray) -> list[np.ndarray]:
    """Each segment's rows of north and east from the bin's corner."""
    if not len(counts):
        return []
    firsts = file["Id_of_first_point_in_a_segment"][bin_.segments]
    span = slice(firsts.min(), (firsts + counts).max())
    names = (f"Relative_{axis}_from_SW_corner_of_bin" for axis in ("latitude", "longitude"))
    points = np.column_stack([file[name][span].astype(np.uint16) for name in names])
    return [points[n : n + count] for n, count in zip(firsts - span.start, counts, strict=True)]


def _lines(file: Any, lowest_rank: int, *around: float) -> Iterator[np.ndarray]:
    for bin_ in _bins(file, *around):
        segments = _points(file, bin_, file["N_points_for_a_segment"][bin_.segments])
        ranks = file["Hierarchial_level_of_a_segment"][bin_.segments]
        for points, rank in zip(segments, ranks, strict=True):
            if rank <= lowest_rank:
                yield bin_.degrees(points)


def _shores(file: Any, *around: float) -> tuple[tuple[np.ndarray, ...], tuple[np.ndarray, ...]]:
    """Levels count from 0 at sea: land, lake, island, pond. So the odd ones are dry.

    Each segment has the dry side on its left, so the rings' windings add up as they are.
    """
    coasts, land = [], []
    for bin_ in _bins(file, *around):
        if file["Embedded_node_levels_in_a_bin"][bin_.number] >> 9 & 1:  # The SW corner's.
            land.append(bin_.degrees(_CORNERS))
        codes = file["Embedded_npts_levels_exit_entry_for_a_segment"][bin_.segments]
        for points, code in zip(_points(file, bin_, codes >> 9), codes, strict=True):
            if code >> 6 & 7 != _GROUNDING_LINE:
                coasts.append(bin_.degrees(points))
                land.append(bin_.degrees(_ring(points, code >> 3 & 7, code & 7)))
    return tuple(coasts), tuple(land)


def _ring(points: np.ndarray, first_side: int, last_side: int) -> np.ndarray:
    """Closed along the bin's edge, by the way that does not pass its south-west corner."""
    if last_side == _CLOSED:
        return points
    passed = _CORNERS[min(first_side, last_side) + 1 : max(first_side, last_side) + 1]
    return np.vstack([points, passed if last_side < first_side else passed[::-1]])
