# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmark's bookkeeping. Nothing here depends on how fast the machine is."""

import re

import pytest
from click.testing import CliRunner
from gnuradio.dabradar.benchmark.chain import ECHOES, STAGES, Cost, measure, write_loop
from gnuradio.dabradar.cli import bench as command
from gnuradio.dabradar.cli.bench import verdict


def test_the_timed_chain_holds_lock_and_finds_the_echoes(tmp_path):
    write_loop(tmp_path / "loop.cu8")
    cost = measure(tmp_path / "loop.cu8", 4, preset="deep")
    assert len(ECHOES) <= cost.detections_per_map <= len(ECHOES) + 2
    assert all(cost.stages_s[stage] > 0 for stage in STAGES.values())


def test_the_report_adds_up():
    result = CliRunner().invoke(command, ["--seconds", "1"], catch_exceptions=False)
    rows = dict(re.findall(r"^(\S+(?: floor)?) +([-\d ,.]+)$", result.output, re.MULTILINE))
    cells = {name: list(map(float, row.replace(",", "").split())) for name, row in rows.items()}
    for column in (0, 3):
        total_ms, real_time, floors = cells["total"][column : column + 3]
        stages_ms = sum(cells[stage][column] for stage in (*STAGES.values(), "other"))
        assert total_ms == pytest.approx(stages_ms, abs=0.5)
        assert real_time == pytest.approx(1000 / total_ms, rel=0.02, abs=0.1)
        assert floors == pytest.approx(total_ms / cells["FFT floor"][0], rel=0.1)
    assert "peak memory" in result.output and "Start-up" in result.output


@pytest.mark.parametrize(
    ("deep_s", "cores", "words"),
    [
        ([0.3, 0.3, 0.3], 4, "run --preset paper and --preset deep live"),
        ([0.3, 0.3, 0.3], 1, "run --preset paper live"),
        ([0.1, 0.1, 0.9], 4, "run --preset paper live"),  # one block cannot use two cores
    ],
)
def test_the_verdict_goes_by_the_machine_and_by_the_busiest_block(deep_s, cores, words):
    def cost(stages_s):
        return Cost(dict(enumerate(stages_s)), 1, 1, 0)

    assert words in verdict({"paper": cost([0.2, 0.2]), "deep": cost(deep_s)}, cores)
    assert "neither" in verdict({"paper": cost([5]), "deep": cost([9])}, cores)
