# SPDX-License-Identifier: GPL-3.0-or-later
"""Faint echoes are planted under each kind of interference, and must come out of the first map."""

import numpy as np
import pytest
from array_chain import DONGLE, FRAME, receive, samples_of
from gnuradio.dabradar.simulation import Echo, Impulses, Offset, OtherEnsemble, Scene
from gnuradio.dabradar.studies.interference import mast
from scipy.ndimage import maximum_filter1d

FRAMES = 4
ECHOES = [Echo(8e3 + 7e3 * n, (-1) ** n * (110 + 50 * n), -62) for n in range(5)]
LIMIT_DB = -62 + 30 + 10 * np.log10(1536 * 76 * FRAMES)
NEAR = mast(0, 0, 0)


def scene(frames=FRAMES + 1, **fields):
    usual = dict(echoes=ECHOES, static=NEAR, snr_db=30, start=150_000, **DONGLE)
    return Scene(frames, **usual | fields)


def causes(outcome):
    return {cause["kind"]: cause for cause in outcome.status["interference"]}


@pytest.mark.parametrize(
    ("kind", "level_db", "fields"),
    [
        ("impulses", -17, dict(impulses=Impulses(300, 5))),
        ("cochannel", -17, dict(cochannel=[OtherEnsemble(-17, 61_000.4, 3)])),
        ("overload", -22, dict(im3_db=-22)),
        ("far_transmitter", -12, dict(static=NEAR + mast(1, 190, -12))),
        ("far_transmitter", -12, dict(static=NEAR + mast(1, -120, -12))),
    ],
)
def test_each_cause_is_named_and_cancelled(kind, level_db, fields):
    truth = scene(**fields)
    samples = samples_of(truth)
    on = receive(samples, cpi_frames=FRAMES)
    result = on.score(truth)
    assert (result.detected, result.false_per_map <= 1) == (1, True)
    assert on.mean_snr_db > LIMIT_DB - 4
    assert list(causes(on)) == [kind]
    assert causes(on)[kind]["cancelled"]
    assert causes(on)[kind]["level_db"] == pytest.approx(level_db, abs=2)

    off = receive(samples, cpi_frames=FRAMES, cancel_interference=False)
    assert not causes(off)
    assert not off.detections or off.mean_snr_db < on.mean_snr_db - 2


def test_all_together_and_the_same_however_the_samples_arrive():
    truth = scene(
        static=NEAR + mast(1, 96, -20),
        impulses=Impulses(100, 6),
        cochannel=[OtherEnsemble(-18, 20_000.7, 0.7)],
        im3_db=-26,
        clip_db=7,
    )
    samples = samples_of(truth)
    whole = receive(samples, cpi_frames=FRAMES)
    assert whole.score(truth).detected == 1
    assert set(causes(whole)) == {"impulses", "cochannel", "overload", "far_transmitter"}
    in_pieces = receive(samples, pieces=(7001, 333, 90_000), cpi_frames=FRAMES)
    assert np.array_equal(in_pieces.maps[0].power_db, whole.maps[0].power_db)


def test_two_other_ensembles_are_both_followed():
    others = [OtherEnsemble(-15, 80_000.3, 0.7), OtherEnsemble(-19, 121_000.3, -0.3)]
    outcome = receive(samples_of(scene(cochannel=others)), cpi_frames=FRAMES)
    assert outcome.mean_snr_db > LIMIT_DB - 8


@pytest.mark.parametrize("offset_hz", [1.7, 4, -10])
def test_a_mast_off_frequency_draws_no_false_echoes(offset_hz):
    truth = scene(11, static=NEAR + mast(1, -9, -5), offsets=[Offset(1, offset_hz)])
    outcome = receive(samples_of(truth))
    result = outcome.score(truth)
    assert (result.detected, result.false_per_map <= 1) == (1, True)
    assert list(causes(outcome)) == ["offset_transmitter"]


@pytest.mark.parametrize(
    "fields", [dict(clip_db=6, snr_db=39), dict(echoes=[Echo(12e3, 200, -22)]), dict(snr_db=5)]
)
def test_limited_peaks_a_strong_echo_and_noise_are_left_alone(fields):
    samples = samples_of(scene(3, **fields))
    on, off = (receive(samples, cpi_frames=2, cancel_interference=each) for each in (True, False))
    assert not causes(on)
    assert np.array_equal(on.maps[0].power_db, off.maps[0].power_db)


def test_bursts_on_the_signals_own_peaks_are_not_called_sparks():
    # Some transmitters cut each peak with a short pulse, which no curve of a limiter describes.
    samples = samples_of(scene(3, snr_db=39))
    power = np.abs(samples) ** 2
    peaks = (power == maximum_filter1d(power, 101)) & (power > 5 * power.mean())
    cut = samples - 0.15 * np.convolve(samples * peaks, np.hanning(9), "same")
    assert "impulses" not in causes(receive(cut, cpi_frames=2))
    # The same bursts anywhere else are sparks.
    moved = samples + np.roll(cut - samples, 777)
    assert list(causes(receive(moved, cpi_frames=2))) == ["impulses"]


def test_one_spark_between_surveys_is_caught():
    truth = scene()
    samples = samples_of(truth)
    spark = np.random.default_rng(1).normal(0, 10 * samples.std(), 400).view(complex)
    samples[3 * FRAME : 3 * FRAME + 200] += spark
    outcome = receive(samples, cpi_frames=FRAMES)
    assert list(causes(outcome)) == ["impulses"]
    assert outcome.mean_snr_db > LIMIT_DB - 3


def test_limiting_is_cancelled_once_when_interference_starts():
    # The tracker has learnt the limiter by then, and must leave it to the canceller.
    samples = samples_of(scene(2 * FRAMES + 1, clip_db=5))
    spark = np.random.default_rng(1).normal(0, 10 * samples.std(), 400).view(complex)
    samples[int(4.5 * FRAME) :][:200] += spark
    outcome = receive(samples, cpi_frames=FRAMES)
    assert causes(outcome)["impulses"]["cancelled"]
    before, after = outcome.maps
    assert after.floor_db < before.floor_db + 0.5


def test_an_ensemble_that_starts_later_is_caught():
    # It is too steady for the alarm, so only the rise of the noise can call for a survey.
    fields = dict(frames=70, echoes=[], ppm=0, drift_hz_s=0)
    samples = samples_of(scene(**fields))
    other = samples_of(scene(**fields | dict(frames=20, start=61_000, seed=5)))
    samples[-len(other) :] += 0.12 * other
    assert causes(receive(samples, cpi_frames=FRAMES))["cochannel"]["cancelled"]


def test_a_lopsided_spectrum_does_not_mislead_the_carrier_offset():
    truth = scene(3, static=[(0, 0), (0.7, -1), (1.6, -4)], ppm=100, drift_hz_s=0, seed=2)
    found_hz = receive(samples_of(truth), cpi_frames=2).status["cfo_hz"]
    assert abs(found_hz) == pytest.approx(100e-6 * truth.freq_hz, abs=4)
