# SPDX-License-Identifier: GPL-3.0-or-later
"""`python3 -m gnuradio.dabradar` is the `dabradar` command."""

from .cli import main

if __name__ == "__main__":
    main()
