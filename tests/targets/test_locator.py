# SPDX-License-Identifier: GPL-3.0-or-later
"""Aircraft are planted under invented masts, on maps drawn from their statistics."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio.dabradar.model.geometry import LocalFrame
from gnuradio.dabradar.simulation import InventedAircraft, random_neighbourhood
from gnuradio.dabradar.simulation.peak_maps import neighbourhood_maps
from gnuradio.dabradar.targets.locator import Locator

PLACE = random_neighbourhood(4, masts=9, aircraft=3, unheard=2)
CRUISING = InventedAircraft("C", -6e3, 5e3, 3e3, 140, 20)
FRAME = LocalFrame(PLACE.receiver)


def fly(place=PLACE, seconds=25, masts=None, change=lambda m: m, from_s=12, **options):
    """The locator; and [map, aircraft] the nearest position's miss, and that position."""
    locator = Locator(place.receiver, masts or place.listed_masts())
    misses_m, nearest, rows = [], [], 0
    for radar_map in neighbourhood_maps(place, seconds, np.random.default_rng(1), **options):
        positions = locator.update(change(radar_map))
        if radar_map.time_s > from_s:
            true_m = FRAME.local_m([state[:3] for state in place.states_at(radar_map.time_s)])
            found_m = FRAME.local_m([p.place for p in positions] + [(-89, 0, 0)])
            apart_m = np.linalg.norm((found_m[:, None] - true_m)[..., :2], axis=-1)
            misses_m.append(apart_m.min(axis=0))
            nearest.append([[*positions, None][n] for n in apart_m.argmin(axis=0)])
            rows += len(positions)
    assert rows == np.sum(np.less(misses_m, 1500)), "a ghost"
    return locator, np.array(misses_m), nearest


def delay_errors_m(locator, place=PLACE):
    found_m = {fix.mast: fix.range_m for fix in locator.masts()}
    return np.array([found_m.get(mast, np.inf) for mast in locator.listed]) - place.direct_range_m


@pytest.mark.parametrize("faint_search", [False, True])
def test_each_aircraft_is_one_target_with_its_height_velocity_and_an_honest_error(faint_search):
    locator, misses_m, nearest = fly(faint_search=faint_search)
    assert locator.confirmed == 3 and misses_m.max() < 100
    stated_m = np.array([[p.error_m for p in row] for row in nearest])
    assert np.mean(misses_m < stated_m) > 0.9 and np.median(stated_m) < 100
    for found, truth in zip(nearest[-1], PLACE.states_at(nearest[-1][0].time_s), strict=True):
        assert found.altitude_m == pytest.approx(truth.altitude_m, abs=found.altitude_error_m)
        assert found.altitude_error_m < 600
        assert found.velocity_mps == pytest.approx(truth[3:], abs=3)
    assert abs(delay_errors_m(locator)).max() < 80
    assert [fix.origin for fix in locator.masts()[-2:]] == ["echoes"] * 2


def test_a_list_with_swapped_codes_and_a_misplaced_mast():
    masts = list(PLACE.listed_masts())
    one, other, third = (mast.site for mast in masts[1:4])
    masts[1] = replace(masts[1], site=replace(one, tii=other.tii))
    masts[2] = replace(masts[2], site=replace(other, tii=one.tii))
    masts[3] = replace(masts[3], site=replace(third, latitude_deg=third.latitude_deg + 0.0025))
    locator, misses_m, _ = fly(masts=masts, seconds=35, from_s=25)
    assert misses_m.max() < 150 and abs(delay_errors_m(locator)).max() < 150


def test_a_hard_turn_and_zero_doppler_keep_the_number():
    turning = InventedAircraft("T", 4e3, 9e3, 3e3, 170, 20, turn_deg_s=4, turn_s=(10, 45))
    place = replace(PLACE, aircraft=(turning,))
    rates_mps = place.echoes_at(np.array([10.0, 50.0])).rate_mps[:, 0]
    assert (rates_mps[0] * rates_mps[1] < 0).sum() > 4
    locator, misses_m, _ = fly(place, 50)
    assert locator.confirmed == 1 and misses_m.max() < 200


def test_two_masts_place_nothing_and_bearings_make_three_enough_sooner():
    lone = replace(PLACE, aircraft=(CRUISING,))

    def with_bearings(radar_map):
        east_m, north_m, _ = FRAME.local_m(lone.states_at(radar_map.time_s)[0][:3])
        deg = np.degrees(np.arctan2(east_m, north_m)) % 360
        return replace(
            radar_map, detections=[replace(d, bearing_deg=deg) for d in radar_map.detections]
        )

    def located(masts, **options):
        place = replace(lone, masts=[PLACE.masts[n] for n in masts])
        return np.mean(fly(place, 15, from_s=0, faint_search=False, **options)[1] < 500)

    assert located((0, 3)) == located((0, 3), change=with_bearings) == 0
    assert located((0, 3, 5), change=with_bearings) > located((0, 3, 5)) + 0.2


def test_echoes_by_masts_that_are_not_listed_make_no_ghosts():
    place = random_neighbourhood(7, masts=14, aircraft=6, unheard=0)
    place = replace(place, receiver=PLACE.receiver)
    assert fly(place, 30, masts=place.listed_masts()[:5])[0].confirmed > 0


def test_range_zero_may_move_to_another_mast():
    def moved(radar_map):
        shift_m = -4000.0 * (radar_map.time_s > 14)
        return replace(
            radar_map,
            range_m=radar_map.range_m + shift_m,
            detections=[replace(d, range_m=d.range_m + shift_m) for d in radar_map.detections],
            direct_paths=tuple(
                replace(p, range_m=p.range_m + shift_m) for p in radar_map.direct_paths
            ),
        )

    locator, misses_m, _ = fly(seconds=17, change=moved, faint_search=False)
    assert misses_m.max() < 100 and abs(delay_errors_m(locator) + 4000).max() < 80


def test_an_aircraft_that_no_echo_shows_is_found_and_says_so():
    ring = 25e3 * np.exp(2j * np.pi * np.arange(9) / 9)
    masts = [
        replace(mast, east_m=at.real, north_m=at.imag, erp_kw=5.0, loss_db=25.0 + n)
        for n, (mast, at) in enumerate(zip(PLACE.masts, ring, strict=True))
    ]
    place = replace(PLACE, masts=masts, aircraft=(CRUISING,))
    floor_db = place.echoes_at(10.0).level_db.max() - 11  # Under the threshold, by every mast.
    assert fly(place, 40, floor_db=floor_db, faint_search=False)[0].confirmed == 0
    _, misses_m, nearest = fly(place, 40, floor_db=floor_db, from_s=25)
    assert misses_m.max() < 300 and np.mean([row[0].faint for row in nearest]) > 0.8


def test_a_target_ends_when_its_aircraft_has_gone():
    locator, shown = Locator(PLACE.receiver, PLACE.listed_masts()), []
    for place, from_s in ((PLACE, 0), (replace(PLACE, aircraft=()), 12.48)):
        for radar_map in neighbourhood_maps(place, 12.4, np.random.default_rng(2)):
            shown.append(len(locator.update(replace(radar_map, time_s=radar_map.time_s + from_s))))
    assert shown[12] == 3 and shown[-1] == 0
