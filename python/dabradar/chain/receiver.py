# SPDX-License-Identifier: GPL-3.0-or-later
"""From samples to maps and detections, as one hierarchical block."""

from numbers import Integral
from typing import Any

from gnuradio import gr

from ..base.errors import RadarError
from ..dabradar_python import (
    MapSettings,
    array_range_doppler,
    dab_demod,
    detector,
    iq_file_source,
    range_doppler,
)
from ..model.array import MAX_CHANNELS
from ..model.settings import Settings, resolve
from .failures import check_blocks
from .front_ends import FRONT_ENDS


def _back_end(freq_hz: float, settings: Settings, csi_streams: int) -> tuple[Any, ...]:
    """The blocks from CSI to maps with their detections."""
    cfar = (settings.false_alarms_per_map, settings.min_doppler_hz)
    if csi_streams == 1:
        return range_doppler(freq_hz, **settings.of_maps()), detector(
            *cfar, bool(settings.faint_search)
        )
    maps = MapSettings(freq_hz, **settings.of_maps())
    return (array_range_doppler(maps, csi_streams - 1, *cfar),)


class receiver(gr.hier_block2):
    """The whole radar.

    In: complex samples at 2.048 MS/s, centred on a DAB ensemble at `freq_hz`; or, with
    signal="dvbt", at 64/7 MS/s on a DVB-T channel. Out: the map stream with its detections, for
    `map_sink` or a display; and the message port `detections`.
    With several coherent antennas, there is one input for each of the `channels`.
    `settings` are those of `Settings`; one that is None or absent is the preset's.
    """

    def __init__(
        self, freq_hz: float, preset: str | None = None, channels: int = 1, **settings: Any
    ) -> None:
        if not (isinstance(channels, int | Integral) and 1 <= channels <= MAX_CHANNELS):
            raise RadarError(f"channels must be from 1 to {MAX_CHANNELS}, not {channels!r}")
        super().__init__(
            "dabradar_receiver",
            gr.io_signature(channels, channels, gr.sizeof_gr_complex),
            gr.io_signature(1, 1, gr.sizeof_float),
        )
        self.settings = chosen = resolve(preset, **settings)
        try:
            self._front_end = front = FRONT_ENDS[chosen.signal](chosen, channels)
            back_end = _back_end(freq_hz, chosen, front.csi_streams)
        except ValueError as error:
            raise RadarError(str(error)) from None

        self._blocks = (*front.blocks, *back_end)
        self.connect(self, *self._blocks, self)
        for channel in range(1, channels):
            self.connect((self, channel), (self._blocks[0], channel))
        for stream in range(1, front.csi_streams):
            self.connect(*((block, stream) for block in (*front.blocks, back_end[0])))
        self.message_port_register_hier_out("detections")
        self.msg_connect(back_end[-1], "detections", self, "detections")

    def _read_alone(self, source: Any) -> None:
        """Before its only run, if nothing else is connected to its source. That saves a pass."""
        if isinstance(source, iq_file_source) and isinstance(self._blocks[0], dab_demod):
            self._blocks[0].decode_for(source)

    def _release(self) -> None:
        """After its last run. Its message port makes it its own owner, which is never freed."""
        self.msg_disconnect(self._blocks[-1], "detections", self, "detections")
        self.disconnect_all()

    def check(self) -> None:
        """Raises RadarError if one of its blocks has failed, which also ends the stream."""
        check_blocks(*self._blocks)

    def status(self) -> dict[str, Any]:
        """`frame_sync`'s status; `snr_db`, which is NaN before the first frame; `interference`,
        a list of each cause's `kind`, `level_db`, `gained_db` and `cancelled`; and
        `ensemble`, `transmitters` and `static_channel`, as docs/reference/identity.md has them.
        For DVB-T those are empty, and there are `dvbt` and `mer_db`, as in summary.json,
        and `dvbt2`, which is true if it hears DVB-T2 in place of DVB-T."""
        return self._status(profile=True)

    def _status(self, profile: bool) -> dict[str, Any]:
        """Without the `profile`, `static_channel` is None."""
        return {"signal": self.settings.signal, **self._front_end.status(profile)}
