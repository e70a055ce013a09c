# SPDX-License-Identifier: GPL-3.0-or-later
"""Where things are drawn, read back from the pixels."""

import io
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio.dabradar.displays.canvas import Canvas
from gnuradio.dabradar.displays.stack import MapStack
from matplotlib.image import imread


def make_map(rng, shape, cell, marked=False):
    """Noise whose floor varies by 40 dB with Doppler, and one cell 30 dB over its floor."""
    range_m = (np.arange(shape[0]) - 20) * 146.4
    doppler_hz = (np.arange(shape[1]) - shape[1] // 2) * 800 / shape[1]
    floor = np.logspace(-5, -9, shape[1], dtype=np.float32)
    power = rng.standard_exponential(shape, np.float32)
    power[cell] = 1000
    echo = SimpleNamespace(range_m=range_m[cell[0]], doppler_hz=doppler_hz[cell[1]])
    return SimpleNamespace(
        time_s=0.5,
        power=power * floor,
        floor=floor,
        range_m=range_m,
        doppler_hz=doppler_hz,
        detections=[echo] if marked else [],
    )


def draw(stack, title="x"):
    """The plot's RGB pixels, and each one's km and Hz as the axes are labelled."""
    plot = stack.snapshot().picture(title)
    pixels = imread(io.BytesIO(plot.canvas.png()))[::-1, :, :3]
    left, bottom, width, height = plot.box
    y, x = np.mgrid[bottom + 2 : bottom + height - 2, left + 2 : left + width - 2]
    km, hz = (plot.limits[0] + (np.c_[x.ravel(), y.ravel()] + 0.5 - plot.box[:2]) / plot.unit_px).T
    return pixels[y, x].reshape(-1, 3), km, hz


@pytest.mark.parametrize(
    ("shape", "cell"), [((504, 1024), (411, 700)), ((1201, 1536), (97, 1499)), ((90, 64), (9, 50))]
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_one_cell_echo_is_drawn_where_it_is(shape, cell):
    rng, stack = np.random.default_rng(2), MapStack()
    for _ in range(3):
        stack.add(radar_map := make_map(rng, shape, cell))
    rgb, km, hz = draw(stack, title=r"$\not{maths$ 録音")
    bright = rgb.sum(axis=1) > 2
    assert bright.sum() >= 4
    assert km[bright].mean() == pytest.approx(
        radar_map.range_m[cell[0]] / 1e3, abs=np.ptp(km) / 400
    )
    assert hz[bright].mean() == pytest.approx(radar_map.doppler_hz[cell[1]], abs=2.5)


def test_a_detection_is_ringed_and_not_covered():
    plain, marked = MapStack(), MapStack()
    plain.add(make_map(np.random.default_rng(3), (504, 1024), (100, 300)))
    marked.add(radar_map := make_map(np.random.default_rng(3), (504, 1024), (100, 300), True))
    (before, km, hz), (after, _, _) = draw(plain), draw(marked)
    changed = (before != after).any(axis=1)
    assert not changed[before.sum(axis=1) > 2].any()
    assert km[changed].mean() == pytest.approx(radar_map.range_m[100] / 1e3, abs=0.1)
    assert hz[changed].mean() == pytest.approx(radar_map.doppler_hz[300], abs=2)


def test_a_crowd_of_detections_is_dotted_where_it_is_and_covers_little():
    plain, marked = MapStack(), MapStack()
    radar_map = make_map(np.random.default_rng(3), (504, 1024), (100, 300))
    plain.add(radar_map)
    places = np.random.default_rng(4).uniform((-2, -300), (68, 300), (80, 2))
    radar_map.detections = [SimpleNamespace(range_m=1e3 * km, doppler_hz=hz) for km, hz in places]
    marked.add(radar_map)
    (before, km, hz), (after, _, _) = draw(plain), draw(marked)
    changed = np.c_[km, hz][(before != after).any(axis=1)]
    near = (abs(changed[:, None] - places) < (0.3, 6)).all(axis=2)
    assert near.any(axis=0).all() and near.any(axis=1).all()


def test_a_long_run_still_shows_an_aircraft_that_was_in_each_cell_once():
    rng, stack = np.random.default_rng(5), MapStack()
    for n in range(3000):
        radar_map = make_map(rng, (90, 64), (0, 32))
        if 200 <= n < 230:
            radar_map.power[n - 170, 50] = 10**1.9 * radar_map.floor[50]
        stack.add(radar_map)
    rgb, km, hz = draw(stack)
    moving = abs(hz) > 20
    flown = (km > 1.5) & (km < 5.7) & (abs(hz - radar_map.doppler_hz[50]) < 4)
    assert rgb[flown].sum(axis=1).min() > 1.7
    assert rgb[moving & (hz < 200)].sum(axis=1).max() < 1.3


def test_the_scales_are_numbered_where_their_values_lie(monkeypatch):
    written, stack = {}, MapStack()
    monkeypatch.setattr(
        Canvas, "write", lambda _, text, at, *__, **___: written.setdefault(text, at)
    )
    stack.add(radar_map := make_map(np.random.default_rng(6), (504, 1024), (361, 256)))
    assert (
        radar_map.range_m[361] == pytest.approx(50e3, abs=80) and radar_map.doppler_hz[256] == -200
    )
    canvas = stack.picture("x").canvas
    y, x = np.nonzero(canvas.pixels[::-1, :1280, :3].sum(axis=2) > 650)
    assert written["50"][0] == pytest.approx(x.mean(), abs=2.5)
    assert written["\N{MINUS SIGN}200"][1] == pytest.approx(y.mean(), abs=2.5)
    assert np.array_equal(np.rint(255 * imread(io.BytesIO(canvas.png()))), canvas.pixels[..., :3])
