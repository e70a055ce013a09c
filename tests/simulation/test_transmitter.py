# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio.dabradar.simulation import Scene, simulate, transmitter
from helpers import shared_file

CARRIERS = np.r_[-768:0, 1:769]


def one_frame(**fields):
    return next(simulate(Scene(1, static=[(0, 0)], snr_db=300, bits=None, **fields)))


def demodulate(frame):
    """A frame's carriers, with the first one of the phase reference set to 1."""
    carriers = np.fft.fft(frame[2656:].reshape(76, 2552)[:, 504:])[:, CARRIERS]
    return carriers / carriers[0, 0]


def dibits_of(carriers):
    turns = (np.angle(carriers[1:] / carriers[:-1], deg=True) - 45) / 90
    assert np.abs(turns - np.rint(turns)).max() < 0.01
    return (np.rint(turns) % 4).astype(np.uint8)


def test_a_frame_is_a_null_and_76_symbols_of_even_dqpsk():
    frame = one_frame()
    symbols = frame[2656:].reshape(76, 2552)
    assert np.abs(frame[:2656]).max() < 1e-9
    assert np.abs(symbols[:, :504] - symbols[:, -504:]).max() < 1e-5
    carriers = demodulate(frame)
    assert np.abs(np.abs(carriers) - 1).max() < 1e-4
    counts = np.bincount(dibits_of(carriers).ravel())
    assert counts / counts.sum() == pytest.approx([0.25] * 4, abs=0.01)


def test_another_modulators_frames_are_rebuilt_sample_for_sample(monkeypatch):
    theirs = np.fromfile(shared_file("signals/clean.cs16"), "<i2", 4 * 196_608)
    for frame in theirs.astype(float).view(complex).reshape(2, -1):
        dibits = dibits_of(demodulate(frame))
        monkeypatch.setattr(
            "gnuradio.dabradar.simulation.channel.random_dibits", lambda _, d=dibits: d
        )
        ours = one_frame()[2656:]
        gain = np.vdot(ours, frame[2656:]) / np.vdot(ours, ours)
        assert np.abs(gain * ours - frame[2656:]).max() < 1e-3 * frame.std()


def test_limiting_is_an_oversampled_clipper_and_a_filter():
    spectra = transmitter.modulate(transmitter.random_dibits(np.random.default_rng(3)))[5:7]
    waves = np.exp(2j * np.pi * np.outer(np.arange(-768, 769), np.arange(8192)) / 8192)
    signal = spectra @ waves
    clipped = np.minimum(np.abs(signal), 10 ** (5 / 20)) * np.exp(1j * np.angle(signal))
    expected = clipped @ waves.conj().T / 8192
    assert np.abs(transmitter.limit_peaks(spectra, 5) - expected).max() < 1e-6
    assert np.abs(spectra - expected).max() > 1e-3


def test_a_scene_limited_at_7_db_has_symbols_good_to_about_35_db():
    # A Gaussian signal limited at 7 dB has distortion 32.7 dB down, a good half of it in band.
    clean, limited = demodulate(one_frame())[1:], demodulate(one_frame(clip_db=7))[1:]
    ratio = limited / clean
    assert 32.7 < -10 * np.log10(np.var(ratio / ratio.mean())) < 36.5
