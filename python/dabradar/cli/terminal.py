# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing to the terminal. File names and labels are shown as text, never obeyed."""

import sys

import click


def printable(text: str) -> str:
    """The text on one line, with control characters and undecodable bytes spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def say(line: str = "", err: bool = False) -> None:
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"  # It may lack a label's letters.
    click.echo(printable(line).encode(encoding, "backslashreplace").decode(encoding), err=err)
