# SPDX-License-Identifier: GPL-3.0-or-later
"""For each broadcast, the blocks from samples to CSI, and what they have seen."""

from collections.abc import Callable
from typing import Any, Protocol

import pmt

from .. import dabradar_python as native
from ..identity.reader import IdentityReader
from ..model.settings import Settings

_CONSTELLATIONS = {4: "qpsk", 16: "16qam", 64: "64qam"}


class FrontEnd(Protocol):
    blocks: tuple[Any, ...]  # In series. The first takes every channel.
    csi_streams: int  # Each block's outputs: one, or the eigen-beam's and each antenna's.

    def status(self, profile: bool = True) -> dict[str, Any]: ...


def _tracker(settings: Settings) -> Any:
    if settings.tracker == "coherent":
        return native.Coherent(settings.cancel_limiting)
    if settings.tracker == "open_loop":
        return native.OpenLoop()
    return native.Posterior(settings.alpha, map_direct=settings.tracker == "map_direct")


class DabFrontEnd:
    def __init__(self, settings: Settings, channels: int = 1) -> None:
        tracker = _tracker(settings)
        self.blocks: tuple[Any, ...]
        self._one_antenna = channels == 1
        if self._one_antenna:
            self._demod = native.dab_demod(bool(settings.cancel_interference))
            self.blocks, self.csi_streams = (self._demod, native.csi_tracker(tracker)), 1
        else:
            self._demod = native.dab_array(channels, tracker)
            self.blocks, self.csi_streams = (self._demod,), 1 + channels
        self._identity = IdentityReader()

    def status(self, profile: bool = True) -> dict[str, Any]:
        identity = self._identity.read(self._demod._observations(), profile)
        return {
            **self._demod.status(),
            "snr_db": self._demod.snr_db(),
            "interference": self._demod.interference() if self._one_antenna else [],
            **identity,
        }


class DvbtFrontEnd:
    """An array's symbols are decided in its eigen-beam, as in Berthillot et al."""

    def __init__(self, settings: Settings, channels: int = 1) -> None:
        estimator = settings.estimator, settings.channel_doppler_hz
        if channels == 1:
            self.blocks = native.dvbt_demod(), native.dvbt_equaliser(*estimator)
        else:
            self.blocks = (
                native.dvbt_demod._for_array(channels),
                native.dvbt_equaliser._for_array(channels, *estimator),
            )
        self.csi_streams = 1 if channels == 1 else 1 + channels

    def status(self, profile: bool = True) -> dict[str, Any]:
        demod, equaliser = self.blocks
        found = pmt.to_python(demod._format())
        return {
            **demod.status(),
            "snr_db": equaliser.snr_db(),
            "mer_db": equaliser.mer_db(),
            "dvbt2": demod._hears_t2(),
            "dvbt": found
            and {
                "mode": f"{found['fft_size'] // 1024}k",
                "guard": f"1/{found['fft_size'] // found['guard']}",
                "constellation": _CONSTELLATIONS[found["points"]],
                "bandwidth_mhz": found["bandwidth_mhz"],
                "alpha": found["alpha"],
            },
            "interference": [],
            "ensemble": None,
            "transmitters": [],
            "static_channel": None,
        }


FRONT_ENDS: dict[str, Callable[[Settings, int], FrontEnd]] = {
    "dab": DabFrontEnd,
    "dvbt": DvbtFrontEnd,
}
