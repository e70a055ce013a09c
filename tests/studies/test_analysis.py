# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's analysis (its section IV and Remark 1) against the product's trackers."""

import numpy as np
import pytest
from gnuradio.dabradar.dabradar_python import OpenLoop, Posterior
from gnuradio.dabradar.simulation import StaticPath
from gnuradio.dabradar.studies import simulate_symbols
from gnuradio.dabradar.studies.paper_trials import BOUND, TARGETS, TOWN, estimate
from scipy.stats import norm

FLAT = [StaticPath(0, 0)]


def paper_tracker(alpha):
    return Posterior(alpha, follow_receiver=False)


def slip_rate(tracker, snr_db, frames=8, exact_prediction=False):
    """The share of wrong transitions in a flat channel."""
    made = simulate_symbols(np.random.default_rng(1), snr_db, FLAT, frames=frames)
    if exact_prediction:  # alpha = 0 holds the first estimate, so make that one clean
        made.received[:, 0] = (made.channel * made.sent)[:, 0]
    error = tracker.track(made.received, made.noise_variance)[2] / made.sent
    if exact_prediction:  # then each decision stands alone
        return np.mean(abs(error[:, 1:] - 1) > 0.5)
    return np.mean(abs(np.diff(error, axis=1)) > 0.5)


@pytest.mark.parametrize("snr_db", [4, 8, 11])
def test_slips_stay_under_the_union_bound_37(snr_db):
    tail = norm.sf(10 ** (snr_db / 20))
    slips = slip_rate(paper_tracker(0), snr_db, exact_prediction=True)
    assert slips <= 3 * tail
    assert slips == pytest.approx(2 * tail - tail**2, rel=0.15)  # QPSK's exact rate


@pytest.mark.parametrize("snr_db", [10, 20])
def test_prediction_gains_3_db_of_transition_snr(snr_db):
    """(38) against (43): each statistic is formed from the tracker's own last CSI and symbol."""
    made = simulate_symbols(np.random.default_rng(2), snr_db, FLAT, frames=2)
    transitions = made.sent[:, -1] / made.sent[:, -2]

    def transition_snr(tracker):
        _, csi, symbols = tracker.track(made.received, made.noise_variance)
        statistic = made.received[:, -1] * np.conj(csi * symbols)[:, -2] / transitions
        return abs(statistic.mean()) ** 2 / statistic.var()

    gain_db = 10 * np.log10(transition_snr(paper_tracker(0.5)) / transition_snr(OpenLoop()))
    assert 2.4 < gain_db < 3.3  # the prediction keeps a tenth of the noise


def test_open_loop_needs_over_2_db_more_for_as_few_slips():
    """The 3 dB is in the statistic's variance. In slips, differential QPSK loses only 2.3 dB."""
    predicted = slip_rate(paper_tracker(0), 10, exact_prediction=True)
    assert slip_rate(OpenLoop(), 12) > predicted > slip_rate(OpenLoop(), 13)


@pytest.mark.parametrize(
    ("alpha", "delay_samples"), [(0.15, 0), (0.5, 0), (0.15, 150), (0.5, 250)]
)
def test_smoothing_changes_the_prediction_error_by_14(alpha, delay_samples):
    made = simulate_symbols(
        np.random.default_rng(3), 10, [StaticPath(delay_samples, 0)], frames=16
    )
    # Told that the noise is huge, the tracker has K = 0 and puts out its prediction.
    _, csi, _ = paper_tracker(alpha).track(made.received, 1e9)
    interior = np.r_[1:767, 769:1535]
    before, after = np.mean(abs(csi - made.channel)[:, :2, interior] ** 2, axis=(0, 2))
    curvature = 2 - 2 * np.cos(2 * np.pi * delay_samples / 2048)
    expected = (2 * alpha - 1.5 * alpha**2) * made.noise_variance - (alpha * curvature) ** 2 / 4
    assert before - after == pytest.approx(expected, abs=0.001)
    assert abs(expected) > 0.01


@pytest.mark.parametrize("snr_db", [0, 10, 25])
def test_the_sensing_gain_lies_between_the_tracking_gain_and_one(snr_db):
    """K and G of each cell, recovered from (25) and (27)."""
    alpha = 0.3
    paths = [*TOWN, StaticPath(300, -5)]  # curved enough for K to be well over zero
    made = simulate_symbols(np.random.default_rng(4), snr_db, paths, TARGETS, frames=1)
    tracker = paper_tracker(alpha)
    sensing, tracking, symbols = (a[0] for a in tracker.track(made.received, made.noise_variance))
    halves = np.pad(tracking[:-1].reshape(75, 2, 768), [(0, 0), (0, 0), (1, 1)], "reflect")
    neighbours = (halves[..., :-2] + halves[..., 2:]).reshape(75, 1536) / 2
    predicted = (1 - alpha) * tracking[:-1] + alpha * neighbours
    innovation = (made.received[0] / symbols)[1:] - predicted
    k, g = ((csi[1:] - predicted) / innovation for csi in (tracking, sensing))
    clear = abs(innovation) > 0.01  # elsewhere the division is mostly rounding error
    assert max(abs(k.imag[clear]).max(), abs(g.imag[clear]).max()) < 0.002
    assert np.diff([0 * k.real, k.real, g.real, 1 + 0 * g.real], axis=0)[:, clear].min() > -0.002
    assert k.real.mean() == pytest.approx(tracker.mean_tracking_gain, rel=0.01)
    assert g.real.mean() == pytest.approx(tracker.mean_sensing_gain, rel=0.01)


def test_the_bound_has_the_noise_and_the_error_rate_of_theory():
    made = simulate_symbols(np.random.default_rng(5), 5, FLAT, frames=2)
    bound = estimate(BOUND, made)
    tail = norm.sf(10 ** (5 / 20))
    assert np.mean(bound.symbols != made.sent) == pytest.approx(2 * tail - tail**2, rel=0.03)
    assert np.var(bound.sensing - made.channel) == pytest.approx(made.noise_variance, rel=0.02)
