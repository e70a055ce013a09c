# SPDX-License-Identifier: GPL-3.0-or-later
"""Phases, in cycles, and the single-precision phasors made from them."""

import numpy as np


def phasor(cycles: np.ndarray) -> np.ndarray:
    """Return exp(2 pi j cycles) as complex64, good to 1e-6 however many turns have passed."""
    radians = (cycles - np.rint(cycles)).astype(np.float32, copy=False)
    radians *= np.float32(2 * np.pi)
    result = np.empty(radians.shape, np.complex64)
    result.real = np.cos(radians)
    result.imag = np.sin(radians)
    return result


def tones(
    first_cycles: np.ndarray, cycles_per_sample: np.ndarray, samples: int, gain: float = 1.0
) -> np.ndarray:
    """Return a row of `samples` for each first phase and frequency.

    A row is the outer product of a coarse tone and a fine one, which saves most of the sines.
    """
    fine = np.arange(64)
    coarse = np.arange(0, samples, len(fine))
    step = cycles_per_sample[:, None]
    starts = np.float32(gain) * phasor(first_cycles[:, None] + step * coarse)
    rows = starts[:, :, None] * phasor(step * fine)[:, None]
    return rows.reshape(len(rows), -1)[:, :samples]


class PhaseNoise:
    """The random walk of an oscillator with a Lorentzian line `linewidth_hz` wide at -3 dB."""

    def __init__(self, linewidth_hz: float, rng: np.random.Generator) -> None:
        self._cycles2_per_s = linewidth_hz / (2 * np.pi)
        self._rng = rng
        self._cycles = 0.0

    def advance(self, intervals_s: np.ndarray) -> np.ndarray:
        """Return the phase now and at the end of each of the intervals that follow."""
        steps = self._rng.normal(scale=np.sqrt(self._cycles2_per_s * intervals_s))
        cycles = np.cumsum(np.r_[self._cycles, steps])
        self._cycles = cycles[-1]
        return cycles
