# SPDX-License-Identifier: GPL-3.0-or-later
"""The trackers of Wu et al. in plain NumPy, equation by equation, for one frame."""

import numpy as np

ALPHABET = np.exp(1j * np.pi * np.array([1, 3, 5, 7]) / 4)  # (5)


def smooth(channel, alpha):
    """(11) and (12). Carriers -1 and +1 are not neighbours."""
    halves = np.pad(channel.reshape(2, -1), ((0, 0), (1, 1)), mode="reflect")
    return (1 - alpha) * channel + alpha * ((halves[:, :-2] + halves[:, 2:]) / 2).ravel()


def posterior(received, reference, noise_variance, alpha, map_direct=False):
    """Algorithm 1. Returns the sensing CSI, the tracking CSI and the symbols."""
    symbols = [reference]
    tracking, sensing = [received[0] / reference], [received[0] / reference]
    for y in received[1:]:
        predicted = smooth(tracking[-1], alpha)
        predicted_var = np.abs(tracking[-1] - predicted) ** 2  # (21)
        residual = np.abs(y - predicted * symbols[-1] * ALPHABET[:, None]) ** 2  # (17)
        chosen = ALPHABET[residual.argmin(axis=0)]  # (18)
        symbols.append(symbols[-1] * chosen)  # (19)
        innovation = y / symbols[-1] - predicted  # (20)
        odds = np.exp((residual.min(axis=0) - residual) / (noise_variance + predicted_var))
        chance = odds / odds.sum(axis=0)  # (23)
        ambiguity = np.sum(chance * np.abs(ALPHABET[:, None] / chosen - 1) ** 2, axis=0)
        observed_var = noise_variance + np.abs(predicted) ** 2 * ambiguity  # (24)
        k = predicted_var / (predicted_var + observed_var)  # (26)
        g = k + np.clip((chance.max(axis=0) - 1 / 4) / (3 / 4), 0, 1) * (1 - k)  # (29), (31)
        if map_direct:
            k = g = 1
        tracking.append(predicted + k * innovation)
        sensing.append(predicted + g * innovation)
    return np.array(sensing), np.array(tracking), np.array(symbols)


def open_loop(received, reference):
    """(40), (6) and (8). Returns the CSI and the symbols."""
    turns = received[1:] * received[:-1].conj()
    chosen = ALPHABET[np.abs(turns[..., None] - ALPHABET).argmin(axis=-1)]
    symbols = np.cumprod([reference, *chosen], axis=0)
    return received / symbols, symbols
