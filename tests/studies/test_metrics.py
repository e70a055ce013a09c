# SPDX-License-Identifier: GPL-3.0-or-later
"""The metrics on arrays whose answer is known."""

from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio.dabradar import RadarError, studies

RANGE_BIN_M = 146.383
DOPPLER_BIN_HZ = 1 / 0.384
TARGET = (60 * RANGE_BIN_M, 20 * DOPPLER_BIN_HZ, 4)
MAP_METRICS = (studies.tbr_db, studies.range_focus_db, studies.doppler_focus_db)


def scores(*cells, cells_per_bin=1):
    """(TBR, RF, DF) of a 30 dB peak on a flat floor, plus (range bin, Doppler bin, power)s."""
    dopplers = np.arange(-80 * cells_per_bin, 80 * cells_per_bin) / cells_per_bin
    power = np.ones((150, len(dopplers)))
    for row, doppler, value in [(60, 20, 1000), *cells]:
        power[row, dopplers == doppler] = value
    made = SimpleNamespace(
        power=power, range_m=np.arange(150) * RANGE_BIN_M, doppler_hz=dopplers * DOPPLER_BIN_HZ
    )
    return [metric(made, *TARGET) for metric in MAP_METRICS]


def test_symbol_errors_leave_out_the_phase_reference():
    sent = np.ones((2, 6, 10), complex)
    decided = sent * np.exp(1e-3j)
    decided[:, 0] = -1
    decided[1, 3, :3] = 1j, -1, -1j
    assert studies.symbol_error_rate(decided, sent) == pytest.approx(3 / 100)


def test_nmse_is_a_ratio_of_sums():
    assert studies.nmse_db(np.array([3 + 0.5j, 4j]), np.array([3, 4j])) == pytest.approx(-20)


@pytest.mark.parametrize("cells_per_bin", [1, 3])
def test_main_lobe_clutter_and_distant_cells_are_not_background(cells_per_bin):
    ignored = [(62, 18, 900), (61, 2, 900), (70, -2, 900), (99, 20, 900), (60, 47, 900)]
    assert scores(*ignored, cells_per_bin=cells_per_bin) == pytest.approx([30, 30, 30])


def test_the_peak_may_lie_two_bins_off():
    assert scores((58, 22, 10_000)) == pytest.approx([40, 40, 40])


@pytest.mark.parametrize("row", [63, 98])
def test_smear_in_range_costs_range_focus(row):
    tbr, by_range, by_doppler = scores((row, 21, 1 + 72 * 9))  # the cut has 77 - 5 side cells
    assert (by_range, by_doppler) == pytest.approx((20, 30))
    assert tbr == pytest.approx(30 - 10 * np.log10(1 + 72 * 9 / (77 * 48 - 25)))


@pytest.mark.parametrize("doppler", [3, 23, 46])
def test_smear_in_doppler_costs_doppler_focus(doppler):
    assert scores((59, doppler, 1 + 43 * 9))[1:] == pytest.approx([30, 20])  # 53 - 5 - 5 cells


def test_mismatched_input_is_refused():
    with pytest.raises(RadarError, match="shape"):
        studies.nmse_db(np.ones((2, 3)), np.ones(3))
    small = SimpleNamespace(power=np.ones((9, 9)), range_m=np.arange(9), doppler_hz=np.arange(9))
    with pytest.raises(RadarError, match="outside the map"):
        studies.tbr_db(small, *TARGET)
