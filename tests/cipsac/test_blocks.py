# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's blocks. tests/examples has them in Companion, and around GNU Radio's own OFDM."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dabradar, gr
from gnuradio.dabradar.cipsac import Link, Targets, make_code
from helpers import run


def through(block, streams, sink, port=None):
    top, messages = gr.top_block(), blocks.message_debug()
    for n, stream in enumerate(streams):
        if stream.ndim == 1:
            source = blocks.vector_source_b(stream.tolist())
        else:
            source = blocks.vector_source_c(stream.ravel(), vlen=stream.shape[1])
        top.connect(source, (block, n))
    top.connect(block, sink)
    if port:
        top.msg_connect(block, port, messages, "store")
    run(top)
    assert block.error is None
    return [pmt.to_python(messages.get_message(n)) for n in range(messages.num_messages())]


def test_an_array_recovers_bits_and_targets_and_flags_a_lost_packet():
    link, rng = Link(antennas=4, targets=2), np.random.default_rng(0)
    truth = Targets(np.array([0.9, 0.4j]), *np.array([[1, 6], [-5, 2], [25, -40]]))
    bits = rng.integers(2, size=3 * 14 * 13)
    symbols, decoded = blocks.vector_sink_c(32), blocks.vector_sink_b()
    through(dabradar.cipsac_encoder(), [np.append(bits, [1, 0, 1])], symbols)
    frames = np.reshape(symbols.data(), (3, 16, 32))
    assert np.allclose(frames[0], link.frame(make_code("nos_1").encode(bits.reshape(-1, 13)[:14])))

    received = np.hstack([link.propagate(rng, frame, truth, 10) for frame in frames])
    received[:, 16 + 2 + 4] = np.nan
    receiver = dabradar.cipsac_receiver(antennas=4, targets=2)
    first, second, *_ = through(receiver, received, decoded, "targets")
    wrong = np.any(np.reshape(decoded.data() != bits, (42, 13)), axis=1)
    assert np.flatnonzero(wrong).tolist() == [18]
    tags = [(tag.offset, str(tag.key), pmt.to_bool(tag.value)) for tag in decoded.tags()]
    assert tags == [(13 * n, "crc_ok", n != 18) for n in range(42)]
    assert [(m["frame"], m["packets_passed"]) for m in (first, second)] == [(0, 14), (1, 13)]
    assert (first["delay_samples"].tolist(), first["doppler_bins"].tolist()) == ([1, 6], [-5, 2])
    assert first["angle_deg"] == pytest.approx(truth.angle_deg, abs=1)
    assert first["gain"] == pytest.approx(truth.gain, abs=0.05)


def test_a_frame_may_be_longer_than_a_default_buffer():
    shape = dict(code="uncoded", carriers=512, packets=100)
    bits = np.random.default_rng(1).integers(2, size=2 * 100 * (1024 - 11))
    source, sink = blocks.vector_source_b(bits.tolist()), blocks.vector_sink_b()
    encoder, receiver = dabradar.cipsac_encoder(**shape), dabradar.cipsac_receiver(**shape)
    top = gr.top_block()
    top.connect(source, encoder, receiver, sink)
    run(top)
    assert np.array_equal(sink.data(), bits)


@pytest.mark.parametrize("setting", [{"packets": 0}, {"snr_db": 1e6}, {"iterations": -1}])
def test_a_bad_setting_is_refused_before_the_stream_starts(setting):
    with pytest.raises(dabradar.RadarError, match=next(iter(setting))):
        dabradar.cipsac_receiver(**setting)
