# SPDX-License-Identifier: GPL-3.0-or-later
"""The tracker, on detections with a planted truth."""

import pickle

import numpy as np
import pytest
from flights import FLIGHTS, WAVELENGTH_M, judge, observe, radar_map
from gnuradio.dabradar.targets.assignment import assign
from gnuradio.dabradar.targets.tracker import Tracker
from scipy.optimize import linear_sum_assignment


def follow(maps):
    tracker = Tracker()
    return [tracker.update(one) for one in maps]


def verdict(seed, flights=FLIGHTS, **conditions):
    after = follow(observe(seed, flights, **conditions))
    return judge([track for tracks in after for track in tracks], len(after), flights)


def straight(time_s, range_m=20_000, rate_mps=-150):
    return range_m + rate_mps * time_s, rate_mps, 20


def test_the_scene_is_as_hard_as_it_claims():
    for first, second, time_s in (1, 5, 45), (0, 6, 90):
        assert (abs(np.subtract(FLIGHTS[first].at(time_s), FLIGHTS[second].at(time_s))) < 5).all()
    assert (abs(FLIGHTS[3].at(np.arange(120))[1]) < 5 * WAVELENGTH_M).sum() > 30


@pytest.mark.parametrize(
    ("seeds", "conditions"),
    [
        (12, {}),
        (2, dict(false=10)),
        (2, dict(detected=0.6)),
        (2, dict(breaks=[(25, 33), (62, 77)])),
        (1, dict(frames=3)),
        (1, dict(overlap=5)),
    ],
    ids=str,
)
def test_crossing_and_turning_aircraft_get_one_track_each(seeds, conditions):
    verdicts = [verdict(seed, **conditions) for seed in range(seeds)]
    for one in verdicts:
        assert [len(ids) for ids in one.ids] == [1] * len(FLIGHTS) and not one.swaps
        assert min(one.held) > 0.85
    assert sum(one.false for one in verdicts) < 2 * seeds  # Under one a minute.


@pytest.mark.parametrize("conditions", [dict(frames=1), dict(frames=40), dict(overlap=9)], ids=str)
def test_any_interval_and_overlap_will_do(conditions):
    result = verdict(0, FLIGHTS[:2], **conditions)
    assert [len(ids) for ids in result.ids] == [1, 1] and result.false <= 1


@pytest.mark.parametrize("conditions", [dict(false=3), dict(false=30), dict(overlap=8)], ids=str)
def test_false_alarms_alone_make_under_one_track_a_minute(conditions):
    after = follow(observe(1, (), **conditions))
    assert len({track.id for tracks in after for track in tracks}) < 2


def test_two_detections_confirm_in_a_clean_map_and_three_in_a_crowded_one():
    rng, times_s = np.random.default_rng(0), 0.96 * np.arange(3)
    for false, counts in (0, [0, 1, 1]), (25, [0, 0, 1]):
        noise = rng.uniform((0, -590, 13), (73e3, 590, 14), (3, false, 3))
        maps = [radar_map(t, [straight(t), *n]) for t, n in zip(times_s, noise, strict=True)]
        assert [len(tracks) for tracks in follow(maps)] == counts


def test_range_must_move_as_doppler_says():
    maps = (radar_map(t, [(20_000 + 150 * t, -150, 20)]) for t in 0.96 * np.arange(10))
    assert not any(follow(maps))


def test_a_strong_detection_counts_for_more():
    def pull_m(snr_db):
        maps = [radar_map(t, [straight(t)]) for t in (0, 0.96)]
        maps.append(radar_map(1.92, [(straight(1.92)[0] + 50, -150, snr_db)]))
        return follow(maps)[-1][0].range_m - straight(1.92)[0]

    assert 0 < pull_m(10) < pull_m(30) / 2


def test_a_track_coasts_and_then_ends_and_its_id_is_not_used_again():
    times_s = 0.96 * np.arange(35)
    after = follow(radar_map(t, [] if 4 < t < 28 else [straight(t)]) for t in times_s)
    (coasting,) = after[12]
    assert coasting.coasting and coasting.trail[-1].time_s == times_s[4]
    assert coasting.range_m == pytest.approx(straight(times_s[12])[0], abs=5)
    assert coasting.doppler_hz == pytest.approx(150 / WAVELENGTH_M, abs=0.5)
    assert after[16] == ()
    assert [(track.id, track.coasting) for track in after[-1]] == [(2, False)]


def test_a_track_is_taken_up_after_a_turn_that_hid_it_but_not_by_a_stranger():
    def ids(stranger_m):
        def echoes(t):
            turn_s = max(t - 5, 0)
            range_m = straight(t)[0] + 7 * turn_s**2 + (stranger_m if turn_s else 0)
            return [] if 5 < t < 18 else [(range_m, -150 + 14 * turn_s, 20)]

        return [track.id for track in follow(radar_map(t, echoes(t)) for t in range(22))[-1]]

    assert (ids(0), ids(-3000)) == ([1], [2])


def test_lost_samples_do_not_break_a_track():
    """A driver does not report them, so the time after the break is half a second early."""
    maps = [radar_map(t, [straight(t, rate_mps=400)]) for t in 0.96 * np.arange(5)]
    maps += [radar_map(t, [straight(t + 0.5, rate_mps=400)]) for t in (5.2, 6.16)]
    assert [[(t.id, t.coasting) for t in ts] for ts in follow(maps)[-2:]] == [[(1, False)]] * 2


@pytest.mark.parametrize("apart", [(0, 5, 0), (-280, 0, -8)], ids=["smear", "sidelobe"])
def test_an_echo_with_two_peaks_is_one_track(apart):
    maps = (radar_map(t, [straight(t), np.add(straight(t), apart)]) for t in 0.96 * np.arange(9))
    assert {track.id for tracks in follow(maps) for track in tracks} == {1}


def test_time_that_goes_back_and_nan_do_no_harm():
    times_s = [0, 0.96, 0.96, 0, 0.96]
    after = follow(radar_map(t, [straight(t), (np.nan, 1, 20), (1, 1, np.inf)]) for t in times_s)
    assert [[track.id for track in tracks] for tracks in after] == [[], [1], [], [], [2]]


def test_memory_stops_growing():
    tracker, sizes = Tracker(), []
    for n in range(600):
        # Each map also has an echo that lasts for only four.
        brief = straight(n % 4 * 0.96, 40_000 + n // 4 % 25 * 1000)
        tracker.update(radar_map(n * 0.96, [straight(n * 0.96, rate_mps=20), brief]))
        if n in (199, 599):
            sizes.append((tracker._native.remembered(), len(pickle.dumps(tracker._trails))))
    assert tracker.confirmed > 50 and np.less(sizes[1], 1.05 * np.array(sizes[0])).all()


def test_assignment_is_global_and_leaves_out_what_fits_nothing():
    assert assign(np.array([[10, 9, -1], [8, -1, -1], [-1, -1, -1.0]])) == {0: 1, 1: 0}


def test_assignment_gains_as_much_as_scipy_finds():
    rng = np.random.default_rng(0)
    for _ in range(300):
        gains = rng.normal(rng.uniform(-2, 2), 1, rng.integers(0, 25, 2)).round(rng.integers(3))
        pairs = assign(gains)
        best = np.fmax(gains, 0)[linear_sum_assignment(np.fmax(gains, 0), maximize=True)].sum()
        assert len(set(pairs.values())) == len(pairs)
        assert sum(gains[pair] for pair in pairs.items()) == pytest.approx(best)
