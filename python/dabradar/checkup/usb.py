# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a radio is plugged in and free to use, from what the kernel says in /sys.

The drivers' own discovery is never called: osmosdr's and UHD's broadcast on the network.
"""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from .finding import FAIL, NOTE, OK, Finding

RTL_SDR = "RTL-SDR"
RADIOS = {
    "0bda:2832": RTL_SDR,
    "0bda:2838": RTL_SDR,
    "1d50:60a1": "Airspy",
    "1d50:6089": "HackRF One",
}
HIGH_SPEED_MBPS = 480


def check(root: Path = Path("/")) -> Iterator[Finding]:
    names = _rebadged_dongles(root) | RADIOS
    found = False
    for device in sorted(root.glob("sys/bus/usb/devices/*")):
        usb_id = f"{_read(device / 'idVendor')}:{_read(device / 'idProduct')}"
        if usb_id in names:
            found = True
            label = f"{names[usb_id]} ({usb_id}) on USB port {device.name}"
            yield from list(_faults(root, device, label)) or [Finding(OK, "Radio", label)]
    if not found:
        yield Finding(
            NOTE,
            "Radio",
            "no RTL-SDR, Airspy or HackRF on USB; other radios are not looked for",
            "Recordings and rtl_tcp need none. If one is plugged in, try another port, no hub",
        )


def _faults(root: Path, device: Path, label: str) -> Iterator[Finding]:
    bus, number = (_read(device / name).zfill(3) for name in ("busnum", "devnum"))
    node = root / "dev/bus/usb" / bus / number
    if not node.exists():
        cure = "In a container, pass /dev/bus/usb through"
        yield Finding(FAIL, "Radio", f"{label} has no {node}", cure)
    elif not os.access(node, os.R_OK | os.W_OK):
        cure = "Run: sudo usermod -aG plugdev $USER. Then replug the radio and log in again"
        yield Finding(FAIL, "Radio", f"{label}: you may not open {node}", cure)

    drivers = {link.resolve().name for link in device.glob("*:*/driver")}
    if "usbfs" in drivers:
        cure = f"Close that program; to name it, run: sudo fuser -v {node}"
        yield Finding(FAIL, "Radio", f"{label} is in use by another program", cure)
    for driver in sorted(drivers - {"usbfs"}):
        # Only a note: Debian's librtlsdr takes the dongle from the TV driver by itself.
        yield Finding(
            NOTE,
            "Radio",
            f"{label} is held by the kernel's driver {driver}",
            f"If it does not open, run: echo blacklist {driver} | sudo tee -a "
            "/etc/modprobe.d/sdr.conf. Then reboot",
        )

    speed_mbps = _read(device / "speed")
    if re.fullmatch(r"[\d.]+", speed_mbps) and float(speed_mbps) < HIGH_SPEED_MBPS:
        cure = "Use a USB 2 or 3 port, without a hub or a long cable"
        yield Finding(FAIL, "Radio", f"{label} runs at only {speed_mbps} Mbit/s", cure)


def _rebadged_dongles(root: Path) -> dict[str, str]:
    """librtlsdr's udev rules list the TV sticks that it knows under other makers' ids."""
    rules = "".join(map(_read, root.glob("lib/udev/rules.d/*rtl*sdr*.rules")))
    ids = re.findall(r'idVendor}=="(\w{4})".*idProduct}=="(\w{4})"', rules)
    return {f"{vendor}:{product}": RTL_SDR for vendor, product in ids}


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip()
    except OSError:  # Not that kind of entry, or just unplugged.
        return ""
