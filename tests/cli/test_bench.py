# SPDX-License-Identifier: GPL-3.0-or-later
"""The benchmark's bookkeeping. Nothing here depends on how fast the machine is."""

import json
import re

import pytest
from click.testing import CliRunner
from gnuradio.dabradar.base.errors import RadarError
from gnuradio.dabradar.benchmark import scenes
from gnuradio.dabradar.benchmark.chain import WARM_MAPS, frames_needed, measure
from gnuradio.dabradar.benchmark.cost import STAGES, Cost, least
from gnuradio.dabradar.cli.bench import bench as command
from gnuradio.dabradar.cli.bench import verdict
from gnuradio.dabradar.model.settings import resolve
from gnuradio.dabradar.results.folder import RunFolder


def timed(make, folder, maps, draw):
    sample = make(folder / "sky.cu8", frames_needed(maps))
    cost = measure(sample, folder / "run", maps, resolve("deep"), draw)
    return cost, json.loads((folder / "run" / "summary.json").read_text())


def test_the_timed_city_is_located_and_drawn(tmp_path):
    cost, summary = timed(scenes.city, tmp_path, 4, draw=True)
    assert summary["maps"] == WARM_MAPS + 4 and summary["targets"] > 0
    assert (tmp_path / "run" / "plan.png").exists()
    assert all(cost.stages_s[stage] > 0 for stage in STAGES if "cancel" not in stage)


def test_the_timed_roof_has_interference_to_cancel(tmp_path):
    cost, summary = timed(scenes.roof, tmp_path, 1, draw=False)
    kinds = {cause["kind"] for cause in summary["interference"]}
    assert kinds >= {"impulses", "cochannel", "overload", "far_transmitter"}
    assert cost.stages_s["pictures"] == 0
    assert cost.stages_s["cancel_1"] > 0 and cost.stages_s["cancel_2"] > 0


def test_a_run_that_loses_lock_ends_with_an_error(tmp_path):
    sample = scenes.quiet(tmp_path / "sky.cu8", 10)
    sample.path.write_bytes(sample.path.read_bytes()[:-100_000])
    with pytest.raises(RadarError, match="lost lock"):
        measure(sample, tmp_path / "run", 1, resolve("paper"))


def test_the_report_adds_up(monkeypatch, tmp_path):
    sample = scenes.quiet(tmp_path / "sky.cu8", 10)
    for site in ("quiet", "city", "roof"):  # These and the pictures are slow, and tested above.
        monkeypatch.setattr(scenes, site, lambda path, frames: sample)
    monkeypatch.setattr(RunFolder, "write_pictures", lambda self, summary: None)
    output = CliRunner().invoke(command, ["--seconds", "1"], catch_exceptions=False).output
    rows = re.findall(r"^(\S.*?)((?: +-?[\d.]+){6})$", output, re.MULTILINE)
    cells = {name: list(map(float, row.split())) for name, row in rows}
    floor_ms = float(re.search(r"FFT floor is ([\d.]+) ms", output)[1])
    for n, total_ms in enumerate(cells["total"]):
        assert total_ms == pytest.approx(sum(cells[stage][n] for stage in STAGES), abs=0.6)
        assert cells["x real time, one core"][n] == pytest.approx(1000 / total_ms, 0.02, 0.1)
        assert cells["FFT floors"][n] == pytest.approx(total_ms / floor_ms, rel=0.03)
    assert "peak memory, MB" in cells and "Start-up" in output


def cost_of(**stages_s):
    return Cost(stages_s, 1, 1, 0)


def test_each_stage_counts_with_its_least_time_and_the_remainder_with_the_cheapest_run():
    runs = [
        cost_of(tracker=9, detector=1, other=-1, pictures=5),
        cost_of(tracker=2, detector=2, other=1, pictures=0),
    ]
    assert least(runs).stages_s == {"tracker": 2, "detector": 1, "other": 1, "pictures": 5}


@pytest.mark.parametrize(
    ("city_s", "cores", "words"),
    [
        (dict(tracker=0.5, following=0.4), 4, "run --preset paper and --preset deep live."),
        (dict(tracker=0.5, following=0.4), 1, "run --preset paper live. With --preset deep"),
        (dict(tracker=0.9), 4, "run --preset paper live."),  # one block cannot use two cores
        (dict(following=0.4, files=0.4), 4, "run --preset paper live."),  # nor can Python
    ],
)
def test_the_verdict_goes_by_the_worst_site_and_its_busiest_block(city_s, cores, words):
    light = cost_of(tracker=0.2, detector=0.2)
    deep = {"quiet": light, "city": cost_of(**city_s)}
    assert words in verdict({"paper": {"quiet": light, "city": light}, "deep": deep}, cores)
    assert "neither" in verdict({p: {"quiet": cost_of(tracker=5)} for p in "ab"}, cores)
