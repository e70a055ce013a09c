# SPDX-License-Identifier: GPL-3.0-or-later
"""CMake in bad company. Whole installations take too long for here: .ci/install makes those."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    """Configured from files with Windows line ends, in a conda with Python and pybind11."""
    folder = tmp_path_factory.mktemp("configure")
    source, conda = folder / "a source", folder / "conda"
    for name in ("cmake", "examples", "grc", "include", "lib", "python"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "CMakeLists.txt", source)
    for path in filter(Path.is_file, source.rglob("*")):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    for name in ("include/pybind11/pybind11.h", "bin/python3"):
        (conda / name).parent.mkdir(parents=True)
        (conda / name).write_text("#!/bin/sh\nexit 1\n")
        (conda / name).chmod(0o755)
    environment = {
        "PATH": f"{conda}/bin:{os.defpath}",
        "HOME": str(folder),
        "CMAKE_PREFIX_PATH": str(conda),
        "CONDA_PREFIX": str(conda),
    }
    command = ["cmake", "-S", source, "-B", folder / "build", "-G", "Ninja"]
    subprocess.run(command, env=environment, check=True)
    return folder / "build"


def test_another_pybind11_is_not_used(build):
    rules = (build / "build.ninja").read_text()
    assert "dabradar_python" in rules
    assert "conda/include" not in rules


def test_the_command_starts_gnu_radios_python_whatever_the_line_ends(build):
    python = (build / "dabradar").read_bytes().split(b"\n")[0].removeprefix(b"#!")
    subprocess.run([python, "-c", "import gnuradio"], check=True)


def test_git_leaves_the_scripts_runnable_where_it_writes_windows_line_ends(tmp_path):
    if not shutil.which("git"):
        pytest.skip("needs git")
    shutil.copy(ROOT / ".gitattributes", tmp_path)
    shutil.copy(ROOT / "scripts/run", tmp_path)
    steps = "git init -q; git add .; rm run; git -c core.autocrlf=true checkout -q -- run"
    subprocess.run(["sh", "-ec", steps], cwd=tmp_path, env={"PATH": os.defpath}, check=True)
    assert b"\r" not in (tmp_path / "run").read_bytes()
