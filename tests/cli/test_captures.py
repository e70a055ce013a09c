# SPDX-License-Identifier: GPL-3.0-or-later
"""process with many captures."""

import contextlib
import csv
import json
import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from gnuradio.dabradar import load
from gnuradio.dabradar.cli import main
from gnuradio.dabradar.results.folder import RunFolder
from gnuradio.dabradar.runs import workers
from gnuradio.dabradar.runs.follower import Follower
from gnuradio.dabradar.simulation import Scene
from scoring import read_detections, score
from situations import position

STARTS_S = {"c": 5, "a": 11, "b": 17}  # Their names are not in the order of time.
SMALL = ("--out=out", "--cpi-frames=3", "--ranges=200")


@pytest.fixture(scope="module")
def passing(tmp_path_factory):
    """Three short captures of one aircraft that flies north, and its log."""
    folder = tmp_path_factory.mktemp("captures")
    with (folder / "log.sbs").open("w") as log:
        for s in range(25):
            head = "1,1,ABC123,1," + f"2026/01/02,03:04:{s:02}.000," * 2
            print(f"MSG,1,{head}$TEST$,,,,,,,,,,,0", file=log)
            print(f"MSG,3,{head},10000,,,{0.06 + s * 180.056 / 110_574:.5f},10.0,,,,,,0", file=log)
            print(f"MSG,4,{head},,350,0,,,0,,,,,0", file=log)
    station = [f"--adsb={folder}/log.sbs", "--receiver=0,10,0", "--transmitter=0,10.1,100"]
    for name, s in STARTS_S.items():
        when = f"--start-time=2026-01-02T03:04:{s:02}Z"
        with pytest.raises(SystemExit, match="0"):
            main(["simulate", f"--out={folder / name}", "--seconds=0.4", when, *station])
    return folder, station


@pytest.fixture
def in_threads(monkeypatch):
    """Spares the start of new processes where they are not the point."""
    monkeypatch.setattr(workers, "local_executor", lambda count: ThreadPoolExecutor(1))


@pytest.fixture
def figures(monkeypatch):
    """By name: the figures, not rendered, and the folder for each picture that is drawn."""
    kept, write_pictures = {}, RunFolder.write_pictures

    def note_pictures(folder, summary):
        write_pictures(folder, summary)
        kept.update({path.name: folder for path in folder.path.glob("*.png")})

    monkeypatch.setattr(RunFolder, "write_pictures", note_pictures)
    monkeypatch.setattr(RunFolder, "write_figure", lambda _, name, draw: kept.update({name: draw}))
    return kept


def test_captures_meet_in_one_folder_and_a_bad_one_loses_nothing(cli, passing):
    folder, station = passing
    Path("noise_202928kHz.cu8").write_bytes(np.random.default_rng(0).bytes(900_000))
    paths = ["gone.cu8", *sorted(folder.glob("*.sigmf-*")), "noise_202928kHz.cu8"]
    flags = ("--workers=1", "--save-maps", "--compare=open_loop")
    assert "2 of 5 captures failed" in cli.fails("process", *paths, *SMALL, *station, *flags)

    summary = cli.summary()
    assert summary.items() >= dict(maps=3, tracks=1, finished=True).items()
    assert summary["start_utc"] == "2026-01-02T03:04:05.000Z" and summary["adsb"]["seen"] == 1
    *good, gone, noise = summary["captures"]
    assert [(c["name"][0], c["offset_s"]) for c in good] == [("c", 0), ("a", 6), ("b", 12)]
    assert summary["frames"] == sum(c["frames"] for c in good)
    assert "No such file" in gone["error"] and "no DAB signal" in noise["error"]
    assert sum("left out" in warning for warning in summary["warnings"]) == 2

    rows = read_detections("out")
    for entry in good:
        (echo,) = Scene.load(folder / f"{entry['name'][0]}.truth.json").echoes
        best = next(row for row in rows if row["capture"] == entry["capture"])
        assert best["range_m"] == pytest.approx(echo.range_at(best["time_s"]), abs=40)
        saved = np.load(f"out/maps/{entry['first_map']:06d}.npz")
        moving = saved["power_db"][:, abs(saved["doppler_hz"]) > 50]
        assert saved["range_m"][moving.max(axis=1).argmax()] == pytest.approx(
            best["range_m"], 0.01
        )
    with open("out/tracks.csv") as file:
        *_, last = csv.DictReader(file)
    assert (last["track"], last["icao"], last["capture"]) == ("1", "abc123", "3")
    assert float(last["time_s"]) == best["time_s"]
    assert set(os.listdir("out")) == {
        *("stack.png", "comparison.png", "geometry.png", "maps"),
        *("summary.json", "detections.csv", "tracks.csv", "positions.csv", "aircraft.csv"),
    }


def peak(image):
    """The (km, Hz) at which an image is drawn brightest, and its dB."""
    cells, (left, right, bottom, top) = image.get_array(), image.get_extent()
    y, x = (np.array(np.unravel_index(cells.argmax(), cells.shape)) + 0.5) / cells.shape
    return left + x * (right - left), bottom + y * (top - bottom), cells.max()


def test_the_figures_put_adsb_on_the_echo(cli, passing, in_threads, figures):
    folder, station = passing
    cli.succeeds("process", *folder.glob("*-meta"), *SMALL, *station, "--compare=open_loop")
    rows = read_detections("out")
    echoes = [next(row for row in rows if row["capture"] == n) for n in (1, 2, 3)]
    km, hz = np.transpose([(row["range_m"] / 1e3, row["doppler_hz"]) for row in echoes])

    plot = figures["stack.png"].stack.picture("")
    up, across = np.nonzero((abs(plot.canvas.pixels[::-1, :, :3] - [139, 227, 127]) < 50).all(2))
    dashes = plot.limits[0] + (np.c_[across, up] + 0.5 - plot.box[:2]) / plot.unit_px
    dashes = dashes[(km.min() < dashes[:, 0]) & (dashes[:, 0] < km.max())]
    assert dashes[:, 1] == pytest.approx(np.interp(dashes[:, 0], km, hz), abs=2.5)
    assert len(np.unique(dashes[:, 0].round(1))) > 15  # It goes on between the captures.

    _, ranges, rates = figures["geometry.png"]().axes
    for axes, column, scale in (ranges, "range_m", 1e3), (rates, "range_rate_mps", 1):
        marked = scale * axes.lines[0].get_ydata()[axes.lines[0].get_markevery()]
        assert marked == pytest.approx([row[column] for row in echoes], rel=0.01)

    _, stack, other, own, range_cut, doppler_cut = figures["comparison.png"]().axes
    assert min(abs(peak(stack.images[0])[0] - km)) < 0.2
    assert own.get_title("left").startswith("coherent: capture 2")
    *place, level_db = peak(own.images[0])
    assert place == pytest.approx([km[1], hz[1]], rel=0.02)
    assert (other.images[0].get_array() != own.images[0].get_array()).any()
    for cut, at in zip((range_cut, doppler_cut), place, strict=True):
        x, y = cut.lines[1].get_data()
        assert (x[y.argmax()], y.max()) == pytest.approx((at, level_db))
        assert cut.lines[2].get_xdata()[0] == pytest.approx(at, rel=0.02)


def test_without_start_times_each_capture_has_its_own_tracks(cli, sky, in_threads, figures):
    names = ["z_222064kHz.cu8", "y_202928kHz.cu8"]
    for name in names:
        Path(name).write_bytes(sky.cu8[: 15 * 196_608])
    out = cli.succeeds("process", *names, "--out=out", "--cpi-frames=3", "--ranges=300")
    summary = cli.summary()
    assert [(c["name"], c["start_utc"]) for c in summary["captures"]] == [(n, None) for n in names]
    assert summary["tracks"] == 4 and "frequencies differ" in out
    assert score([r for r in read_detections("out") if r["capture"] == 2], sky.scene, 2).hits == [
        2,
        2,
    ]
    assert list(figures) == ["stack.png"]


def test_a_cluster_gives_the_same_rows(cluster, cli, passing, in_threads, figures):
    paths = list(passing[0].glob("[ab].sigmf-meta"))
    cli.succeeds("process", *paths, *SMALL)
    here = read_detections("out")
    cluster.scale(1)
    with cluster.get_client() as client:
        client.wait_for_workers(1, timeout=60)
    flags = ("--overwrite", "--scheduler", cluster.scheduler_address)
    assert cli.run("process", *paths, *SMALL, *flags)[0] == 0  # The cluster has its own to say.
    assert read_detections("out") == here != []


class Fatal:
    """A job that ends the worker which unpacks it."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_worker_that_dies_costs_only_its_own_job(monkeypatch):
    monkeypatch.setattr(workers, "work", list)
    monkeypatch.setattr(workers, "local_executor", _quick_pool)
    first, second, third = workers.outcomes([(1,), Fatal(), (3,)], 2, None, lambda: False)
    assert (first, third) == ([1], [3]) and "worker died" in second


def _quick_pool(count):
    """Its workers import nothing of ours."""
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))


def test_ctrl_c_keeps_the_captures_that_are_done(cli, passing, figures, monkeypatch):
    def work(job):
        if job.capture.request.name.startswith("c"):
            return real(job)
        while not Path("out/summary.json").exists():
            time.sleep(0.01)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        while not figures and time.monotonic() < deadline:
            time.sleep(0.01)

    real, deadline = workers.work, time.monotonic() + 60
    monkeypatch.setattr(workers, "work", work)
    pool = ThreadPoolExecutor(1)
    monkeypatch.setattr(workers, "local_executor", lambda count: contextlib.nullcontext(pool))
    status, out, _ = cli.run("process", *passing[0].glob("[ac].sigmf-meta"), *SMALL)
    pool.shutdown()
    assert status == 130 and "interrupted before the end" in out
    assert cli.summary()["maps"] == 1 and read_detections("out")


def test_positions_count_time_from_their_own_capture(
    cli, passing, in_threads, figures, monkeypatch
):
    def update(follower, radar_map):
        one = position(1, 0, radar_map.time_s, time_s=radar_map.time_s)
        return replace(follow(follower, radar_map), positions=(one,))

    follow, (folder, station) = Follower.update, passing
    monkeypatch.setattr(Follower, "update", update)
    cli.succeeds("process", *folder.glob("*.sigmf-meta"), *SMALL, *station)
    positions = load("out").positions
    assert positions["capture"].tolist() == [1, 2, 3] and positions["time_s"].max() < 0.4
    line = json.loads(Path("out/positions.geojson").read_text())["features"][-1]["properties"]
    assert line["last_s"] - line["first_s"] == pytest.approx(12, abs=0.2)
    assert "plan.png" in figures
