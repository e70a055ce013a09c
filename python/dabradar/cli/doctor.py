# SPDX-License-Identifier: GPL-3.0-or-later
"""dabradar doctor"""

import click

from ..checkup import report


@click.command(short_help="Check the installation and the radio.")
@click.option(
    "--link-grc",
    is_flag=True,
    help="First make GNU Radio Companion find this copy, by links in your home folder.",
)
def doctor(link_grc: bool) -> int:
    """Check the installation, GNU Radio Companion and the radio, and say how to mend them.

    It opens no radio and sends nothing to the network. The exit status is 1 if a check fails.
    """
    return report(link_grc)
