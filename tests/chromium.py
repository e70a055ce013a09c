# SPDX-License-Identifier: GPL-3.0-or-later
"""Headless Chromium, driven by its DevTools protocol over a pair of pipes."""

import base64
import io
import json
import os
import shutil
import subprocess
import time

import numpy as np
import pytest
from PIL import Image

FLAGS = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--no-first-run",
    "--hide-scrollbars",
    # These keep it off the network.
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


class Chromium:
    """One tab. `events` collects what it reports unasked."""

    def __init__(self, profile):
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        if not program:
            pytest.fail("chromium is not on the PATH; scripts/test installs it")
        flags = [*FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
        # It reads descriptor 3 and writes descriptor 4.
        shell = 'exec "$@" 3<&0 4>&1 </dev/null >&2'
        self._process = subprocess.Popen(
            ["sh", "-c", shell, "sh", program, *flags, "about:blank"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.events, self._unread, self._session = [], b"", {}
        tab = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **tab, flatten=True)
        for domain in ("Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def close(self):
        self._process.stdin.close()  # It leaves when its pipe does.
        try:
            self._process.wait(20)
        finally:
            self._process.kill()

    def call(self, method, **params):
        request = {"id": 1, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(request).encode() + b"\0")
        self._process.stdin.flush()
        while "id" not in (message := self._receive()):
            self.events.append(message)
        assert "error" not in message, message
        return message["result"]

    def _receive(self):
        while b"\0" not in self._unread:
            more = self._process.stdout.read1(1 << 20)
            assert more, "Chromium has gone"
            self._unread += more
        message, _, self._unread = self._unread.partition(b"\0")
        return json.loads(message)

    def resize(self, width, height, scale=1, mobile=True):
        """A narrow window is a phone's, unless `mobile` is False."""
        mobile &= width < 600
        size = dict(width=width, height=height, deviceScaleFactor=scale, mobile=mobile)
        self.call("Emulation.setDeviceMetricsOverride", **size)

    def evaluate(self, expression):
        reply = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def text(self, selector):
        """What a person can read there."""
        return self.evaluate(
            f"(e => e?.checkVisibility() ? e.innerText : '')(document.querySelector({selector!r}))"
        )

    def wait_for(self, selector, text):
        deadline = time.monotonic() + 40
        while text not in (found := self.text(selector)):
            assert time.monotonic() < deadline, f"{selector} says {found!r}, not {text!r}"
            time.sleep(0.1)

    def screenshot(self, selector):
        """An element as it is on the screen: [row, column, colour]."""
        box = self.evaluate(
            f"""(b => ({{x: b.x + scrollX, y: b.y + scrollY, width: b.width, height: b.height}}))(
                document.querySelector({selector!r}).getBoundingClientRect())"""
        )
        clip = {**box, "scale": 1}
        shot = self.call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)
        return np.asarray(Image.open(io.BytesIO(base64.b64decode(shot["data"]))).convert("RGB"))
