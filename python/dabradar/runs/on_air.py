# SPDX-License-Identifier: GPL-3.0-or-later
"""From a radio to a run's folder."""

import contextlib
import functools
from collections.abc import Sequence

from ..adsb.labeller import Labeller
from ..model.settings import Settings
from ..radios.radio import Radio
from ..radios.recorder import Recorder
from ..radios.settings import RadioSettings
from ..results.days import Days
from ..results.folder import RunFolder
from ..station import Station
from ..targets.bearings import layout_warnings
from .follower import Follower
from .run import Observer, Outcome, Run
from .scan import map_floor_db
from .traffic import LiveTraffic


def listen(
    tuning: RadioSettings,
    folder: RunFolder | Days,
    settings: Settings,
    station: Station,
    adsb: str | None = None,
    observers: Sequence[Observer] = (),
    seconds: float | None = None,
    recorder: Recorder | None = None,
) -> Outcome:
    """Run for `seconds` of signal, or until Ctrl-C. If the radio goes away, it is reopened."""
    with contextlib.ExitStack() as held:
        labeller = Labeller()
        if source := adsb or station.adsb:
            station.require_places()
            traffic = LiveTraffic(source, recorder)
            held.enter_context(traffic.feed)
            labeller, observers = traffic.labeller, [traffic, *observers]
        warnings = layout_warnings(station, tuning.channels, tuning.freq_hz)
        follower = Follower(station, labeller, warnings)
        run = Run(folder, tuning.freq_hz, tuning.channels, settings, follower, observers)
        judge = functools.partial(map_floor_db, tuning.freq_hz, settings)
        radio = held.enter_context(contextlib.closing(Radio(tuning, seconds, recorder, judge)))
        return run.execute(radio.feed())
