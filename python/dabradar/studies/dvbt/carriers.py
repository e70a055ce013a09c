# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's signal (Table I), and the ways between its samples, carriers and delays."""

import numpy as np
from scipy import fft

from ... import dabradar_python as core
from ...simulation.dvbt import Dvbt

SIGNAL = Dvbt("8k", "1/8", "64qam", bandwidth_mhz=8)
FFT_SIZE = SIGNAL.fft_size
BINS = SIGNAL.bins
USEFUL_S = FFT_SIZE / SIGNAL.sample_rate_hz
SYMBOL_S = (FFT_SIZE + SIGNAL.guard_samples) / SIGNAL.sample_rate_hz
POINT_SPACING = 2 / 42**0.5  # of 64-QAM at unit power: the paper's d_QAM
# Each sample's time from the middle of its symbol, in useful durations.
SAMPLE_TIMES = (np.arange(FFT_SIZE, dtype=np.float32) + 0.5) / FFT_SIZE - 0.5

_EDGE = BINS[-1]


def to_samples(carriers: np.ndarray) -> np.ndarray:
    """The unitary inverse transform, along the last axis. It also turns a channel into taps."""
    spectra = np.zeros((*carriers.shape[:-1], FFT_SIZE), carriers.dtype)
    spectra[..., -_EDGE:], spectra[..., : _EDGE + 1] = np.split(carriers, [_EDGE], axis=-1)
    return fft.ifft(spectra, norm="ortho", overwrite_x=True)


def to_carriers(samples: np.ndarray) -> np.ndarray:
    """The way back. Fewer samples than a symbol's are filled up with zeros."""
    spectra = fft.fft(samples, FFT_SIZE, norm="ortho")
    return np.concatenate([spectra[..., -_EDGE:], spectra[..., : _EDGE + 1]], axis=-1)


def delayed(samples: float) -> np.ndarray:
    """Return what a delay does to each carrier."""
    return np.exp(-2j * np.pi * BINS * samples / FFT_SIZE).astype(np.complex64)


def data_cells(symbols: int) -> np.ndarray:
    """Return which of [symbol, carrier] bear data, from a frame's start."""
    return np.resize(core.dvbt_carrier_roles(FFT_SIZE)[1], (symbols, len(BINS)))


def nearest_points(points: np.ndarray) -> np.ndarray:
    levels = np.clip(np.floor(points.view(np.float32) / POINT_SPACING), -4, 3) + 0.5
    return (levels * POINT_SPACING).view(np.complex64)


def power(values: np.ndarray) -> np.ndarray:
    return values.real**2 + values.imag**2


def gaussian(rng: np.random.Generator, *shape: int) -> np.ndarray:
    """Return complex noise of unit power."""
    return rng.standard_normal((*shape, 2), np.float32).view(np.complex64)[..., 0] * 0.5**0.5
