# SPDX-License-Identifier: GPL-3.0-or-later
"""What many tests need."""

import os
import threading
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


def run(top_block, timeout_s=30):
    """Runs a flowgraph to its end, and fails if that does not come."""
    top_block.start()
    waiter = threading.Thread(target=top_block.wait, daemon=True)
    waiter.start()
    waiter.join(timeout_s)
    if waiter.is_alive():
        top_block.stop()
        pytest.fail(f"the flowgraph still ran after {timeout_s} s")


def shared_file(name):
    """A signal made without any of this project's code. Skips the test if it is absent."""
    path = Path(os.environ.get("DABRADAR_TEST_DATA", ROOT.parent / "shared")) / name
    if not path.exists():
        pytest.skip(f"the outside signal {name} is not in DABRADAR_TEST_DATA")
    return path
