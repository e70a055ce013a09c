# SPDX-License-Identifier: GPL-3.0-or-later
"""A gr-osmosdr radio as a source that can always be stopped and says why it failed."""

import contextlib
import fcntl
import json
import os
import re
import select
import signal
import subprocess
import sys
import time
from pathlib import Path

from gnuradio import gr

from .. import dabradar_python
from ..errors import RadarError
from .tuning import SAMPLE_RATE_HZ

# Arguments that name none of these make osmosdr search the network and take any radio it finds.
DRIVERS = (
    *("rtl", "rtl_tcp", "airspy", "airspyhf", "hackrf", "bladerf", "uhd", "soapy"),
    *("fcd", "rfspace", "redpitaya", "freesrp", "xtrx", "file"),
)
CONNECT_TIMEOUT_S = 3
OPEN_TIMEOUT_S = 60  # Some radios load firmware first.
SILENCE_TIMEOUT_S = 3
PIPE_BYTES = 1 << 20  # 64 ms, the most that Linux grants by default.


def driver_of(device: str) -> str:
    """The driver that osmosdr arguments such as "rtl=0,bias=1" name."""
    keys = [field.partition("=")[0] for field in re.split("[ ,]", device)]
    drivers = [key for key in keys if key in DRIVERS]
    if len(drivers) != 1:
        raise RadarError(
            f"--device '{device}' must name one radio, such as rtl=0 or rtl_tcp=HOST:PORT "
            f"(drivers: {', '.join(DRIVERS)})"
        )
    return drivers[0]


class Radio:
    """An open radio. `block` gives its samples, for `seconds` or until `close`."""

    def __init__(
        self, device: str, freq_hz: float, gain_db: float, seconds: float | None = None
    ) -> None:
        self._device = device
        self._remote = driver_of(device) == "rtl_tcp"
        self._timeout_s = CONNECT_TIMEOUT_S if self._remote else OPEN_TIMEOUT_S
        self._wanted = None if seconds is None else round(seconds * SAMPLE_RATE_HZ)
        self._pipe, feed = os.pipe()
        with contextlib.suppress(OSError):
            fcntl.fcntl(feed, fcntl.F_SETPIPE_SZ, PIPE_BYTES)
        request = dict(device=device, freq_hz=freq_hz, gain_db=gain_db, rate_hz=SAMPLE_RATE_HZ)
        self._driver = subprocess.Popen(
            [
                *(sys.executable, "-P", Path(__file__).with_name("radio_driver.py")),
                json.dumps(request | dict(fd=feed, timeout_s=self._timeout_s)),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=[feed],
            start_new_session=True,  # Ctrl-C is for us: we finish the files, then close it.
        )
        os.close(feed)
        try:
            self.gain_db = self._await_gain_db()
            self.block = dabradar_python.iq_file_source(
                self._pipe,
                "f32",
                length_bytes=-1 if self._wanted is None else self._wanted * gr.sizeof_gr_complex,
            )
        except BaseException:
            self.close()
            raise
        self._samples, self._heard_at = 0, time.monotonic()

    def check(self) -> None:
        """Raise RadarError if the samples have stopped coming. Call it every so often."""
        samples = self.block.samples_read()
        if samples == self._wanted:
            return
        if self._driver.poll() is None:
            # Samples that wait in the pipe mean that we are the slow party.
            if samples != self._samples or select.select([self._pipe], [], [], 0)[0]:
                self._samples, self._heard_at = samples, time.monotonic()
            if time.monotonic() - self._heard_at < SILENCE_TIMEOUT_S:
                return
        hint = "has the server gone away?" if self._remote else "has it been unplugged?"
        raise RadarError(
            f"the radio '{self._device}' stopped sending samples "
            f"after {samples / SAMPLE_RATE_HZ:.1f} s: {hint}"
        )

    def close(self) -> None:
        self._driver.kill()
        self._driver.communicate()
        os.close(self._pipe)

    def _await_gain_db(self) -> float:
        assert self._driver.stdout
        if line := self._driver.stdout.readline():
            reply = json.loads(line)
            if "gain_db" in reply:
                return float(reply["gain_db"])
            cause = reply["error"]
        elif self._driver.wait() == -signal.SIGALRM:
            hint = ": is rtl_tcp running there, with no other client?" if self._remote else ""
            cause = f"no answer in {self._timeout_s} s{hint}"
        else:
            cause = f"its driver ended with status {self._driver.returncode}"
        raise RadarError(f"cannot open the radio '{self._device}': {cause}")
