# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a GNU Radio source."""

import os

from gnuradio import gr

from .. import dabradar_python
from ..errors import RadarError
from .identify import identify


class recording_source(gr.hier_block2):
    """Complex samples at 2.048 MS/s, full scale 1, from a raw or SigMF recording.

    `sample_format` ("cu8", "cs8", "cs16" or "cf32") and `rate_hz` override what the file's
    extension or metadata says. `freq_hz` is the recorded centre frequency, or None.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        sample_format: str | None = None,
        rate_hz: float | None = None,
        repeat: bool = False,
    ) -> None:
        recording = identify(path, sample_format, rate_hz)
        super().__init__(
            "recording_source",
            gr.io_signature(0, 0, 0),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        self.freq_hz = recording.freq_hz
        self.samples = recording.samples
        self._path = recording.path
        with recording.path.open("rb") as file:
            self._reader = dabradar_python.iq_file_source(
                file.fileno(),
                recording.sample_type,
                big_endian=recording.big_endian,
                offset_bytes=recording.offset_bytes,
                length_bytes=self.samples * recording.sample_bytes if self.samples else -1,
                repeat=repeat,
            )
        self.connect(self._reader, self)

    def check(self) -> None:
        """Raise RadarError if reading has failed."""
        if error := self._reader.error():
            raise RadarError(f"cannot read {self._path}: {error}")
