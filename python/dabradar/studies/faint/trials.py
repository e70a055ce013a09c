# SPDX-License-Identifier: GPL-3.0-or-later
"""The trials, on maps that are drawn from their statistics: see simulation/peak_maps.py."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...simulation import InventedAircraft, Neighbourhood, random_neighbourhood
from ...simulation.peak_maps import INTERVAL_S, PeakMaps, neighbourhood_maps
from ...targets.locator import Locator
from ...targets.tracker import Tracker

FREQ_HZ, FLOOR_DB = 202.928e6, -90.0
SECONDS, LEARNING_S = 60.0, 20.0
ECHOES, AIRCRAFT = 12, 4
LOCATED_M, GHOST_M = 500.0, 1500.0


class Sky(NamedTuple):
    faint_search: bool
    distance_m: float
    cross_section_m2: float


def tracked_share(rng: np.random.Generator, case: tuple[bool, float]) -> float:
    """With one mast: the share of the time that an echo of this SNR has a track on it."""
    faint_search, snr_db = case
    maps, tracker = PeakMaps(rng, FREQ_HZ, FLOOR_DB, faint_search=faint_search), Tracker()
    range_m = rng.uniform(25e3, 50e3, ECHOES)
    rate_mps = rng.choice([-1, 1], ECHOES) * rng.uniform(100, 300, ECHOES)
    accel_mps2, held = rng.uniform(-1.5, 1.5, ECHOES), []
    for time_s in np.arange(0, SECONDS, INTERVAL_S).tolist():
        accel_mps2 += rng.normal(0, 0.1, ECHOES)
        range_m += (rate_mps + accel_mps2 * INTERVAL_S / 2) * INTERVAL_S
        rate_mps += accel_mps2 * INTERVAL_S
        tracks = tracker.update(
            maps.draw(time_s, range_m, rate_mps, np.full(ECHOES, FLOOR_DB + snr_db))
        )
        seen = np.reshape([(t.range_m, t.range_rate_mps) for t in tracks], (-1, 1, 2))
        near = abs(seen - np.column_stack([range_m, rate_mps])) < (220, 5)
        held += [near.all(axis=2).any(axis=0).mean()] * (time_s > LEARNING_S)
    return float(np.mean(held))


def false_counts(rng: np.random.Generator, seconds: float) -> tuple[int, int]:
    """The tracks and the targets that noise alone makes in this time, under 12 masts."""
    place = _network(rng)
    tracker, locator = Tracker(), Locator(place.receiver, place.listed_masts())
    for radar_map in neighbourhood_maps(place, seconds, rng, FLOOR_DB):
        tracker.update(radar_map)
        locator.update(radar_map)
    return tracker.confirmed, locator.confirmed


def located_share(rng: np.random.Generator, sky: Sky) -> tuple[float, int, int]:
    """For aircraft that pass the receiver: the share located, and the ghosts among all rows."""
    aircraft = tuple(_passing(rng, sky, n) for n in range(AIRCRAFT))
    place = replace(_network(rng), aircraft=aircraft)
    locator = Locator(place.receiver, place.listed_masts())
    located, ghosts, rows = [], 0, 0
    for radar_map in neighbourhood_maps(place, SECONDS, rng, FLOOR_DB, sky.faint_search):
        positions = locator.update(radar_map)
        if radar_map.time_s > LEARNING_S:
            true_m = locator.frame.local_m(
                [state[:3] for state in place.states_at(radar_map.time_s)]
            )
            found_m = locator.frame.local_m(np.reshape([p.place for p in positions], (-1, 3)))
            apart_m = np.linalg.norm((found_m[:, None] - true_m)[..., :2], axis=-1)
            located.append((apart_m < LOCATED_M).any(axis=0).mean())
            ghosts += len(positions) - int((apart_m < GHOST_M).any(axis=0).sum())
            rows += len(positions)
    return float(np.mean(located)), ghosts, rows


def _network(rng: np.random.Generator) -> Neighbourhood:
    return random_neighbourhood(int(rng.integers(2**32)), masts=12, aircraft=0, unheard=2)


def _passing(rng: np.random.Generator, sky: Sky, n: int) -> InventedAircraft:
    """It is at this distance half way through the time that is scored."""
    bearing, speed_mps = 2 * np.pi * (n + rng.random()) / AIRCRAFT, rng.uniform(110, 200)
    track = bearing + rng.choice([-1, 1]) * rng.uniform(0.8, 2.3)
    before_m = speed_mps * (SECONDS + LEARNING_S) / 2
    start_m = sky.distance_m * np.exp(1j * bearing) - before_m * np.exp(1j * track)
    return InventedAircraft(
        f"SIM{n}",
        start_m.imag,
        start_m.real,
        rng.uniform(1500, 5000),
        speed_mps,
        np.degrees(track),
        cross_section_m2=sky.cross_section_m2,
    )
