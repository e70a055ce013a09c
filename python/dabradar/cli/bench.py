# SPDX-License-Identifier: GPL-3.0-or-later
"""dabradar bench"""

import os
import platform
import re
import tempfile
from pathlib import Path

import click

from .. import dabradar_python
from ..benchmark.chain import Cost, fft_floor_s, measure, on_cores, write_loop
from ..benchmark.peer import pyapril_cpu_s
from .options import number
from .terminal import say

# Of the machine, and of the core that runs the busiest block. The radio's driver needs the rest.
LIVE_LOAD = 0.7


@click.command(short_help="Measure what the radar costs on this machine.")
@click.option(
    "--seconds",
    type=number(1, 3600),
    default=20,
    show_default=True,
    metavar="S",
    help="Seconds of signal to time, for each preset.",
)
def bench(seconds: float) -> None:
    """Time each stage from 8-bit samples to detections, and say which preset can run live.

    The FFT floor is the time of the transforms that no such radar can do without.
    """
    loading_s = sum(os.times()[:2])
    cores = len(os.sched_getaffinity(0))
    best = next(iter(dabradar_python.instruction_sets()))
    say(f"{platform.machine()} with {best}, {cores} of {os.cpu_count()} cores in use")

    floor_s = fft_floor_s()
    costs, spread, peaks_mb = {}, {}, {}
    with tempfile.TemporaryDirectory() as folder:
        loop = Path(folder) / "loop.cu8"
        write_loop(loop)
        for preset in ("paper", "deep"):
            _forget_peak_memory()
            spread[preset] = measure(loop, seconds, preset=preset)
            peaks_mb[preset] = _peak_memory_mb()
            with on_cores(1):  # As the floor is: cores may share their arithmetic units.
                costs[preset] = measure(loop, seconds, preset=preset)
    floor_s = min(floor_s, fft_floor_s())

    say()
    say(f"{'':16}" + "".join(f"{'--preset ' + preset:>33}" for preset in costs))
    say(f"{'CPU, one core':16}" + f"{'ms/s':>12}{'x real time':>12}{'x floor':>9}" * len(costs))
    for stage in costs["deep"].stages_s:
        _row(stage, [cost.stages_s[stage] for cost in costs.values()], floor_s)
    _row("total", [cost.cpu_s for cost in costs.values()], floor_s)
    _row("on all cores", [cost.cpu_s for cost in spread.values()], floor_s)
    _row("FFT floor", [floor_s], floor_s)
    if peer_s := pyapril_cpu_s():
        _row("pyAPRiL", [peer_s], floor_s)

    say()
    say(f"Start-up: {loading_s:.2f} s of CPU to load.")
    for preset, cost in spread.items():
        say(
            f"{preset}: first map {cost.first_map_s:.2f} s later, then {1 / cost.wall_s:.1f} "
            f"times real time on all cores; peak memory {peaks_mb[preset]:.0f} MB."
        )
    say(verdict(spread, cores))
    if not peer_s:
        say("pyAPRiL is not installed, so it was not timed.")


def verdict(costs: dict[str, Cost], cores: int) -> str:
    able = [
        f"--preset {preset}"
        for preset, cost in costs.items()
        if max(cost.cpu_s / cores, *cost.stages_s.values()) < LIVE_LOAD
    ]
    if able:
        return f"This machine can run {' and '.join(able)} live."
    return "This machine can run neither preset live: record, and process afterwards."


def _row(name: str, cpu_s: list[float], floor_s: float) -> None:
    cells = (f"{1e3 * s:12.1f}{1 / max(s, 1e-6):12,.1f}{s / floor_s:9.1f}" for s in cpu_s)
    say(f"{name:16}{''.join(cells)}")


def _forget_peak_memory() -> None:
    Path("/proc/self/clear_refs").write_text("5")  # proc(5)


def _peak_memory_mb() -> float:
    (kib,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kib) * 1024 / 1e6
