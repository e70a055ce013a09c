# SPDX-License-Identifier: GPL-3.0-or-later
"""Which echo belongs to which aircraft."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np

from ..base.frozen import changed
from ..base.units import SPEED_OF_LIGHT_MPS
from ..model.aircraft import Aircraft
from ..model.geometry import LocalFrame, Site
from ..model.position import Position
from ..model.radar_map import Detection
from ..model.track import Track
from ..targets.assignment import assign, squared_distances

# The gate is an ellipse with these half-axes. A second's error in time, or a barometric altitude,
# moves a prediction by up to 500 m; a track rounded to degrees and a second old, by 8 m/s.
GATE_M, GATE_MPS = 1000.0, 15.0
HOLD = 2.0  # A track keeps its aircraft within a gate this much wider.
LOYALTY = 0.05  # And against another that is closer by less than the errors of ADS-B.
# A network's masts predict many echoes, so their gate must be narrow. In m and m/s.
MAST_GATE = np.array([300.0, 4.0])
PLACE_GATE = np.array([1200.0, 1200.0, 2500.0, 40.0, 40.0, 60.0])  # East, north and up.

Named = TypeVar("Named", Track, Position)


def pair(
    echoes: Sequence[Detection | Track],
    aircraft: Sequence[Aircraft],
    freq_hz: float,
    held: Sequence[str | None] = (),
) -> dict[int, Aircraft]:
    """The best one-to-one pairs within the gate, by echo. `held` has each echo's last aircraft."""
    if not (echoes and aircraft):
        return {}
    gate = (GATE_M, GATE_MPS * freq_hz / SPEED_OF_LIGHT_MPS)
    seen, told = (np.array([(x.range_m, x.doppler_hz) for x in xs]) for xs in (echoes, aircraft))
    cost = (((seen[:, None] - told) / gate) ** 2).sum(axis=-1)
    return _best_pairs(cost, aircraft, held)


def _best_pairs(
    cost: np.ndarray, aircraft: Sequence[Aircraft], held: Sequence[str | None]
) -> dict[int, Aircraft]:
    columns = {one.icao: n for n, one in enumerate(aircraft)}
    for row, icao in enumerate(held):
        if icao in columns:
            cost[row, columns[icao]] = cost[row, columns[icao]] / HOLD**2 - LOYALTY
    return {row: aircraft[column] for row, column in assign(1 - cost).items()}


def _pair_places(
    positions: Sequence[Position], aircraft: Sequence[Aircraft], held: Sequence[str | None]
) -> dict[int, Aircraft]:
    if not (positions and aircraft):
        return {}
    frame = LocalFrame(Site(*positions[0].place))
    ours, theirs = (
        frame.states_of([one.place for one in group], [one.velocity_mps for one in group])
        for group in (positions, aircraft)
    )
    return _best_pairs((((ours[:, None] - theirs) / PLACE_GATE) ** 2).sum(axis=-1), aircraft, held)


def name_by_masts(tracks: Sequence[Track], aircraft: Sequence[Aircraft]) -> list[Track]:
    """The tracks, named where they lie on an aircraft's echo by any mast."""
    told = [(one, echo) for one in aircraft for echo in one.echoes]
    named = list(tracks)
    if tracks and told:
        seen = np.array([(track.range_m, track.range_rate_mps) for track in tracks])
        expected = np.array([echo[1:] for _, echo in told])
        distances2 = squared_distances(seen / MAST_GATE, expected / MAST_GATE)
        for row, column in assign(1 - distances2).items():
            one, echo = told[column]
            named[row] = changed(_named(tracks[row], one), transmitter=echo.transmitter)
    return named


def _named(item: Named, one: Aircraft | None) -> Named:
    return changed(item, icao=one.icao, callsign=one.callsign or None) if one else item


class Names:
    """Names tracks and targets. Each keeps its name while ADS-B is silent, but not once that
    disagrees."""

    def __init__(self) -> None:
        self._tracks: dict[int, Aircraft] = {}
        self._targets: dict[int, Aircraft] = {}

    def give(
        self, tracks: Sequence[Track], aircraft: Sequence[Aircraft], freq_hz: float
    ) -> tuple[Track, ...]:
        """A target's echoes have its name. The mast at range zero has the widest gate."""
        named = {t.id: _named(t, self._targets.get(t.target)) for t in tracks if t.target}
        others = name_by_masts([t for t in tracks if not t.target], aircraft)
        named |= {track.id: track for track in others if track.icao}
        left = [track for track in tracks if track.id not in named]
        ids = [track.id for track in left]
        self._tracks = _renewed(
            self._tracks, ids, aircraft, partial(pair, left, aircraft, freq_hz)
        )
        return tuple(named.get(t.id) or _named(t, self._tracks.get(t.id)) for t in tracks)

    def give_targets(
        self, positions: Sequence[Position], aircraft: Sequence[Aircraft]
    ) -> tuple[Position, ...]:
        ids = [position.target for position in positions]
        self._targets = _renewed(
            self._targets, ids, aircraft, partial(_pair_places, positions, aircraft)
        )
        return tuple(_named(one, self._targets.get(one.target)) for one in positions)


def _renewed(
    names: dict[int, Aircraft],
    ids: Sequence[int],
    aircraft: Sequence[Aircraft],
    pair_up: Callable[[Sequence[str | None]], dict[int, Aircraft]],
) -> dict[int, Aircraft]:
    paired = pair_up([names[id_].icao if id_ in names else None for id_ in ids])
    reporting = {one.icao for one in aircraft}
    silent = {id_: names[id_] for id_ in ids if id_ in names and names[id_].icao not in reporting}
    return silent | {ids[row]: one for row, one in paired.items()}
