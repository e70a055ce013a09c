# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed figures of docs/studies/speed.md that `dabradar bench` does not give. Not a test:

scripts/python tests/benchmark_targets.py
"""

import contextlib
import json
import math
import os
import subprocess
import sys
import tempfile
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import csi_oracle
import invented_lists
import numpy as np
from gnuradio.dabradar import dabradar_python as core
from gnuradio.dabradar.adsb.labeller import Labeller
from gnuradio.dabradar.benchmark.chain import measure
from gnuradio.dabradar.benchmark.cost import forget_peak_memory, peak_memory_mb
from gnuradio.dabradar.benchmark.scenes import quiet
from gnuradio.dabradar.model.settings import resolve
from gnuradio.dabradar.model.tuning import CHANNELS_HZ
from gnuradio.dabradar.results.folder import RunFolder
from gnuradio.dabradar.runs.follower import Follower
from gnuradio.dabradar.simulation import StaticPath, random_neighbourhood
from gnuradio.dabradar.simulation.peak_maps import neighbourhood_maps
from gnuradio.dabradar.studies.symbols import simulate_symbols

PRESETS = ("paper", "deep")
LOOP_FRAMES = 200


def best_s(call, repeat):
    return min(timeit.repeat(call, timer=time.process_time, number=1, repeat=repeat))


@contextlib.contextmanager
def on_cores(count):
    """Confine this thread, and those that it starts, to so many cores."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def cost(loop, maps, preset, **settings):
    out = loop.path.with_name("run")
    return measure(loop, out, maps, resolve(preset, **settings), draw=False)


def posterior_tracker(snr_db):
    paths = [StaticPath(0, 0), StaticPath(3, -6), StaticPath(9, -10)]
    received, _, _, noise = simulate_symbols(np.random.default_rng(0), snr_db, paths, frames=1)
    oracle_s = best_s(
        lambda: csi_oracle.posterior(received[0], core.phase_reference(), noise, 0.15), 5
    )
    for name, target in core.instruction_sets().items():
        core.force_instruction_set(target)
        ours_s = best_s(lambda: core.Posterior().track(received, noise, everything=False), 200)
        print(
            f"posterior tracker, {snr_db} dB, {name}: {ours_s / received.size * 1e9:.2f} ns a "
            f"carrier-symbol, {oracle_s / ours_s:.0f} times its oracle"
        )
    core.force_instruction_set(0)


def second_core(loop, preset):
    wall_s = []
    for count in (1, 2):
        with on_cores(count):
            wall_s.append(cost(loop, 40, preset).wall_s)
    print(f"{preset}: two cores give {wall_s[0] / wall_s[1]:.2f} times one core's throughput")


def longer_recording(loop, preset):
    short, long = (cost(loop, maps, preset).cpu_s for maps in (15, 150))
    print(f"{preset}: a second of a recording ten times as long costs {long / short:.2f} times")


def longer_interval(loop, preset):
    short = cost(loop, 40, preset).cpu_s
    long = cost(loop, 4, preset, cpi_frames=100).cpu_s
    print(
        f"{preset}: a second of an interval ten times as long costs {long / short:.2f} times; "
        f"n log n gives {math.log(7700) / math.log(770):.2f}"
    )


def first_map(loop, preset):
    recording, out = loop.path.with_name("two_maps.cu8"), loop.path.with_name(preset)
    whole = loop.path.read_bytes()
    recording.write_bytes(whole[: len(whole) * 21 // LOOP_FRAMES])
    command = ["process", recording, "--channel=9A", f"--preset={preset}", "--out", out]
    began_s = time.time()
    subprocess.run(
        [sys.executable, "-m", "gnuradio.dabradar", *command, "--save-maps"],
        check=True,
        stdout=subprocess.DEVNULL,
    )
    assert json.loads((out / "summary.json").read_text())["maps"] == 2
    first_s = (out / "maps" / "000000.npz").stat().st_mtime - began_s
    print(f"{preset}: `dabradar process` writes its first map after {first_s:.2f} s")


def after_detector(aircraft=20, rows=1000, minutes=1):
    """The CPU time and the peak memory of following, files and pictures, on drawn maps.

    The same minute of traffic comes again and again. The station has the city's masts, and
    the list others all over a continent, of which half lack heights.
    """
    place, rng = random_neighbourhood(1, 12, aircraft, 4), np.random.default_rng(0)
    power = rng.standard_exponential((1536, 1008), np.float32).T
    axes = dict(range_m=np.linspace(0, 73.7e3, 1008), doppler_hz=np.linspace(-398, 398, 1536))
    minute = [
        replace(one, power=power, floor=np.ones(1536, np.float32), **axes)
        for one in neighbourhood_maps(place, 60, rng)
    ]
    summary = {"source": {"name": "Drawn"}, "settings": {"freq_hz": place.freq_hz}}
    with tempfile.TemporaryDirectory() as name, RunFolder(Path(name) / "run") as folder:
        listed = invented_lists.write(
            Path(name),
            [
                invented_lists.row(
                    at_km, rng.choice(list(CHANNELS_HZ)), height=rng.choice([0, 90])
                )
                for at_km in rng.uniform(-2000, 2000, (rows, 2))
            ],
        )
        station = replace(place.station(), transmitter_list=listed)
        forget_peak_memory()
        began_s = time.process_time()
        follower = Follower(station, Labeller())
        for n in range(minutes):
            for one in minute:
                folder.observe(follower.update(replace(one, time_s=one.time_s + 59.52 * n)))
            folder.write_pictures(summary)
        return time.process_time() - began_s, peak_memory_mb()


def warm_after_detector(size):
    after_detector(aircraft=1, rows=10)  # For what is loaded once.
    return after_detector(**size)


def ten_times():
    """The least of three, each in its own process, so that none pays for what another left."""
    sizes = [{}, {"aircraft": 200}, {"rows": 10_000}, {"minutes": 10}]
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        rounds = [list(pool.map(warm_after_detector, sizes)) for _ in range(3)]
    (usual_s, usual_mb), *larger = np.min(rounds, axis=0)
    print(f"after the detector, a minute of a city: {usual_s:.2f} s, {usual_mb:.0f} MB")
    for (what,), (cpu_s, peak_mb) in zip(sizes[1:], larger, strict=True):
        print(
            f"ten times the {what}: {cpu_s / usual_s:.2f} times the CPU, "
            f"{peak_mb / usual_mb:.2f} times the peak memory"
        )


if __name__ == "__main__":
    ten_times()
    for snr_db in (5, 30):
        posterior_tracker(snr_db)
    with tempfile.TemporaryDirectory() as folder:
        loop = quiet(Path(folder) / "loop.cu8", LOOP_FRAMES)
        for preset in PRESETS:
            second_core(loop, preset)
            with on_cores(1):
                longer_recording(loop, preset)
                longer_interval(loop, preset)
            first_map(loop, preset)
