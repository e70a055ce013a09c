# SPDX-License-Identifier: GPL-3.0-or-later
"""`live` through gr-osmosdr's own rtl_tcp client, against a server on loopback."""

import contextlib
import itertools
import signal
import socket
import struct
import threading
from pathlib import Path

import numpy as np
import pytest
from scoring import score_run

SET_FREQ, SET_RATE, SET_MANUAL_GAIN, SET_GAIN, SET_AGC = 1, 2, 3, 4, 8
R820T_WITH_29_GAINS = b"RTL0" + struct.pack(">II", 5, 29)


@contextlib.contextmanager
def rtl_tcp(blocks, hang_up=False):
    """Serve the blocks to one client. Yields --device, and a dict of the commands it sent."""
    commands = {}

    def serve():
        with contextlib.suppress(OSError), listener.accept()[0] as client:
            client.settimeout(30)
            client.sendall(R820T_WITH_29_GAINS)
            with client.makefile("rb") as requests:
                # The gain is the last thing that is set.
                while SET_GAIN not in commands and (request := requests.read(5)):
                    commands.update([struct.unpack(">BI", request)])
                for block in blocks:
                    client.sendall(block)
                if not hang_up:
                    requests.read()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(30)
        server = threading.Thread(target=serve, daemon=True)
        server.start()
        yield f"--device=rtl_tcp=127.0.0.1:{listener.getsockname()[1]}", commands
        server.join(10)
        assert not server.is_alive(), "the client is still connected"


def test_tunes_the_radio_and_finds_the_echoes(cli, sky):
    with rtl_tcp([sky.cu8]) as (device, commands):
        out = cli.succeeds("live", device, "--channel=11D", "--gain=20", "--seconds=1.2")
    tuned = {SET_FREQ: 222_064_000, SET_RATE: 2_048_000, SET_MANUAL_GAIN: 1, SET_GAIN: 197}
    assert commands.items() >= (tuned | {SET_AGC: 0}).items()
    (folder,) = Path().glob("dabradar-2*")
    assert score_run(folder, sky.scene).hits == [1, 1]
    assert cli.summary(folder)["duration_s"] == pytest.approx(1.2, abs=0.002)
    assert cli.summary(folder)["source"]["gain_db"] == pytest.approx(19.7)
    assert "locked" in out and "echo at  11.9" in out


def test_ctrl_c_is_the_normal_end(cli, sky):
    with rtl_tcp(itertools.repeat(sky.cu8)) as (device, _):
        child = cli.start("live", device, "--channel=11D", "--out=out")
        assert any(b"echo at" in line for line in child.stdout)
        child.send_signal(signal.SIGINT)
        assert (child.communicate(timeout=30)[1], child.returncode) == (b"", 0)
    assert cli.summary()["maps"] > 0 and Path("out/stack.png").exists()


def test_the_radio_is_let_go_after_a_kill(cli):
    with rtl_tcp([]) as (device, _):
        child = cli.start("live", device, "--channel=11D")
        assert b"Listening" in child.stdout.readline()
        child.kill()


def test_says_so_when_there_is_no_lock(cli):
    noise = np.random.default_rng(1).integers(100, 156, 10**6, np.uint8).tobytes()
    with rtl_tcp(itertools.repeat(noise)) as (device, _):
        status, out, err = cli.run("live", device, "--channel=5A", "--seconds=2.5")
    assert status == 1 and "no lock" in out
    assert err.startswith("dabradar: no DAB signal") and err.count("\n") == 1


def test_a_server_that_goes_away_ends_the_run_and_keeps_the_results(cli, sky):
    with rtl_tcp([sky.cu8], hang_up=True) as (device, _):
        assert "stopped sending" in cli.fails("live", device, "--channel=11D", "--out=out")
    assert score_run("out", sky.scene).hits == [1, 1]
    assert "stopped sending" in cli.summary()["warnings"][-1]


def test_no_server(cli):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))  # Ours, and not listening.
        device = f"--device=rtl_tcp=127.0.0.1:{reserved.getsockname()[1]}"
        assert "is rtl_tcp running" in cli.fails("live", device, "--channel=9A")
    assert not list(Path().iterdir())


def test_a_server_that_never_answers(cli):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        device = f"--device=rtl_tcp=127.0.0.1:{busy.getsockname()[1]}"
        assert "no answer" in cli.fails("live", device, "--channel=9A")


def test_no_radio(cli):
    # Not rtl=0, which may be plugged in where this runs.
    assert "no such RTL-SDR" in cli.fails("live", "--device=rtl=99", "--channel=9A")


def test_no_frequency(cli):
    assert "--channel" in cli.fails("live", "--device=rtl=99")
