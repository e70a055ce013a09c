# SPDX-License-Identifier: GPL-3.0-or-later
"""The plan's picture, and the coasts and paths that it is made of."""

import io
from dataclasses import replace

import numpy as np
import pytest
from gnuradio.dabradar.adsb import Aircraft
from gnuradio.dabradar.displays import coasts, paths, theme
from gnuradio.dabradar.displays.canvas import Canvas
from gnuradio.dabradar.displays.plan import plan_picture
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from situations import echo_map, located, place, position


def winding(rings, point):
    angles = (np.arctan2(*(np.vstack([ring, ring[:1]]) - point).T) for ring in rings)
    return round(sum(np.unwrap(a)[-1] - a[0] for a in angles) / (2 * np.pi))


@pytest.mark.parametrize(
    ("point", "dry"),
    [
        pytest.param((51.5, -0.4), 1, id="west of Greenwich"),
        pytest.param((50.4, 0.3), 0, id="the Channel"),
        pytest.param((54.2, -4.55), 1, id="the Isle of Man"),
        pytest.param((54.62, -6.4), 0, id="Lough Neagh"),
        pytest.param((47.6, -87.5), 0, id="Lake Superior"),
        pytest.param((48.0, -88.85), 1, id="Isle Royale, in it"),
        pytest.param((-17.8, 178.0), 1, id="Fiji"),
        pytest.param((-24.1, 134.2), 1, id="central Australia"),
    ],
)
def test_land_and_water_are_where_an_atlas_has_them(point, dry):
    assert winding(coasts.lines_around(*point).land, point) == dry


def test_a_coast_and_a_border_pass_the_places_that_lie_on_them():
    dover, basel = (51.12, 1.33), (47.59, 7.59)
    assert np.hypot(*(np.vstack(coasts.lines_around(*dover).coasts) - dover).T).min() < 0.04
    assert np.hypot(*(np.vstack(coasts.lines_around(*basel).borders) - basel).T).min() < 0.04


def test_missing_coasts_say_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setattr(coasts, "FOLDER", tmp_path)
    outlines = coasts.lines_around.__wrapped__(51.0, 0.0)
    assert not outlines.land and "gmt-gshhg-low" in outlines.note


def test_a_long_run_keeps_whole_paths_in_bounded_memory():
    kept, radar_map = paths.Paths(), echo_map()
    for n in range(3000):
        fliers = position(1, n / 100, 0), position(2 + n // 10, 0, 0)
        kept.add(located(*fliers, radar_map=replace(radar_map, time_s=n)))
    assert (kept.located, len(kept.targets)) == (301, paths.MOST_PATHS)
    times_s = kept.targets[1].points[:, 0]
    assert (times_s[0], times_s[-1]) == (0, 2999)
    assert len(times_s) <= paths.MOST_POINTS + 1 and np.diff(times_s).max() < 30


def test_targets_are_drawn_where_they_flew_and_marked_without_adsb(monkeypatch):
    kept, radar_map = paths.Paths(), echo_map()
    for n in range(11):
        named = position(1, n, 12, icao="abc123", callsign=r"$\not{maths$")
        truth = Aircraft("abc123", "", 0, 0, *place(n, 12))
        now = replace(radar_map, time_s=n)
        kept.add(located(named, position(2, n - 8, -7), radar_map=now, aircraft=(truth,)))
    written = []
    monkeypatch.setattr(Canvas, "write", lambda _, text, *__, **___: written.append(text))
    plot = plan_picture(kept, "x")
    assert r"$\not{maths$" + "\n3,050 m" in written
    pixels = imread(io.BytesIO(plot.canvas.png()))[::-1, :, :3]
    pixels[: plot.box[1]] = 0  # The key.
    for colour, (west, east, north) in {
        theme.OUTLINE: (0, 10, 12),
        theme.SILENT: (-8, 2, -7),
        theme.MAST: (20, 20, 0),
    }.items():
        y, x = np.nonzero(abs(pixels - to_rgb(colour)).max(axis=2) < 0.03)
        km = plot.limits[0] + (np.c_[x, y] + 0.5 - plot.box[:2]) / plot.unit_px
        found = km[:, 0].min(), km[:, 0].max(), np.median(km[:, 1])
        assert found == pytest.approx((west, east, north), abs=0.5)
