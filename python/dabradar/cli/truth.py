# SPDX-License-Identifier: GPL-3.0-or-later
"""From a command's station and flags to a run's truth."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ..adsb.feed import LiveFeed
from ..adsb.keeper import Keeper, log_beside
from ..adsb.log import read_log
from ..adsb.truth import Truth
from ..errors import RadarError
from ..results.folder import RunFolder
from ..results.summary import Status
from ..sources.reader import recording_source
from ..sources.tuning import SAMPLE_RATE_HZ
from ..station import Site, Station
from ..station.station import is_network
from .run import Run


def attach(truth: Truth, run: Run, folder: RunFolder, min_doppler_hz: float) -> None:
    def report(summary: dict[str, Any]) -> None:
        truth.report(summary)
        if "adsb" in summary and summary["maps"]:
            folder.write_aircraft(truth.comparison.rows())

    run.labeller = lambda situation: truth.label(situation, min_doppler_hz)
    run.watchers.append(truth.hear)
    run.reporters.append(report)


def recorded_truth(
    station: Station,
    adsb: str | None,
    recording: str,
    source: recording_source,
    start_time: datetime | None,
) -> tuple[Truth, list[str]]:
    """The truth for a recording, and what was assumed for it.

    The log is `adsb`, else the one that `live` kept beside the recording, else the station's.
    Only the first was asked for in so many words, so only its faults stop the run.
    """
    if source.location and not station.receiver:
        latitude_deg, longitude_deg, altitude_m = source.location
        station = replace(station, receiver=Site(latitude_deg, longitude_deg, altitude_m or 0.0))
    name, zone = adsb or station.adsb, station.adsb_zone
    beside = log_beside(recording)
    if Path(adsb) == beside if adsb else station.geometry() and beside.is_file():
        name, zone = str(beside), "UTC"
    if not name:
        return Truth(station), []
    try:
        station.required_geometry()
        start = start_time or source.start_time
        if not (start or is_network(name)):
            raise RadarError("ADS-B needs the time of the first sample: give --start-time")
        seconds = source.samples / SAMPLE_RATE_HZ if source.samples else math.inf
        log = read_log(name, zone, start.timestamp() if start else None, seconds)
    except RadarError as error:
        if adsb:
            raise
        unused = [f"the ADS-B was not used: {error}"]
        return Truth(station, warnings=lambda: unused), []
    if start and not start.tzinfo:
        log.assumed.append("that the recording's time is local; if not, give --start-time")
    return Truth(station, log.traffic, name, lambda: log.warnings), log.assumed


@contextlib.contextmanager
def live_truth(
    station: Station, adsb: str | None, run: Run, recording: Path | None, overwrite: bool
) -> Iterator[Truth]:
    """The truth for a radio. The run's status gains `adsb_fault`."""
    name = adsb or station.adsb
    if not name:
        yield Truth(station)
        return
    station.required_geometry()
    keeper = Keeper(recording, overwrite) if recording else None
    feed = LiveFeed(name, keeper.add) if keeper else LiveFeed(name)

    def warnings() -> list[str]:
        return feed.warnings + (keeper.warnings if keeper else [])

    def watch(status: Status) -> None:
        status["adsb_fault"] = feed.fault
        if keeper and status["samples"]:
            keeper.write()

    run.watchers.append(watch)
    with feed:
        yield Truth(station, feed.traffic, name, warnings)
