# SPDX-License-Identifier: GPL-3.0-or-later
"""Score a run's detections against the echoes that were planted."""

import csv
import json
from dataclasses import asdict, dataclass, is_dataclass
from pathlib import Path

SPEED_OF_LIGHT_MPS = 299_792_458.0


@dataclass
class Score:
    maps: int
    hits: list  # For each echo, the number of maps in which it was detected.
    false: list  # The detections that are no echo's, or a second one of the same echo.

    @property
    def detected(self):
        """The share of all echoes in all maps."""
        return sum(self.hits) / (len(self.hits) * self.maps)

    @property
    def false_per_map(self):
        return len(self.false) / self.maps


def read_detections(folder):
    with (Path(folder) / "detections.csv").open(newline="") as file:
        return [{key: float(cell) for key, cell in row.items()} for row in csv.DictReader(file)]


def score(detections, truth, maps, range_m=220.0, doppler_hz=2.5):
    """Give each echo at most one detection a map, the nearest within the tolerances.

    `detections` are Detections or rows of detections.csv; `truth` is a Scene, or the content or
    path of a .truth.json. The kinematics are written out here so as not to share the product's.
    """
    truth = json.loads(truth.read_text()) if isinstance(truth, Path) else _as_dict(truth)
    wavelength_m = SPEED_OF_LIGHT_MPS / truth["freq_hz"]
    left = [_as_dict(detection) for detection in detections]

    def distance(detection, echo):
        t, accel = detection["time_s"], echo.get("accel_mps2", 0.0)
        true_m = echo["range_m"] + echo["rate_mps"] * t + accel * t**2 / 2
        true_hz = -(echo["rate_mps"] + accel * t) / wavelength_m
        return max(
            abs(detection["range_m"] - true_m) / range_m,
            abs(detection["doppler_hz"] - true_hz) / doppler_hz,
        )

    hits = []
    for echo in truth["echoes"]:
        best = {}
        for away, index in sorted((distance(d, echo), i) for i, d in enumerate(left)):
            if away <= 1:
                best.setdefault(left[index]["time_s"], index)
        hits.append(len(best))
        left = [d for index, d in enumerate(left) if index not in best.values()]
    return Score(maps, hits, left)


def score_run(folder, truth, **tolerances):
    """`score` for the folder that a run wrote."""
    maps = json.loads((Path(folder) / "summary.json").read_text())["maps"]
    return score(read_detections(folder), truth, maps, **tolerances)


def _as_dict(value):
    if is_dataclass(value):
        return asdict(value)
    return value._asdict() if hasattr(value, "_asdict") else value
