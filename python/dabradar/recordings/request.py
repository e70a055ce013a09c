# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a user names it, and as the feed of a run."""

import contextlib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from ..base.errors import RadarError
from ..base.text import printable
from ..chain.feed import Feed
from ..model.geometry import Site
from ..model.signals import DVBT
from .identify import identify, open_recording
from .reader import recording_source
from .sigmf import DATA, META
from .stream import STANDARD_INPUT

Paths = str | os.PathLike[str] | Sequence[str | os.PathLike[str]]


def each_once(paths: Paths) -> list[str]:
    """A pattern such as *.sigmf-* names each recording twice."""
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    try:
        names = [os.fspath(path) for path in given]
    except TypeError:
        raise RadarError("a source must be a path, a list of paths or a NumPy array") from None
    twice = {name.removesuffix(META) + DATA for name in names if name.endswith(META)}
    if not names:
        raise RadarError("no recording is given")
    return [name for name in names if name not in twice]


@dataclass(frozen=True)
class Request:
    """A path, or one for each channel of an array, and how to read it."""

    paths: tuple[str, ...]
    sample_format: str | None = None
    rate_hz: float | None = None
    freq_hz: float | None = None
    start_time: datetime | None = None
    signal: str = "dab"
    station_freq_hz: float | None = None  # Only for a recording that does not tell its own.
    join: bool = False  # The paths are the parts of one recording, and not channels.
    capture: int | None = None  # Which of those in the file, from 0.

    @property
    def name(self) -> str:
        path = self.paths[0]
        name = printable("standard input" if path == STANDARD_INPUT else Path(path).name)
        return name if self.capture is None else f"{name} #{self.capture + 1}"

    def count_samples(self) -> int:
        """Those that the receiver will get. A compressed file is gone through for this."""
        source = self._source()
        if source.samples is not None:
            return source.samples
        following = self.paths[1:] if self.join else ()
        opened = identify(self.paths[0], self.sample_format, self.capture, following)
        with contextlib.closing(opened.stream):
            return source.samples_in(sum(map(len, opened.content())))

    def open(self) -> Feed:
        source = self._source()
        if not (freq_hz := source.freq_hz or self.station_freq_hz):
            raise RadarError(f"{self.name} has no frequency: give --freq or --channel")
        return source.feed(self.name, freq_hz, self._given_start(source.start_time))

    def _given_start(self, own: datetime | None) -> datetime | None:
        """`start_time` is that of the file's first capture. The others keep their distance."""
        if not (self.start_time and self.capture):
            return self.start_time
        first = open_recording(self.paths[0], 0)
        first.stream.close()
        origin = first.header.start_time
        return self.start_time + (own - origin) if own and origin else None

    def _source(self) -> "_described_source":
        given = self.sample_format, self.rate_hz, False, self.freq_hz, None, self.signal
        return _described_source(self.paths, *given, join=self.join, capture=self.capture)


class _described_source(recording_source):
    def feed(self, name: str, freq_hz: float, start_time: datetime | None) -> Feed:
        place = self.location
        if place and place.altitude_m is None:
            self.assumed.append("a height of 0 m, as the recording's place has none (--receiver)")
        return Feed(
            self,
            freq_hz,
            {"kind": "recording", "name": name, **self._description()},
            self._advice(),
            self.channels,
            self.samples,
            start_time or self.start_time,
            place and Site(place.latitude_deg, place.longitude_deg, place.altitude_m or 0.0),
            self.assumed,
            self.check,
            self._warnings,
            clipped_share=self._clipped_share if self._selectors else None,
            reader=self._plain_reader,
        )

    def samples_in(self, stored_bytes: int) -> int:
        return int(
            stored_bytes // self._opened.step_bytes * self._signal.rate_hz / self._plan.rate_hz
        )

    def _clipped_share(self) -> float:
        return sum(one.clipped_share() for one in self._selectors) / self.channels

    def _description(self) -> dict[str, Any]:
        return {
            "container": self._opened.header.container,
            "format": str(self._opened.encoding),
            **({"channels": self.channels} if self.channels > 1 else {}),
            "rate_hz": self._plan.rate_hz,
            "offset_hz": self._plan.offset_hz,
            "start_time": self.start_time and self.start_time.isoformat(),
            "location": self.location and self.location._asdict(),
            "assumed": self.assumed,
        }

    def _advice(self) -> str:
        may_be_dvbt = self._signal != DVBT and self._plan.rate_hz >= DVBT.rate_range_hz[0]
        return "; ".join(self._opened.hints) or (
            f"read as {self._opened.encoding} at {self._plan.rate_hz / 1e6:g} MS/s, "
            f"it is not {self._signal.title} or is too weak; "
            "check the recording's format, sample rate and tuning"
            + ("; DVB-T needs --signal dvbt" if may_be_dvbt else "")
        )

    def _warnings(self) -> list[str]:
        share = sum(one.bad_share() for one in self._selectors) / self.channels
        told = [line for reader in self._readers for line in reader.opened.stream.warnings]
        return told + [f"NaN or infinite values ({100 * share:.2g}%) read as zero"] * bool(share)
