# SPDX-License-Identifier: GPL-3.0-or-later
"""Drawing straight on Matplotlib's renderer, for the pictures that a run draws every minute.

Its figures, axes and ticks would cost ten times as much as the drawing. Places are pixels from
the bottom left corner, and sizes and widths are points. A colour may end in two digits of opacity.
"""

import functools
import struct
import warnings
import zlib
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .theme import DPI, INK, MISSING_GLYPHS, PAPER, hush_matplotlib

if TYPE_CHECKING:
    from matplotlib.path import Path as Shape

Box = tuple[int, int, int, int]  # Left, bottom, width and height.
POINT_PX = DPI / 72
LINE_SIZES = 1.15  # From one line of text to the next.
_MARGIN_PX = 4  # Round a text's lines, for accents and a halo.


class Canvas:
    """Without a `ground` colour, it is clear."""

    def __init__(self, size_px: tuple[int, int], ground: str | None = PAPER) -> None:
        hush_matplotlib()
        from matplotlib.backends.backend_agg import RendererAgg

        self._renderer = RendererAgg(*size_px, DPI)
        self.pixels = np.asarray(self._renderer.buffer_rgba())  # RGBA, the top row first.
        self.words = self.pixels.view(np.uint32)[::-1, :, 0]  # The same, as [y, x].
        self.words[:] = word_of(ground or "#00000000")

    def draw(
        self,
        shape: "Shape",
        fill: str | None = None,
        line: str | None = None,
        width: float = 0.8,
        dashes: tuple[float, float] | None = None,
        at: ArrayLike | None = None,
        clip: Box | None = None,
    ) -> None:
        """With `at`, the shape is a mark that is drawn at each of those places."""
        from matplotlib.colors import to_rgba
        from matplotlib.path import Path as Shape
        from matplotlib.transforms import Bbox, IdentityTransform

        pen, same = self._renderer.new_gc(), IdentityTransform()
        pen.set_foreground(line or INK)
        pen.set_linewidth(width if line else 0)
        pen.set_capstyle("butt" if dashes else "round")
        pen.set_dashes(0, dashes)
        if clip:
            pen.set_clip_rectangle(Bbox.from_bounds(*clip))
        inside = to_rgba(fill) if fill else None
        if at is None:
            self._renderer.draw_path(pen, shape, same, inside)
        else:
            pen.set_snap(False)
            places = Shape(np.reshape(at, (-1, 2)))
            self._renderer.draw_markers(pen, shape, same, places, same, inside)

    def write(
        self,
        text: str,
        at: ArrayLike,
        colour: str = INK,
        size: float = 11,
        anchor: tuple[float, float] = (0, 0.5),
        *,
        bold: bool = False,
        turned: bool = False,
        halo: bool = False,
    ) -> None:
        """`anchor` is the share of its width and height that lies left of and below `at`."""
        sprite = _lettering(text, colour, size, bold, halo)
        sprite = np.rot90(sprite, -1) if turned else sprite
        box_px = np.subtract(sprite.shape[1::-1], 2 * _MARGIN_PX)
        left, bottom = np.rint(np.subtract(at, box_px * anchor) - _MARGIN_PX).tolist()
        self._renderer.draw_image(self._renderer.new_gc(), left, bottom, sprite)

    def png(self) -> bytes:
        """Matplotlib's writer tries every filter on every row, and so takes four times as long."""
        height, width, _ = self.pixels.shape
        rows = np.zeros((height, 1 + 3 * width), np.uint8)  # Each begins with its filter.
        for channel in range(3):
            rows[:, 1 + channel :: 3] = self.pixels[..., channel]
        # A row that is mostly as the one above is stored as their difference.
        sample = self.words[::-1, ::8]
        for n in np.flatnonzero((sample[1:] == sample[:-1]).mean(axis=1) > 0.9)[::-1]:
            rows[n + 1] -= rows[n]
            rows[n + 1, 0] = 2
        chunks = (
            b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0),
            b"pHYs" + struct.pack(">IIB", *[round(DPI / 0.0254)] * 2, 1),
            b"IDAT" + zlib.compress(rows.data, 1),
            b"IEND",
        )
        return b"\x89PNG\r\n\x1a\n" + b"".join(
            struct.pack(">I", len(one) - 4) + one + struct.pack(">I", zlib.crc32(one))
            for one in chunks
        )


def word_of(colour: str) -> np.uint32:
    return np.frombuffer(bytes.fromhex(colour[1:].ljust(8, "f")), np.uint32)[0]


def polyline(points: ArrayLike, closed: bool = False) -> "Shape":
    """A NaN breaks it."""
    from matplotlib.path import Path as Shape

    points = np.asarray(points, float)
    return Shape(np.vstack([points, points[:1]]), closed=True) if closed else Shape(points)


def circles(centres: ArrayLike, radii: ArrayLike) -> "Shape":
    """As one shape, so that where they overlap they have one shade."""
    from matplotlib.path import Path as Shape

    unit = Shape.unit_circle()
    points = np.reshape(centres, (-1, 1, 2)) + np.reshape(radii, (-1, 1, 1)) * unit.vertices
    return Shape(points.reshape(-1, 2), np.tile(unit.codes, len(points)))


def text_px(text: str, colour: str, size: float, halo: bool = False) -> np.ndarray:
    """Its width and height."""
    return np.subtract(_lettering(text, colour, size, False, halo).shape[1::-1], 2 * _MARGIN_PX)


@functools.lru_cache(256)
def _lettering(text: str, colour: str, size: float, bold: bool, halo: bool) -> np.ndarray:
    """RGBA, the bottom row first. Its lines are centred, and never read as mathematics."""
    from matplotlib.backends.backend_agg import RendererAgg
    from matplotlib.font_manager import FontProperties

    font = FontProperties(
        family="DejaVu Sans", style="normal", size=size, weight=700 if bold else 400
    )
    lines, step_px = text.split("\n"), round(LINE_SIZES * size * POINT_PX)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_GLYPHS)
        ruler: Any = RendererAgg(1, 1, DPI)
        widths = [ruler.get_text_width_height_descent(line, font, False)[0] for line in lines]
        width, height = int(max(widths)) + 2 * _MARGIN_PX, len(lines) * step_px + 2 * _MARGIN_PX
        sheet: Any = RendererAgg(width, height, DPI)
        for n, (line, own) in enumerate(zip(lines, widths, strict=True)):
            base_px = _MARGIN_PX + (n + 0.8) * step_px
            sheet.draw_text(sheet.new_gc(), (width - own) / 2, base_px, line, font, 0)
    cover = np.asarray(sheet.buffer_rgba())[::-1, :, 3:] / np.float32(255)
    ink, paper = (np.array([word_of(c)]).view(np.uint8) for c in (colour, PAPER))
    shade = cover * halo
    for axis in (0, 0, 1, 1) * halo:
        shade = np.maximum(shade, np.maximum(np.roll(shade, 1, axis), np.roll(shade, -1, axis)))
    cover *= ink[3] / 255
    shade *= 0.7 * (1 - cover)
    rgb = ink[:3] + (paper[:3] - ink[:3].astype("f4")) * (shade / (cover + shade + 1e-6))
    return np.rint(np.dstack([rgb, 255 * (cover + shade)])).astype(np.uint8)
