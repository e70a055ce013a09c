# SPDX-License-Identifier: GPL-3.0-or-later
"""The map stream, as Python objects."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from ..base.lifetime import KeptByFlowgraph
from ..dabradar_python import tag_to_python
from ..identity.tii import as_transmitters, direct_paths
from ..model.radar_map import FAINT_PEAK, Detection, RadarMap

_MAP_TAG = pmt.intern("map")


def map_of(header: dict[str, Any], power: NDArray[np.float32]) -> RadarMap:
    """From a map's tag and its cells."""
    range_m, doppler_hz = (
        axis["first"] + axis["step"] * np.arange(axis["size"])
        for axis in (header["range"], header["doppler"])
    )
    width_m, width_hz = (
        axis["resolution"] * axis["step"] * (2 if axis["tapered"] else 1)
        for axis in (header["range"], header["doppler"])
    )
    found = header.get("detections", {})
    columns = (found.get(key, ()) for key in ("range_m", "doppler_hz", "range_rate_mps", "snr_db"))
    direct = snapshots = None
    if "direct" in header:
        direct = header["direct"].view(np.complex64)
        snapshots = header["snapshots"].view(np.complex64).reshape(-1, len(direct))
    broadcast = header.get("broadcast", {"ensemble_id": -1, "masts": ()})
    paths = direct_paths(broadcast["masts"])
    return RadarMap(
        header["time_s"],
        header["freq_hz"],
        power,
        range_m,
        doppler_hz,
        header.get("floor"),
        [Detection(header["time_s"], *row) for row in zip(*columns, strict=True)],
        1 / (header["doppler"]["resolution"] * header["doppler"]["step"]),
        width_m,
        width_hz,
        direct,
        snapshots,
        transmitters=as_transmitters(paths),
        ensemble_id=None if broadcast["ensemble_id"] < 0 else broadcast["ensemble_id"],
        direct_paths=paths,
        resyncs=header.get("resyncs", 0),
        faint_peaks=header.get("faint_peaks", np.empty(0, np.float32)).view(FAINT_PEAK),
    )


class map_sink(KeptByFlowgraph, gr.sync_block):
    """Calls `callback` with each `RadarMap` of the map stream, on the scheduler's thread.

    The map is the callback's to keep. If the callback raises, the exception is kept in `error`
    and the stream ends.
    """

    def __init__(self, callback: Callable[[RadarMap], object]) -> None:
        super().__init__("dabradar_map_sink", [np.float32], None)
        self.error: Exception | None = None
        self._callback = callback
        self._map: RadarMap | None = None
        self._filled = 0

    def work(self, input_items: list[NDArray[np.float32]], output_items: list[Any]) -> int:
        try:
            return self._take(input_items[0])
        except Exception as error:  # GNU Radio would hang on it
            self.error = error
            return -1

    def _take(self, values: NDArray[np.float32]) -> int:
        """Takes values up to the next map's start or this one's end, and returns how many."""
        tags = self.get_tags_in_window(0, 0, len(values), _MAP_TAG)
        for tag in sorted(tags, key=lambda tag: tag.offset):
            if tag.offset > self.nitems_read(0):
                values = values[: tag.offset - self.nitems_read(0)]
                break
            header = tag_to_python(tag.value)
            shape = header["range"]["size"], header["doppler"]["size"]
            self._map, self._filled = map_of(header, np.empty(shape, np.float32, order="F")), 0
        if self._map is None:
            return len(values)

        missing = self._map.power.T.reshape(-1)[self._filled :]
        count = min(len(values), len(missing))
        missing[:count] = values[:count]
        self._filled += count
        if count == len(missing):
            whole, self._map = self._map, None
            self._callback(whole)
        return count
