# SPDX-License-Identifier: GPL-3.0-or-later
"""What is known about a recording before its samples are read."""

from dataclasses import dataclass
from pathlib import Path

# The --format names, and iq_file_source's name for one component of each.
FORMATS = {"cu8": "u8", "cs8": "s8", "cs16": "s16", "cf32": "f32"}


@dataclass(frozen=True)
class Recording:
    """Where the samples lie and how they are stored. None is "the file does not say"."""

    path: Path
    sample_type: str | None = None
    big_endian: bool = False
    rate_hz: float | None = None
    freq_hz: float | None = None
    offset_bytes: int = 0
    trailing_bytes: int = 0

    @property
    def sample_bytes(self) -> int:
        assert self.sample_type
        return int(self.sample_type[1:]) // 4

    @property
    def samples(self) -> int | None:
        """The number of whole samples, or None for a pipe."""
        if not self.path.is_file():
            return None
        size = self.path.stat().st_size - self.offset_bytes - self.trailing_bytes
        return max(size, 0) // self.sample_bytes
