# SPDX-License-Identifier: GPL-3.0-or-later
"""Live feeds, from servers that the tests start on loopback."""

import gzip
import http.server
import json
import socket
import threading
import time

import pytest
from gnuradio.dabradar import RadarError
from gnuradio.dabradar.adsb import feed, sbs
from gnuradio.dabradar.adsb.feed import LiveFeed, SenderClock
from gnuradio.dabradar.adsb.flight import Position, Report

ENTRY = dict(hex="4ca123", lat=51.5, lon=0.1, alt_baro=9000, gs=300, track=90, seen_pos=1.0)


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    for name in ("POLL_S", "FIRST_RETRY_S", "LONGEST_RETRY_S"):
        monkeypatch.setattr(feed, name, 0.02)


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def snapshot(now_s):
    return json.dumps(dict(now=now_s, aircraft=[ENTRY])).encode()


def line(icao, time_s):
    return sbs.line_of(Report(icao, time_s, position=Position(51.5, 0.1, 900))).encode()


def test_tcp_in_another_time_zone_is_timed_by_our_clock_and_reconnects():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(30)
        with LiveFeed(f"127.0.0.1:{listener.getsockname()[1]}") as live:
            before_s = time.time()
            with listener.accept()[0] as client:
                whole = b"\r\nMSG,3,junk\r\n" + line("000001", before_s + 7200)
                client.sendall(whole[:50])
                client.sendall(whole[50:])
            wait_for(lambda: live.fault)
            assert "has not come back: the connection was closed" in live.warnings[0]
            assert before_s - 0.01 <= live.traffic.flights["000001"].last_s <= time.time()
            with listener.accept()[0] as client:
                client.sendall(line("000002", time.time() + 7200))
                wait_for(lambda: "000002" in live.traffic.flights)
                assert live.fault is None and "came back" in live.warnings[0]


def test_http_is_read_gzipped_and_its_faults_are_named():
    reply = dict(status=404, body=b"")

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            now = dict(reply)
            self.send_response(now["status"])
            self.end_headers()
            self.wfile.write(now["body"] or gzip.compress(snapshot(time.time())))

        def log_message(self, *args):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            with LiveFeed(f"http://127.0.0.1:{server.server_port}/data/aircraft.json") as live:
                wait_for(lambda: live.fault)
                assert "gave nothing: HTTP Error 404" in live.warnings[0]
                reply.update(status=200, body=b"<html>")
                wait_for(lambda: "not an aircraft.json" in live.fault)
                reply.update(body=b"")
                wait_for(lambda: live.traffic.flights and not live.fault)
        finally:
            server.shutdown()


def test_a_file_that_stopped_is_no_truth_but_one_with_a_wrong_clock_is(tmp_path, monkeypatch):
    monkeypatch.setattr(feed, "STALE_S", 0.2)
    path, then_s = tmp_path / "aircraft.json", time.time() - 500
    path.write_bytes(snapshot(then_s))
    with LiveFeed(str(tmp_path)) as live:
        wait_for(lambda: live.fault and live._last_snapshot_s)
        assert not live.traffic.flights and "nothing new" in live.warnings[0]
        before_s = time.time()
        path.write_bytes(snapshot(then_s + 1))
        wait_for(lambda: live.traffic.flights)
        assert before_s <= live.traffic.flights["4ca123"].last_s <= time.time()
        assert "timed as they came" in live.warnings[-1]


def test_a_growing_sbs_file_is_followed_from_its_end(tmp_path):
    path = tmp_path / "feed.sbs"
    path.write_bytes(line("000001", time.time() - 900))
    with LiveFeed(str(path)) as live, path.open("ab", buffering=0) as file:
        wait_for(lambda: file.write(line("000002", time.time())) and live.traffic.flights)
        assert list(live.traffic.flights) == ["000002"]


def test_memory_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(feed, "MOST_FLIGHTS", 50)
    live, start_s = LiveFeed(str(tmp_path)), time.time()
    for n in range(3000):
        now_s = start_s + n / 5
        live._take(dict(now=now_s, aircraft=[ENTRY, ENTRY | dict(hex=f"{n:06x}")]), now_s)
    flights = live.traffic.flights
    assert len(flights) <= 50 and max(set(flights) - {"4ca123"}) > f"{2000:06x}"
    assert len(flights["4ca123"]._velocities.values) <= 5 * (feed.KEPT_S + feed.STALE_S) + 2


def test_a_late_burst_keeps_its_times_and_a_clock_that_is_set_back_is_followed():
    clock = SenderClock()
    assert clock.lag_s(3600.0, 0.0) == -3600
    assert clock.lag_s(3601.0, 6.0) == pytest.approx(-3600, abs=0.1)
    assert clock.lag_s(7.0, 7.0) == 0


@pytest.mark.parametrize("source", ["ftp://127.0.0.1/x", "http://", "tcp://127.0.0.1:99999"])
def test_an_address_that_can_never_work_is_refused_at_once(source):
    with pytest.raises(RadarError):
        LiveFeed(source)
