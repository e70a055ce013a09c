# SPDX-License-Identifier: GPL-3.0-or-later
"""One run of the radar, from any feed into a folder.

flowgraph -> queue -> a thread that follows the maps and writes their rows
the caller's thread: status, summary and pictures, so that the maps never wait for those
"""

import contextlib
import threading
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import asdict, replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from gnuradio import gr

from ..base.errors import RadarError
from ..base.stop_signals import StopSignals
from ..chain.feed import Feed
from ..model.settings import Settings
from ..model.situation import Situation
from ..results.capture import CaptureResult
from ..results.days import Days
from ..results.folder import RunFolder
from ..results.interference import diagnose
from ..results.summary import Status, Tally, elapsed_s, status_since, summarise, why_no_map
from ..station import Station
from .follower import Follower
from .stream import POLL_S, MapStream

SUMMARY_EVERY_S = 5.0
PICTURE_EVERY_S = 60.0
DRAIN_S = 10.0  # The longest that a stopped run works on the samples that it already holds.
LAST_MAP_S = 60.0  # A day ends with the next one's first map or, without lock, this much later.


class Observer:
    """Whatever shows a run, such as the terminal or the page."""

    wants_spectrum = False  # If so, a status has `static_channel` and, without lock, `spectrum`.

    def assume(self, assumptions: Sequence[str]) -> None:
        """What had to be guessed about the input."""

    def begin(self, feed: Feed, station: Station, signal: str) -> None:
        """Before the first sample."""

    def observe(self, situation: Situation) -> None:
        """For each map. The next map waits for this."""

    def watch(self, status: Status) -> None:
        """Several times a second, on another thread than `observe`.

        Its `alerts` say what is wrong with the station, by kind: "clock", "place" and "disk".
        """

    def count_captures(self, done: int, total: int) -> None:
        """In a run of many captures, which calls nothing else but `assume`."""


class Outcome(NamedTuple):
    summary: dict[str, Any]
    stop_signal: int = 0  # That which ended the run early, if one did.
    failure: str = ""  # Of some captures among many.


class _Account(NamedTuple):
    """What is to be written of the run, or of one of its days."""

    output: RunFolder | CaptureResult
    summary: dict[str, Any]
    aircraft: list[dict[str, Any]]

    def write(self, pictures: bool) -> None:
        self.output.write_summary(self.summary, self.aircraft)
        if pictures:
            self.output.write_pictures(self.summary)


class Run:
    def __init__(
        self,
        output: RunFolder | Days | CaptureResult,
        freq_hz: float,
        channels: int,
        settings: Settings,
        follower: Follower,
        observers: Sequence[Observer] = (),
    ) -> None:
        # Failures reach the user as one line of ours. The level holds for blocks made later.
        gr.logging().set_default_level(gr.log_levels.off)
        spectrum = any(observer.wants_spectrum for observer in observers)
        self._stream = MapStream(freq_hz, settings, channels, spectrum)
        self._days = output if isinstance(output, Days) else None
        self._output = output.today if isinstance(output, Days) else output
        self._follower, self._observers = follower, observers
        self._settings = {"freq_hz": freq_hz, **asdict(settings)}
        self._tally, self._signals = Tally(), StopSignals()
        self._summary_due = self._picture_due = 0.0
        self._dawn: tuple[Status, Tally] | None = None  # The counts when the last day ended.
        self._ended_days: deque[_Account] = deque()
        self._turning = threading.RLock()

    def execute(self, feed: Feed, pace: bool = False) -> Outcome:
        """Run to the end or to a signal. `pace` slows the feed to real time.

        Raises RadarError, after writing what there is, if something failed or no map came of it.
        """
        for observer in self._observers:
            observer.begin(feed, self._follower.station, self._settings["signal"])
        with self._signals:
            failure = self._flow(feed, pace)
            status = self._stream.status(feed)
            problem = failure or self._no_map(feed, status)
            account = self._account(feed, finished=not failure)
            summary = account.summary
            if problem:
                summary["warnings"].append(str(problem))
            elif self._signals.number and not feed.finish:
                summary["warnings"].append("interrupted before the end")
            try:
                self._close_days()
                if status["frames"]:
                    account.write(pictures=True)
            except RadarError as error:
                problem = failure or error
        if problem:
            raise problem
        return Outcome(summary, 0 if feed.finish else self._signals.number)

    def _flow(self, feed: Feed, pace: bool) -> BaseException | None:
        self._picture_due = time.monotonic() + PICTURE_EVERY_S / 4  # The first comes sooner.
        with ThreadPoolExecutor(1, "follower") as thread:
            following = thread.submit(self._follow, feed, pace)
            try:
                try:
                    self._poll(following, feed)
                finally:
                    if feed.finish:  # So that a recording replays alike.
                        feed.finish()
                        wait([following], DRAIN_S)
                self._watch(feed)
            except (Exception, SystemExit) as error:  # rich exits when its pipe is closed.
                return error
            finally:
                self._stream.stop()
        failure = following.exception()
        return RadarError("out of memory") if isinstance(failure, MemoryError) else failure

    def _follow(self, feed: Feed, pace: bool) -> None:
        with contextlib.closing(self._stream.maps(feed, pace)) as maps:
            for radar_map in maps:
                self._turn(feed, radar_map.utc)
                situation = self._follower.update(radar_map)
                with self._turning:
                    self._output.observe(situation)
                    self._tally.observe(situation)
                for observer in self._observers:
                    observer.observe(situation)
                del radar_map, situation  # So that their memory can hold the next map.

    def _poll(self, following: Future[None], feed: Feed) -> None:
        """Keeps the files up to date, for whoever looks in and in case the run is killed."""
        while wait([following], POLL_S).not_done and not self._signals.number:
            status = self._watch(feed)
            if self._days and (start := feed.start_utc()):
                self._turn(feed, start + timedelta(seconds=elapsed_s(status) - LAST_MAP_S))
                self._close_days()
            if self._tally.maps and time.monotonic() >= self._summary_due:
                pictures = time.monotonic() >= self._picture_due
                self._account(feed, finished=False).write(pictures)
                self._summary_due = time.monotonic() + SUMMARY_EVERY_S
                if pictures:
                    self._picture_due = time.monotonic() + PICTURE_EVERY_S

    def _turn(self, feed: Feed, utc: datetime | None) -> None:
        """Begin a new folder if it is time. Tracks and targets run on into it."""
        with self._turning:
            if self._days and utc and self._days.is_over(utc):
                status = self._stream.status(feed)
                if self._tally.maps:
                    self._ended_days.append(self._account(feed, True, status))
                else:
                    self._days.close(self._days.today)
                self._output = self._days.turn(utc)
                self._dawn = status, replace(self._tally)
                self._follower.begin_day()

    def _close_days(self) -> None:
        if self._days:
            while self._ended_days:
                (account := self._ended_days.popleft()).write(pictures=True)
                self._days.close(account.output)
                self._summary_due = 0.0
            self._days.keep_budget()

    def _watch(self, feed: Feed) -> Status:
        status: Status = self._stream.status(feed) | {"tally": self._tally}
        status["causes"] = diagnose(status, self._settings, self._tally.recent_floor_db)
        diagnosis = self._follower.labeller.diagnosis
        status |= {"alerts": dict(diagnosis.alerts), "clock_error_s": diagnosis.clock_error_s}
        if days := self._days:
            status["alerts"] |= {"disk": days.today.fault} if days.today.fault else {}
            status |= {"results_bytes": days.used_bytes, "budget_bytes": days.budget_bytes}
        if self._stream.spectrum and not status["locked"]:
            status["spectrum"] = self._stream.spectrum.look()
        for observer in self._observers:
            observer.watch(status)
        return status

    def _account(self, feed: Feed, finished: bool, status: Status | None = None) -> _Account:
        with self._turning:
            status, tally = status or self._stream.status(feed), self._tally
            if self._dawn:
                status, tally = status_since(status, self._dawn[0]), tally.since(self._dawn[1])
            summary = summarise(feed.description, self._settings, status, tally)
            summary["finished"] = finished
            summary["warnings"] += feed.warnings()
            self._follower.report(summary)
            return _Account(self._output, summary, self._follower.labeller.comparison.rows())

    def _no_map(self, feed: Feed, status: Status) -> RadarError | None:
        if self._tally.maps:
            return None
        if self._signals.number and (
            status["frames"] or status["choosing_gain"] or not feed.finish
        ):
            return RadarError("interrupted before the first map")
        return RadarError(why_no_map(status, self._settings["cpi_frames"], feed.advice))
