# SPDX-License-Identifier: GPL-3.0-or-later
"""Flags that several commands share."""

import functools
from collections.abc import Callable
from typing import Any

import click

from ..errors import RadarError
from ..sources.tuning import channel_freq_hz, parse_freq_hz

Command = Callable[..., None]


class Parsed(click.ParamType):
    """A flag's value, read by a function that raises RadarError."""

    name = "value"

    def __init__(self, parse: Callable[[str], float]) -> None:
        self._parse = parse

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._parse(str(value))
        except RadarError as error:
            self.fail(str(error), param, ctx)


def tuning_options(command: Command) -> Command:
    """Add --freq and --channel. The command gets `freq_hz`, which is None without either."""

    @click.option(
        "--freq",
        type=Parsed(parse_freq_hz),
        metavar="F",
        help="Centre frequency, such as 202.928M or 202928000.",
    )
    @click.option(
        "--channel",
        type=Parsed(channel_freq_hz),
        metavar="BLOCK",
        help="Band III block, 5A to 13F, in place of --freq.",
    )
    @functools.wraps(command)
    def wrapper(freq: float | None, channel: float | None, **others: Any) -> None:
        if freq and channel and freq != channel:
            raise click.UsageError("--freq and --channel disagree: give only one of them")
        command(freq_hz=freq or channel, **others)

    return wrapper
