# SPDX-License-Identifier: GPL-3.0-or-later
"""The look of a run's pictures."""

import logging
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DPI = 120
PAPER, INK, FAINT, OUTLINE, TRUTH = "#10131a", "#e4e8ef", "#8d97a8", "#6fd6e8", "#8be37f"
MAST, SILENT = "#ffc35c", "#ff7ab8"
LINES = (OUTLINE, "#ffb454", "#f48fc6", "#b7a6ff")
MISSING_GLYPHS = "Glyph|Matplotlib currently does not support"  # Its warnings of those.


def hush_matplotlib() -> None:
    """Its notes on its font cache mean nothing to someone running a radar."""
    logging.getLogger("matplotlib").setLevel(logging.ERROR)


def write_png(file: BinaryIO, draw: Callable[[], "Figure"]) -> None:
    hush_matplotlib()
    from matplotlib import style
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    look = {
        **dict.fromkeys(("figure.facecolor", "axes.facecolor"), PAPER),
        **dict.fromkeys(("text.color", "axes.labelcolor"), INK),
        **dict.fromkeys(("xtick.color", "ytick.color", "axes.edgecolor"), FAINT),
        "grid.color": "#2a3140",
        "legend.frameon": False,
        "font.size": 11,
        "text.parse_math": False,  # Names come from users and off the air.
    }
    with style.context(["default", look]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", MISSING_GLYPHS)
        # zlib's usual level takes longer than the drawing, for a slightly smaller file.
        FigureCanvasAgg(draw()).print_png(file, pil_kwargs={"compress_level": 3})
