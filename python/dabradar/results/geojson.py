# SPDX-License-Identifier: GPL-3.0-or-later
"""positions.geojson (RFC 7946): the receiver, the masts, and a line for each target."""

import json
from typing import Any

import numpy as np

from ..displays.paths import Flown, Paths, target_name
from ..model.geometry import Site
from ..model.position import Position

FORMAT_VERSION = 1


def geojson(paths: Paths) -> bytes:
    assert paths.receiver
    features = [
        _point(paths.receiver, kind="receiver"),
        *(
            _point(fix.mast.site, kind="mast", range_m=round(fix.range_m, 1), origin=fix.origin)
            for fix in paths.masts
        ),
        *map(_line, sorted(paths.targets.values(), key=lambda path: path.last.target)),
    ]
    whole = {"type": "FeatureCollection", "format_version": FORMAT_VERSION, "features": features}
    return json.dumps(whole, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def _point(site: Site, **properties: Any) -> dict[str, Any]:
    return _feature(
        "Point", _coordinates(np.array(site.place, float)), name=site.name, **properties
    )


def _line(path: Flown[Position]) -> dict[str, Any]:
    last, points = path.last, path.points
    places = _coordinates(points[:, 1:4])
    return _feature(
        "LineString",
        places * 2 if len(places) == 1 else places,  # A line needs two.
        kind="target",
        name=target_name(last),
        target=last.target,
        icao=last.icao,
        callsign=last.callsign,
        first_s=round(points[0, 0], 3),
        last_s=round(points[-1, 0], 3),
        error_m=round(np.median(points[:, 4]), 1),
    )


def _coordinates(places: np.ndarray) -> list[Any]:
    """Of one place or of rows, each (latitude, longitude, altitude)."""
    scales = np.array([1e6, 1e6, 10])
    return list((np.rint(places[..., [1, 0, 2]] * scales) / scales).tolist())


def _feature(shape: str, coordinates: list[Any], **properties: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
