# SPDX-License-Identifier: GPL-3.0-or-later
"""dabradar bench"""

import os
import platform
from collections.abc import Sequence

import click

from .. import dabradar_python
from ..benchmark.cost import STAGES, Cost
from ..benchmark.peer import pyapril_cpu_s
from ..benchmark.survey import survey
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
    help="Seconds of signal to time, for each preset and site.",
)
def bench(seconds: float) -> None:
    """Time each stage from 8-bit samples to files, and say which preset can run live.

    It simulates a quiet site, a city and a noisy roof, and judges by the worst of them.
    The FFT floor is the time of the transforms that no such radar can do without.
    """
    loading_s = sum(os.times()[:2])
    cores = len(os.sched_getaffinity(0))
    best = next(iter(dabradar_python.instruction_sets()))
    say(f"{platform.machine()} with {best}, {cores} of {os.cpu_count()} cores in use")

    costs, floor_s = survey(seconds, say)
    say()
    _print_table(costs, floor_s)
    say()
    say(f"The FFT floor is {1e3 * floor_s:.2f} ms for each second of signal.")
    if peer_s := pyapril_cpu_s():
        say(f"pyAPRiL needs {1e3 * peer_s:,.0f} ms, or {peer_s / floor_s:.0f} floors.")
    else:
        say("pyAPRiL is not installed, so it was not timed.")
    first_s = max(cost.first_map_s for sites in costs.values() for cost in sites.values())
    say(f"Start-up: {loading_s:.2f} s of CPU to load, then at most {first_s:.2f} s to a map.")
    say(verdict(costs, cores))


def verdict(costs: dict[str, dict[str, Cost]], cores: int) -> str:
    """`costs` are by preset and by site."""
    able, notes = [], []
    for preset, sites in costs.items():
        fast = [s for s, c in sites.items() if max(c.cpu_s / cores, c.busiest_s) < LIVE_LOAD]
        if len(fast) == len(sites):
            able.append(f"--preset {preset}")
        elif fast:
            notes.append(f" With --preset {preset} it keeps up only with: {', '.join(fast)}.")
    if able:
        return f"This machine can run {' and '.join(able)} live." + "".join(notes)
    advice = "This machine can run neither preset live everywhere: record, and process afterwards."
    return advice + "".join(notes)


def _print_table(costs: dict[str, dict[str, Cost]], floor_s: float) -> None:
    columns = [cost for sites in costs.values() for cost in sites.values()]
    say(f"{'':24}" + "".join(f"{'--preset ' + p:>{9 * len(s)}}" for p, s in costs.items()))
    say(f"{'CPU, ms a second':24}" + "".join(f"{s:>9}" for each in costs.values() for s in each))
    for stage in STAGES:
        _row(stage, [1e3 * cost.stages_s[stage] for cost in columns])
    _row("total", [1e3 * cost.cpu_s for cost in columns])
    say()
    _row("FFT floors", [cost.cpu_s / floor_s for cost in columns])
    _row("x real time, one core", [1 / cost.cpu_s for cost in columns])
    _row("x real time, all cores", [1 / cost.wall_s for cost in columns])
    _row("busiest stage, %", [100 * cost.busiest_s / cost.cpu_s for cost in columns], decimals=0)
    _row("peak memory, MB", [cost.peak_mb for cost in columns], decimals=0)


def _row(name: str, values: Sequence[float], decimals: int = 1) -> None:
    say(f"{name:24}" + "".join(f"{value:9.{decimals}f}" for value in values))
