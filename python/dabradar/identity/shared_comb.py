# SPDX-License-Identifier: GPL-3.0-or-later
"""Two transmitters with one sub id.

Their patterns light five to eight groups between them, and up to 70 pairs of main ids would light
the same ones. But each transmitter arrives by its own paths, so the true pair is the one that
explains the carriers' phases with a few of the static paths.
"""

import itertools

import numpy as np

from .paths import FFT_SIZE

CANDIDATE_PATHS = 12
_FITTED_PATHS = 6
_MARGIN = 2.0  # How much worse than the best any other pair must fit.
_UNEXPLAINED = 0.05  # The share of the power that may be left, noise apart.


def best_pair(
    channel: np.ndarray,
    numbers: np.ndarray,
    patterns: np.ndarray,
    delays: np.ndarray,
    noise: float,
) -> tuple[int, int] | None:
    """The two rows of `patterns` [row, group] that sent this, if there is no doubt.

    `channel` and its carriers' `numbers` are [quarter, group, 2], of the lit groups alone.
    `noise` is the energy of the noise in `channel`.
    """
    rows = itertools.combinations(np.flatnonzero(patterns.sum(axis=1) == 4), 2)
    pairs = np.array([pair for pair in rows if (patterns[pair[0]] | patterns[pair[1]]).all()])
    paths = np.exp(-2j * np.pi * np.multiply.outer(delays, numbers) / FFT_SIZE)
    atoms = patterns[pairs][:, :, None, None, :, None] * paths.astype(np.complex64)
    misfits = _misfits(channel.ravel(), atoms.reshape(len(pairs), -1, channel.size))
    energy = np.vdot(channel, channel).real
    best, second = np.argsort(misfits)[:2]
    explains = misfits[best] < 1.5 * noise + _UNEXPLAINED * energy
    alone = misfits[second] > _MARGIN * misfits[best] + 1e-4 * energy
    return tuple(pairs[best].tolist()) if explains and alone else None


def _misfits(values: np.ndarray, atoms: np.ndarray) -> np.ndarray:
    """The energy that orthogonal least squares leaves, for each [atom, value] set in `atoms`."""
    each = np.arange(len(atoms))
    left = np.tile(values, (len(atoms), 1))
    for _ in range(_FITTED_PATHS):
        norms = (atoms.real**2 + atoms.imag**2).sum(axis=2) + 1e-3
        chosen = (abs(np.einsum("pak,pk->pa", atoms, left.conj())) ** 2 / norms).argmax(axis=1)
        unit = atoms[each, chosen] / np.sqrt(norms[each, chosen, None])
        left -= unit * (unit.conj() * left).sum(axis=1, keepdims=True)
        atoms -= unit[:, None] * np.einsum("pak,pk->pa", atoms, unit.conj())[..., None]
    return (abs(left) ** 2).sum(axis=1)
