# SPDX-License-Identifier: GPL-3.0-or-later
"""Each fault is planted alone, and measured from the samples."""

import dataclasses
import itertools
import tracemalloc

import numpy as np
import pytest
from gnuradio.dabradar.simulation import Scene, simulate
from helpers import shared_file

RATE = 2.048e6
FRAME = 196_608
CARRIERS = np.r_[-768:0, 1:769]


def samples(frames=1, **fields):
    scene = Scene(frames, **{"static": [(0, 0)], "snr_db": 300, "bits": None, **fields})
    return np.concatenate(list(simulate(scene)))


def symbols(signal):
    return signal.reshape(-1, FRAME)[:, 2656:].reshape(-1, 76, 2552)


def gain_by_symbol(signal, reference):
    signal, reference = symbols(signal), symbols(reference)
    return (signal * reference.conj()).sum(axis=-1) / (np.abs(reference) ** 2).sum(axis=-1)


def wander_rad2(gain):
    """The variance of the phase's change over five symbols."""
    return np.var(np.angle(gain[:, 5:] / gain[:, :-5]))


@pytest.mark.parametrize("snr_db", [-10, 5, 40])
def test_snr_is_per_carrier_even_where_paths_interfere(snr_db):
    signal = samples(2, snr_db=snr_db, static=[(0, 0), (0.2, -1)])
    power = (np.abs(np.fft.fft(symbols(signal)[..., 504:])) ** 2).mean(axis=(0, 1))
    noise = power[769:-768].mean()
    measured_db = 10 * np.log10(power[CARRIERS].mean() / noise - 1)
    assert measured_db == pytest.approx(snr_db, abs=0.1 if snr_db > 0 else 0.6)
    assert 0.28 < signal.std() < 0.355


def test_the_tuners_phase_noise_has_its_linewidth():
    gain = gain_by_symbol(samples(12, linewidth_hz=0.5), samples(12))
    # Averaging over a symbol takes a third of a symbol off the walk.
    assert wander_rad2(gain) == pytest.approx(2 * np.pi * 0.5 * (5 - 1 / 3) * 2552 / RATE, rel=0.2)


def test_phase_noise_is_shared_by_one_transmitters_paths_only():
    signal = samples(12, static=[(0, 0, 0), (100, 0, 0), (200, 0, 1)], tx_linewidth_hz=0.5)
    heard, sent = (np.fft.fft(symbols(s)[..., 504:])[..., CARRIERS] for s in (signal, samples(12)))
    steering = np.exp(2j * np.pi * np.outer(CARRIERS, [0, 100, 200]) / 2048)
    first, second, other = np.moveaxis(heard / sent @ steering, -1, 0)
    walk_rad2 = 2 * np.pi * 0.5 * (5 - 1 / 3) * 2552 / RATE
    assert wander_rad2(first) == pytest.approx(walk_rad2, rel=0.2)
    assert wander_rad2(first / other) == pytest.approx(2 * walk_rad2, rel=0.2)
    assert wander_rad2(first / second) < walk_rad2 / 100


def test_gain_wobble_is_slow_and_has_its_size():
    gain_db = 20 * np.log10(np.abs(gain_by_symbol(samples(30, gain_wobble_db=0.5), samples(30))))
    assert gain_db.std() == pytest.approx(0.5, rel=0.3)
    assert np.diff(gain_db).std() < 0.02


def test_dc_and_image_are_set_against_the_signal():
    clean = samples()
    model = np.transpose([clean, clean.conj(), np.full_like(clean, symbols(clean).std())])
    fit = np.linalg.lstsq(model, samples(dc=0.03 - 0.02j, iq_image_db=-40), rcond=None)[0]
    assert fit == pytest.approx([1, 0.01, 0.03 - 0.02j], abs=2e-4)


@pytest.mark.parametrize("bits", [1, 8, 12])
def test_the_converter_rounds_and_clips(bits):
    step = 2.0 ** (1 - bits)
    analogue, digital = (samples(dc=2, bits=b).view(np.float32) for b in (None, bits))
    assert analogue.max() > 1
    assert np.all(digital / step % 1 == 0.5)
    assert np.abs(digital - np.clip(analogue, step / 2 - 1, 1 - step / 2)).max() <= step / 2


def test_drops_take_out_samples_and_change_nothing_else():
    drops = [(0, 3), (150_000, 300_000), (500_000, 75), (10**9, 5)]
    lost = np.r_[0:3, 150_000:450_000, 500_000:500_075]
    whole = samples(3, snr_db=20, ppm=30)
    assert len(whole) == 3 * FRAME
    assert np.array_equal(samples(3, snr_db=20, ppm=30, drops=drops), np.delete(whole, lost))


def test_the_seed_decides_the_samples_and_the_length_does_not():
    first = samples(snr_db=20, seed=5)
    assert np.array_equal(samples(2, snr_db=20, seed=5)[:FRAME], first)
    assert np.std(samples(snr_db=20, seed=6) - first) > first.std()


def test_an_endless_scene_runs_in_constant_memory():
    blocks = simulate(Scene(None, static=[(-4096, 0), (4096, 0)], ppm=1000))
    tracemalloc.start()
    used = [tracemalloc.get_traced_memory()[0] for _ in itertools.islice(blocks, 25)]
    tracemalloc.stop()
    assert max(used[15:]) < max(used[:10]) + 1e6


def survey(signal, scene):
    """What the signal shows of the crystal, the start, the level and the noise."""
    from scipy.signal import oaconvolve

    dc = signal.mean()
    turn = 2j * np.pi * scene.ppm * 1e-6 * scene.freq_hz / RATE
    signal = (signal - dc) * np.exp(turn * np.arange(len(signal)))
    reference = samples()[3160:5208]
    match = np.abs(oaconvolve(signal, reference[::-1].conj(), "same")).reshape(-1, FRAME)
    starts = match.argmax(axis=1)
    # Within symbols, since only the other simulator filters the splatter of their edges.
    windows = signal[starts[0] - 1200 :][: 76 * 2552].reshape(76, 2552)[:, :2048]
    spectrum = np.abs(np.fft.fft(windows * np.hanning(2048))) ** 2
    noise_db = 10 * np.log10(spectrum[:, 850:-850].mean() / spectrum.mean())
    return starts, signal.std(), dc, noise_db


@pytest.mark.parametrize("name", ["dongle", "two_crystals", "weak_signal"])
def test_a_scene_file_gives_what_an_independent_simulator_made_of_it(name):
    scene = dataclasses.replace(Scene.load(shared_file(f"scenes/{name}.truth.json")), frames=4)
    codes = np.fromfile(shared_file(f"scenes/{name}.sigmf-data"), np.uint8, 8 * FRAME)
    starts, rms, dc, noise_db = survey(((codes - 127.5) / 128).view(complex), scene)
    ours = survey(np.concatenate(list(simulate(scene))), scene)
    assert np.abs(ours[0] - starts).max() <= 1
    assert ours[1] == pytest.approx(rms, rel=0.02)
    assert ours[2] == pytest.approx(dc, abs=0.0015)
    assert ours[3] == pytest.approx(noise_db, abs=0.3)
