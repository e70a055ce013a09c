# SPDX-License-Identifier: GPL-3.0-or-later
"""Which detection is which target's, decided for all of them at once."""

import numpy as np

from .. import dabradar_python as native


def squared_distances(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """[point, other], in two dimensions."""
    return (points[:, :1] - others[:, 0]) ** 2 + (points[:, 1:] - others[:, 1]) ** 2


def assign(gains: np.ndarray) -> dict[int, int]:
    """{row: column}, each used once at most, with the greatest sum of gains, all positive."""
    return {row: column for row, column in enumerate(native.assign(gains)) if column >= 0}
