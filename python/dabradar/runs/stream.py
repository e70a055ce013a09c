# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's flowgraph as an iterator, so that no other code runs on its threads."""

import atexit
import functools
import threading
from collections.abc import Generator
from dataclasses import asdict
from datetime import timedelta
from typing import Any

import numpy as np
from gnuradio import gr

from ..base.errors import RadarError
from ..base.frozen import changed
from ..chain.failures import check_blocks
from ..chain.feed import Feed
from ..chain.map_sink import map_of
from ..chain.receiver import receiver
from ..chain.spectrum import Spectrum
from ..dabradar_python import map_queue
from ..model.radar_map import RadarMap
from ..model.settings import Settings
from ..model.signals import SIGNALS
from ..results.summary import Status

POLL_S = 0.25


class MapStream:
    """Runs once. It is made apart from its feed, so that it is ready before a radio starts."""

    def __init__(
        self, freq_hz: float, settings: Settings, channels: int = 1, spectrum: bool = False
    ) -> None:
        self.settings = settings
        self.spectrum = Spectrum(SIGNALS[settings.signal].rate_hz) if spectrum else None
        self._receiver = receiver(freq_hz, channels=channels, **asdict(settings))
        self._queue = map_queue()
        self._stopping = threading.Event()

    def status(self, feed: Feed) -> Status:
        status = self._receiver._status(profile=bool(self.spectrum)) | vars(feed.delivery())
        if feed.clipped_share:
            status["clipped_samples"] = round(feed.clipped_share() * status["samples"])
        return status

    def stop(self) -> None:
        """End the maps soon. Any thread may call this."""
        self._stopping.set()
        self._queue.stop()

    def maps(self, feed: Feed, pace: bool = False) -> Generator[RadarMap, None, None]:
        """Closing this stops the flowgraph. `pace` slows the feed to real time."""

        @functools.cache  # Waiting takes a thread, which cannot start once Python is ending.
        def halt() -> None:
            self.stop()
            graph.stop()
            graph.wait()

        graph = self._start(feed, pace)
        atexit.register(halt)  # Python aborts if it ends while a block runs.
        try:
            while not (self._stopping.is_set() or self._queue.ended()):
                if taken := self._queue.take(POLL_S):
                    yield self._complete(feed, *taken)
                    del taken  # So that its memory can hold a later map.
                else:
                    self._check(feed)
            self._check(feed)
        finally:
            atexit.unregister(halt)
            halt()
            self._queue.take(0)
            self._receiver._release()

    def _start(self, feed: Feed, pace: bool) -> gr.top_block:
        graph, throttle = gr.top_block(), []
        if pace:
            from gnuradio import blocks

            rate_hz = SIGNALS[self.settings.signal].rate_hz
            throttle = [blocks.throttle(gr.sizeof_gr_complex, rate_hz)]
        graph.connect(feed.block, *throttle, self._receiver, self._queue)
        if self.spectrum:
            graph.connect((feed.block, *throttle)[-1], *self.spectrum.blocks)
        elif not pace:
            self._receiver._read_alone(feed.reader or feed.block)
        for channel in range(1, feed.channels):  # They keep step with the first.
            graph.connect((feed.block, channel), (self._receiver, channel))
        try:
            graph.start()
        except (RuntimeError, MemoryError) as error:  # Or it may not keep its preferences in HOME.
            raise RadarError(f"GNU Radio cannot start: {error}") from None
        return graph

    def _check(self, feed: Feed) -> None:
        feed.check()
        self._receiver.check()
        check_blocks(self._queue)

    def _complete(self, feed: Feed, header: dict[str, Any], power: np.ndarray) -> RadarMap:
        try:
            radar_map = map_of(header, power)
        except MemoryError as error:
            raise RadarError(f"cannot take a map: {error!r}") from error
        start = feed.start_utc()
        return changed(
            radar_map,
            min_doppler_hz=self.settings.min_doppler_hz,
            utc=start + timedelta(seconds=radar_map.time_s) if start else None,
            location=feed.location,
        )
