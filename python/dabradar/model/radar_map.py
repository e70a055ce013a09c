# SPDX-License-Identifier: GPL-3.0-or-later
"""A range-Doppler map, and the echoes that were detected in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base.units import SPEED_OF_LIGHT_MPS
from .geometry import Site
from .mast import DirectPath

# As lib/faint/paths.h has it. `log_odds` are those of its being an echo, given the maps before.
FAINT_PEAK = np.dtype(
    [(name, "f4") for name in ("range_m", "rate_mps", "snr", "clutter", "log_odds")]
)


@dataclass(frozen=True)
class Detection:
    """One echo in one map. Range is bistatic; Doppler is positive when it shortens."""

    time_s: float
    range_m: float
    doppler_hz: float
    range_rate_mps: float
    snr_db: float
    bearing_deg: float | None = None
    """Clockwise from true north. Only an array gives one."""
    clutter: bool = False
    """From a road or a wind turbine, as far as `follow` has learnt them. `maps` marks none."""


@dataclass(frozen=True, eq=False)
class RadarMap:
    """One coherent interval. Powers are linear, and relative to that of the static paths."""

    time_s: float
    freq_hz: float
    power: NDArray[np.float32]
    """[range, Doppler]"""
    range_m: NDArray[np.float64]
    doppler_hz: NDArray[np.float64]
    floor: NDArray[np.float32] | None = None
    """The noise at each Doppler, if the map came through a detector."""
    detections: list[Detection] = field(default_factory=list)
    interval_s: float = 0.96
    width_m: float = 195.0
    width_hz: float = 1.04
    """Of an echo's peak: the resolution, or twice that with a taper."""
    direct: NDArray[np.complex64] | None = None
    snapshots: NDArray[np.complex64] | None = None
    """From an array: the amplitudes of the path at range zero, [antenna], and of the echoes,
    [detection, antenna]."""
    faint_peaks: np.ndarray = field(default_factory=lambda: np.empty(0, FAINT_PEAK))
    """The peaks under the detector's threshold, if it searched for them. Nearly all are noise."""
    min_doppler_hz: float = 5.0
    """Nothing nearer to zero Doppler is detected."""
    utc: datetime | None = None
    """The map's time, if the source tells when its first sample was taken."""
    location: Site | None = None
    """Where the antenna stood, if the recording tells."""
    transmitters: Sequence[Mapping[str, Any]] = ()
    """Those whose identification is heard, as in summary.json."""
    ensemble_id: int | None = None
    direct_paths: tuple[DirectPath, ...] = ()
    """What the TII has shown so far of each mast's delay, the strongest first."""
    resyncs: int = 0
    """How often lock has been lost so far. Range zero is chosen at each lock."""

    @property
    def wavelength_m(self) -> float:
        return SPEED_OF_LIGHT_MPS / self.freq_hz

    @property
    def power_db(self) -> NDArray[np.float32]:
        return 10 * np.log10(np.maximum(self.power, np.float32(1e-30)))

    @property
    def floor_db(self) -> float | None:
        if self.floor is None:
            return None
        middle = np.partition(self.floor, half := len(self.floor) // 2)  # np.median is slow.
        below = middle[half] if len(middle) % 2 else middle[:half].max()
        return float(10 * np.log10((below + middle[half]) / 2))
