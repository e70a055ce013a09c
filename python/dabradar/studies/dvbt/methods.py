# SPDX-License-Identifier: GPL-3.0-or-later
"""The methods of section IV-D, and trials that score them on one flight."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ... import dabradar_python as core
from . import intra_symbol
from .carriers import POINT_SPACING, data_cells, nearest_points, power, to_carriers
from .channel import ANTENNAS, MAX_DOPPLER_HZ, RICE_FACTOR_DB, Flight, draw_flight

SYMBOLS = 48
# A running receiver uses only the middle half of each window of 32 symbols.
SCORED = slice(8, SYMBOLS - 8)
SHORT_TAPS = 128  # the delay guard and 10 us, with little to spare
KNOWN_CHANNEL = "known_channel"


def _receiver(received: np.ndarray, method: str, wiener: bool = True) -> np.ndarray:
    return received / core.dvbt_equalise(received, method, MAX_DOPPLER_HZ, wiener=wiener)[1]


class Method(NamedTuple):
    beam: bool  # or the first antenna alone
    equalise: Callable[[np.ndarray], np.ndarray]


PAPER_METHODS = {
    "classic": Method(False, partial(_receiver, method="classic")),
    "intra_linear": Method(False, intra_symbol.linear),
    "intra_bem": Method(False, intra_symbol.polynomial),
    "beam": Method(True, partial(_receiver, method="classic")),
    "bem": Method(False, partial(_receiver, method="exponential")),
    "beam_bem": Method(True, partial(_receiver, method="exponential")),
}
# These show how much hangs on choices that the paper leaves open, or made otherwise.
METHODS = PAPER_METHODS | {
    "intra_bem_short": Method(False, partial(intra_symbol.polynomial, taps=SHORT_TAPS)),
    "bem_no_wiener": Method(False, partial(_receiver, method="exponential", wiener=False)),
    "beam_bem_no_wiener": Method(True, partial(_receiver, method="exponential", wiener=False)),
    "beam_slepian": Method(True, partial(_receiver, method="slepian")),
}


class Case(NamedTuple):
    snrs_db: Sequence[float]
    methods: Sequence[str]
    rice_factor_db: float = RICE_FACTOR_DB


class Score(NamedTuple):
    mer_db: float
    errors_per_symbol: float


class Example(NamedTuple):
    """What the figures show of one flight."""

    channel: np.ndarray  # [symbol, carrier] at the first antenna
    points: dict[str, np.ndarray]  # three symbols' data, by method
    interference_db: float  # between carriers, against the signal


def compare(rng: np.random.Generator, case: Case) -> list[list[Score]]:
    """Return [SNR][method]. All meet the same payload, paths and noise."""
    flight = draw_flight(rng, SYMBOLS, case.rice_factor_db)
    return [
        [score(points, flight.sent) for points in equalise(flight, snr_db, case.methods)]
        for snr_db in case.snrs_db
    ]


def example(rng: np.random.Generator, snr_db: float) -> Example:
    flight = draw_flight(rng, SYMBOLS, RICE_FACTOR_DB)
    shown = slice(SCORED.start, SCORED.start + 3)
    by_method = zip(PAPER_METHODS, equalise(flight, snr_db, list(PAPER_METHODS)), strict=True)
    wanted = flight.channel * flight.sent
    leak = power(to_carriers(flight.samples) - wanted).sum() / power(wanted).sum()
    return Example(
        flight.channel[0, SCORED],
        {name: points[shown][data_cells(SYMBOLS)[shown]] for name, points in by_method},
        float(10 * np.log10(leak)),
    )


def equalise(flight: Flight, snr_db: float, names: Sequence[str]) -> list[np.ndarray]:
    """Return each method's points [symbol, carrier], before any decision."""
    samples = flight.received(snr_db)
    alone = beam = to_carriers(samples[0])
    if any(METHODS[name].beam for name in names if name != KNOWN_CHANNEL):
        combined = core.EigenBeam(ANTENNAS).run(samples.reshape(ANTENNAS, -1))
        beam = to_carriers(combined.reshape(samples[0].shape))
    return [
        alone / flight.channel[0]
        if name == KNOWN_CHANNEL
        else METHODS[name].equalise(beam if METHODS[name].beam else alone)
        for name in names
    ]


def score(points: np.ndarray, sent: np.ndarray, symbols: slice = SCORED) -> Score:
    """Return the MER of (25), which is to the nearest point, and the true errors in the data."""
    data = data_cells(len(sent))[symbols]
    points, sent = points[symbols][data], sent[symbols][data]
    decided = nearest_points(points)
    return Score(
        float(10 * np.log10(power(decided).sum() / power(points - decided).sum())),
        np.count_nonzero(power(decided - sent) > POINT_SPACING**2 / 4) / len(data),
    )
