# SPDX-License-Identifier: GPL-3.0-or-later
"""Section II-C: what wrong points in the reference cost in detection.

Every path is shorter than the guard interval and has no Doppler shift. So the canceller and the
matched filter need only sums over the symbols, carrier by carrier.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from . import carriers
from .carriers import BINS, FFT_SIZE, POINT_SPACING, SIGNAL, power

# Table II. We take the SNRs to be those after the matched filter.
DIRECT_SNR_DB = 100
FALSE_ALARM_PROBABILITY = 1e-4
TARGET_DELAY_SAMPLES = 200
TARGET_SNRS_DB = (20, 25, 30, 35, 40)
EXAMPLE_SNR_DB = 30
EXAMPLE_ERRORS = (10, 250)  # Fig. 7
# The paper gives none of these.
SYMBOLS = 32
GUARD_CELLS = 8
TRAINING_CELLS = 128  # on either side

ERRORS_PER_SYMBOL = (0, 1, 2, 5, 10, 15, 25, 40, 60, 85, 110, 125, 150, 200, 260, 350, 500)
RUNS_PER_TRIAL = 50  # which share a payload
DELAYS = SIGNAL.guard_samples

_NEIGHBOURS = POINT_SPACING * np.array([1, 1 + 1j, 1j, -1 + 1j, -1, -1 - 1j, -1j, 1 - 1j])


class Rates(NamedTuple):
    detection: np.ndarray  # [errors, target SNR]
    false_alarm: np.ndarray  # [errors], for a cell, without a target


def trial(rng: np.random.Generator, errors: Sequence[int]) -> Rates:
    sent = SIGNAL.carriers(SYMBOLS, rng)
    amplitudes = 10 ** (np.array(TARGET_SNRS_DB)[:, None] / 20)
    reach = GUARD_CELLS + TRAINING_CELLS
    near = slice(TARGET_DELAY_SAMPLES - reach, TARGET_DELAY_SAMPLES + reach + 1)
    found, false = [], []
    for _ in range(RUNS_PER_TRIAL):
        background, target = matched_filter(rng, sent, errors)
        both = background[:, None, near] + amplitudes * target[:, None, near]
        found.append(cfar(power(both))[..., reach])
        false.append(cfar(power(background))[:, reach:-reach].mean(axis=1))
    return Rates(np.mean(found, axis=0), np.mean(false, axis=0))


def example(rng: np.random.Generator, errors: Sequence[int]) -> np.ndarray:
    """Return the power as [errors, delay], against the noise's."""
    background, target = matched_filter(rng, SIGNAL.carriers(SYMBOLS, rng), errors)
    return power(background + 10 ** (EXAMPLE_SNR_DB / 20) * target)


def matched_filter(
    rng: np.random.Generator, sent: np.ndarray, errors: Sequence[int]
) -> tuple[np.ndarray, np.ndarray]:
    """Return what is left of direct path and noise, and a target of 0 dB, as [errors, delay].

    The counts must ascend: each reference has the wrong points of the one before, and more.
    """
    where, right, wrong = draw_errors(rng, sent, errors[-1])
    # The sums of sent x conj(reference), and of the reference's power.
    cross = np.empty((len(errors), len(BINS)), complex)
    own = np.empty(cross.shape)
    own[0] = cross[0] = power(sent).sum(axis=0, dtype=float)
    for n, (first, last) in enumerate(zip((0, *errors), errors, strict=False)):
        cross[n], own[n] = cross[max(n - 1, 0)], own[max(n - 1, 0)]
        k, x, r = (each[first:last].ravel() for each in (where, right, wrong))
        change = x * (r - x).conj()
        cross[n].real += np.bincount(k, change.real, len(BINS))
        cross[n].imag += np.bincount(k, change.imag, len(BINS))
        own[n] += np.bincount(k, power(r) - power(x), len(BINS))
    energy = own.sum(axis=1, keepdims=True)

    def cancel_and_filter(products: np.ndarray) -> np.ndarray:
        """Takes off the least-squares multiple of the reference, as Colone et al. do."""
        left = products - own * (products.sum(axis=1, keepdims=True) / energy)
        return carriers.to_samples(left.astype(np.complex64))[:, :DELAYS] * np.sqrt(
            FFT_SIZE / energy
        )

    path = cross / np.sqrt(energy)
    noise = np.sqrt(own) * carriers.gaussian(rng, len(BINS))
    echo = np.exp(2j * np.pi * rng.random()) * carriers.delayed(TARGET_DELAY_SAMPLES)
    return cancel_and_filter(10 ** (DIRECT_SNR_DB / 20) * path + noise), cancel_and_filter(
        echo * path
    )


def draw_errors(
    rng: np.random.Generator, sent: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return carriers, their points and a neighbour of each (Fig. 5), as [error, symbol]."""
    data = carriers.data_cells(len(sent))
    where = np.transpose([rng.choice(np.flatnonzero(row), count, replace=False) for row in data])
    right = sent[np.arange(len(sent)), where].astype(complex)
    wrong, outside = right.copy(), np.ones(right.shape, bool)
    while outside.any():
        wrong[outside] = right[outside] + rng.choice(_NEIGHBOURS, np.count_nonzero(outside))
        outside = np.maximum(abs(wrong.real), abs(wrong.imag)) > 4 * POINT_SPACING
    return where, right, wrong


def cfar(cells: np.ndarray) -> np.ndarray:
    """Cell averaging along the last axis. Near its ends the answer means nothing."""
    inner, outer = 2 * GUARD_CELLS + 1, 2 * (GUARD_CELLS + TRAINING_CELLS) + 1
    training = outer * uniform_filter1d(cells, outer) - inner * uniform_filter1d(cells, inner)
    return cells > training * (FALSE_ALARM_PROBABILITY ** (-1 / (outer - inner)) - 1)
