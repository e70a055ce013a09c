# SPDX-License-Identifier: GPL-3.0-or-later
"""From the synchroniser's observations to what `receiver.status()` says of the broadcast."""

import threading
from typing import Any

import numpy as np

from .labels import decode_label
from .paths import PROFILE_RANGES_M, profile_db
from .tii import as_transmitters, direct_paths

_RANGES_M = PROFILE_RANGES_M.round().tolist()
_MOST_NAMED = 6


class IdentityReader:
    """Works each thing out once, however often it is asked. Leave what it returns unchanged."""

    def __init__(self) -> None:
        self._known: dict[str, tuple[Any, Any]] = {}
        self._lock = threading.Lock()

    def read(self, observations: Any, profile: bool = True) -> dict[str, Any]:
        """Any thread may call this. `static_channel` is most of the work, and needs `profile`."""
        name, masts = observations.ensemble(), observations.masts()
        with self._lock:
            for key, version, work_out in (
                ("ensemble", name, lambda: _ensemble(*name)),
                ("transmitters", masts, lambda: as_transmitters(direct_paths(masts))),
                (
                    "static_channel",
                    observations.references_taken if profile else None,
                    lambda: _profile(observations.reference()) if profile else None,
                ),
            ):
                if key not in self._known or self._known[key][0] != version:
                    self._known[key] = (version, work_out())
            return {key: value for key, (_, value) in self._known.items()}


def describe_ensemble(ensemble: dict[str, Any] | None) -> str:
    """For example `0x4A21 "Harbour Mux"`. The label is as it came off the air."""
    if ensemble is None:
        return "unknown"
    return f"0x{ensemble['id']:04X}" + (f' "{ensemble["label"]}"' if ensemble["label"] else "")


def describe_transmitters(transmitters: list[dict[str, Any]]) -> str:
    """For example `23-04, 23-09 (-6 dB)`."""
    names = (
        f"{t['main_id']:02}-{t['sub_id']:02}" + f" ({t['level_db']:z.0f} dB)" * (n > 0)
        for n, t in enumerate(transmitters[:_MOST_NAMED])
    )
    more = len(transmitters) - _MOST_NAMED
    return (", ".join(names) or "none") + f" and {more} more" * (more > 0)


def _ensemble(ensemble_id: int, charset: int, label: bytes) -> dict[str, Any] | None:
    if ensemble_id < 0:
        return None
    return {"id": ensemble_id, "label": decode_label(charset, label) if charset >= 0 else None}


def _profile(reference: np.ndarray) -> dict[str, list[float]] | None:
    if not reference.any():
        return None
    return {"range_m": _RANGES_M, "power_db": profile_db(reference).round(1).tolist()}
