# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver as a block among others."""

import os
import threading

import numpy as np
import pmt
import pytest
from array_chain import DONGLE, FREQ_HZ, array_source, receive, samples_of
from gnuradio import blocks, dabradar, fft, gr
from gnuradio.dabradar.model.settings import resolve
from gnuradio.dabradar.simulation import Scene
from helpers import run
from hypothesis import given, settings
from hypothesis import strategies as st

SCENE = Scene(5, echoes=[(12_000, 200, -48), (41_000, -120, -48)], start=60_000, **DONGLE)


@pytest.fixture(scope="module")
def samples():
    return samples_of(SCENE)


@pytest.mark.parametrize("tracker", ["posterior", "map_direct", "open_loop", "coherent"])
@pytest.mark.parametrize("preset", ["paper", "deep"])
def test_any_tracker_feeds_either_map(samples, preset, tracker):
    result = receive(samples, preset, tracker=tracker, cpi_frames=4).score(SCENE)
    assert result.hits == [1, 1] and len(result.false) <= 3


@settings(max_examples=6, derandomize=True, database=None, deadline=None)
@given(
    pieces=st.lists(st.integers(1, 9000), max_size=5), preset=st.sampled_from(["paper", "deep"])
)
def test_it_does_not_matter_how_the_stream_is_cut(samples, pieces, preset):
    whole = receive(samples, preset, cpi_frames=2)
    cut = receive(samples, preset, cpi_frames=2, pieces=[*pieces, 4099])
    assert len(whole.maps) == 2 and cut.detections == whole.detections
    for ours, theirs in zip(cut.maps, whole.maps, strict=True):
        assert np.array_equal(ours.power, theirs.power)


@pytest.mark.parametrize(("ppm", "snr_db"), [(45, 25), (45, 45), (-190, 30)])
def test_the_receiver_sees_as_well_as_its_separate_blocks(ppm, snr_db):
    # It takes a shorter way to the carriers, wherever the noise hides the difference.
    echoes = [(12_000, 200, -25 - snr_db), (41_000, -120, -25 - snr_db)]
    samples = samples_of(Scene(6, echoes=echoes, ppm=ppm, snr_db=snr_db))
    whole, maps = receive(samples, "paper", cpi_frames=5), []
    source, graph = array_source(samples), gr.top_block()
    graph.connect(
        source,
        dabradar.frame_sync(),
        dabradar.ofdm_demod(),
        dabradar.posterior_tracker(),
        dabradar.range_doppler(FREQ_HZ, **resolve("paper", cpi_frames=5).of_maps()),
        dabradar.detector(),
        dabradar.map_sink(maps.append),
    )
    run(graph)
    assert whole.maps[0].floor_db == pytest.approx(maps[0].floor_db, abs=0.03)
    assert len(whole.detections) == len(maps[0].detections) >= 2
    for ours in whole.detections[:2]:  # The planted ones are the strongest.
        theirs = min(maps[0].detections, key=lambda one: abs(one.range_m - ours.range_m))
        assert ours.range_m == pytest.approx(theirs.range_m, abs=2)
        assert ours.snr_db == pytest.approx(theirs.snr_db, abs=0.1)


@pytest.mark.parametrize("sample_format", ["cs16", "cs16_be"])
def test_a_pipe_that_tears_samples_gives_the_same_maps(samples, sample_format, tmp_path):
    codes = np.round(samples.view(np.float32) * 32767).astype(np.int16)
    data = codes.astype(">i2" if "be" in sample_format else "<i2").tobytes()
    os.mkfifo(pipe := tmp_path / "pipe")

    def send():
        with pipe.open("wb", buffering=0) as writing:
            for at in range(0, len(data), 4001):
                writing.write(data[at : at + 4001])

    threading.Thread(target=send, daemon=True).start()
    given = dict(freq_hz=FREQ_HZ, rate_hz=2.048e6, sample_format=sample_format)
    piped = list(dabradar.maps(pipe, **given, cpi_frames=2))
    whole = receive((codes / np.float32(32768)).view(np.complex64), cpi_frames=2).maps
    assert len(piped) == len(whole) == 2
    for ours, theirs in zip(piped, whole, strict=True):
        assert np.array_equal(ours.power, theirs.power)


def test_detections_also_come_as_messages(samples):
    source, receiver = array_source(samples), dabradar.receiver(FREQ_HZ, cpi_frames=2)
    maps, inbox = [], blocks.message_debug()
    sink = dabradar.map_sink(maps.append)
    graph = gr.top_block()
    graph.connect(source, receiver, sink)
    graph.msg_connect(receiver, "detections", inbox, "store")
    run(graph)
    first = pmt.to_python(inbox.get_message(0))
    assert first["time_s"] == maps[0].time_s
    assert list(first["range_m"]) == pytest.approx([d.range_m for d in maps[0].detections])


@pytest.mark.parametrize("preset", ["paper", "deep"])
def test_the_callers_arithmetic_is_left_alone(preset):
    dabradar.receiver(FREQ_HZ, preset)
    assert np.float32(1e-38) / np.float32(100) > 0


def test_other_blocks_transforms_change_nothing(samples):
    before = receive(samples, cpi_frames=4).maps[0].power
    for size in (1024, 2048):  # These leave measured plans with FFTW.
        fft.fft_vcc(size, True, []), fft.fft_vcc(size, False, [])
    assert np.array_equal(receive(samples, cpi_frames=4).maps[0].power, before)


def test_an_empty_stream_ends():
    outcome = receive(np.zeros(0))
    assert not outcome.maps and outcome.status["samples"] == 0


def test_a_map_sink_ignores_what_other_blocks_add_to_a_tag(samples):
    source, stream, graph = array_source(samples), blocks.vector_sink_f(), gr.top_block()
    graph.connect(source, dabradar.receiver(FREQ_HZ, "paper", cpi_frames=4), stream)
    run(graph)
    (tag,) = stream.tags()
    for key, value in dict(note="mine", gain=1j, pair=(1, "a")).items():
        tag.value = pmt.dict_add(tag.value, pmt.intern(key), pmt.to_pmt(value))
    maps, graph = [], gr.top_block()
    graph.connect(
        blocks.vector_source_f(stream.data(), tags=[tag]), dabradar.map_sink(maps.append)
    )
    run(graph)
    assert [len(one.detections) for one in maps] == [2]
