# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording as a GNU Radio source."""

import contextlib
import logging
import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from gnuradio import gr

from .. import dabradar_python
from ..base.errors import RadarError
from ..chain.selector import ensemble_selector, needs_selector
from ..model.signals import signal_named
from ..model.tuning import FREQ_LIMITS_HZ
from .channels import count_channels, split
from .identify import Opened, identify
from .plan import plan
from .pump import Pump
from .sigmf import COLLECTION, read_collection
from .start import start_time
from .stream import File, Pieces

log = logging.getLogger(__name__)


class recording_source(gr.hier_block2):
    """One ensemble of a recording, centred, at 2.048 MS/s, with full scale 1.

    With signal="dvbt", one DVB-T channel at 64/7 MS/s.

    `path` may be a pipe, or "-" for standard input. `sample_format` ("cu8", "cs16" and so on)
    and `rate_hz` override what the recording says; `freq_hz` chooses the ensemble.

    With `join`, a list of paths is the parts of one recording. Of a file that was paused or
    retuned, `capture` chooses one stretch, from 0; otherwise they are played in a row.

    An array's recording is one file of several channels, or a list of paths with one for each.
    There is an output for each: `channels` says how many are expected, and None takes any number.

    Attributes, None where unknown: `freq_hz` of the ensemble; `samples` to come; `start_time`,
    a datetime that has a time zone only if the recording gives one; `location`, as (latitude_deg,
    longitude_deg, altitude_m). `assumed` lists the guesses, which are also logged.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
        sample_format: str | None = None,
        rate_hz: float | None = None,
        repeat: bool = False,
        freq_hz: float | None = None,
        channels: int | None = 1,
        signal: str = "dab",
        *,
        join: bool = False,
        capture: int | None = None,
    ) -> None:
        wanted = signal_named(signal)
        if freq_hz is not None and not FREQ_LIMITS_HZ[0] <= freq_hz <= FREQ_LIMITS_HZ[1]:
            raise RadarError(f"freq_hz is {freq_hz:g}, and must be from 20 MHz to 6 GHz")
        paths = [path] if isinstance(path, str | os.PathLike) else list(path)
        try:
            with contextlib.ExitStack() as on_failure:
                openers = _openers([os.fspath(one) for one in paths], sample_format, join, capture)
                files = []
                for opener in openers:
                    files.append(opener())
                    on_failure.callback(files[-1].stream.close)
                opened = files[0]
                if repeat and opened.stream.piped:
                    raise RadarError(f"{opened.stream.name} is a pipe, which cannot be repeated")
                count_channels(files, None)
                chosen = plan(opened, rate_hz, freq_hz, wanted, alone=len(files) == 1)
                self.channels = count_channels(files, channels)
                lengths = [file.samples for file in files]
                samples = None if None in lengths else min(length or 0 for length in lengths)
                if len(set(lengths) - {None}) > 1:
                    opened.assumed.append(
                        "that the channels start together, though their lengths differ"
                    )
                readers = [
                    _Reader(file, samples, opener if repeat else None)
                    for file, opener in zip(files, openers, strict=True)
                ]
                on_failure.pop_all()
        except OSError as error:
            raise RadarError(f"cannot read {error.filename or path}: {error.strerror}") from None

        super().__init__(
            "recording_source",
            gr.io_signature(0, 0, 0),
            gr.io_signature(self.channels, self.channels, gr.sizeof_gr_complex),
        )
        self._opened, self._plan, self._signal = opened, chosen, wanted
        self._readers = readers
        self._selectors: list[ensemble_selector] = []
        self.samples = samples
        if needs_selector(chosen.rate_hz, chosen.offset_hz, wanted):
            self._selectors = [
                ensemble_selector(chosen.rate_hz, chosen.offset_hz, wanted)
                for _ in range(self.channels)
            ]
            self.samples = samples and int(samples * wanted.rate_hz / chosen.rate_hz)
        ports = [port for one in readers for port in split(self, one.opened, one.block)]
        for n, port in enumerate(ports):
            self.connect(port, *self._selectors[n : n + 1], (self, n))
        plain = ports == [(readers[0].block, 0)] and not self._selectors
        self._plain_reader = readers[0].block if plain else None

        self.start_time = start_time(opened, chosen.rate_hz)
        self.freq_hz = chosen.freq_hz
        self.location = opened.header.location
        self.assumed = opened.assumed
        if capture is None and opened.header.captures > 1:
            self.assumed.append(
                f"that its {opened.header.captures} captures follow without a pause"
            )
        for assumption in self.assumed:
            log.warning("%r: assumed %s", opened.stream.name, assumption)

    def check(self) -> None:
        """Raise RadarError if reading has failed."""
        for reader in self._readers:
            reader.check()
        for selector in self._selectors:
            selector.check()


def _openers(
    paths: list[str], sample_format: str | None, join: bool, capture: int | None
) -> list[Callable[[], Opened]]:
    """One for each file, or row of files, that is read side by side with the others."""
    first, *following = paths or [""]
    if join:
        return [partial(identify, first, sample_format, capture, following)]
    if first.lower().endswith(COLLECTION) and not following:
        try:
            first, *following = read_collection(Path(first))
        except ValueError as error:
            raise RadarError(f"{first} is not a usable SigMF collection: {error}") from None
    return [partial(identify, path, sample_format, capture) for path in (first, *following)]


class _Reader:
    """The block that decodes a recording. It takes the stream over. `again` repeats it."""

    def __init__(
        self, opened: Opened, samples: int | None, again: Callable[[], Opened] | None
    ) -> None:
        stream, offset = opened.stream, opened.header.offset_bytes
        self.opened, self._pump = opened, None
        source = partial(dabradar_python.iq_file_source, swap_iq=opened.header.q_first)
        length = -1 if samples is None else samples * opened.step_bytes
        self.block: Any
        if isinstance(stream, File):
            self.block = source(
                stream.fd,
                *opened.encoding,
                offset_bytes=stream.start + offset,
                length_bytes=length,
                repeat=bool(again),
                first_bytes=bytes(memoryview(stream.taken)[offset:]),
            )
            stream.close()
        else:
            self._pump = Pump(_content(opened, again))
            self.block = source(
                self._pump.fd,
                *opened.encoding,
                offset_bytes=0,
                length_bytes=-1 if again else length,
                repeat=False,
                first_bytes=b"",
            )
            os.close(self._pump.fd)  # The block has its own.

    def check(self) -> None:
        if self._pump and self._pump.error:
            raise RadarError(self._pump.error)
        if error := self.block.error():
            raise RadarError(f"cannot read {self.opened.stream.name}: {error}")


def _content(opened: Opened, again: Callable[[], Opened] | None) -> Pieces:
    step_bytes = opened.step_bytes
    while True:
        count = 0
        with contextlib.closing(opened.stream):
            for piece in opened.content():
                count += len(piece)
                yield piece
        if not again:
            return
        yield bytes(-count % step_bytes)  # Or I and Q would change places.
        opened = again()
