# SPDX-License-Identifier: GPL-3.0-or-later
"""What radios do to a signal. Each fault is survived, or costs a break that no map spans."""

import numpy as np
import pytest
from array_chain import DONGLE, FRAME, receive, samples_of
from gnuradio.dabradar.simulation import Scene

CPI_FRAMES = 4
ECHOES = [(11_000, 140, -55), (37_000, -290, -58)]
SCENE = Scene(13, echoes=ECHOES, start=120_000, seed=5, **DONGLE)
AT = 6 * FRAME + 31_337
TIME = np.arange(13 * FRAME)


@pytest.fixture(scope="module")
def clean():
    return samples_of(SCENE)


def radar(samples, preset=None):
    return receive(samples, preset, cpi_frames=CPI_FRAMES)


def assert_sees_the_echoes(outcome, least_maps):
    result = outcome.score(SCENE, doppler_hz=5)
    assert result.maps >= least_maps
    assert result.detected == 1
    assert len(result.false) <= 2


def without(samples, count, at=AT):
    return np.delete(samples, np.s_[at : at + count])


BREAKS = {
    "1 sample lost": lambda x: without(x, 1),
    "75 lost": lambda x: without(x, 75),
    "75 lost in the null symbol": lambda x: without(x, 75, 7 * FRAME - 120_000 + 1000),
    "a symbol lost": lambda x: without(x, 2552),
    "a buffer lost": lambda x: without(x, 131_072),
    "a frame lost": lambda x: without(x, FRAME),
    "a byte lost": lambda x: without(x.view(np.float32), 1, 2 * AT)[:-1].view(np.complex64),
    "samples repeated": lambda x: np.insert(x, AT, x[AT - 8192 : AT]),
    "silence": lambda x: x * ((TIME < AT) | (TIME > AT + 100_000)),
}


@pytest.mark.parametrize("fault", BREAKS)
def test_a_break_is_counted_and_kept_out_of_the_maps(clean, fault):
    outcome = radar(BREAKS[fault](clean))
    assert outcome.status["resyncs"] == 1
    assert outcome.status["frames"] >= 12 - 2
    for radar_map in outcome.maps:
        assert abs(radar_map.time_s - AT / 2.048e6) > 0.096 * (CPI_FRAMES / 2 - 0.25)
    assert_sees_the_echoes(outcome, least_maps=2)


def test_a_frame_that_is_mostly_silence_is_a_break():
    """With a true crystal, the silence's guards match at the same phase as the signal's."""
    scene = Scene(13, echoes=ECHOES, seed=5)
    outcome = radar(samples_of(scene) * ((TIME < 3.3 * FRAME) | (TIME > 4.5 * FRAME)))
    assert outcome.status["resyncs"] == 1
    assert outcome.maps[0].time_s > 5 * 0.096


def clip(samples, share):
    parts = samples.view(np.float32)
    return np.clip(parts / np.quantile(np.abs(parts), 1 - share), -1, 1).view(np.complex64)


def rms(samples):
    return np.sqrt(np.mean(np.abs(samples) ** 2))


def neighbour(level_db):
    """The next ensemble up, as a radio passes it that filters nothing above 1.024 MHz."""
    spectrum = np.fft.fft(samples_of(Scene(13, seed=9, bits=None)))
    shift = round(1.712 / 2.048 * len(spectrum))
    kept = np.fft.fftfreq(len(spectrum)) < (1.024 - 1.712) / 2.048
    return np.fft.ifft(np.roll(spectrum * kept, shift)) * 10 ** (level_db / 20)


SURVIVED = {
    "gain steps": lambda x: x * np.where(TIME // 300_001 % 2, 1, 10 ** (-3 / 20)),
    "a slow fade": lambda x: x * (1 - 0.9 * np.exp(-(((TIME - AT) / FRAME) ** 2))),
    "DC as strong as the signal": lambda x: x + rms(x) * (0.6 + 0.8j),
    "a tone": lambda x: x + 0.3 * rms(x) * np.exp(0.61234j * TIME),
    "another tone": lambda x: x + 0.3 * rms(x) * np.exp(-1.1j * TIME),
    "two weak tones": lambda x: x + 0.03 * rms(x) * np.cos(0.41234 * TIME),
    "IQ imbalance": lambda x: x + (0.04 + 0.05j) * x.conj(),
    "an inverted spectrum": np.conj,
    "I and Q swapped": lambda x: 1j * x.conj(),
    "a tiny scale": lambda x: x * 1e-6,
    "a huge scale": lambda x: x * 32768,
    "a neighbour 20 dB up": lambda x: x + neighbour(20),
    "ignition noise": lambda x: x + 10 * rms(x) * (TIME % 40_961 < 3),
}


@pytest.mark.parametrize("fault", SURVIVED)
def test_a_fault_is_survived(clean, fault):
    outcome = radar(SURVIVED[fault](clean))
    assert (outcome.status["frames"], outcome.status["resyncs"]) == (12, 0)
    assert_sees_the_echoes(outcome, least_maps=3)


@pytest.mark.parametrize("share", [0.01, 0.05])
def test_clipping_is_survived_and_counted(clean, share):
    outcome = radar(clip(clean, share))
    assert outcome.status["clipped_samples"] / len(clean) == pytest.approx(share, rel=0.3)
    assert_sees_the_echoes(outcome, least_maps=3)


@pytest.mark.parametrize("preset", ["deep", "paper"])
def test_nans_are_counted_and_read_as_zero(clean, preset):
    samples = clean.copy()
    samples[AT : AT + 20] = np.nan
    samples[AT + 90_000] = complex(1, np.inf)
    samples[AT + 95_000] = 3e38
    outcome = radar(samples, preset)
    assert (outcome.status["bad_samples"], outcome.status["resyncs"]) == (22, 0)
    assert all(np.isfinite(radar_map.power).all() for radar_map in outcome.maps)
    assert_sees_the_echoes(outcome, least_maps=3)
