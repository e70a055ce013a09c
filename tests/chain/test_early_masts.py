# SPDX-License-Identifier: GPL-3.0-or-later
"""A mast that arrives before the strongest one has echoes below range zero."""

from dataclasses import replace

import numpy as np
import pytest
from array_chain import DONGLE, METRES_PER_SAMPLE, receive, samples_of
from gnuradio.dabradar import RadarError
from gnuradio.dabradar.displays.stack import MapStack
from gnuradio.dabradar.model.settings import resolve
from gnuradio.dabradar.simulation import Scene

LEAD = 150.4  # Samples by which the early mast arrives before the strongest.
SMALL = dict(cpi_frames=3, ranges=100)


def network(level_db, lead=LEAD):
    """The simulator's ranges count from the early mast, and the map's from the strongest."""
    static = [(0, level_db), (lead, 0, 1), (lead + 9, -15, 1)]
    return Scene(4, static=static, echoes=[(4000, 120, -55), (34_000, -80, -55)], **DONGLE)


@pytest.mark.parametrize("level_db", [-4, -38])
def test_its_echo_is_found_and_its_static_path_is_not(level_db):
    scene = network(level_db)
    [found] = receive(samples_of(scene), **SMALL).maps
    truth = [echo.range_at(found.time_s) - LEAD * METRES_PER_SAMPLE for echo in scene.echoes]
    assert sorted(d.range_m for d in found.detections) == pytest.approx(truth, abs=50)
    assert -LEAD - 40 < found.range_m[0] / METRES_PER_SAMPLE < -LEAD
    assert found.range_m[-1] == pytest.approx(99.5 * METRES_PER_SAMPLE)


@pytest.mark.parametrize("how", [{"clip_db": 6}, {"snr_db": 6}, {"iq_image_db": -25}])
def test_one_mast_keeps_its_map(how):
    scene = Scene(3, static=[(0, 0), (40, -3), (130, -8)], **DONGLE, **how)
    assert receive(samples_of(scene), cpi_frames=2, ranges=100).maps[0].range_m[0] == 0


def test_the_near_end_by_hand():
    samples = samples_of(network(-4))
    assert receive(samples, "paper", **SMALL).maps[0].range_m[0] == 0
    assert receive(samples, early_ranges=0, **SMALL).maps[0].range_m[0] == 0
    [found] = receive(samples, "paper", early_ranges=140, **SMALL).maps
    assert found.range_m[0] == pytest.approx(-140 * METRES_PER_SAMPLE)
    assert min(d.range_m for d in found.detections) == pytest.approx(-18_000, abs=100)
    for wrong in (-1, 505, 2.5, "all"):
        with pytest.raises(RadarError, match="early_ranges"):
            resolve(early_ranges=wrong)


def test_a_later_lock_may_reach_further_and_the_stack_follows():
    near, far = (samples_of(network(-6, lead))[5000:] for lead in (40, LEAD))
    maps = receive(np.concatenate([near, far]), cpi_frames=2, ranges=100).maps
    assert [round(m.range_m[0] / METRES_PER_SAMPLE) for m in maps] == [-64, -160]
    stack, merged = MapStack(), MapStack()
    for one in (*maps, maps[0]):
        stack.add(replace(one, power=np.ones_like(one.power) * one.floor))
    merged.merge(stack)
    levels = merged.levels((590, 330))
    assert (merged.maps, merged.left_out) == (3, 0)
    assert levels.ends_km[0] == pytest.approx(-23.4, abs=0.1)
    assert np.abs(levels.db).max() < 0.01
