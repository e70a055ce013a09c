# SPDX-License-Identifier: GPL-3.0-or-later
"""The `dabradar` command: one module a subcommand, and one place where errors become a line."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from typing import NoReturn

import click

from ..base.errors import RadarError
from ..version import VERSION
from .terminal import say


class _Commands(Mapping[str, click.Command]):
    """Each is loaded when it is asked for, since all together take a third of the start."""

    _NAMES = "bench demo doctor live plan process scan setup simulate study train-code"

    def __getitem__(self, name: str) -> click.Command:
        if name not in list(self):
            raise KeyError(name)
        module = name.replace("-", "_")
        command: click.Command = getattr(import_module(f".{module}", __name__), module)
        return command

    def __iter__(self) -> Iterator[str]:
        return iter(self._NAMES.split())

    def __len__(self) -> int:
        return len(self._NAMES.split())


@click.group(
    commands=_Commands(),
    invoke_without_command=True,
    subcommand_metavar="COMMAND [ARGS]...",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 99},
)
@click.version_option(VERSION, message="%(prog)s %(version)s")
@click.pass_context
def dabradar(context: click.Context) -> None:
    """A passive radar from one receiver and a DAB broadcast. Try `dabradar demo`."""
    if context.invoked_subcommand is None:
        click.echo(context.get_help())


def main(args: Sequence[str] | None = None) -> NoReturn:
    """Run a command line and exit: 0 done, 1 failed, 2 wrong flags, 130 interrupted."""
    try:
        sys.exit(dabradar.main(args, prog_name="dabradar", standalone_mode=False) or 0)
    except click.ClickException as error:
        _fail(error.format_message(), error.exit_code)
    except click.Abort:
        _fail("interrupted", 130)
    except RadarError as error:
        _fail(str(error))
    except MemoryError:
        _fail("out of memory")
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))


def _fail(cause: str, status: int = 1) -> NoReturn:
    say(f"dabradar: {cause}", err=True)
    sys.exit(status)
