# SPDX-License-Identifier: GPL-3.0-or-later
"""Names beside the points of a picture, which never cover each other."""

import numpy as np

from .canvas import text_px
from .plot import Plot

LONGEST = 32  # Characters of a line.
_WAYS = np.array([(1, 0), (-1, 0), (1, 1), (1, -1), (-1, 1), (-1, -1), (0, 1), (0, -1)])


class Labels:
    """Write the most important first, once all else is drawn."""

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._taken = np.empty((0, 4))  # Left, bottom, right and top, in pixels.
        self._lines = np.empty((0, 2))

    def keep_clear(self, points: np.ndarray, radius_px: float) -> None:
        at = self._plot.to_px(np.reshape(points, (-1, 2)))
        self._taken = np.vstack([self._taken, np.hstack([at - radius_px, at + radius_px])])

    def avoid(self, points: np.ndarray) -> None:
        """Those of a line, which is covered only for want of a better place."""
        self._lines = np.vstack([self._lines, self._plot.to_px(points)])

    def write(
        self, lines: list[str], point: np.ndarray, colour: str, size: float, gap_px: float
    ) -> None:
        """Without room, it is left out."""
        at, corner = self._plot.to_px(point), np.array(self._plot.box[:2])
        far_corner = corner + self._plot.box[2:]
        if not ((corner <= at) & (at <= far_corner)).all():
            return
        text = "\n".join(
            "".join(c if c.isprintable() else "?" for c in s[:LONGEST]) for s in lines
        )
        half = text_px(text, colour, size, halo=True) / 2 + (1, 0)
        middles = at + _WAYS * (half + gap_px)
        lows, highs = middles - half, middles + half
        covers = (lows[:, None] < self._taken[:, 2:]) & (highs[:, None] > self._taken[:, :2])
        fits = ((lows >= corner) & (highs <= far_corner)).all(axis=1)
        middles = middles[fits & ~covers.all(axis=2).any(axis=1)]
        if not len(middles):
            return
        near = self._lines[abs(self._lines[:, 0] - at[0]) < 2 * half[0] + gap_px + 2]
        across, up = (abs(near[:, n] - middles[:, n, None]) < half[n] + 2 for n in (0, 1))
        middle = middles[(across & up).sum(axis=1).argmin()]
        self._taken = np.vstack([self._taken, [*(middle - half), *(middle + half)]])
        self._plot.canvas.write(text, middle, colour, size, (0.5, 0.5), halo=True)
