# SPDX-License-Identifier: GPL-3.0-or-later
"""comparison.png: two trackers on the same captures, as in Figures 7 to 9 of Wu et al."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..adsb.matching import pair
from ..model.aircraft import Aircraft
from ..model.radar_map import RadarMap
from .canvas import Canvas
from .cells import over_floor
from .plot import COLOUR_MAP, Plot
from .stack import DOPPLER_LABEL, RANGE_LABEL, MapStack
from .theme import DPI, FAINT, LINES, TRUTH

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_PX = (1440, 1440)
STACK_CELLS = (280, 190)  # Of two pixels or more.
REACH_WIDTHS = 20  # Of the sample map and its cuts, each way from the echo.
LEVEL_LABEL = "Over the noise floor (dB)"
_SHOWN = dict(origin="lower", aspect="auto", interpolation="nearest", cmap=COLOUR_MAP)


class Comparison:
    """The run's own tracker is on the right, as the proposed one is in the paper."""

    def __init__(self, tracker: str, other: str) -> None:
        self.other_stack = MapStack()
        self._names = (other, tracker)
        self._rank = (np.inf, 0)

    def offer(
        self, maps: Sequence[RadarMap], aircraft: Sequence[Aircraft], capture: int, off_middle: int
    ) -> None:
        """Consider the own and the other map of one time as the sample.

        An echo that ADS-B confirms comes first, then any echo, then being in the middle of the
        run. Strength has no say between maps, as it would flatter one tracker.
        """
        own = maps[0]
        found = [*own.detections, *maps[1].detections]
        named = pair(found, aircraft, own.freq_hz)
        rank = (0 if named else 1 if found else 2, off_middle)
        if rank >= self._rank:
            return
        self._rank, self._maps, self._capture = rank, maps[::-1], capture
        self._aircraft: Aircraft | None = None
        if found:
            best = max(named or range(len(found)), key=lambda n: found[n].snr_db)
            self._centre, self._aircraft = (
                (found[best].range_m, found[best].doppler_hz),
                named.get(best),
            )
        else:
            moving = abs(own.doppler_hz) > 5 * own.width_hz
            row, column = np.unravel_index((over_floor(own) * moving).argmax(), own.power.shape)
            self._centre = (own.range_m[row], own.doppler_hz[column])

    def figure(self, stack: MapStack, title: str) -> "Figure":
        from matplotlib.figure import Figure

        figure = Figure(figsize=tuple(np.divide(PICTURE_PX, DPI)), dpi=DPI)
        figure.text(0.08, 0.968, title, fontsize=15, weight="bold")
        spot = "an echo" if self._rank[0] < 2 else "its highest peak (nothing was detected)"
        caption = f"Below the stacks: one map around {spot}, and the cuts through that."
        figure.text(0.08, 0.947, caption + " ADS-B is green." * bool(stack.traces), color=FAINT)
        grid = dict(left=0.08, right=0.89, bottom=0.05, top=0.905, hspace=0.33, wspace=0.07)
        rows = figure.subplots(3, 2, gridspec_kw=dict(height_ratios=(5, 4, 3), **grid))

        stacks = (self.other_stack, stack)
        levels, traces = [one.levels(STACK_CELLS) for one in stacks], Canvas(PICTURE_PX, None)
        lows_db, tops_db = zip(*(one.limits_db for one in levels), strict=True)
        for axes, one, own, name in zip(rows[0], stacks, levels, self._names, strict=True):
            ends = (*own.ends_km, *own.ends_hz)
            axes.imshow(own.db, extent=ends, vmin=min(lows_db), vmax=max(tops_db), **_SHOWN)
            box = tuple(map(round, axes.bbox.bounds))
            stack.traces.draw(Plot(traces, box, own.ends_km, own.ends_hz))
            axes.set_title(f"{name}: stack of {one.maps:,}", loc="left")
        figure.figimage(traces.pixels, origin="upper", zorder=1)
        self._draw_samples(rows[1], rows[2])
        for left, right in rows:
            right.sharey(left)
            right.tick_params(labelleft=False)
        for left, right in rows[:2]:
            left.set(xlabel=RANGE_LABEL, ylabel=DOPPLER_LABEL)
            right.set(xlabel=RANGE_LABEL)
            bar = right.inset_axes((1.04, 0, 0.035, 1))
            figure.colorbar(right.images[0], cax=bar, label=LEVEL_LABEL)
        return figure

    def _draw_samples(self, panels: np.ndarray, cuts: np.ndarray) -> None:
        own, (centre_m, centre_hz) = self._maps[1], self._centre
        rows = abs(own.range_m - centre_m) <= REACH_WIDTHS * own.width_m
        columns = abs(own.doppler_hz - centre_hz) <= REACH_WIDTHS * own.width_hz
        km, hz = own.range_m[rows] / 1e3, own.doppler_hz[columns]
        row, column = abs(km - centre_m / 1e3).argmin(), abs(hz - centre_hz).argmin()
        near = [over_floor(one)[np.ix_(rows, columns)] for one in self._maps]
        levels_db = 10 * np.log10(np.fmax(near, 0.01))
        top_db = max(levels_db.max(), 15)
        for axes, level_db, name, colour in zip(
            panels, levels_db, self._names, LINES[1::-1], strict=True
        ):
            edges = [(a[0] - (a[1] - a[0]) / 2, a[-1] + (a[1] - a[0]) / 2) for a in (km, hz)]
            axes.imshow(level_db.T, extent=np.ravel(edges), vmin=0, vmax=top_db, **_SHOWN)
            axes.set_title(f"{name}: capture {self._capture}, {own.time_s:.1f} s", loc="left")
            label = f"{name}, {level_db[row, column]:.1f} dB"
            cuts[0].plot(km, level_db[:, column], color=colour, label=label)
            cuts[1].plot(hz, level_db[row], color=colour)
        if one := self._aircraft:
            place = (one.range_m / 1e3, one.doppler_hz)
            for axes, cut, at in zip(panels, cuts, place, strict=True):
                ring = dict(color=TRUTH, fillstyle="none", markersize=26)
                axes.plot(*place, "o", **ring, scalex=False, scaley=False)
                cut.axvline(at, color=TRUTH, linestyle=":", label="ADS-B")
        cuts[0].set(xlabel=RANGE_LABEL, ylabel=LEVEL_LABEL, ylim=(-15, top_db + 4))
        cuts[1].set(xlabel=DOPPLER_LABEL)
        cuts[0].set_title(f"Range cut at {hz[column]:+.1f} Hz", loc="left")
        cuts[1].set_title(f"Doppler cut at {km[row]:.2f} km", loc="left")
        cuts[0].legend(loc="upper left", fontsize=9)
        for cut in cuts:
            cut.margins(x=0)
            cut.grid()
