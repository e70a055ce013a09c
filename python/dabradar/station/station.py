# SPDX-License-Identifier: GPL-3.0-or-later
"""A station: where its antennas are, how its radio is set and where its ADS-B comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import Any

from .geometry import Geometry, Site


@dataclass(frozen=True)
class Station:
    """None is "not given". docs/station.md describes the file."""

    receiver: Site | None = None
    transmitters: tuple[Site, ...] = ()
    freq_hz: float | None = None
    device: str | None = None
    gain_db: float | None = None
    rate_hz: float | None = None
    adsb: str | None = None  # A file, a folder, http://... or tcp://HOST:PORT.
    adsb_zone: tzinfo | None = None  # Of the times in an SBS-1 file.

    def geometry(self, heard: Sequence[Mapping[str, Any]] = ()) -> Geometry | None:
        """The receiver and the transmitter at range zero; None unless both are placed.

        That is the one with the strongest TII of those `heard` (as in summary.json's
        `transmitters`), or else the first.
        """
        if not (self.receiver and self.transmitters):
            return None
        tii = strongest_tii(heard)
        named = (site for site in self.transmitters if tii and site.tii == tii)
        return Geometry(self.receiver, next(named, self.transmitters[0]))


def strongest_tii(heard: Sequence[Mapping[str, Any]]) -> tuple[int, int] | None:
    best = max(heard, key=lambda entry: entry["level_db"], default=None)
    return (best["main_id"], best["sub_id"]) if best else None
