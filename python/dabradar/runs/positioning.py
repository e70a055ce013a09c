# SPDX-License-Identifier: GPL-3.0-or-later
"""Locating, as a part of a run: the station's masts, the locator, and the remembered delays."""

from dataclasses import replace
from typing import Any

from ..base.errors import RadarError
from ..base.frozen import changed
from ..model.mast import MastFix
from ..model.radar_map import RadarMap
from ..model.situation import Situation
from ..station import Station
from ..station.delay_file import DelayFile
from ..station.lists import read_transmitter_list
from ..station.masts import masts_for
from ..targets.locator import MOVED_M, Locator

LEAST_MASTS = 3
HEARING_S = 5.0  # For the TII to show which mast is at range zero.
PATIENCE_S = 20.0  # Before an empty plan is explained.


class Positioning:
    """Reads the station's files at once. Another thread may `report` and `remember`."""

    def __init__(self, station: Station) -> None:
        if (station.transmitter_list or station.delay_file) and not station.receiver:
            station.required_geometry("locating")
        self.station = self._given = station  # Later with the list's masts as its transmitters.
        self._list = (
            read_transmitter_list(station.transmitter_list) if station.transmitter_list else None
        )
        self._delay_file = DelayFile(station.delay_file) if station.delay_file else None
        self._warnings = dict.fromkeys(self._list.warnings if self._list else ())
        self._ensemble: dict[str, Any] = {}
        self._locator: Locator | None = None
        self._masts: tuple[MastFix, ...] = ()
        self._recalled_m: dict[int, float] | None = None
        self._targets = 0
        self._taught = False  # By ADS-B.
        self._listened_s = self._empty_s = 0.0
        self._why = ""

    @property
    def targets(self) -> int:
        """How many have been confirmed so far."""
        return self._targets

    def tune(self, radar_map: RadarMap) -> bool:
        """Choose the masts of this map's ensemble. True if they are new."""
        same_block = radar_map.freq_hz == self._ensemble.get("freq_hz")
        known = radar_map.ensemble_id in (None, self._ensemble.get("id"))
        if not self._given.receiver or (same_block and known):
            return False
        self._ensemble = {"id": radar_map.ensemble_id, "freq_hz": radar_map.freq_hz}
        masts = masts_for(self._given, self._list, radar_map.ensemble_id, radar_map.freq_hz)
        self._locator = Locator(self._given.receiver, masts, self._targets) if masts else None
        self._masts = ()
        self._recalled_m, self._listened_s = None, 0.0
        if self._list:
            own = self._given.transmitters
            others = (mast.site for mast in masts if mast.site.place not in [s.place for s in own])
            self.station = replace(self._given, transmitters=(*own, *others))
        return True

    def restart(self) -> None:
        if self._locator:
            self._locator.restart()

    def unlearn(self) -> None:
        """Start afresh if ADS-B, whose times have proved wrong, may have taught a delay."""
        if self._taught and any(fix.origin == "echoes" for fix in self._masts):
            self._ensemble, self._masts = {}, ()
        self._taught = False

    def locate(self, situation: Situation, timely: bool | None = True) -> Situation:
        """ADS-B teaches delays only if it is `timely`. While that is unknown (None), it does so
        only where no mast is heard, since its times cannot be checked before it has."""
        radar_map, locator = situation.radar_map, self._locator
        self._listened_s += radar_map.interval_s
        self._empty_s += radar_map.interval_s
        if locator:
            self._recall(locator, radar_map)
            if timely is None:
                unheard = all(fix.origin != "heard" for fix in self._masts)
                timely = unheard and self._listened_s > HEARING_S
            self._taught |= timely
            positions = locator.update(radar_map, situation.aircraft if timely else ())
            self._masts = locator.masts()
            self._targets, self._empty_s = locator.confirmed, self._empty_s * (not positions)
            situation = changed(
                situation,
                positions=positions,
                masts=self._masts,
                tracks=locator.own(situation.tracks),
                aircraft=locator.with_echoes(situation.aircraft, float(radar_map.range_m[-1])),
            )
        self._why = self._why_no_positions() if self._empty_s else ""
        return changed(situation, why_no_positions=self._why)

    def remember(self) -> None:
        """Write the delay file. A failure becomes a warning, since the run is still good."""
        if (
            self._delay_file
            and self._given.receiver
            and self._masts
            and self._recalled_m is not None
        ):
            try:
                self._delay_file.remember(self._given.receiver, self._masts, self._ensemble)
            except RadarError as error:
                self._warn(str(error))

    def warnings(self) -> list[str]:
        return list(self._warnings)

    def report(self, summary: dict[str, Any]) -> None:
        heard = {fix.mast.site.tii: fix for fix in self._masts if fix.origin == "heard"}
        names = {site.tii: site.name for site in reversed(self.station.transmitters)}
        names |= {tii: fix.mast.name for tii, fix in heard.items()}
        summary["transmitters"] = [
            {**entry, "name": names.get((entry["main_id"], entry["sub_id"])) or None}
            for entry in summary["transmitters"]
        ]
        if self._given.receiver:
            summary["targets"] = self._targets
            summary["why_no_positions"] = self._why if self._why and not self._targets else None
            summary["transmitters_from_echoes"] = [
                {"name": fix.mast.name, "range_m": round(fix.range_m, 1), "origin": fix.origin}
                for fix in self._masts
                if fix.origin != "heard"
            ]

    def _warn(self, warning: str) -> None:
        self._warnings = {**self._warnings, warning: None}

    def _recall(self, locator: Locator, radar_map: RadarMap) -> None:
        if not (self._delay_file and self._given.receiver):
            return
        name = self._delay_file.path
        if self._recalled_m is None:
            if radar_map.direct_paths or self._listened_s > HEARING_S:
                stored_m = self._delay_file.recall(
                    self._given.receiver, locator.listed, self._ensemble
                )
                self._recalled_m = locator.recall(stored_m, radar_map.direct_paths)
                if stored_m and not self._recalled_m:
                    self._warn(f"the delays in {name} no longer fit, so they are learnt anew")
            return
        for index, proven_m in locator.proven_m().items():
            if abs(proven_m - self._recalled_m.get(index, proven_m)) > MOVED_M:
                del self._recalled_m[index]
                mast = locator.listed[index].name
                self._warn(f"the delay of {mast} in {name} no longer fits, and was replaced")

    def _why_no_positions(self) -> str:
        if not self._given.receiver:
            return ""
        listed = len(self._locator.listed) if self._locator else 0
        if listed < LEAST_MASTS:
            cure = "the list has no more near here" if self._list else "give --transmitter-list"
            return f"a position takes {LEAST_MASTS} masts, and the station knows {listed}: {cure}"
        if self._listened_s > HEARING_S and len(self._masts) < LEAST_MASTS:
            return (
                f"a position takes {LEAST_MASTS} masts of known delay, and this antenna has "
                f"{len(self._masts)}: turn it away from the strongest mast, "
                "or try another ensemble"
            )
        if self._empty_s > PATIENCE_S:
            return f"too few echoes come from the {len(self._masts)} masts of known delay"
        return ""
