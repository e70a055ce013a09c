# SPDX-License-Identifier: GPL-3.0-or-later
"""dabradar live"""

import contextlib
import time
from pathlib import Path

import click

from ..receiver.settings import Settings
from ..results.folder import RunFolder
from ..sources.radio import Radio
from ..sources.tuning import describe_freq
from .monitor import Monitor
from .options import number, output_options, receiver_options, tuning_options
from .report import print_summary
from .run import Feed, Run
from .terminal import printable, say


@click.command(short_help="Run the radar from a radio.")
@tuning_options
@click.option(
    "--device",
    default="rtl=0",
    show_default=True,
    metavar="OSMOSDR_ARGS",
    help="The radio, such as rtl=1 or rtl_tcp=HOST:PORT.",
)
@click.option(
    "--gain",
    "gain_db",
    type=number(-20, 100),
    default=30.0,
    show_default=True,
    metavar="DB",
    help="Tuner gain; the radio takes its nearest step.",
)
@click.option("--seconds", type=number(0.1, 1e9), metavar="S", help="Stop after this much signal.")
@output_options(
    default=lambda: time.strftime("dabradar-%Y%m%d-%H%M%S"), show_default="dabradar-DATE-TIME"
)
@receiver_options
def live(
    freq_hz: float | None,
    device: str,
    gain_db: float,
    seconds: float | None,
    out: Path,
    overwrite: bool,
    save_maps: bool,
    settings: Settings,
) -> None:
    """Run the radar from an RTL-SDR, or another gr-osmosdr radio, until Ctrl-C."""
    if freq_hz is None:
        raise click.UsageError("no frequency: give --channel (such as 9A) or --freq")
    with RunFolder(out, overwrite, save_maps) as folder:
        run = Run(folder, freq_hz, settings)
        monitor = Monitor(run.tally)
        run.listeners.append(monitor.add)
        with contextlib.closing(Radio(device, freq_hz, gain_db, seconds)) as radio:
            feed = Feed(
                radio.block,
                {"kind": "radio", "name": printable(device), "gain_db": radio.gain_db},
                advice="check the channel, the antenna and --gain",
                check=radio.check,
                endless=True,
            )
            say(f"Listening to {describe_freq(freq_hz)} with {radio.gain_db:.1f} dB of gain.")
            say(f"Writing to {out}. Ctrl-C stops.")
            with monitor:
                summary = run.execute(feed, monitor.watch)
    print_summary(summary, out)
