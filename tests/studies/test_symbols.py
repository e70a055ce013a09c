# SPDX-License-Identifier: GPL-3.0-or-later
"""The symbol-level simulator against the model that it stands for."""

import numpy as np
import pytest
from gnuradio.dabradar import RadarError, dabradar_python
from gnuradio.dabradar.simulation import Echo, StaticPath
from gnuradio.dabradar.studies import fading_paths, simulate_symbols

DIRECT = [StaticPath(0, 0)]


def test_symbols_are_differential_qpsk_from_the_phase_reference():
    sent = simulate_symbols(np.random.default_rng(1), 10, DIRECT, frames=2).sent
    assert np.allclose(sent[:, 0], dabradar_python.phase_reference(), atol=1e-5)
    assert np.allclose((sent[:, 1:] / sent[:, :-1]) ** 4, -1, atol=1e-4)


def test_the_snr_counts_from_all_static_power():
    paths = [StaticPath(0, 13), StaticPath(1.5, 11)]
    made = simulate_symbols(np.random.default_rng(2), 7, paths, frames=1)
    assert np.mean(abs(made.channel) ** 2) == pytest.approx(1, rel=1e-3)
    assert made.noise_variance == pytest.approx(10**-0.7)
    assert np.var(made.received - made.channel * made.sent) == pytest.approx(10**-0.7, rel=0.02)


def test_an_approaching_echo_appears_at_its_range_and_a_positive_doppler():
    made = simulate_symbols(np.random.default_rng(3), 30, DIRECT, [Echo(15_000, -150, -30)])
    (found,) = dabradar_python.Integrator(202.928e6, 4, 200, "none", "none").run(made.channel)
    row, column = np.unravel_index(found.power.argmax(), found.power.shape)
    assert found.range_m[row] == pytest.approx(14_970, abs=80)
    assert found.doppler_hz[column] == pytest.approx(150 / 1.4773, abs=1.1)
    assert np.var(made.channel, axis=(0, 1)).mean() == pytest.approx(1e-3, rel=0.02)


@pytest.mark.parametrize("depth_db", [3, 20, 40])
@pytest.mark.parametrize("delay_samples", [3, 20.3])
def test_fades_have_the_chosen_depth(depth_db, delay_samples):
    paths = fading_paths(depth_db, delay_samples)
    level = abs(simulate_symbols(np.random.default_rng(4), 10, paths, frames=1).channel)
    assert 20 * np.log10(level.max() / level.min()) == pytest.approx(depth_db, abs=0.3)


def test_impossible_scenes_are_refused():
    with pytest.raises(RadarError, match="depth_db"):
        fading_paths(-3, 5)
    with pytest.raises(RadarError, match="snr_db"):
        simulate_symbols(np.random.default_rng(), float("nan"), DIRECT)
    with pytest.raises(RadarError, match="static path"):
        simulate_symbols(np.random.default_rng(), 5, [])
