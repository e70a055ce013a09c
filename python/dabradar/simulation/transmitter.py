# SPDX-License-Identifier: GPL-3.0-or-later
"""A DAB Mode I modulator (ETSI EN 300 401, clause 14), as far as each symbol's spectrum."""

import numpy as np

from .. import dabradar_python
from ..identity.tii import null_carriers
from .waveform import Waveform

SAMPLE_RATE_HZ = 2_048_000
FFT_SIZE = 2048
GUARD_SAMPLES = 504
SYMBOL_SAMPLES = GUARD_SAMPLES + FFT_SIZE
NULL_SAMPLES = 2656
SYMBOLS = 76
FRAME_SAMPLES = NULL_SAMPLES + SYMBOLS * SYMBOL_SAMPLES
FRAME_S = FRAME_SAMPLES / SAMPLE_RATE_HZ
CARRIERS = 1536

# The columns of a spectrum. Bin 0 carries no data, but peak limiting spills into it.
BINS = np.arange(-CARRIERS // 2, CARRIERS // 2 + 1)
# Where each symbol of a frame begins, and where the last one ends.
SYMBOL_EDGES = NULL_SAMPLES + SYMBOL_SAMPLES * np.arange(SYMBOLS + 1)
# The null symbol is longer than the others, so it is made of two pieces.
NULL_EDGES = np.array([0, NULL_SAMPLES - SYMBOL_SAMPLES, NULL_SAMPLES])
MODE_I = Waveform(SAMPLE_RATE_HZ, FFT_SIZE, GUARD_SAMPLES, BINS, CARRIERS, SYMBOL_EDGES)

_LIMITER_OVERSAMPLING = 4


def random_dibits(rng: np.random.Generator) -> np.ndarray:
    """Choose a frame's payload: a number from 0 to 3 for each data symbol and carrier."""
    return rng.integers(4, size=(SYMBOLS - 1, CARRIERS), dtype=np.uint8)


def modulate(dibits: np.ndarray) -> np.ndarray:
    """Return a frame's spectra [symbol, bin], of unit power in time.

    The first symbol is the phase reference. From one symbol to the next a carrier turns by
    45 + 90 x dibit degrees. The turns add up as integers, so no rounding error builds up.
    """
    eighths = np.zeros((SYMBOLS, CARRIERS), np.uint8)
    np.cumsum(2 * dibits + 1, axis=0, dtype=np.uint8, out=eighths[1:])
    alphabet = (np.exp(2j * np.pi * np.arange(8) / 8) / np.sqrt(CARRIERS)).astype(np.complex64)
    carriers = alphabet.take(eighths & 7) * dabradar_python.phase_reference()
    return np.insert(carriers, CARRIERS // 2, 0, axis=1)


def identification(main_id: int, sub_id: int) -> np.ndarray:
    """Return the spectra of a null symbol with TII, for the pieces between NULL_EDGES."""
    spectrum = np.insert(null_carriers(main_id, sub_id), CARRIERS // 2, 0) / np.sqrt(CARRIERS)
    earlier = np.exp(-2j * np.pi * BINS * NULL_EDGES[1] / FFT_SIZE)
    return np.array([spectrum * earlier, spectrum], np.complex64)


def periods(spectra: np.ndarray, samples: int) -> np.ndarray:
    """Return each symbol in time, without its guard interval, as `samples` samples."""
    from scipy import fft

    wide = np.zeros((len(spectra), samples), np.complex64)
    half = spectra.shape[1] // 2
    wide[:, : half + 1] = spectra[:, half:]
    wide[:, -half:] = spectra[:, :half]
    return fft.ifft(wide, norm="forward", overwrite_x=True)


def limit_peaks(spectra: np.ndarray, clip_db: float, waveform: Waveform = MODE_I) -> np.ndarray:
    """Limit the amplitude to `clip_db` over the mean power, and filter to the ensemble's band.

    The guard interval is a copy and the limiter has no memory, so one period tells all.
    """
    from scipy import fft

    signal = periods(spectra, _LIMITER_OVERSAMPLING * waveform.fft_size)
    limit = 10 ** (clip_db / 20)
    signal *= limit / np.maximum(np.abs(signal), limit)
    return fft.fft(signal, norm="forward", overwrite_x=True).take(waveform.bins, axis=1)
