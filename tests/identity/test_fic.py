# SPDX-License-Identifier: GPL-3.0-or-later
"""The FIC's code, its groups and its labels."""

import numpy as np
import pytest
from gnuradio import blocks, fec, gr
from gnuradio.dabradar import dabradar_python as core
from gnuradio.dabradar.identity.labels import decode_label, encode_label
from gnuradio.dabradar.simulation import transmitter
from gnuradio.dabradar.simulation.multiplex import fib, fig
from helpers import run, shared_file

SENT = np.random.default_rng(1).bytes(12 * 32)
ID = b"\x4a\x21"
INFORMATION = fig(0, b"\0" + ID + b"\0\0")


def gnu_radio_convolves(bits):
    code = fec.cc_encoder_make(768, 7, 4, [109, 79, 83, 109], 0, fec.CC_TERMINATED, False)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b(bits.tolist()), fec.encoder(code, 1, 1), sink)
    run(graph)
    return np.reshape(sink.data(), (4, 3096))


def as_the_standard_says(fibs):
    """Each carrier's turn in the three symbols, by none of the project's code."""
    sequence = [1] * 9
    for _ in range(768):
        sequence.append(sequence[-9] ^ sequence[-5])
    assert sequence[9:25] == [0, 0, 0, 0, 0, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1, 0]  # As clause 10 has.
    code = gnu_radio_convolves(np.unpackbits(np.frombuffer(fibs, "u1")) ^ np.tile(sequence[9:], 4))
    kept = "1110" * 8 * 4 * 21 + ("1110" * 7 + "1100") * 4 * 3 + "1100" * 6
    signs = 1 - 2 * code[:, [bit == "1" for bit in kept]].reshape(3, 2, 1536)
    bins = [0]
    for _ in range(2047):
        bins.append((13 * bins[-1] + 511) % 2048)
    numbers = [b - 1024 for b in bins if 256 <= b <= 1792 and b != 1024]
    assert numbers[:4] == [-513, -14, 329, 692]  # As clause 14.6 has.
    return (signs[:, 0] + 1j * signs[:, 1])[:, np.argsort(numbers)] / np.sqrt(2)


@pytest.fixture(scope="module")
def symbols():
    return np.cumprod([core.phase_reference(), *as_the_standard_says(SENT)], axis=0)


def test_the_encoder_follows_the_standard(symbols):
    dibits = np.resize(core.encode_fic(SENT), (75, 1536))
    ours = transmitter.modulate(dibits)[:4, transmitter.BINS != 0] * np.sqrt(1536)
    assert np.abs(ours - symbols).max() < 1e-5


@pytest.mark.parametrize(
    ("snr_db", "second_path", "tone", "least"),
    [(60, 0, 0, 1), (5, 0, 0, 0.9), (9, 1, 0, 0.9), (15, 0, 100, 1)],
)
def test_the_decoder_corrects_errors(symbols, snr_db, second_path, tone, least):
    # At 5 dB one raw bit in ten is wrong, and hard decisions would lose most blocks.
    rng = np.random.default_rng(2)
    channel = 1 + second_path * np.exp(2j * np.pi * np.arange(1536) / 50)
    good = []
    for _ in range(20):
        noise = rng.normal(size=(4, 1536, 2)) @ [1, 1j] * np.sqrt(0.5 / 10 ** (snr_db / 10))
        heard = symbols * channel / np.sqrt(1 + second_path**2) + noise
        heard[:, 700] += tone
        fibs = core.decode_fic(1e4 * heard)
        good += [fibs[n : n + 32] == SENT[n : n + 32] for n in range(0, 384, 32)]
    assert np.mean(good) >= least


def test_another_modulators_fibs_come_out_and_go_back_in():
    samples = np.fromfile(shared_file("signals/clean.cs16"), "<i2").astype("f4").view("c8")
    theirs = shared_file("signals/clean.fibs").read_bytes()
    frames = samples.reshape(20, -1)[:, 2656:].reshape(20, 76, 2552)[:, :4, 504:]
    for n, carriers in enumerate(np.fft.fft(frames)[..., np.r_[-768:0, 1:769]]):
        fibs = core.decode_fic(carriers)
        for at in range(0, 384, 32):
            ours, listed = fibs[at : at + 32], theirs[384 * n + at :][:32]
            assert fib(ours[:30]) == ours
            # The list has another time of day than the signal, in FIG 0/10.
            if (clock := listed.find(b"\x07\x0a\x3b")) >= 0:
                ours, listed = (b[: clock + 2] + b[clock + 8 : 30] for b in (ours, listed))
            assert ours == listed
        turns = np.angle(carriers[1:] / carriers[:-1], deg=True) // 90 % 4
        assert np.array_equal(core.encode_fic(fibs), turns)


def read(*groups):
    reader = core.FigReader()
    ensemble_id, charset, label = [reader.read(fib(group)) for group in groups][-1]
    return ensemble_id, decode_label(charset, label)


def label(text, flags=0, owner=ID):
    return fig(1, bytes([flags]) + owner + text.ljust(16) + b"\xff\0")


@pytest.mark.parametrize(
    ("charset", "field", "text"),
    [
        (0, b"K\x97ln \x24\xab\xa9 \x5e\x86d\xfd", "Köln ł$€ Łódź"),
        (0, b"\x01\x0a\x1b\x7f\xff\0\0", "ĘĚĦħ"),
        (4, b"K\xf6ln", "Köln"),
        (6, "Ραδιο 1 ".encode("utf-16-be"), "Ραδιο 1"),
        (6, "Ραδιο".encode("utf-16-be"), "Ραδιο"),
        (6, b"\xd8\x00\x00A", "\ufffdA"),
        (15, "Радио".encode(), "Радио"),
        (15, b"cut short \xd0", "cut short \ufffd"),
    ],
)
def test_a_label_is_read_in_its_character_set(charset, field, text):
    assert read(INFORMATION + label(field, charset << 4)) == (0x4A21, text)


@pytest.mark.parametrize("text", ["Łódź $5 «Mux» ÆØ", "Радио 1", "東京ラジオ放送"])
def test_the_modulator_finds_a_character_set(text):
    assert decode_label(*encode_label(text)) == text


def test_labels_of_services_and_other_ensembles_are_passed_over():
    others = label(b"Service", 1), label(b"Other", 8), label(b"Stray", 0, b"\x11\x11")
    assert read(INFORMATION, label(b"Ours"), *others) == (0x4A21, "Ours")


def test_another_ensemble_does_not_inherit_the_label():
    assert read(label(b"Ours"), fig(0, b"\0\x11\x11\0\0")) == (0x1111, "")


def test_an_extended_label_counts_once_it_is_whole():
    text = "Радио Гавань 12".encode()
    first = fig(2, b"\x00" + ID + b"\x10\xff\0" + text[:16])
    second = fig(2, b"\x10" + ID + text[16:])
    assert read(label(b"Short"), first)[1] == "Short"
    assert read(INFORMATION, second, first, label(b"Short"))[1] == text.decode()
    changed = fig(2, b"\x88" + ID + b"\x90" + "Harbour ".encode("utf-16-be"))
    assert read(INFORMATION, first, second, changed)[1] == text.decode()
    rest = fig(2, b"\x98" + ID + "Mux".encode("utf-16-be"))
    assert read(INFORMATION, first, second, changed, rest)[1] == "Harbour Mux"


def test_a_group_that_overruns_its_block_is_not_read():
    assert read(INFORMATION + fig(5, bytes(4)) + label(b"Cut")) == (0x4A21, "")
