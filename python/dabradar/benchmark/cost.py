# SPDX-License-Identifier: GPL-3.0-or-later
"""CPU time by stage, and the yardstick that it is held against."""

import contextlib
import ctypes
import gc
import os
import re
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .. import dabradar_python
from ..simulation.transmitter import FRAME_S

# GNU Radio names each thread after its block, which it cuts short to fit a number in.
BLOCKS = {
    "iq_file": "reading",
    "dab_demo": "demodulator",
    "symbols_1": "symbols_1",  # It reads half of each frame's symbols for the demodulator.
    "cancel_1": "cancel_1",  # These two help the demodulator to cancel interference.
    "cancel_2": "cancel_2",
    "csi_trac": "tracker",
    "range_do": "range_doppler",
    "map_1": "map_1",  # These two help range_doppler in a city.
    "map_2": "map_2",
    "detector": "detector",
}
PYTHON_STAGES = ("following", "files", "pictures", "other")
STAGES = (*BLOCKS.values(), *PYTHON_STAGES)
_EXITING = 4  # PF_EXITING, among the flags of proc(5)'s stat file.


@dataclass(frozen=True)
class Cost:
    """Times are for each second of signal, once the chain is warm."""

    stages_s: dict[str, float]
    wall_s: float
    first_map_s: float  # from building the chain, by the wall clock
    peak_mb: float

    @property
    def cpu_s(self) -> float:
        return sum(self.stages_s.values())

    @property
    def busiest_s(self) -> float:
        """The most that one core must do. Python's threads take turns, so they count as one."""
        python_s = sum(self.stages_s.get(stage, 0) for stage in PYTHON_STAGES)
        return max(python_s, *self.stages_s.values())


def least(costs: Sequence[Cost]) -> Cost:
    """Each stage's least time, since it does the same work in every run and other work on the
    machine only ever adds to a time. "other" is a remainder, so it is the cheapest run's."""
    best = min(costs, key=lambda cost: cost.cpu_s - cost.stages_s["pictures"])
    stages_s = {
        stage: min(filter(None, (cost.stages_s[stage] for cost in costs)), default=0.0)
        for stage in best.stages_s.keys() - {"other"}
    }
    return replace(
        best,
        stages_s=best.stages_s | stages_s,
        wall_s=min(cost.wall_s for cost in costs),
        peak_mb=min(cost.peak_mb for cost in costs),
    )


def fft_floor_s() -> float:
    """The CPU time, for each second of signal, of the transforms that it cannot do without:
    1520 of 2048 points and 512 of 1024 for ten frames, by FFTW's best plans."""
    fft_s = dabradar_python.best_fft_s
    return (1520 * fft_s(2048) + 512 * fft_s(1024)) / (10 * FRAME_S)


def running_threads() -> dict[int, str]:
    """Their names, by id. One that has ended may still be listed, or vanish as it is read."""
    names = {}
    for thread in os.listdir("/proc/self/task"):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            head, _, fields = Path(f"/proc/self/task/{thread}/stat").read_text().rpartition(")")
            if not int(fields.split()[6]) & _EXITING:
                names[int(thread)] = head.partition("(")[2]
    return names


def cpu_by_block_ns() -> Counter[str]:
    """What each running block has used so far."""
    used_ns: Counter[str] = Counter()
    for thread, name in running_threads().items():
        for pattern, stage in BLOCKS.items():
            if name.startswith(pattern):
                # Linux's clock for another thread, as pthread_getcpuclockid(3) makes it.
                used_ns[stage] += time.clock_gettime_ns(~thread << 3 | 6)
    return used_ns


def forget_peak_memory() -> None:
    """And give back what earlier runs have left."""
    gc.collect()
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):  # Only glibc has it.
        trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # proc(5)


def peak_memory_mb() -> float:
    (kib,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kib) * 1024 / 1e6
