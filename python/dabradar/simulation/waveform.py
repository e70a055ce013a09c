# SPDX-License-Identifier: GPL-3.0-or-later
"""The shape of an OFDM broadcast: all that the channel and the dongle know of it."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Waveform:
    sample_rate_hz: float
    fft_size: int
    guard_samples: int
    bins: np.ndarray  # The columns of a spectrum: consecutive, and symmetric about 0.
    carriers: int
    symbol_edges: np.ndarray  # Where each symbol of a frame begins, and where the last one ends.

    @property
    def frame_samples(self) -> int:
        return int(self.symbol_edges[-1])

    @property
    def frame_s(self) -> float:
        return self.frame_samples / self.sample_rate_hz
