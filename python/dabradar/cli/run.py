# SPDX-License-Identifier: GPL-3.0-or-later
"""One run of the radar, from any source into a folder. process, live and demo all use it."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

from gnuradio import gr

from ..errors import RadarError
from ..receiver.chain import receiver
from ..receiver.maps import RadarMap, map_sink
from ..receiver.settings import Settings
from ..results.folder import RunFolder
from ..results.summary import Status, Tally, summarise, why_no_map
from ..sources.tuning import describe_freq

POLL_S = 0.1


@dataclass(frozen=True)
class Feed:
    """A source of samples, and what a run has to know about it."""

    block: Any
    description: dict[str, Any]  # For summary.json; `name` also heads the picture.
    advice: str  # What to try when no DAB signal is found.
    check: Callable[[], None] = lambda: None  # Raises RadarError once the source has failed.
    endless: bool = False  # Ctrl-C is its normal end.


class Run:
    """The receiver and its outputs, made ready before a radio starts to deliver."""

    def __init__(self, folder: RunFolder, freq_hz: float, settings: Settings) -> None:
        # Failures reach the user as one line of ours. The level holds for blocks made later.
        gr.logging().set_default_level(gr.log_levels.off)
        self.tally = Tally()
        # Called on the scheduler's thread with each map, so they must not wait for anything.
        self.listeners: list[Callable[[RadarMap], None]] = [folder.add, self.tally.add]
        self.stop_signal = 0
        self._folder = folder
        self._settings = {"freq_hz": freq_hz, **asdict(settings)}
        self._receiver = receiver(**self._settings)
        self._sink = map_sink(self._on_map)

    def execute(self, feed: Feed, watch: Callable[[Status], None]) -> dict[str, Any]:
        """Run to the end or to a signal, write the files and return the summary.

        `watch` is called on this thread several times a second. Raises RadarError, after
        writing what there is, if something failed or no map came of it.
        """
        with self._catching_signals():
            failure = self._flow(feed, watch)
            status = self._receiver.status()
            problem = failure or self._no_map(feed, status)
            summary = summarise(feed.description, self._settings, status, self.tally)
            if problem:
                summary["warnings"].append(str(problem))
            elif self.stop_signal and not feed.endless:
                summary["warnings"].append("interrupted before the end")
            if status["frames"]:
                title = f"{feed.description['name']}, {describe_freq(self._settings['freq_hz'])}"
                self._folder.finish(summary, title)
        if problem:
            raise problem
        return summary

    def _on_map(self, radar_map: RadarMap) -> None:
        for listener in self.listeners:
            listener(radar_map)

    def _flow(self, feed: Feed, watch: Callable[[Status], None]) -> BaseException | None:
        graph = gr.top_block()
        graph.connect(feed.block, self._receiver, self._sink)
        try:
            graph.start()
        except RuntimeError as error:  # For one, when it may not keep its preferences in HOME.
            raise RadarError(f"GNU Radio cannot start: {error}") from None
        waiter = threading.Thread(target=graph.wait, daemon=True)
        waiter.start()
        try:
            running = True
            while running and not self.stop_signal and not self._sink.error:
                waiter.join(POLL_S)
                running = waiter.is_alive()
                watch(self._receiver.status())
                feed.check()
        except (Exception, SystemExit) as error:  # rich exits when its pipe is closed.
            return error
        finally:
            graph.stop()
            waiter.join()
        return self._sink.error

    def _no_map(self, feed: Feed, status: Status) -> RadarError | None:
        if self.tally.maps:
            return None
        if self.stop_signal and (status["frames"] or not feed.endless):
            return RadarError("interrupted before the first map")
        return RadarError(why_no_map(status, self._settings["cpi_frames"], feed.advice))

    @contextlib.contextmanager
    def _catching_signals(self) -> Iterator[None]:
        def note(number: int, frame: object) -> None:
            self.stop_signal = number

        numbers = [signal.SIGINT, signal.SIGTERM]
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # As nohup leaves it.
            numbers.append(signal.SIGHUP)
        earlier = {number: signal.signal(number, note) for number in numbers}
        try:
            yield
        finally:
            for number, handler in earlier.items():
                signal.signal(number, handler)
