# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from chromium import Chromium
from gnuradio.dabradar.web.address import Address
from gnuradio.dabradar.web.board import Board
from gnuradio.dabradar.web.server import Server
from page import DESKTOP, SPY


@pytest.fixture
def board():
    board = Board()
    board.name, board.freq_hz = "rtl=0", 202.928e6
    return board


@pytest.fixture
def server(board):
    with Server(Address(port=0), board) as server:
        yield server


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    browser = Chromium(tmp_path_factory.mktemp("profile"))
    browser.call("Page.enable")
    browser.call("Page.addScriptToEvaluateOnNewDocument", source=SPY)
    yield browser
    browser.close()


@pytest.fixture
def visit(browser, server):
    """Opens the page, which must then log no error and ask no other host for anything."""
    url = f"http://{server.address}/"

    def visit(size=DESKTOP):
        browser.resize(*size)
        browser.events.clear()
        browser.call("Page.navigate", url=url)
        browser.wait_for("#source", "202.928 MHz")
        return browser

    yield visit
    browser.call("Page.navigate", url="about:blank")
    for event in browser.events:
        assert event["method"] not in ("Runtime.exceptionThrown", "Log.entryAdded"), str(event)
        if event["method"] == "Network.requestWillBeSent":
            assert event["params"]["request"]["url"].startswith((url, "about:"))
