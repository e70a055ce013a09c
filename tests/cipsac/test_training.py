# SPDX-License-Identifier: GPL-3.0-or-later
"""`dabradar train-code`."""

import sys

import numpy as np
import pytest
from gnuradio.dabradar.cipsac import make_code
from gnuradio.dabradar.cipsac.catalogue import CODEBOOKS, LEARNED
from gnuradio.dabradar.cli import main


def train(path, *flags):
    with pytest.raises(SystemExit) as ended:
        main(["train-code", "--out", str(path), *flags])
    return ended.value.code


def test_training_separates_the_sections_and_the_weight_steadies_the_amplitude(tmp_path):
    pytest.importorskip("torch", reason="training needs PyTorch, an optional extra")

    def trained(name, weight, steps):
        flags = f"--sections 2 --carriers 16 --sensing-weight {weight} --steps {steps}"
        assert train(tmp_path / name, *flags.split()) == 0
        return make_code(tmp_path / name, carriers=16).codebook

    def crosstalk(book):
        return np.mean((book[0] @ book[1].conj().T).real ** 2)

    def ripple(book):
        return np.mean((abs(book[0, :, None] + book[1]) - 1) ** 2)

    start, plain = trained("a.npz", 0, 1), trained("b.npz", 0, 150)
    assert np.array_equal(start, trained("again.npz", 0, 1))
    assert crosstalk(plain) < 0.8 * crosstalk(start)
    assert ripple(trained("c.npz", 10, 150)) < 0.8 * ripple(plain)


def test_without_pytorch_one_line_says_so(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "torch", None)
    monkeypatch.delitem(sys.modules, "gnuradio.dabradar.cipsac.training", raising=False)
    assert train(tmp_path / "book.npz") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "needs PyTorch" in line and not list(tmp_path.iterdir())


def test_an_older_codebook_is_kept(tmp_path, capsys):
    (tmp_path / "book.npz").write_text("precious")
    assert train(tmp_path / "book.npz") == 1
    assert "--overwrite" in capsys.readouterr().err
    assert (tmp_path / "book.npz").read_text() == "precious"


@pytest.mark.parametrize("name", LEARNED)
def test_a_shipped_codebook_records_its_command(name):
    with np.load(CODEBOOKS / f"{name}.npz") as file:
        assert f"train-code --sensing-weight {name[4:]} " in str(file["command"])
