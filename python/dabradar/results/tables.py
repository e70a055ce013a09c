# SPDX-License-Identifier: GPL-3.0-or-later
"""The CSV files of a run."""

import functools
import operator
from collections.abc import Callable, Iterable
from typing import Any

DETECTIONS, TRACKS, POSITIONS = "detections.csv", "tracks.csv", "positions.csv"
_ECHO = dict(time_s=".4f", range_m=".1f", doppler_hz=".3f", range_rate_mps=".2f", snr_db=".1f")
_PLACE = dict(latitude_deg=".6f", longitude_deg=".6f", altitude_m=".1f")
_VELOCITY = dict(east_mps=".2f", north_mps=".2f", up_mps=".2f")
_NAMES = dict(icao="s", callsign="s")
# Each file's first columns, with their formats. A run starts every one of them with its header.
TABLES = {
    DETECTIONS: _ECHO,
    TRACKS: dict(track="d", **_ECHO, coasting="d", **_NAMES),
    POSITIONS: dict(target="d", time_s=".4f", **_PLACE, **_VELOCITY, error_m=".1f")
    | dict(transmitters="d", **_NAMES, altitude_error_m=".1f", faint="d"),
}
# These follow the optional columns, which programs may know by their places.
_LAST = {
    DETECTIONS: dict(clutter="d"),
    TRACKS: dict(target="d", transmitter="s", faint="d"),
}
_ATTRIBUTES = {"track": "id"}


def columns(table: str, numbered: bool = False, bearings: bool = False) -> dict[str, str]:
    """In a run of several captures, each row has its capture's number."""
    return (
        TABLES[table]
        | ({"bearing_deg": ".1f"} if bearings and table != POSITIONS else {})
        | ({"capture": "d"} if numbered else {})
        | _LAST.get(table, {})
    )


def header(table: str, numbered: bool = False, bearings: bool = False) -> bytes:
    return ",".join(columns(table, numbered, bearings)).encode() + b"\n"


def lines(
    table: str, rows: Iterable[Any], capture: int | None = None, bearings: bool = False
) -> bytes:
    """A row has an attribute for each column but `capture`. None is an empty cell."""
    forms, values_of = _layout(table, capture is not None, bearings)
    cells, pattern = list(zip(*map(values_of, rows), strict=True)), []
    if not cells:
        return b""
    for n, (name, form) in enumerate(forms.items()):
        if name == "capture":
            cells.insert(n, (capture,) * len(cells[0]))
        if form == "s" or None in cells[n]:
            texts = {value: cell(value, form) for value in set(cells[n])}
            cells[n], form = tuple(map(texts.__getitem__, cells[n])), "s"
        pattern.append("%" + form)
    return "".join(map((",".join(pattern) + "\n").__mod__, zip(*cells, strict=True))).encode()


@functools.cache
def _layout(
    table: str, numbered: bool, bearings: bool
) -> tuple[dict[str, str], Callable[[Any], tuple[Any, ...]]]:
    """Its columns, and what reads all but `capture` from a row."""
    forms = columns(table, numbered, bearings)
    names = (_ATTRIBUTES.get(name, name) for name in forms if name != "capture")
    return forms, operator.attrgetter(*names)


def cell(value: Any, form: str) -> str:
    if not isinstance(value, str):
        return "" if value is None else format(value, form)
    # Text comes off the air. It must not end its cell, whichever separator a spreadsheet
    # expects, nor start a formula.
    text = "".join(c if c.isprintable() and c not in ',;"' else "?" for c in value).strip()
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
