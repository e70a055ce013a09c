# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.dabradar.web.address import Address
from gnuradio.dabradar.web.board import Board
from gnuradio.dabradar.web.server import Server


@pytest.fixture
def board():
    board = Board()
    board.name, board.freq_hz = "rtl=0", 202.928e6
    return board


@pytest.fixture
def server(board):
    with Server(Address(port=0), board) as server:
        yield server
