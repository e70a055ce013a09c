# SPDX-License-Identifier: GPL-3.0-or-later
"""Two minutes of aircraft that cross and turn, and how well tracks follow them.

The geometry is flat and written out here, so as not to share the product's.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
from gnuradio.dabradar import Detection, RadarMap

FREQ_HZ = 202.928e6
WAVELENGTH_M = 299_792_458.0 / FREQ_HZ
ENDS_M = np.array([[0.0, 0, 0], [10_000, 0, 0]])  # The receiver and the transmitter.
TIMES_S = np.arange(0, 125, 0.02)
RANGE_M, DOPPLER_HZ = np.array([-1000.0, 73_000]), np.array([-400.0, 400])


class Flight:
    """Level flight. Each turn is (from s, to s, degrees a second), entered with no warning."""

    def __init__(self, east_km, north_km, up_km, speed_mps, heading_deg, *turns):
        rates = sum(((a <= TIMES_S) & (b > TIMES_S)) * rate for a, b, rate in turns) + 0 * TIMES_S
        heading = np.radians(heading_deg + np.cumsum(rates) * 0.02)
        self.velocity = speed_mps * np.c_[np.sin(heading), np.cos(heading), 0 * heading]
        self.place = 1e3 * np.array([east_km, north_km, up_km]) + self.velocity.cumsum(0) * 0.02
        legs = self.place[:, None] - ENDS_M
        self._range_m = np.linalg.norm(legs, axis=2).sum(axis=1) - 10_000
        self._rate_mps = np.gradient(self._range_m, TIMES_S)

    def at(self, time_s):
        """Bistatic range and its rate."""
        return tuple(np.interp(time_s, TIMES_S, v) for v in (self._range_m, self._rate_mps))


FLIGHTS = (
    Flight(-8, 14, 6, 220, 90),  # Straight past, and so through zero Doppler.
    Flight(5, -24, 3, 120, 10, (30, 90, 3)),  # A standard half turn.
    Flight(24, 6, 9, 230, 260, (50, 80, -2)),
    Flight(2, 22, 1, 70, 100),  # So slow that zero Doppler hides it for many seconds.
    Flight(-4, -7, 2, 140, 215, (20, 50, -3), (70, 100, 3)),  # An S.
    # These meet the second at 45 s and the first at 90 s, in range and in Doppler at once.
    Flight(5, 23.17, 4, 200, 231.56),
    Flight(15, -7.46, 3, 130, 222),
)


def radar_map(time_s, echoes, interval_s=0.96):
    """A map with no cells, and these (range_m, rate_mps, snr_db)."""
    found = [Detection(time_s, m, -mps / WAVELENGTH_M, mps, db) for m, mps, db in echoes]
    shape = dict(interval_s=interval_s, width_m=195.0, width_hz=1 / interval_s)
    return RadarMap(time_s, FREQ_HZ, None, RANGE_M, DOPPLER_HZ, None, found, **shape)


def observe(seed, flights=FLIGHTS, frames=10, overlap=0, detected=0.8, false=1.0, breaks=()):
    """Maps as a detector would give them: noisy, with misses, false alarms and blind spots."""
    rng, interval_s = np.random.default_rng(seed), frames * 0.096
    widths = np.array([195, WAVELENGTH_M / interval_s])
    blind_mps = max(5, 1 / interval_s) * WAVELENGTH_M
    step_s, lingering = (frames - overlap) * 0.096, []
    for time_s in np.arange(interval_s / 2, 120, step_s):
        if any(start < time_s < end for start, end in breaks):
            continue
        echoes = []
        for flight in flights:
            snr_db = rng.uniform(13, 22)
            truth = flight.at(time_s)
            point = truth + rng.normal(size=2) * widths * 0.6 * 10 ** (-snr_db / 20)
            sweep_mps = flight.at(time_s + interval_s / 2)[1] - truth[1]
            point[1] += rng.uniform(-0.3, 0.3) * sweep_mps
            resolved = all((abs(point - other[:2]) > widths).any() for other in echoes)
            if rng.random() < detected and abs(point[1]) > blind_mps and resolved:
                echoes.append((*point, snr_db))
        # A peak of noise stays in overlapping maps, and moves as an echo would.
        lingering = [peak for peak in lingering if time_s - peak[0] < 0.55 * interval_s]
        for _ in range(rng.poisson(false * step_s / interval_s)):
            lingering.append((time_s, rng.uniform(*RANGE_M), rng.uniform(-590, 590)))
        echoes += [(m + mps * (time_s - born_s), mps, 13.5) for born_s, m, mps in lingering]
        yield radar_map(float(time_s), echoes, interval_s)


@dataclass
class Verdict:
    ids: list  # For each flight, the tracks that followed it.
    swaps: int  # Tracks that followed one flight and then another.
    false: int
    held: list  # For each flight, the share of the maps in which a track was on it.


def judge(tracks, maps, flights=FLIGHTS):
    """Score every Track of every map. Where two flights are both near, neither is blamed."""
    votes, held = defaultdict(Counter), [set() for _ in flights]
    times_s = np.array([track.time_s for track in tracks])
    places = np.array([(track.range_m, track.range_rate_mps) for track in tracks]).reshape(-1, 2)
    near = [(abs(places - np.transpose(f.at(times_s))) < (300, 25)).all(axis=1) for f in flights]
    for track, row in zip(tracks, np.transpose(near), strict=True):
        whose = np.flatnonzero(row)
        for n in whose:
            held[n].add(track.time_s)
        if not track.coasting and len(whose) < 2:
            votes[track.id][whose[0] if len(whose) else None] += 1
    owners = {id_: set(count) - {None} for id_, count in votes.items()}
    return Verdict(
        [sorted(id_ for id_, own in owners.items() if n in own) for n in range(len(flights))],
        sum(len(own) > 1 for own in owners.values()),
        sum(not own for own in owners.values()),
        [len(times) / maps for times in held],
    )
