# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel estimators, on gr-dtv's carriers through channels that are known."""

import numpy as np
import pytest
from gnuradio.dabradar.dabradar_python import dvbt_carrier_roles, dvbt_equalise
from gnuradio.dabradar.simulation.dvbt import Dvbt

SIGNAL = Dvbt()
SYMBOL_S = 1008e-6


@pytest.fixture(scope="module")
def sent():
    return SIGNAL.carriers(53, np.random.default_rng(1))


def through(sent, paths, snr_db):
    """Paths are (delay in samples, dB, Hz). The receiver's phase wanders too."""
    rng = np.random.default_rng(2)
    time_s = np.arange(len(sent))[:, None] * SYMBOL_S
    channel = sum(
        10 ** (db / 20)
        * np.exp(2j * np.pi * hz * time_s)
        * np.exp(-2j * np.pi * SIGNAL.bins * delay / 8192)
        for delay, db, hz in paths
    )
    channel *= np.exp(0.2j * rng.normal(size=time_s.shape).cumsum(axis=0))
    noise = rng.normal(size=(*sent.shape, 2)) @ [1, 1j] * np.sqrt(10 ** (-snr_db / 10) / 2)
    return sent * channel + noise, channel


def error_db(estimate, truth):
    return 10 * np.log10(np.mean(np.abs(estimate - truth) ** 2))


@pytest.mark.parametrize("mode", ["2k", "8k"])
def test_the_pilots_are_where_gr_dtv_puts_them(mode):
    signal = Dvbt(mode, constellation="qpsk")
    sent = signal.carriers(4, np.random.default_rng(0))
    pilots, data = dvbt_carrier_roles(signal.fft_size)
    assert np.array_equal(data, np.abs(sent.imag) > 0.1)
    assert np.allclose(pilots, np.where(np.abs(sent) > 1.1, sent, 0), atol=1e-4)


@pytest.mark.parametrize("method", ["classic", "exponential", "slepian"])
def test_every_carrier_is_rebuilt_and_the_mer_is_the_snr(sent, method):
    received, _ = through(sent[3:], [(0.4, 0, 0)], 35)
    decisions, _, mer_db = dvbt_equalise(received, method, max_doppler_hz=5, first_symbol=3)
    assert np.abs(decisions - sent[3:]).max() < 1e-3
    assert mer_db == pytest.approx(33.6 if method == "classic" else 35, abs=0.3)


@pytest.mark.parametrize("method", ["exponential", "slepian"])
def test_an_expansion_follows_moving_paths_better_than_classic(sent, method):
    received, channel = through(sent, [(0, 0, 0), (31.5, -12, 45), (80, -15, -30)], 22)
    classic = error_db(dvbt_equalise(received, "classic")[1], channel)
    assert error_db(dvbt_equalise(received, method, wiener=False)[1], channel) < classic
    assert error_db(dvbt_equalise(received, method)[1], channel) < classic - 7


def test_a_network_passes_whose_delays_one_symbol_cannot_tell_apart(sent):
    received, channel = through(sent, [(0, 0, 0), (-200, -8, 0), (750.3, -6, 1)], 30)
    assert error_db(dvbt_equalise(received, max_doppler_hz=5)[1], channel) < -40


def test_silence_and_short_runs_give_numbers(sent):
    for received in (np.zeros_like(sent), sent[:1], sent[:31]):
        assert np.isfinite(dvbt_equalise(received)[1]).all()
    with pytest.raises(ValueError, match="shape"):
        dvbt_equalise(sent[:, 1:])
