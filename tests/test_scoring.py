# SPDX-License-Identifier: GPL-3.0-or-later
from scoring import SPEED_OF_LIGHT_MPS, score

TRUTH = {
    "freq_hz": SPEED_OF_LIGHT_MPS / 2,
    "echoes": [
        {"range_m": 10_000, "rate_mps": 200, "accel_mps2": 10},
        {"range_m": 30_000, "rate_mps": -100},
    ],
}


def test_only_the_nearest_detection_within_both_tolerances_counts():
    rows = [
        (2, 10_420, -110),  # Exactly the first echo.
        (2, 10_500, -111),  # The same again.
        (4, 10_880 + 219, -122.4),
        (2, 29_800, -50),  # The wrong sign.
        (4, 29_600 + 221, 50),
    ]
    found = [dict(time_s=t, range_m=r, doppler_hz=f) for t, r, f in rows]
    result = score(found, TRUTH, maps=2)
    assert result.hits == [2, 0]
    assert result.false == [found[1], found[3], found[4]]
    assert (result.detected, result.false_per_map) == (0.5, 1.5)
