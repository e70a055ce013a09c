# SPDX-License-Identifier: GPL-3.0-or-later
"""dabradar process"""

from pathlib import Path

import click

from ..errors import RadarError
from ..receiver.settings import Settings
from ..results.folder import RunFolder
from ..sources import recording_source
from ..sources.recording import FORMATS
from ..sources.tuning import FREQ_LIMITS_HZ, parse_rate_hz
from .options import Parsed, output_options, receiver_options, tuning_options
from .report import run_to_end
from .run import Feed, Run
from .terminal import printable


@click.command(short_help="Turn a recording into maps and detections.")
@click.argument("recordings", metavar="RECORDING", nargs=-1, required=True)
@output_options(required=True)
@tuning_options
@click.option(
    "--rate",
    "rate_hz",
    type=Parsed(parse_rate_hz),
    metavar="R",
    help="Sample rate.  [default: from the metadata, else 2.048M]",
)
@click.option(
    "--format",
    "sample_format",
    type=click.Choice(list(FORMATS), case_sensitive=False),
    help="Sample format.  [default: from the metadata or the extension]",
)
@receiver_options
def process(
    recordings: tuple[str, ...],
    out: Path,
    overwrite: bool,
    save_maps: bool,
    freq_hz: float | None,
    rate_hz: float | None,
    sample_format: str | None,
    settings: Settings,
) -> None:
    """Turn a recording of a DAB broadcast into range-Doppler maps and detections.

    RECORDING is a raw I/Q file, or either file of a SigMF pair, or the pair's bare name.
    """
    if len(recordings) > 1:
        raise click.UsageError(f"give one recording at a time, not {len(recordings)}")
    path = recordings[0]
    source = recording_source(path, sample_format, rate_hz)
    freq_hz = freq_hz or source.freq_hz
    if not freq_hz or not FREQ_LIMITS_HZ[0] <= freq_hz <= FREQ_LIMITS_HZ[1]:
        cause = f"gives its frequency as {freq_hz:g} Hz" if freq_hz else "has no frequency"
        raise RadarError(f"{path} {cause}: give --freq or --channel")
    feed = Feed(
        source,
        {"kind": "recording", "name": printable(Path(path).name)},
        advice="check the recording's format, sample rate and tuning",
        check=source.check,
    )
    with RunFolder(out, overwrite, save_maps) as folder:
        run_to_end(Run(folder, freq_hz, settings), feed, source.samples, out)
