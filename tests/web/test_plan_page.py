# SPDX-License-Identifier: GPL-3.0-or-later
"""The page's map of located aircraft, in headless Chromium."""

import io
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from gnuradio.dabradar import Situation, Track
from gnuradio.dabradar.model.mast import Mast, MastFix
from gnuradio.dabradar.station import Site, Station
from gnuradio.dabradar.web import chart
from gnuradio.dabradar.web.address import Address
from gnuradio.dabradar.web.plan import plan
from gnuradio.dabradar.web.server import Server
from page import AMBER, CYAN, DESKTOP, MARKUP, PHONE, WHITE, middle, pixels_of, written
from PIL import Image
from situations import STATION, echo_map, located, place, position, status

PINK, LAND, SEA = (255, 122, 184), (27, 33, 43), (11, 20, 34)


def show(board, page, situation):
    """Without labels, which have their marks' colours."""
    page.evaluate("window.unlabelled = true")
    board.observe(situation)
    page.wait_for("#map-caption", "at 1.5 s")


def marks_px(page, *colours):
    image = page.screenshot("#plan")
    return [np.array([middle(v) for v in pixels_of(image, colour, 25)]) for colour in colours]


def wait_until_painted(page):
    painted = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
    page.call("Runtime.evaluate", expression=painted, awaitPromise=True)


def choose_units(page, name):
    page.evaluate(f"units.value = '{name}'; units.dispatchEvent(new Event('change'))")


@pytest.mark.parametrize("leaflet", [True, False])
def test_targets_are_where_they_fly_and_one_without_adsb_is_marked(
    board, visit, monkeypatch, tmp_path, leaflet
):
    if not leaflet:
        monkeypatch.setattr(chart, "LEAFLET", tmp_path)
    board.station = replace(STATION, adsb="log")
    board.watch(status())
    page = visit()
    show(board, page, located(position(1, -12, 24, icao="4ca123"), position(2, 30, -15)))
    page.wait_for("#credit", "GSHHG" if leaflet else "install libjs-leaflet")
    home, mast, named, silent = marks_px(page, WHITE, AMBER, CYAN, PINK)
    km_per_px = 20 / (mast - home)[0] * np.array([1, -1])
    assert (named - home) * km_per_px == pytest.approx((-12, 24), abs=1)
    assert (silent - home) * km_per_px == pytest.approx((30, -15), abs=1)
    assert "Target 2, no ADS-B" in [text for text, *_ in written(page, "#plan")]


@pytest.mark.parametrize("leaflet", [True, False])
def test_the_plan_outlives_a_window_too_small_for_it(board, visit, monkeypatch, tmp_path, leaflet):
    if not leaflet:
        monkeypatch.setattr(chart, "LEAFLET", tmp_path)
    board.station = STATION
    board.watch(status())
    page = visit()
    show(board, page, located(position(1, -12, 24)))
    page.wait_for("#credit", "GSHHG" if leaflet else "install libjs-leaflet")
    before = marks_px(page, WHITE, AMBER, CYAN)
    for size in ((1, 1), (60, 60), (1280, 30), DESKTOP):
        page.resize(*size, mobile=False)
        wait_until_painted(page)
    assert np.allclose(marks_px(page, WHITE, AMBER, CYAN), before, atol=1.5)


def test_the_plan_pans_zooms_and_keeps_the_users_view(board, visit):
    board.station = STATION
    board.watch(status())
    page = visit()
    show(board, page, located())
    home, mast = marks_px(page, WHITE, AMBER)
    # The first move only begins the drag.
    for kind, x in (("Pressed", 305), ("Moved", 300), ("Moved", 240)):
        mouse = dict(x=x, y=300, button="left", buttons=1, clickCount=1)
        page.call("Input.dispatchMouseEvent", type=f"mouse{kind}", **mouse)
    wait_until_painted(page)
    assert marks_px(page, WHITE)[0] - home == pytest.approx((-60, 0), abs=1.5)
    page.call("Input.dispatchMouseEvent", type="mouseReleased", **mouse)
    page.evaluate("document.querySelector('.leaflet-control-zoom-in').click()")
    board.observe(located(radar_map=replace(echo_map(), time_s=2.5)))
    page.wait_for("#map-caption", "2.5 s")
    near, far = marks_px(page, WHITE, AMBER)
    assert (far - near)[0] == pytest.approx(2 * (mast - home)[0], abs=3)
    page.evaluate("fit.click()")
    assert marks_px(page, WHITE)[0] == pytest.approx(home, abs=1.5)


def test_the_units_can_be_chosen_and_names_stay_text(board, visit):
    board.station = STATION
    board.watch(status())
    board.observe(located(position(1, 0, 9, callsign=MARKUP), why_no_positions=MARKUP))
    page = visit(PHONE)
    page.wait_for("#targets", MARKUP)
    assert page.text("#why") == MARKUP and page.evaluate("document.images.length") == 0
    assert page.text("#targets").split()[-5:] == ["3,050", "720", "090", "60", "7"]
    choose_units(page, "aviation")
    assert page.text("#targets").split()[-5:] == ["10,000", "389", "090", "197", "7"]
    assert "10,000 ft ↓" in [text for text, *_ in written(page, "#plan")]
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE[0]
    visit(PHONE).wait_for("#targets", "10,000")
    choose_units(page, "metric")


def test_the_sea_and_the_land_lie_where_they_should_round_a_receiver_alone(board, visit):
    """Brighton has the Channel to its south."""
    board.station = Station(Site(50.82, -0.14))
    board.watch(status())
    board.observe(Situation(echo_map()))
    page = visit()
    page.wait_for("#credit", "GSHHG")
    image = page.screenshot("#plan")
    north, south = (np.median(part, axis=(0, 1)) for part in (image[:100], image[-100:]))
    assert (tuple(north), tuple(south)) == (LAND, SEA)


def test_tiles_come_from_the_chosen_server_with_their_credit(board, browser):
    Image.new("RGB", (256, 256), "white").save(tile := io.BytesIO(), "png")
    asked, came = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append([int(part) for part in self.path.split("/")[1:]])
            self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n" + tile.getvalue())
            came.set()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as tiles:
        threading.Thread(target=tiles.serve_forever, args=(0.05,), daemon=True).start()
        url = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}"
        board.station, board.tiles = STATION, chart.parse_tiles(url)._replace(credit=MARKUP)
        board.watch(status())
        board.observe(located())
        with Server(Address(port=0), board) as server:
            browser.resize(*DESKTOP)
            browser.call("Page.navigate", url=f"http://{server.address}/")
            browser.wait_for("#credit", MARKUP)
            assert came.wait(40)
            browser.call("Page.navigate", url="about:blank")
        tiles.shutdown()
    zoom, x, y = asked[0]
    assert (x, y) == pytest.approx((2**zoom * 190 / 360, 2**zoom / 2), abs=2)


def test_a_track_of_another_mast_has_that_masts_ellipse():
    """The mast is 10 km north, and its direct path lies at 4 km."""
    other = MastFix(Mast(Site(*place(0, 10), 50, "North")), 4e3, 10.0, "heard")
    tracks = (
        Track(1, 1.5, 24e3, -200, 295, 17, transmitter="North"),
        Track(2, 1.5, 24e3, -200, 295, 17, target=1),
    )
    (track,) = plan(located(tracks=tracks, masts=(other,)), STATION, STATION.geometry())["tracks"]
    north, east = ((np.array(track["ellipse"]) - (0, 10)) * (110.574, 111.319)).T
    assert np.hypot(east, north) + np.hypot(east, north - 10) == pytest.approx(30, abs=0.05)
