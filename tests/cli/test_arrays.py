# SPDX-License-Identifier: GPL-3.0-or-later
"""Several antennas, from raw samples to the files."""

import csv
import dataclasses
from pathlib import Path

import numpy as np
import pytest
from gnuradio.dabradar.simulation import Echo, Scene, simulate

# The transmitter is due west, and the wavelength is 1.4773 m.
PLACES = """
receiver = {latitude_deg = 0, longitude_deg = 0, altitude_m = 0}
transmitter = [{latitude_deg = 0, longitude_deg = -0.2, altitude_m = 200}]
"""
FIVE = PLACES + 'array = {shape = "circle", antennas = 5, radius_m = 0.5, heading_deg = 25}'
FOUR = PLACES + 'array = {shape = "circle", antennas = 4, radius_m = 0.3693, heading_deg = 0}'
QUICK = ("--out", "out", "--cpi-frames", 2, "--ranges", 200)


def table(name="detections"):
    with open(f"out/{name}.csv") as file:
        return list(csv.DictReader(file))


def rows_of(echo, rows):
    def near(row):
        time_s = float(row["time_s"])
        return (
            abs(float(row["range_m"]) - echo.range_at(time_s)) < 200
            and abs(float(row["doppler_hz"]) - echo.doppler_at(time_s, 202.928e6)) < 5
        )

    return [row for row in rows if near(row)]


def miss_deg(row, bearing_deg):
    return (float(row["bearing_deg"]) - bearing_deg + 180) % 360 - 180


def test_five_antennas_give_bearings_all_round_within_5_degrees_at_20_db(cli):
    echoes = [
        Echo(3e3 + 1.5e3 * n, (-1) ** n * (60 + 20 * n), -66, 0, 22.5 * n) for n in range(16)
    ]
    scene = Scene(5, snr_db=28, echoes=echoes, ppm=30, dc=0.03j, clip_db=7, seed=2)
    Path("scene.json").write_text(scene.to_json())
    Path("station.toml").write_text(FIVE)
    cli.succeeds("simulate", "--scene", "scene.json", "--station", "station.toml", "--out", "sky")
    cli.succeeds("process", "sky.sigmf-meta", "--station", "station.toml", *QUICK)

    summary, rows = cli.summary(), table()
    assert (summary["source"]["channels"], summary["maps"], summary["warnings"]) == (5, 2, [])
    found = [(row, echo) for echo in echoes for row in rows_of(echo, rows)]
    assert len(found) == 32 and len(rows) <= 33
    assert np.mean([float(row["snr_db"]) for row, _ in found]) < 20.5
    assert np.sqrt(np.mean([miss_deg(row, echo.bearing_deg) ** 2 for row, echo in found])) < 5
    tracked = [(row, echo) for echo in echoes for row in rows_of(echo, table("tracks"))]
    assert tracked and all(abs(miss_deg(row, echo.bearing_deg)) < 15 for row, echo in tracked)


ECHOES = (Echo(9e3, -150, -50), Echo(21e3, 200, -50), Echo(9e3, -90, -25))


@pytest.fixture(scope="module")
def four_channels():
    """Antennas a quarter wave north, east, south and west, steered here and not by the product.

    An antenna that is d nearer to the source is 360 d / wavelength degrees ahead, just as an
    approaching aircraft has a positive Doppler.
    """
    quiet = Scene(3, snr_db=300, static=[(0, 0)], bits=None, ppm=-20)
    direct, *with_echo = (
        np.concatenate(list(simulate(dataclasses.replace(quiet, echoes=echoes))))
        for echoes in ([], *([echo] for echo in ECHOES))
    )
    paths = np.array([direct, *(samples - direct for samples in with_echo)])
    phases_deg = [
        [0, -90, 0, 90],  # From 270 degrees.
        [77.9, 45, -77.9, -45],  # From 30: 90 cos 30 and 90 sin 30.
        [0, 90, 0, -90],  # From 90, which is an exact null of the beam towards 270.
        [-90, 0, 90, 0],  # From 180.
    ]
    cables_deg = [10, 200, -75, 133]
    x = np.exp(1j * np.radians(np.add(phases_deg, cables_deg))).T.astype(np.complex64) @ paths
    return x + 0.01 * np.random.default_rng(1).standard_normal((4, 2 * x.shape[1]), "f").view("c8")


def write(channels):
    for n, samples in enumerate(channels):
        samples.astype(np.complex64).tofile(f"{n}.cf32")
    return "--channel", "9A", *(f"{n}.cf32" for n in range(len(channels)))


@pytest.mark.parametrize(("inverted", "preset"), [(False, "deep"), (True, "paper")])
def test_bearings_worked_out_on_paper_in_a_null_and_beside_a_strong_echo(
    cli, four_channels, inverted, preset
):
    Path("station.toml").write_text(FOUR)
    files = write(four_channels.conj() if inverted else four_channels)
    flags = "--station", "station.toml", "--preset", preset, "--save-maps"
    cli.succeeds("process", "--array", *files, *flags, *QUICK)
    rows, saved = table(), np.load("out/maps/000000.npz")
    # With tapers and so short an interval, the strong echo's skirt covers the first.
    for echo, bearing_deg in list(zip(ECHOES, (30, 90, 180), strict=True))[preset == "paper" :]:
        (row,) = rows_of(echo, rows)
        assert abs(miss_deg(row, bearing_deg)) < 2
    at_null = saved["power_db"][abs(saved["range_m"] - 21e3) < 200]
    assert at_null.max() > np.median(saved["power_db"]) + 20


def test_without_a_station_the_beam_gains_6_db_and_no_echo_is_weaker(cli, four_channels):
    files = write(four_channels)
    cli.succeeds("process", *files[:3], *QUICK)
    alone, alone_rows = cli.summary(), table()
    cli.succeeds("process", "--array", *files, *QUICK, "--overwrite")
    together, rows = cli.summary(), table()
    assert together["snr_db"] - alone["snr_db"] == pytest.approx(6, abs=1)
    assert alone["floor_db"] - together["floor_db"] == pytest.approx(6, abs=1)
    assert len(rows) == 3 and "bearing_deg" not in rows[0]
    for echo in ECHOES:
        (one,), (all_four,) = rows_of(echo, alone_rows), rows_of(echo, rows)
        assert float(all_four["snr_db"]) > float(one["snr_db"]) - 0.5


def test_a_channel_out_of_step_is_named_and_a_worker_gives_bearings_too(cli, four_channels):
    Path("station.toml").write_text(FOUR)
    files = write([*four_channels[:3], four_channels[3, 700:]])
    flags = "--station", "station.toml", "--compare", "open_loop", "--workers", 1
    assert "lengths differ" in cli.succeeds("process", "--array", *files, *flags, *QUICK)
    assert "missing from channel 3" in " ".join(cli.summary()["warnings"])
    (row,) = rows_of(ECHOES[2], table())
    assert abs(miss_deg(row, 180)) < 2


def test_what_cannot_be_one_array_is_refused(cli, four_channels):
    files = write(four_channels[:, :5000])
    Path("five.toml").write_text(FIVE)
    Path("nowhere.toml").write_text(FOUR.removeprefix(PLACES))
    Path("0.cf32").with_name("a_2.4Msps.cf32").symlink_to("0.cf32")
    Path("0.cf32").with_name("b_2.048Msps.cf32").symlink_to("1.cf32")
    for cause, *args in [
        ("5 antennas, and the recording 4", *files, "--station", "five.toml"),
        ("[array] needs the receiver's place", *files, "--station", "nowhere.toml"),
        ("different sample rates", "a_2.4Msps.cf32", "b_2.048Msps.cf32"),
        ("up to 16", *files, *files[2:] * 4),
        ("missing.cf32", *files, "missing.cf32"),
    ]:
        assert cause in cli.fails("process", "--array", *args, *QUICK)
    assert "--bearing needs an array" in cli.fails("simulate", "--out", "x", "--bearing", 5)
