# SPDX-License-Identifier: GPL-3.0-or-later
import json
import math

import pytest
from gnuradio.dabradar.results.summary import Tally, signal_warnings, summarise

GOOD = dict(frames=99, samples=100 * 196_608, resyncs=0, bad_samples=0, clipped_samples=50)
GOOD |= dict(locked=True, inverted=False, snr_db=25.0, cfo_hz=0.0, sfo_ppm=0.0)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"resyncs": 2}, "lost 2 times"),
        ({"frames": 50}, "50%"),
        ({"bad_samples": 1}, "1 NaN"),
        ({"clipped_samples": 2 * 196_608}, "2.0% of the samples are clipped"),
        ({"snr_db": 5.0}, "SNR is low"),
        ({"inverted": True}, "inverted"),
    ],
)
def test_each_fault_gives_its_own_warning(change, words):
    (warning,) = signal_warnings(GOOD | change)
    assert words in warning


def test_unknown_figures_are_null():
    summary = summarise({}, {}, GOOD | {"snr_db": math.inf, "sfo_ppm": math.nan}, Tally())
    json.dumps(summary, allow_nan=False)
    assert summary["snr_db"] is summary["sfo_ppm"] is summary["floor_db"] is None
