# SPDX-License-Identifier: GPL-3.0-or-later
import json
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio.dabradar.cli import main
from gnuradio.dabradar.simulation import Echo, Scene, simulate


@pytest.fixture(scope="session")
def sky():
    """A scene with two echoes, its samples, and the bytes that an RTL-SDR would give."""
    echoes = (Echo(12_000, -210, -45), Echo(41_000, 120, -48))
    scene = Scene(frames=13, freq_hz=222.064e6, echoes=echoes, ppm=-25, start=100_000, seed=5)
    samples = np.concatenate(list(simulate(scene)))
    cu8 = np.floor(samples.view(np.float32) * 128 + 128).astype(np.uint8).tobytes()
    return SimpleNamespace(scene=scene, samples=samples, cu8=cu8)


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    """Runs commands in an empty folder, and sees whatever the C++ or a driver prints too."""
    monkeypatch.chdir(tmp_path)
    children = []

    class Cli:
        def run(self, *args):
            with pytest.raises(SystemExit) as ending:
                main([str(arg) for arg in args])
            return ending.value.code, *capfd.readouterr()

        def succeeds(self, *args):
            status, out, err = self.run(*args)
            assert (status, err) == (0, "")
            return out

        def fails(self, *args):
            status, _, err = self.run(*args)
            assert status != 0
            assert err.startswith("dabradar: ") and err.count("\n") == 1, err
            return err

        def start(self, *args, **options):
            command = [sys.executable, "-m", "gnuradio.dabradar", *map(str, args)]
            pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
            children.append(subprocess.Popen(command, **pipes, **options))
            return children[-1]

        def summary(self, folder="out"):
            text = (tmp_path / folder / "summary.json").read_text()
            return json.loads(text, parse_constant=pytest.fail)

    yield Cli()
    for child in children:
        child.kill()
        child.wait()
