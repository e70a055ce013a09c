# SPDX-License-Identifier: GPL-3.0-or-later
"""From a path and the user's flags to a recording that can be read."""

import os
import stat
from dataclasses import replace
from pathlib import Path

from ..errors import RadarError
from . import sigmf
from .recording import FORMATS, Recording
from .tuning import SAMPLE_RATE_HZ

_EXTENSIONS = FORMATS | {"ci8": "s8", "ci16": "s16", "fc32": "f32", "cfile": "f32"}


def identify(
    path: str | os.PathLike[str], sample_format: str | None = None, rate_hz: float | None = None
) -> Recording:
    """Describe a recording, or raise RadarError. The arguments override what the file says."""
    if not os.fspath(path):
        raise RadarError("no recording is named")
    try:
        recording = _read_header(Path(path))
        _check_readable(recording.path)
    except OSError as error:
        raise RadarError(f"cannot read {error.filename or path}: {error.strerror}") from None

    if sample_format:
        if sample_format.lower() not in FORMATS:
            raise RadarError(f"'{sample_format}' is not one of the formats {', '.join(FORMATS)}")
        recording = replace(
            recording, sample_type=FORMATS[sample_format.lower()], big_endian=False
        )
    if recording.sample_type is None:
        no_meta = recording.path.suffix.lower() == sigmf.DATA
        cause = f"has no {sigmf.META} beside it" if no_meta else "does not name its sample format"
        raise RadarError(f"{path} {cause}: give --format {'|'.join(FORMATS)}")
    if recording.samples == 0:
        raise RadarError(f"{recording.path} is empty: it holds not one whole sample")

    rate_hz = rate_hz or recording.rate_hz or SAMPLE_RATE_HZ
    # Some recorders note the measured rate. frame_sync removes a crystal's error by itself.
    if not abs(rate_hz / SAMPLE_RATE_HZ - 1) < 100e-6:
        raise RadarError(f"{path} is at {rate_hz / 1e6:g} MS/s, and only 2.048 MS/s can be read")
    return replace(recording, rate_hz=rate_hz)


def _read_header(path: Path) -> Recording:
    if meta := sigmf.find_meta(path):
        return sigmf.read_meta(meta)
    return Recording(path, _EXTENSIONS.get(path.suffix.lower()[1:]))


def _check_readable(path: Path) -> None:
    status = path.stat()
    if stat.S_ISFIFO(status.st_mode):
        return  # Looking into a pipe would use up its samples.
    if not stat.S_ISREG(status.st_mode):
        kind = "folder" if stat.S_ISDIR(status.st_mode) else "device"
        raise RadarError(f"{path} is a {kind}, not a recording")
    with path.open("rb") as file:
        start = file.read(4096)
    if not start:
        raise RadarError(f"{path} is empty")
    # Silence in cu8 is printable too, but has no line ends.
    text = start.decode("utf-8-sig", errors="replace")[:4000]
    if "\n" in text and "\ufffd" not in text and "".join(text.split()).isprintable():
        raise RadarError(f"{path} holds text, not I/Q samples")
