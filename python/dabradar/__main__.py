# SPDX-License-Identifier: GPL-3.0-or-later
"""The `dabradar` command.

The launchers run this file by its path, so that it can still speak when the package cannot be
imported. `python3 -m gnuradio.dabradar` works too, if the package is sound.
"""

import os
import sys
from importlib import import_module
from types import ModuleType


def _checkup() -> ModuleType:
    """The doctor's checks, loaded past our __init__.py and so without the native module."""
    package = ModuleType("_dabradar")
    package.__path__ = [os.path.dirname(os.path.abspath(__file__))]
    sys.modules[package.__name__] = package
    return import_module("_dabradar.checkup")


def main() -> None:
    # Before NumPy loads. The radar's matrices are small, so further threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.argv[1:] == ["doctor"]:
        sys.exit(_checkup().report())
    try:
        import_module("gnuradio.dabradar.cli").main()
    except ImportError as error:
        cause = " ".join(str(error).split())
        sys.exit(f"dabradar: cannot start ({cause}); `dabradar doctor` says how to mend it")


if __name__ == "__main__":
    main()
