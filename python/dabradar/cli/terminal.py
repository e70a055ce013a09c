# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing to the terminal. File names and labels are shown as text, never obeyed."""

import click


def printable(text: str) -> str:
    """The text on one line, with control characters and undecodable bytes spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def say(line: str = "", err: bool = False) -> None:
    click.echo(printable(line), err=err)
