# SPDX-License-Identifier: GPL-3.0-or-later
"""The CSV files of a run."""

from collections.abc import Iterable
from typing import Any

DETECTIONS, TRACKS = "detections.csv", "tracks.csv"
_ECHO = dict(time_s=".4f", range_m=".1f", doppler_hz=".3f", range_rate_mps=".2f", snr_db=".1f")
# Each file's columns, with their formats. A run starts every one of them with its header.
TABLES = {
    DETECTIONS: _ECHO,
    TRACKS: dict(track="d", **_ECHO, coasting="d", icao="s", callsign="s"),
}
_ATTRIBUTES = {"track": "id"}


def _columns(table: str, bearings: bool) -> dict[str, str]:
    return TABLES[table] | ({"bearing_deg": ".1f"} if bearings else {})


def header(table: str, numbered: bool = False, bearings: bool = False) -> bytes:
    """In a run of several captures, each row ends with its capture's number."""
    return ",".join([*_columns(table, bearings), *["capture"] * numbered]).encode() + b"\n"


def lines(
    table: str, rows: Iterable[Any], capture: int | None = None, bearings: bool = False
) -> bytes:
    """A row has an attribute for each column. None is an empty cell."""
    columns = [
        (_ATTRIBUTES.get(name, name), form) for name, form in _columns(table, bearings).items()
    ]
    end = "\n" if capture is None else f",{capture}\n"
    cells = ((cell(getattr(row, name), form) for name, form in columns) for row in rows)
    return "".join(",".join(row) + end for row in cells).encode()


def cell(value: Any, form: str) -> str:
    if not isinstance(value, str):
        return "" if value is None else format(value, form)
    # Text comes off the air. It must not end its cell, whichever separator a spreadsheet
    # expects, nor start a formula.
    text = "".join(c if c.isprintable() and c not in ',;"' else "?" for c in value).strip()
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
