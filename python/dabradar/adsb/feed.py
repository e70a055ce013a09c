# SPDX-License-Identifier: GPL-3.0-or-later
"""A live ADS-B feed, in a thread of its own: the radar only ever reads what has already come."""

import contextlib
import math
import threading
import time
from collections.abc import Callable
from datetime import UTC
from typing import Any

from . import aircraft_json, sbs
from .flight import Report
from .links import POLL_S, link_to
from .traffic import Traffic

MOST_FLIGHTS = 2000
KEPT_S = 90.0  # The radar is some seconds behind, and looks back from there.
STALE_S = 10.0
FIRST_RETRY_S, LONGEST_RETRY_S = 0.5, 5.0
CLOCK_TOLERANCE_S = 3.0


class SenderClock:
    """How far this computer's clock is ahead of the decoder's, whatever its zone or its error.

    A message can be late but never early, so that is the least lag of late.
    """

    def __init__(self) -> None:
        self._lag_s, self._at_s = math.inf, 0.0

    def lag_s(self, sent_s: float, now_s: float) -> float:
        lag_s = now_s - sent_s
        drifted_s = self._lag_s + 0.01 * abs(now_s - self._at_s)
        stepped = lag_s > drifted_s + 60  # Summer time has ended, or a clock was set.
        self._lag_s, self._at_s = lag_s if stepped else min(lag_s, drifted_s), now_s
        return self._lag_s


class LiveFeed:
    """Fills `traffic` while it is entered, and reconnects for ever. `keep` gets each report."""

    def __init__(self, source: str, keep: Callable[[Report], None] = lambda report: None) -> None:
        self.source = source
        self.traffic = Traffic(most_flights=MOST_FLIGHTS)
        self._link = link_to(source)
        self._keep = keep
        self._closed = threading.Event()
        self._clock = SenderClock()
        self._clock_error_s = 0.0
        self._last_snapshot_s: float | None = None
        self._swept_s = self._began_s = time.time()
        self._heard_s: float | None = None
        self._cause: str | None = None
        self._outages = 0

    def __enter__(self) -> "LiveFeed":
        threading.Thread(target=self._listen, name="adsb", daemon=True).start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closed.set()  # Not joined: it may be waiting on a host that will never answer.

    @property
    def fault(self) -> str | None:
        """Why nothing is coming, if so. An SBS-1 feed is rightly quiet under an empty sky."""
        if self._cause:
            return self._cause
        quiet_s = time.time() - (self._heard_s or self._began_s)
        patience_s = STALE_S if self._last_snapshot_s or not self._heard_s else 9 * STALE_S
        return "nothing new is coming from it" if quiet_s > patience_s else None

    @property
    def warnings(self) -> list[str]:
        name, fault, warnings = f"the ADS-B feed {self.source}", self.fault, []
        if not self._heard_s:
            warnings.append(f"{name} gave nothing" + (f": {fault}" if fault else ""))
        elif fault:
            warnings.append(f"{name} was lost, and has not come back: {fault}")
        elif self._outages:
            warnings.append(f"{name} was away, and came back ({self._outages:,} in all)")
        if self._clock_error_s:
            warnings.append(
                f"the clock of {name} is {-self._clock_error_s:+,.0f} s from this computer's, "
                "so its reports were timed as they came"
            )
        return warnings

    def _listen(self) -> None:
        retry_s = FIRST_RETRY_S
        while not self._closed.is_set():
            try:
                with contextlib.closing(self._link()) as items:
                    for item in items:
                        if self._closed.wait(POLL_S if item is None else 0):
                            return
                        if item is not None:
                            self._take(item, time.time())
                            retry_s = FIRST_RETRY_S
            except Exception as error:  # Whatever a feed does, the answer is to try again.
                cause = getattr(error, "reason", None) if not hasattr(error, "code") else None
                cause = cause or error
                self._cause = str(getattr(cause, "strerror", None) or cause)[:200] or repr(cause)
            self._closed.wait(retry_s)
            retry_s = min(2 * retry_s, LONGEST_RETRY_S)

    def _take(self, item: dict[str, Any] | str, now_s: float) -> None:
        reports = self._line(item, now_s) if isinstance(item, str) else self._snapshot(item, now_s)
        if reports is None:
            return
        if self._heard_s and self.fault:
            self._outages += 1
        self._heard_s, self._cause = now_s, None
        for report in reports:
            self.traffic.add(report)
            self._keep(report)
        if abs(now_s - self._swept_s) > STALE_S:
            self.traffic.forget(now_s - KEPT_S)
            self._swept_s = now_s

    def _line(self, line: str, now_s: float) -> list[Report] | None:
        if not line.strip():  # A heartbeat.
            return []
        try:
            report = sbs.parse(line, UTC, default_s=now_s)
        except ValueError:
            return None
        if not report:
            return None
        return [report._replace(time_s=report.time_s + self._clock.lag_s(report.time_s, now_s))]

    def _snapshot(self, content: dict[str, Any], now_s: float) -> list[Report] | None:
        sent_s = aircraft_json.snapshot_time_s(content)
        earlier_s, self._last_snapshot_s = self._last_snapshot_s, sent_s
        # An old time may be a wrong clock or a dead decoder: only the next snapshot tells which.
        if sent_s == earlier_s or (not earlier_s and abs(now_s - sent_s) > CLOCK_TOLERANCE_S):
            return None
        lag_s = self._clock.lag_s(sent_s, now_s)
        self._clock_error_s = lag_s if abs(lag_s) > CLOCK_TOLERANCE_S else 0.0
        return list(aircraft_json.reports(content, sent_s + self._clock_error_s))
