# SPDX-License-Identifier: GPL-3.0-or-later
"""The program that owns the radio: gr-osmosdr in, cf32 out through a pipe.

It is a process of its own because the drivers print freely, and because osmosdr's rtl_tcp
client waits for ever, beyond the reach of stop(), when its server is busy or goes away.
The argument is JSON, and so is the one line of reply: the gain that was set, or the error.
"""

import contextlib
import json
import os
import signal
import sys
import tempfile
from typing import Any

# What librtlsdr prints, or osmosdr throws, and what a user can do about it.
_CAUSES = {
    "usb_claim_interface error": "it is in use by another program or by the kernel's TV driver",
    "usb_open error -3": "no permission to use it (install the rtl-sdr package's udev rules)",
    "Wrong rtlsdr device index": "no such RTL-SDR is plugged in",
    "can't open TCP connection": "the connection failed: is rtl_tcp running there?",
    "No module named 'osmosdr'": "gr-osmosdr is not installed",
}


def _start(
    fd: int, device: str, freq_hz: float, rate_hz: float, gain_db: float, timeout_s: int
) -> tuple[Any, float]:
    import osmosdr
    from gnuradio import blocks, gr

    signal.alarm(timeout_s)  # Kills us even while a driver waits with the interpreter locked.
    radio = osmosdr.source(device)
    actual_hz = radio.set_sample_rate(rate_hz)
    if abs(actual_hz / rate_hz - 1) > 100e-6:
        raise RuntimeError(f"it runs at {actual_hz / 1e6:g} MS/s, not {rate_hz / 1e6:g}")
    radio.set_center_freq(freq_hz)
    radio.set_gain_mode(False)  # Each step of an automatic gain would smear the static paths.
    radio.set_gain(gain_db)
    # The rtl_tcp client reads every gain back as 0, so look up the step that it took.
    with contextlib.suppress(RuntimeError):  # A driver that lists no steps.
        gain_db = radio.get_gain_range().clip(gain_db, True)
    graph = gr.top_block()
    graph.connect(radio, blocks.file_descriptor_sink(gr.sizeof_gr_complex, fd))
    graph.start()
    signal.alarm(0)
    return graph, gain_db


def _redirect_output(fd: int) -> None:
    os.dup2(fd, 1)
    os.dup2(fd, 2)


def main() -> None:
    reply = os.fdopen(os.dup(1), "w")
    with tempfile.TemporaryFile("w+", errors="replace") as chatter:
        _redirect_output(chatter.fileno())
        try:
            _graph, gain_db = _start(**json.loads(sys.argv[1]))
            outcome: dict[str, Any] = {"gain_db": round(gain_db, 1)}
        except Exception as error:
            chatter.seek(0)
            said = f"{chatter.read()} {error}"
            known = (cause for sign, cause in _CAUSES.items() if sign in said)
            outcome = {"error": next(known, " ".join(str(error).split()))}
        _redirect_output(os.open(os.devnull, os.O_WRONLY))
    try:
        print(json.dumps(outcome), file=reply, flush=True)
        sys.stdin.read()  # Returns when the radar ends, however it ends.
    finally:
        os._exit(0)


if __name__ == "__main__":
    main()
