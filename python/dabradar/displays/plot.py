# SPDX-License-Identifier: GPL-3.0-or-later
"""A box of a canvas, with axes of its own."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .canvas import POINT_PX, Box, Canvas, circles, polyline, text_px, word_of
from .theme import FAINT, INK

TICK_PX, GAP_PX = 6, 6
COLOUR_MAP = "magma"


class Plot:
    """Nothing is drawn outside its box but its scales."""

    def __init__(self, canvas: Canvas, box: Box, x_limits: ArrayLike, y_limits: ArrayLike) -> None:
        self.canvas, self.box = canvas, box
        self.limits = np.column_stack([x_limits, y_limits])  # [least or most, x or y]
        self.unit_px = box[2:] / np.ptp(self.limits, axis=0)
        left, bottom, width, height = box
        self._region = np.s_[bottom : bottom + height, left : left + width]

    def to_px(self, points: ArrayLike) -> np.ndarray:
        return (points - self.limits[0]) * self.unit_px + self.box[:2]

    def draw(self, shape: Any, **look: Any) -> None:
        """As `Canvas.draw`, in pixels."""
        self.canvas.draw(shape, clip=self.box, **look)

    def line(self, points: ArrayLike, colour: str, width: float, **look: Any) -> None:
        self.draw(polyline(self.to_px(points)), line=colour, width=width, **look)

    def fill(self, colour: str) -> None:
        self.canvas.words[self._region] = word_of(colour)

    def show(self, levels: np.ndarray, low: float, high: float) -> None:
        """Fill it with the colours of these cells, which are [up, across]."""
        steps = np.nan_to_num((levels - low) * (256 / (high - low)), copy=False).clip(0, 255)
        rows, columns = (
            ((np.arange(size_px) + 0.5) * cells / size_px).astype(int)
            for size_px, cells in zip(self.box[:1:-1], levels.shape, strict=True)
        )
        colours = _palette().take(steps.astype(np.uint8)).take(columns, axis=1)
        for pixels, row in zip(self.canvas.words[self._region], rows, strict=True):
            pixels[:] = colours[row]

    def outline(self, points: ArrayLike, radius_px: float, colour: str) -> None:
        """One thin line round each run of points: a ring apiece would cover what they mark."""
        mask, at = Canvas(self.box[2:], "#000000"), self.to_px(points) - self.box[:2]
        for half_px, shade in ((0.6, "#ffffff"), (-0.6, "#000000")):
            mask.draw(circles((0, 0), radius_px + half_px), fill=shade, at=at)
        ring = np.divmod(np.flatnonzero(mask.words != word_of("#000000")), self.box[2])
        *ink, opacity = np.array([word_of(colour)]).view(np.uint8)
        cover = mask.pixels[::-1, :, :1][ring] * (opacity / 255**2)
        under = self.canvas.pixels[::-1, :, :3][self._region]
        under[ring] = under[ring] * (1 - cover) + cover * ink

    def frame(self, colour: str = FAINT) -> None:
        corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * self.box[2:] + self.box[:2]
        self.canvas.draw(polyline(corners, closed=True), line=colour)

    def scale(self, side: str, label: str) -> None:
        """Ticks, numbers and a label at the "bottom", "left" or "right"."""
        axis = int(side != "bottom")
        out = np.array({"bottom": (0, -1), "left": (-1, 0), "right": (1, 0)}[side])
        anchor, edge = tuple((1 - out) / 2), self.limits[int(side == "right")]
        widest_px, ticks = 0, []
        for value in round_values(self.limits[0, axis], self.limits[1, axis], 9):
            at = self.to_px(np.where(out, edge, value))
            ticks += [at, at + TICK_PX * out, (np.nan, np.nan)]
            number = f"{value:zg}".replace("-", "\N{MINUS SIGN}")
            self.canvas.write(number, at + (TICK_PX + GAP_PX) * out, FAINT, anchor=anchor)
            widest_px = max(widest_px, text_px(number, FAINT, 11)[1 - axis])
        self.canvas.draw(polyline(ticks), line=FAINT, width=1 / POINT_PX)
        middle = self.to_px(np.where(out, edge, self.limits.mean(axis=0)))
        at = middle + (TICK_PX + 1.8 * GAP_PX + widest_px) * out
        self.canvas.write(label, at, INK, anchor=anchor, turned=bool(axis))


def round_values(low: float, high: float, most: int) -> np.ndarray:
    """Those between two others, in at most so many steps of 1, 2 or 5 times a power of ten."""
    steps = np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10((high - low) / most))
    step = steps[np.argmax(steps * most >= high - low)]
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)


@functools.cache
def _palette() -> np.ndarray:
    from matplotlib import colormaps

    return colormaps[COLOUR_MAP](np.arange(256), bytes=True).view(np.uint32)[:, 0]
