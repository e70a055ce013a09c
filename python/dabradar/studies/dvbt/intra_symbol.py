# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's two baselines, which model how the channel changes within a symbol.

Each takes received [symbol, carrier], cancels the interference between carriers that the
classic estimator's decisions would cause, and returns the equalised points.
"""

import numpy as np
from scipy import fft
from scipy.sparse.linalg import LinearOperator, lsqr

from ... import dabradar_python as core
from .carriers import (
    BINS,
    FFT_SIZE,
    SAMPLE_TIMES,
    SYMBOL_S,
    USEFUL_S,
    delayed,
    to_carriers,
    to_samples,
)

PAPER_TAPS = 682  # L, the channel's length in section II-A
DELAY_GUARD_SAMPLES = 30  # tau_G
ITERATIONS = 5
# Legendre's polynomials up to Q = 2, of unit power, as [q, 1, sample].
_POLYNOMIALS = np.stack(
    [SAMPLE_TIMES**0, 12**0.5 * SAMPLE_TIMES, 5**0.5 * (6 * SAMPLE_TIMES**2 - 0.5)]
)[:, None]


def linear(received: np.ndarray) -> np.ndarray:
    """After Mostofi and Cox: straight lines join the channels of consecutive symbols."""
    decided, channel, _ = core.dvbt_equalise(received, "classic")
    slopes = np.diff(channel, axis=0) * (USEFUL_S / SYMBOL_S)
    slopes = np.pad(slopes, ((1, 1), (0, 0)), "edge")
    before, after = to_samples(slopes[:-1] * decided), to_samples(slopes[1:] * decided)
    cleaned = received - to_carriers(SAMPLE_TIMES * np.where(SAMPLE_TIMES < 0, before, after))
    return cleaned / core.dvbt_equalise(cleaned, "classic")[1]


def polynomial(received: np.ndarray, taps: int = PAPER_TAPS) -> np.ndarray:
    """After Tang et al.: each tap is a parabola in time, fitted anew to each symbol.

    A symbol's 568 pilots cannot fix three coefficients a tap, so the decisions serve as pilots.
    The fit then takes up some of the noise, which flatters the MER but not the count of errors.
    """
    decided, classic, _ = core.dvbt_equalise(received, "classic")
    shape = (len(_POLYNOMIALS), len(received), taps)
    guard = delayed(-DELAY_GUARD_SAMPLES)
    pilots = decided * guard

    def responses(coefficients: np.ndarray) -> np.ndarray:
        return to_carriers(coefficients.reshape(shape).astype(np.complex64))

    def predict(coefficients: np.ndarray) -> np.ndarray:
        terms = _POLYNOMIALS * to_samples(responses(coefficients) * pilots)
        return to_carriers(terms.sum(axis=0)).ravel()

    def adjoint(residual: np.ndarray) -> np.ndarray:
        samples = to_samples(residual.reshape(received.shape).astype(np.complex64))
        return to_samples(to_carriers(_POLYNOMIALS * samples) * pilots.conj())[..., :taps].ravel()

    # The search starts from the classic channel, carried on past the band's edges so that
    # cutting its taps short does not make it ring.
    beyond = (FFT_SIZE // 2 + BINS[0], FFT_SIZE // 2 - 1 - BINS[-1])
    whole_band = fft.ifftshift(np.pad(classic, ((0, 0), beyond), "edge"), axes=1)
    start = np.zeros(shape, np.complex64)
    start[0] = fft.ifft(whole_band, norm="ortho")[:, np.arange(taps) - DELAY_GUARD_SAMPLES]
    model = LinearOperator((received.size, start.size), predict, adjoint, dtype=np.complex64)
    fitted = lsqr(model, received.ravel(), iter_lim=ITERATIONS, x0=start.ravel())[0]

    channel = responses(fitted)[0] * guard
    return decided + (received - predict(fitted).reshape(received.shape)) / channel
