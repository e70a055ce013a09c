# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmitter identification (TII) in the null symbol: ETSI EN 300 401, clause 14.8.

The 1536 carriers are 4 quarters of 8 groups of 24 pairs. In every second null symbol a
transmitter sends one pair, its sub id, in four of the groups, which its main id chooses, and does
so in each quarter. A *cell* here is one pair of one group, in all four quarters.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..dabradar_python import phase_reference
from .paths import CARRIER_NUMBERS, strongest_delays
from .shared_comb import CANDIDATE_PATHS, best_pair

SUB_IDS = 24
SHAPE = (4, 8, SUB_IDS, 2)
# Table 26, [main id, group]: the bytes with four bits set, in rising order.
PATTERNS = np.array([bits for bits in itertools.product((0, 1), repeat=8) if sum(bits) == 4], bool)
DYNAMIC_RANGE_DB = 30.0  # Further down lie the radio's mirror images and intermodulation.

_NUMBERS = CARRIER_NUMBERS.reshape(SHAPE)
_REFERENCE = phase_reference().reshape(SHAPE)
# What spills into the next pair; it falls with the square of the distance. A tone between two
# carriers spills -11 dB, and a real transmitter's TII was seen to spill -32 dB.
_TONE_SPILL, _TII_SPILL = 0.1, 0.002
_SPILL = np.array(
    [1 / distance**2 if distance else 0 for distance in range(-SUB_IDS, SUB_IDS + 1)]
)
_LEAST_LIKENESS = 0.6
_CLEAR_GAP = 4.0  # Four groups with this many times the others' power are one transmitter's.


class Transmitter(NamedTuple):
    main_id: int
    sub_id: int
    level_db: float  # Against the strongest.


def null_carriers(main_id: int, sub_id: int) -> np.ndarray:
    """What a transmitter sends. Both of a pair have the reference phase of the first."""
    carriers = np.zeros(SHAPE, np.complex64)
    carriers[:, PATTERNS[main_id], sub_id] = _REFERENCE[:, PATTERNS[main_id], sub_id, :1]
    return carriers.ravel()


def find_transmitters(
    nulls: np.ndarray, reference: np.ndarray, earlier: Sequence[Transmitter] = ()
) -> list[Transmitter]:
    """Those in the latest few null symbols [symbol, carrier], the strongest first.

    The carriers of a phase `reference` symbol help to part two that share a sub id. That is slow,
    so an `earlier` answer is kept while it fits.
    """
    if not nulls.any():
        return []
    nulls = nulls.reshape(-1, *SHAPE)
    each = nulls.real**2 + nulls.imag**2
    each = each[..., 0] + each[..., 1]
    power = each.mean(axis=0, dtype=float)  # [quarter, group, sub id]
    floor = _floor(power, each.min(axis=0), len(nulls))
    # A tone lies in one quarter only, so each cell is judged without its best one.
    contrast = power / floor
    cells = (contrast.sum(axis=0) - contrast.max(axis=0)) / 3
    lit = cells > _threshold(6 * len(nulls), sigmas=2.8)

    found = []
    for sub_id in np.flatnonzero(lit.sum(axis=0) >= 4):
        comb = _Comb(nulls[..., sub_id, :], power[..., sub_id], floor[..., sub_id], sub_id)
        known = [transmitter.main_id for transmitter in earlier if transmitter.sub_id == sub_id]
        senders = comb.senders(cells[:, sub_id], reference, known)
        found += [(level, main_id, sub_id) for main_id, level in senders]
    found.sort(reverse=True)
    return [
        Transmitter(int(main_id), int(sub_id), round(level_db, 1))
        for level, main_id, sub_id in found
        if (level_db := 10 * float(np.log10(level / found[0][0]))) > -DYNAMIC_RANGE_DB
    ]


def _floor(power: np.ndarray, steady: np.ndarray, symbols: int) -> np.ndarray:
    """What each pair would hold without a transmitter: its group's noise, and spill."""
    middle = np.sort(power)[..., SUB_IDS // 2 - 1 : SUB_IDS // 2 + 1].mean(axis=-1, keepdims=True)
    noise = middle / (1 - 1 / (6 * symbols))  # From a gamma distribution's median to its mean.
    sources = np.maximum(_TONE_SPILL * (steady - noise), _TII_SPILL * power)
    spill = np.convolve(sources.ravel(), _SPILL, "same").reshape(power.shape)
    return noise + spill + 1e-6 * power.max()


def _threshold(terms: int, sigmas: float) -> float:
    """For a mean of noise powers, by Wilson and Hilferty's approximation."""
    return float((1 - 1 / (9 * terms) + sigmas / (3 * terms**0.5)) ** 3)


class _Comb:
    """The pairs of one sub id: values [symbol, quarter, group, 2] and their mean powers."""

    def __init__(self, values: np.ndarray, power: np.ndarray, floor: np.ndarray, sub_id: int):
        self._values, self._power, self._floor = values, power, floor
        self._numbers, reference = _NUMBERS[:, :, sub_id], _REFERENCE[:, :, sub_id]
        # Some older modulators give the second of a pair its own reference phase.
        turns = (values[..., 1] * values[..., 0].conj()).mean(axis=0)
        as_older = turns * reference[..., 0] * reference[..., 1].conj()
        older = abs((as_older / (power + floor)).sum()) > abs((turns / (power + floor)).sum())
        self._turns = as_older if older else turns
        self._sent = reference if older else reference[..., :1]

    def senders(
        self, cells: np.ndarray, reference: np.ndarray, earlier: list[int]
    ) -> list[tuple[int, float]]:
        """Main ids and powers, given each cell's contrast."""
        excess = np.maximum(self._power - self._floor, 0)
        excess = np.minimum(excess, 8 * np.sort(excess, axis=0)[-2]).mean(axis=0)  # Tones again.
        main_ids = [int((PATTERNS @ cells).argmax())]
        lit = PATTERNS[main_ids[0]] | (cells > _threshold(6 * len(self._values), sigmas=4.5))
        if lit.sum() > 4:
            if np.array_equal(PATTERNS[earlier].any(axis=0), lit):
                main_ids = earlier
            elif pair := self._pair(lit, reference):
                main_ids = list(pair)
            elif excess[PATTERNS[main_ids[0]]].min() < _CLEAR_GAP * np.sort(excess)[3]:
                return []
        patterns = PATTERNS[main_ids]
        alone = patterns.sum(axis=0) == 1
        return [
            (main_id, excess[own].mean())
            for main_id, own in zip(main_ids, patterns & alone, strict=True)
            if self._is_tii(own)
        ]

    def _pair(self, lit: np.ndarray, reference: np.ndarray) -> tuple[int, int] | None:
        channel = max(self._values[-2:], key=np.linalg.norm) * self._sent.conj()
        delays = strongest_delays(reference, CANDIDATE_PATHS)
        noise = self._floor[:, lit].sum()
        return best_pair(channel[:, lit], self._numbers[:, lit], PATTERNS[:, lit], delays, noise)

    def _is_tii(self, groups: np.ndarray) -> bool:
        """The two of a pair took the same path, so they are alike, in both halves of the band.

        Evenly spaced tones cannot be, since the upper half is one carrier out of step.
        """
        power, floor = self._power[:, groups], self._floor[:, groups]
        likeness = 2 * self._turns[:, groups] / np.maximum(power, floor)
        expected = np.maximum(1 - floor / np.maximum(power, floor), 0)
        halves = (power / floor).reshape(2, -1).mean(axis=1)
        return bool(abs(likeness.sum()) > _LEAST_LIKENESS * expected.sum() and halves.min() > 1.5)
