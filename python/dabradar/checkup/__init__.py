# SPDX-License-Identifier: GPL-3.0-or-later
"""What `dabradar doctor` checks.

It must run when all else is broken, so it imports only the standard library, and tries GNU Radio
in other processes.
"""

from itertools import chain

from ..version import VERSION
from . import companion, install, usb
from .finding import FAIL


def report(link_grc: bool = False) -> int:
    """Print every finding as it comes, and return the exit status."""
    print(f"dabradar {VERSION}")
    links = companion.link() if link_grc else ()
    failures = 0
    for finding in chain(install.check(), links, companion.check(), usb.check()):
        print(finding, flush=True)
        failures += finding.verdict == FAIL
    print(f"{failures} to mend." if failures else "Nothing to mend.")
    return int(failures > 0)
