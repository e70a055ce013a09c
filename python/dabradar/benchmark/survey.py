# SPDX-License-Identifier: GPL-3.0-or-later
"""Both presets at every site, several times over."""

import math
import tempfile
from collections.abc import Callable
from pathlib import Path

from ..base.text import counted
from ..model.settings import resolve
from . import scenes
from .chain import frames_needed, measure
from .cost import Cost, fft_floor_s, least

PRESETS = ("paper", "deep")
MOST_MAPS = 7  # In one run. Longer scenes would take longer to make than to time.


def survey(
    seconds: float, tell: Callable[[str], None] = lambda line: None
) -> tuple[dict[str, dict[str, Cost]], float]:
    """The least cost of each preset at each site, and the least FFT floor.

    A map is about a second of signal. The runs take turns, so that a busy spell of the machine
    does not spoil all those of one kind.
    """
    runs = math.ceil(seconds / MOST_MAPS)
    maps = math.ceil(seconds / runs)
    with tempfile.TemporaryDirectory() as name:
        folder, frames = Path(name), frames_needed(maps)
        tell("Simulating a quiet site, a city and a noisy roof.")
        samples = {
            "quiet": scenes.quiet(folder / "quiet.cu8", frames),
            "city": scenes.city(folder / "city.cu8", frames),
            "roof": scenes.roof(folder / "roof.cu8", frames),
        }
        # A long run loads its fonts and coasts once, and not with each picture.
        measure(samples["city"], folder / "run", maps, resolve("paper"))
        tell(f"Timing {counted(runs, 'run')} of {counted(maps, 'map')} for each.")
        costs: dict[str, dict[str, list[Cost]]] = {p: {s: [] for s in samples} for p in PRESETS}
        floors_s = []
        for _ in range(runs):
            floors_s.append(fft_floor_s())
            for preset, sites in costs.items():
                for site, sample in samples.items():
                    cost = measure(sample, folder / "run", maps, resolve(preset))
                    sites[site].append(cost)
    best = {p: {site: least(each) for site, each in sites.items()} for p, sites in costs.items()}
    return best, min(floors_s)
