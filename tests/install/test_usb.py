# SPDX-License-Identifier: GPL-3.0-or-later
"""The doctor's look at the radio, on a model of /sys and /dev."""

import os

import pytest
from gnuradio.dabradar.checkup import usb


def plug(root, usb_id="0bda:2838", speed="480", driver=None, node=True):
    device = root / "sys/bus/usb/devices/1-2"
    (device / "1-2:1.0").mkdir(parents=True)
    vendor, product = usb_id.split(":")
    facts = {"idVendor": vendor, "idProduct": product, "busnum": 1, "devnum": 12, "speed": speed}
    for name, value in facts.items():
        (device / name).write_text(f"{value}\n")
    if driver:
        (root / "sys/bus/usb/drivers" / driver).mkdir(parents=True)
        (device / "1-2:1.0/driver").symlink_to(f"../../../drivers/{driver}")
    if node:
        (root / "dev/bus/usb/001").mkdir(parents=True)
        (root / "dev/bus/usb/001/012").touch()


@pytest.mark.parametrize(
    ("device", "verdict", "words"),
    [
        ({}, "ok", "RTL-SDR (0bda:2838) on USB port 1-2"),
        ({"usb_id": "1d50:6089"}, "ok", "HackRF"),
        ({"usb_id": "046d:c077"}, "note", "no RTL-SDR"),
        ({"driver": "dvb_usb_rtl28xxu"}, "note", "blacklist dvb_usb_rtl28xxu"),
        ({"driver": "usbfs"}, "FAIL", "in use by another program"),
        ({"speed": "12"}, "FAIL", "only 12 Mbit/s"),
        ({"node": False}, "FAIL", "container"),
    ],
)
def test_each_state_of_a_radio_is_told_apart(tmp_path, device, verdict, words):
    plug(tmp_path, **device)
    (finding,) = usb.check(tmp_path)
    assert finding.verdict == verdict
    assert words in str(finding)


def test_a_radio_that_the_user_may_not_open(tmp_path, monkeypatch):
    plug(tmp_path)
    monkeypatch.setattr(os, "access", lambda *_: False)  # Root may open anything.
    (finding,) = usb.check(tmp_path)
    assert finding.verdict == "FAIL"
    assert "plugdev" in finding.cure


def test_a_rebadged_dongle_is_known_from_librtlsdrs_rules(tmp_path):
    plug(tmp_path, "15f4:0131")
    (tmp_path / "lib/udev/rules.d").mkdir(parents=True)
    (tmp_path / "lib/udev/rules.d/60-librtlsdr0.rules").write_text(
        'SUBSYSTEMS=="usb", ATTRS{idVendor}=="15f4", ATTRS{idProduct}=="0131", MODE="0660"\n'
    )
    assert [f.text for f in usb.check(tmp_path)] == ["RTL-SDR (15f4:0131) on USB port 1-2"]
