# SPDX-License-Identifier: GPL-3.0-or-later
"""What a recording, a radio or a simulator gives the receiver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from ..model.geometry import Site


@dataclass
class Delivery:
    """How a source's samples have come so far. A recording's are as the defaults."""

    start_utc: str | None = None  # Of the first sample.
    reconnects: int = 0
    outage_s: float = 0.0
    overloads: int = 0
    overload_s: float = 0.0
    late_s: float = 0.0  # How far the samples have fallen behind the clock, if beyond doubt.
    radio_fault: str | None = None  # Why the radio is away at this moment.
    pauses: int = 0  # Gaps that are no fault: to choose the gain, or for a radio's calibration.
    paused_s: float = 0.0
    choosing_gain: bool = False
    chosen_gain: str | None = None  # In words.


@dataclass(frozen=True)
class Feed:
    """A source block, and what a run has to know about it."""

    block: Any
    freq_hz: float
    description: dict[str, Any]  # For summary.json; `name` also heads the picture.
    advice: str = ""  # What to try when no signal is found.
    channels: int = 1
    samples: int | None = None  # To come, if that is known.
    start_time: datetime | None = None  # A recording's. Without a zone, it is this computer's.
    location: Site | None = None
    assumed: Sequence[str] = ()
    check: Callable[[], None] = lambda: None  # Raises RadarError once the source has failed.
    warnings: Callable[[], list[str]] = list
    delivery: Callable[[], Delivery] = Delivery
    clipped_share: Callable[[], float] | None = None  # If a filter hides it from the receiver.
    finish: Callable[[], None] | None = None  # Ends an endless source, for which Ctrl-C is normal.
    notes: Sequence[str] = ()  # What to tell the user as a radio starts.
    reader: Any = None  # An inner block, if `block` only passes its samples on.

    def start_utc(self) -> datetime | None:
        """When the first sample was taken. A radio knows only once that has come."""
        told = self.delivery().start_utc
        start = datetime.fromisoformat(told) if told else self.start_time
        return start.astimezone(UTC) if start else None
