# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that shows the map stream in a Qt window."""

from collections import deque

from PyQt5 import QtCore, QtWidgets

from ..errors import RadarError
from ..receiver.maps import RadarMap, map_sink
from .map_widget import MapWidget

POLL_MS = 100


class range_doppler_sink(map_sink):
    """Show the newest range-Doppler map, in dB over the noise floor from 0 to `max_db`.

    Create it on the GUI thread, and put `qwidget()` in a layout or show it. A map that the window
    has had no time to draw is replaced by the next, so the radar never waits for the screen.
    """

    def __init__(self, title: str = "", max_db: float = 30.0) -> None:
        if QtWidgets.QApplication.instance() is None:  # Qt would abort the process
            raise RadarError("range_doppler_sink needs a QApplication: create one first")
        if not 0 < max_db < float("inf"):
            raise RadarError(f"max_db must be above 0, not {max_db}")
        newest: deque[RadarMap] = deque(maxlen=1)  # its append and pop are atomic
        super().__init__(newest.append)
        self._widget = widget = MapWidget(title, max_db)
        timer = QtCore.QTimer(widget)
        timer.timeout.connect(lambda: widget.refresh(newest.pop() if newest else None))
        timer.start(POLL_MS)

    def qwidget(self) -> QtWidgets.QWidget:
        return self._widget
