# SPDX-License-Identifier: GPL-3.0-or-later
import dataclasses
import importlib
from pathlib import Path

from gnuradio.dabradar.simulation import DEMO_SCENE
from scoring import score_run


def test_the_demo_finds_its_aircraft(cli):
    out = cli.succeeds("demo")
    result = score_run("dabradar-demo", DEMO_SCENE)
    assert result.detected >= 0.95 and result.false_per_map <= 1
    told = [line for line in out.splitlines() if " km " in line]
    for line, hits in zip(told, result.hits, strict=True):
        assert f"in {hits} of {result.maps} maps" in line
    assert sorted(line.split(", ")[-1] for line in told) == [f"track {n}" for n in range(1, 6)]
    assert "map, 5 tracks" in out.replace("maps", "map") and "0 tracks matched no" in out
    assert Path(out.split()[-1]) == Path("dabradar-demo/stack.png")
    assert Path("dabradar-demo/stack.png").exists()
    summary = cli.summary("dabradar-demo")
    assert summary["ensemble"] == {"id": 0xDAB0, "label": "Radar Demo"}
    assert summary["transmitters"] == [{"main_id": 11, "sub_id": 3, "level_db": 0}]
    assert 'Ensemble 0xDAB0 "Radar Demo", TII 11-03' in out


def test_a_demo_replaces_an_earlier_demo_but_no_other_run(cli, monkeypatch):
    module = importlib.import_module("gnuradio.dabradar.cli.demo")
    monkeypatch.setattr(module, "DEMO_SCENE", dataclasses.replace(DEMO_SCENE, frames=4))
    cli.succeeds("demo", "--cpi-frames=3")
    cli.succeeds("demo", "--cpi-frames=2")
    summary = Path("dabradar-demo/summary.json")
    summary.write_text(summary.read_text().replace('"demo"', '"radio"'))
    assert "--overwrite" in cli.fails("demo")
