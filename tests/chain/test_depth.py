# SPDX-License-Identifier: GPL-3.0-or-later
"""The deep preset, from 8-bit samples: each thing that stands between an echo and its limit."""

from dataclasses import replace
from operator import attrgetter

import numpy as np
import pytest
from array_chain import DONGLE, METRES_PER_SAMPLE, WAVELENGTH_M, Outcome, receive, samples_of
from gnuradio.dabradar.simulation import Echo, Scene

GAIN_DB = 10 * np.log10(1536 * 76 * 10)
NETWORK = [(0, -4, 1), (3, -12, 1), (140, 0, 0), (149, -13, 0), (371, -6, 2)]


def aircraft(seed, count, level_db, accel_mps2=6.0):
    rng = np.random.default_rng(seed)
    ranges_m = np.linspace(6e3, 48e3, count) + rng.uniform(0, 500, count)
    rates_mps = rng.uniform(40, 400, count) * rng.choice([-1, 1], count)
    accels_mps2 = rng.uniform(-accel_mps2, accel_mps2, count)
    return [
        Echo(r, v, level_db, a) for r, v, a in zip(ranges_m, rates_mps, accels_mps2, strict=True)
    ]


def scene(echoes, frames=11, **changes):
    return Scene(frames, echoes=echoes, start=50_000, **{**DONGLE, **changes})


def assert_found(outcome, truth, share):
    result = outcome.score(truth)
    assert result.detected >= share
    assert result.false_per_map <= 2


def test_faint_echoes_are_within_2_db_of_the_limit():
    truth = scene(aircraft(1, 20, -68), snr_db=25)
    samples = samples_of(truth)
    deep = receive(samples)
    assert_found(deep, truth, 0.95)
    assert deep.mean_snr_db > -68 + 25 + GAIN_DB - 2
    assert receive(samples, "paper").score(truth).detected < 0.8


def test_strong_echoes_may_come_and_go_between_maps():
    # Each map begins by subtracting the last one's strong echoes.
    stays, goes, comes = Echo(9e3, 150, -45, 3), Echo(20e3, -240, -42), Echo(20.4e3, -240, -40)
    before, after = (replace(scene([stays, other], 9), start=0) for other in (goes, comes))
    change = 4 * 196_608 + 1000  # in a null symbol
    samples = np.concatenate([samples_of(before)[:change], samples_of(after)[change:]])
    maps = receive(samples, cpi_frames=4).maps
    assert len(maps) == 2
    for radar_map, truth in zip(maps, (before, after), strict=True):
        found = Outcome([radar_map], {}).score(truth)
        assert found.hits == [1, 1] and not found.false


def test_a_crowd_of_strong_echoes_is_shared_among_threads_and_all_found():
    truth = scene(aircraft(4, 24, -52), 9)
    samples = samples_of(truth)
    outcome, again = (receive(samples, cpi_frames=4) for _ in range(2))
    assert_found(outcome, truth, 1)
    assert np.array_equal(outcome.maps[1].power, again.maps[1].power)


def test_peak_limiting_is_cancelled():
    truth = scene(aircraft(2, 8, -64), 6, snr_db=39, clip_db=6)
    samples, unlimited = samples_of(truth), samples_of(replace(truth, clip_db=None))
    ideal_db = receive(unlimited, cpi_frames=5).mean_snr_db
    assert receive(samples, cpi_frames=5, cancel_limiting=False).mean_snr_db < ideal_db - 6
    cancelled = receive(samples, cpi_frames=5)
    assert_found(cancelled, truth, 1)
    assert cancelled.mean_snr_db > ideal_db - 1


@pytest.mark.parametrize(("snr_db", "clip_db"), [(35, None), (4, 7)])
def test_the_cancelling_does_no_harm(snr_db, clip_db):
    samples = samples_of(scene(aircraft(3, 4, -25 - snr_db), 5, snr_db=snr_db, clip_db=clip_db))
    on, off = (receive(samples, cpi_frames=4, cancel_limiting=each) for each in (True, False))
    assert len(on.detections) == len(off.detections) == 4
    assert on.mean_snr_db > off.mean_snr_db - 0.1


def test_a_network_whose_strongest_transmitter_is_not_its_first():
    echoes = aircraft(4, 6, -60)
    late = [
        Echo(e.range_m + 140 * METRES_PER_SAMPLE, e.rate_mps, -60, e.accel_mps2) for e in echoes
    ]
    outcome = receive(samples_of(scene(late, static=NETWORK, snr_db=25, tx_linewidth_hz=0.02)))
    assert_found(outcome, scene(echoes), 1)


def test_a_strong_echo_neither_hides_weak_ones_nor_is_reported_twice():
    copy_mps = WAVELENGTH_M / 0.096  # where the null symbol repeats it
    echoes = [
        Echo(20_000, 150, -28, 3),
        Echo(20_000, 150 + 3.4 * copy_mps, -66),
        Echo(21_500, 150, -66),
        Echo(40_000, -220, -66),
    ]
    assert_found(receive(samples_of(scene(echoes))), scene(echoes), 1)


def test_a_weak_signal():
    truth = scene(aircraft(5, 8, -44), snr_db=5)
    assert_found(receive(samples_of(truth)), truth, 1)


def test_range_walk_costs_nothing():
    slow, fast = Echo(20_000, 45, -55), Echo(40_000, -560, -55)
    near, far = sorted(
        receive(samples_of(scene([slow, fast]))).detections[:2], key=attrgetter("range_m")
    )
    # What Doppler moves onto other carriers is lost before any map is made.
    on_carrier_db = 20 * np.log10(np.sinc(far.doppler_hz / 1000))
    assert far.snr_db == pytest.approx(near.snr_db + on_carrier_db, abs=0.5)


def test_acceleration_is_searched():
    truth = scene([Echo(5e3 * n, 60 * n - 270, -73, 6 * (-1) ** n) for n in range(1, 11)])
    samples = samples_of(truth)
    searched = receive(samples)
    assert_found(searched, truth, 0.9)

    def peaks_db(outcome):
        (cells,) = outcome.maps
        near = (np.abs(cells.range_m - e.range_at(cells.time_s)) < 200 for e in truth.echoes)
        return np.mean([cells.power_db[rows].max() for rows in near])

    assert peaks_db(searched) > peaks_db(receive(samples, max_accel_mps2=0)) + 0.7


def test_an_aircraft_in_a_hard_turn_is_focused():
    accels_mps2 = [9, -12, 15, -18, 22]
    truth = scene([Echo(1e4 * (n + 1), 70 * n + 60, -63, a) for n, a in enumerate(accels_mps2)])
    outcome = receive(samples_of(truth))
    assert_found(outcome, truth, 1)
    assert outcome.mean_snr_db > -63 + 30 + GAIN_DB - 2.5


def test_the_blind_zones_are_as_narrow_as_stated():
    truth = scene([Echo(400, 100, -55), Echo(30_000, 6 * WAVELENGTH_M, -55)])
    assert_found(receive(samples_of(truth)), truth, 1)


def test_only_the_strongest_transmitter_hides_echoes_and_they_leave_no_ghosts():
    """The first is lost to the tracker, which spreads it over the other transmitters."""
    hidden, *shown = Echo(20, 60, -45), Echo(330, -160, -55), Echo(14_540, 200, -58)
    masts = dict(static=[(0, 0), (100, -6, 1), (200, -9, 2)], tx_linewidth_hz=0.002)
    result = receive(samples_of(scene([hidden, *shown], **masts))).score(scene(shown), range_m=25)
    assert (result.hits, result.false) == ([1, 1], [])


def test_overlapping_intervals_and_ranges_past_the_guard():
    truth = scene([Echo(20_000, 100, -55), Echo(120_000, -250, -55)], frames=9)
    outcome = receive(samples_of(truth), cpi_frames=4, overlap_frames=2, ranges=1000)
    assert np.diff([m.time_s for m in outcome.maps]) == pytest.approx([0.192] * 2, abs=1e-4)
    assert_found(outcome, truth, 1)


def test_a_map_is_the_same_whether_its_frames_waited_or_not():
    """Those of an overlap wait, packed, for the next map. The others are used as they come."""
    truth = scene(aircraft(3, 4, -60), frames=9, static=NETWORK, tx_linewidth_hz=0.02)
    plain, lapped = (
        receive(samples_of(truth), cpi_frames=4, overlap_frames=frames).maps for frames in (0, 3)
    )
    assert plain[1].time_s == pytest.approx(lapped[4].time_s)
    assert len(plain[1].detections) >= 4
    for one, other in zip(plain[1].detections, lapped[4].detections, strict=True):
        assert one.range_m == pytest.approx(other.range_m, abs=2)
        assert one.snr_db == pytest.approx(other.snr_db, abs=0.1)


@pytest.mark.parametrize(
    "sky", [{}, dict(static=NETWORK, tx_linewidth_hz=0.02, clip_db=7)], ids=["one", "network"]
)
def test_an_empty_sky_stays_empty(sky):
    outcome = receive(samples_of(scene([], 21, snr_db=35, **sky)))
    assert len(outcome.maps) == 2
    assert len(outcome.detections) <= 2


def test_a_strong_echo_whose_range_stands_still_stays_one_peak():
    # As a turbine's does. From map to map it is not where its Doppler says that it will be.
    direct = samples_of(Scene(42, static=[(0, 0)], seed=3))
    time_s = np.arange(len(direct)) / 2.048e6
    planted = [(90, 71), (127, -114), (164, 157), (201, -200)]
    samples = direct + sum(
        10 ** (-64 / 20) * np.roll(direct, delay) * np.exp(2j * np.pi * hz * time_s)
        for delay, hz in planted
    )
    maps = receive(samples).maps
    assert len(maps) == 4
    for radar_map in maps:
        found = [d for d in radar_map.detections if d.snr_db > 15]
        assert sorted(d.doppler_hz for d in found) == pytest.approx([-200, -114, 71, 157], abs=0.3)
