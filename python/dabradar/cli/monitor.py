# SPDX-License-Identifier: GPL-3.0-or-later
"""The terminal of a live run: detections as they come, above a status line."""

import math
from collections import deque

from ..receiver.maps import Detection, RadarMap
from ..results.summary import CLIPPED_SHARE, Status, Tally, counted
from ..sources.tuning import SAMPLE_RATE_HZ

SEARCH_S = 2.0  # How long "no lock" waits for a signal to turn up.
LOG_EVERY_S = 60.0  # Between status lines that go to a file or a pipe.
MAX_WAITING = 1000  # A stalled terminal skips detections; detections.csv has them all.


class Monitor:
    def __init__(self, tally: Tally) -> None:
        from rich.console import Console
        from rich.live import Live

        self._tally = tally
        self._waiting: deque[Detection] = deque(maxlen=MAX_WAITING)
        self._console = Console(markup=False, highlight=False, soft_wrap=True)
        self._line = Live("", console=self._console, transient=True, auto_refresh=False)
        self._logged = ("searching", 0.0)
        self._clipping = False
        self._checked = (0, 0)

    def __enter__(self) -> "Monitor":
        if self._console.is_terminal:
            self._line.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._line.stop()

    def add(self, radar_map: RadarMap) -> None:
        self._waiting.extend(radar_map.detections)

    def watch(self, status: Status) -> None:
        while self._waiting:
            d = self._waiting.popleft()
            self._console.print(
                f"{d.time_s:8.1f} s  echo at {d.range_m / 1e3:6.2f} km {d.doppler_hz:+7.1f} Hz "
                f"{d.range_rate_mps:+5.0f} m/s {d.snr_db:5.1f} dB"
            )
        time_s = status["samples"] / SAMPLE_RATE_HZ
        state, detail = self._state(status, time_s)
        line = f"{time_s:8.1f} s  {state}{detail}"
        if self._console.is_terminal:
            self._line.update(line, refresh=True)
        elif state != self._logged[0] or time_s >= self._logged[1] + LOG_EVERY_S:
            self._console.print(line)
            self._logged = (state, time_s)

    def _state(self, status: Status, time_s: float) -> tuple[str, str]:
        # Judged on the last second alone, so that the warning goes when its cause does.
        samples, clipped = status["samples"], status["clipped_samples"]
        if samples - self._checked[0] >= SAMPLE_RATE_HZ:
            share = (clipped - self._checked[1]) / (samples - self._checked[0])
            self._clipping, self._checked = share > CLIPPED_SHARE, (samples, clipped)
        clipping = ", clipping" if self._clipping else ""

        if status["locked"] and math.isfinite(status["snr_db"]):
            return f"locked{clipping}", (
                f": SNR {status['snr_db']:.1f} dB, {counted(self._tally.maps, 'map')}, "
                f"{counted(self._tally.detections, 'detection')}"
            )
        if time_s < SEARCH_S:
            return "searching", ""
        return f"no lock{clipping}", ": check the channel, the antenna and the gain"
