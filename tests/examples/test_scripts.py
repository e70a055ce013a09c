# SPDX-License-Identifier: GPL-3.0-or-later
"""scripts/run on a toy checkout that builds in a moment, with a package manager of our own."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("dpkg-query"), reason="needs a Debian system")

CMAKE = """
cmake_minimum_required(VERSION 3.18)
project(toy NONE)
set(main ${CMAKE_BINARY_DIR}/python/gnuradio/dabradar/__main__.py)
add_custom_command(OUTPUT ${main} DEPENDS main.py COMMENT "Building the toy"
    COMMAND ${CMAKE_COMMAND} -E copy ${CMAKE_SOURCE_DIR}/main.py ${main})
add_custom_target(toy ALL DEPENDS ${main})
"""
MAIN = "import sys, numpy; print(open(sys.argv[1]).read(), sys.stdin.read()); sys.exit(7)"


class Toy:
    def __init__(self, folder):
        self.folder, self.checkout = folder, folder / "a checkout"
        shutil.copytree(Path(__file__).parents[2] / "scripts", self.checkout / "scripts")
        (self.checkout / "CMakeLists.txt").write_text(CMAKE)
        (self.checkout / "main.py").write_text(MAIN)
        (folder / "a file").write_text("file")
        (folder / "bin").mkdir()
        self.command("apt-get", f'cat; echo "$*" >>"{folder}/apt.log"')
        self.command("sudo", f'echo >>"{folder}/sudo.log"; "$@"')
        self.command("python3", "exit 1")
        self.lacks("nothing")
        self.env = {"PATH": f"{folder / 'bin'}:{os.environ['PATH']}", "HOME": str(folder)}

    def command(self, name, body):
        path = self.folder / "bin" / name
        path.write_text(f"#!/bin/sh\n{body}\n")
        path.chmod(0o755)

    def lacks(self, package):
        self.command("dpkg-query", f"printf '%s installed\\n' \"$@\" | grep -v '^{package} '")

    def run(self):
        return subprocess.run(
            [self.checkout / "scripts/run", "a file"],
            input="piped",
            cwd=self.folder,
            env=self.env,
            capture_output=True,
            text=True,
            timeout=60,
        )


@pytest.fixture
def toy(tmp_path):
    return Toy(tmp_path)


def test_builds_only_when_stale_and_leaves_the_command_its_input_and_status(toy):
    first, second = toy.run(), toy.run()
    assert (first.returncode, first.stdout) == (7, "file piped\n")
    assert "building" in first.stderr
    assert (second.returncode, second.stdout, second.stderr) == (7, "file piped\n", "")
    assert not (toy.folder / "apt.log").exists()

    toy.checkout = toy.checkout.rename(toy.folder / "moved")
    (toy.checkout / "main.py").write_text("print('edited')")
    assert toy.run().stdout == "edited\n"


def test_installs_only_what_is_missing_and_says_so(toy):
    toy.lacks("gnuradio")
    toy.command("id", "echo 1000")
    result = toy.run()
    assert result.stdout == "file piped\n"
    assert result.stderr.splitlines()[0].endswith(": gnuradio")
    assert (toy.folder / "apt.log").read_text().endswith("--no-install-recommends gnuradio\n")
    assert (toy.folder / "sudo.log").exists()


def test_a_failed_build_shows_its_log_and_runs_nothing(toy):
    toy.run()
    (toy.checkout / "main.py").unlink()
    result = toy.run()
    assert (result.returncode, result.stdout) == (1, "")
    assert "main.py" in result.stderr


def test_another_numpy_does_not_hide_gnu_radios(toy):
    (toy.folder / "numpy.py").write_text("raise ImportError('the wrong NumPy')")
    toy.env["PYTHONPATH"] = str(toy.folder)
    assert toy.run().stdout == "file piped\n"
