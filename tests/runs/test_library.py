# SPDX-License-Identifier: GPL-3.0-or-later
"""`maps` and `follow`, as a script uses them."""

import os
import subprocess
import sys
import time
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest
from gnuradio import blocks, dabradar, gr
from gnuradio.dabradar import RadarError
from gnuradio.dabradar.adsb.sbs import line_of
from gnuradio.dabradar.benchmark.cost import running_threads
from gnuradio.dabradar.chain import map_sink
from gnuradio.dabradar.simulation import (
    Echo,
    InventedAircraft,
    InventedMast,
    Neighbourhood,
    Scene,
    simulate,
)
from gnuradio.dabradar.station import Site
from helpers import run
from scipy.signal import resample

ECHO = Echo(21_000, -150, -45)
SCENE = Scene(frames=13, echoes=(ECHO,), seed=3)
QUICK = dict(freq_hz=SCENE.freq_hz, preset="paper", cpi_frames=2)
START = datetime(2026, 6, 1, 12, tzinfo=UTC)


@pytest.fixture(scope="module")
def samples():
    return np.concatenate(list(simulate(SCENE)))


def strongest(radar_map):
    return max(radar_map.detections, key=lambda found: found.snr_db)


def running_blocks():
    names = running_threads().values()
    return [name for name in names if name.startswith(("frame_sync", "range_dop"))]


def test_a_path_and_an_array_give_the_same_maps(samples, tmp_path):
    samples.tofile(path := tmp_path / "sky.cf32")
    of_path, of_array = (list(dabradar.maps(source, **QUICK)) for source in (path, samples))
    assert len(of_path) == len(of_array) == 6
    for one, other in zip(of_path, of_array, strict=True):
        assert one.detections == other.detections
        assert strongest(one).range_m == pytest.approx(ECHO.range_at(one.time_s), abs=60)


def test_an_array_of_another_rate_scale_and_precision(samples):
    faster = 3000 * resample(samples[: 4 * 196_608].astype(complex), 4 * 240_000)
    first = next(dabradar.maps(faster, rate_hz=2.5e6, **QUICK))
    assert strongest(first).range_m == pytest.approx(ECHO.range_at(first.time_s), abs=60)


@pytest.mark.parametrize(
    ("source", "arguments", "cause"),
    [
        (np.zeros(9), QUICK, "must be complex"),
        (np.zeros((99, 2), complex), QUICK, "shape"),
        (np.zeros(9, complex), {}, "freq_hz"),
        (np.zeros(9, complex), {**QUICK, "cpi": 2}, "a setting"),
        ("nowhere.cu8", QUICK, "nowhere.cu8"),
        ([], QUICK, "no recording"),
    ],
)
def test_bad_input_is_refused_at_the_call(source, arguments, cause):
    with pytest.raises(RadarError, match=cause):
        dabradar.maps(source, **arguments)


def test_a_source_or_maps_of_the_wrong_kind_are_refused():
    with pytest.raises(RadarError, match="NumPy array"):
        dabradar.maps([1j, 2j], **QUICK)
    with pytest.raises(RadarError, match="maps with detections"):
        next(dabradar.follow("sky.sigmf-meta"))


def test_samples_without_a_broadcast_are_an_error_and_not_an_empty_loop():
    noise = np.random.default_rng(1).standard_normal(2_000_000).view(complex)
    with pytest.raises(RadarError, match="no DAB signal"):
        list(dabradar.maps(noise, **QUICK))


@pytest.mark.parametrize("through", [lambda maps: maps, dabradar.follow])
def test_the_flowgraph_waits_for_its_reader_and_stops_when_the_loop_is_left(samples, through):
    maps = dabradar.maps(np.tile(samples, 3), **QUICK)  # Still named after the loop.
    for _ in through(maps):
        time.sleep(0.5)
        assert running_blocks()
        break
    assert not running_blocks()
    assert not list(maps)


def test_maps_that_are_handed_over_are_those_of_the_stream_and_stay_so(samples):
    settings = dict(preset="paper", cpi_frames=1, false_alarms_per_map=5)
    graph, streamed = gr.top_block(), []
    source, sink = blocks.vector_source_c(samples), dabradar.map_sink(streamed.append)
    graph.connect(source, dabradar.receiver(SCENE.freq_hz, **settings), sink)
    run(graph)
    kept = {}
    for n, (ours, theirs) in enumerate(
        zip(dabradar.maps(samples, freq_hz=SCENE.freq_hz, **settings), streamed, strict=True)
    ):
        time.sleep(0.02)  # So that every block has to wait.
        assert ours.detections == theirs.detections and np.array_equal(ours.power, theirs.power)
        if n % 3 == 0:  # The others' memory is used again.
            kept[n] = ours.power[1:]
    assert len(kept) > 3
    assert all(np.array_equal(power, streamed[n].power[1:]) for n, power in kept.items())


def test_python_ends_cleanly_while_maps_are_unread(samples, tmp_path):
    np.tile(samples, 2).tofile(path := tmp_path / "sky.cf32")
    script = f"from gnuradio import dabradar; m = dabradar.maps({str(path)!r}, **{QUICK}); next(m)"
    assert subprocess.run([sys.executable, "-c", script], timeout=60).returncode == 0


def test_a_fault_in_a_block_is_raised_in_the_loop(samples, monkeypatch):
    def fail(paths):
        raise MemoryError("no room")

    monkeypatch.setattr(map_sink, "as_transmitters", fail)
    with pytest.raises(RadarError, match="no room"):
        list(dabradar.maps(samples, **QUICK))
    assert not running_blocks()


def test_tracks_are_named_from_a_log_even_in_a_list_of_maps(samples, tmp_path):
    # It flies straight at the receiver, and the mast stands behind that.
    aircraft = InventedAircraft("DEMO1", 0, ECHO.range_m / 2, 200, -ECHO.rate_mps / 2, 180)
    place = Neighbourhood(Site(55, 3, 200), (InventedMast("", 0, -9000, 200, 1),), (aircraft,))
    lines = map(line_of, place.reports(5, START.timestamp()))
    (log := tmp_path / "log.sbs").write_text("".join(lines))
    maps = list(dabradar.maps(samples, start_time=START, **QUICK))
    *_, last = dabradar.follow(maps, station=place.station(), adsb=log)
    assert (last.time_s, last.detections) == (maps[-1].time_s, maps[-1].detections)
    assert "DEMO1" in [track.callsign for track in last.tracks]
    with pytest.raises(RadarError, match="time of the first sample"):
        next(dabradar.follow([replace(maps[0], utc=None)], place.station(), log))


def test_every_public_name_is_listed_and_hides_no_package():
    folder = os.path.dirname(dabradar.__file__)
    assert set(dabradar._LAZY) < set(dabradar.__all__)
    assert not {name.partition(".")[0] for name in os.listdir(folder)} & set(dabradar.__all__)
