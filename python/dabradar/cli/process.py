# SPDX-License-Identifier: GPL-3.0-or-later
"""dabradar process"""

import logging
from datetime import datetime
from pathlib import Path

import click

from ..errors import RadarError
from ..receiver.settings import Settings
from ..results.folder import RunFolder
from ..sources import reader
from ..sources.recording import FORMATS
from ..sources.stream import STANDARD_INPUT
from ..sources.tuning import parse_rate_hz
from ..station import Station
from .options import Parsed, output_options, receiver_options, tuning_options
from .report import run_to_end
from .run import Feed, Run
from .station import log_options, station_options
from .terminal import printable, say
from .truth import attach, recorded_truth
from .web import Web, web_option


@click.command(short_help="Turn a recording into maps and detections.")
@click.argument("recordings", metavar="RECORDING", nargs=-1, required=True)
@output_options(required=True)
@tuning_options
@click.option(
    "--rate",
    "rate_hz",
    type=Parsed(parse_rate_hz),
    metavar="R",
    help="Sample rate, 2M to 10M.  [default: from the header, name or signal, else 2.048M]",
)
@click.option(
    "--format",
    "sample_format",
    type=click.Choice(list(FORMATS), case_sensitive=False),
    help="Sample format.  [default: from the header or the content]",
)
@station_options()
@log_options
@web_option(linger=True)
@receiver_options
def process(
    recordings: tuple[str, ...],
    out: Path,
    overwrite: bool,
    save_maps: bool,
    freq_hz: float | None,
    rate_hz: float | None,
    sample_format: str | None,
    station: Station,
    adsb: str | None,
    start_time: datetime | None,
    web: Web | None,
    settings: Settings,
) -> None:
    """Turn a recording of a DAB broadcast into range-Doppler maps and detections.

    RECORDING is a WAV, SigMF, .uff or headerless I/Q file, a pipe, or - for standard input. What
    its header, name and content say need not be given. --freq or --channel picks the ensemble.
    """
    if len(recordings) > 1:
        raise click.UsageError(f"give one recording at a time, not {len(recordings)}")
    reader.log.setLevel(logging.ERROR)  # The assumptions are printed with the results instead.
    with RunFolder(out, overwrite, save_maps) as folder:
        source = reader.recording_source(recordings[0], sample_format, rate_hz, freq_hz=freq_hz)
        name = "standard input" if recordings[0] == STANDARD_INPUT else Path(recordings[0]).name
        source.freq_hz = source.freq_hz or station.freq_hz
        if not source.freq_hz:
            raise RadarError(f"{name} has no frequency: give --freq or --channel")
        truth, assumed = recorded_truth(station, adsb, recordings[0], source, start_time)
        for assumption in source.assumed + assumed:
            say(f"{'Assumed':<9}{assumption}")
        feed = Feed(
            source,
            {"kind": "recording", "name": printable(name), **source._description()},
            advice=source._advice(),
            check=source.check,
            clipped_share=source._selector.clipped_share if source._selector else None,
            start_time=start_time or source.start_time,
        )
        run = Run(folder, source.freq_hz, settings)
        run.reporters.append(source._warn)
        attach(truth, run, folder, settings.min_doppler_hz)
        if web:  # A pipe may come from a radio, which must not be held back.
            web.show(run, feed, truth.station, pace=source.samples is not None)
        run_to_end(run, feed, source.samples, out)
