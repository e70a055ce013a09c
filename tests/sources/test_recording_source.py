# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio import blocks, dabradar, gr
from gnuradio.dabradar.errors import RadarError
from helpers import run

VALUES = np.random.default_rng(1).uniform(-0.9, 0.9, 2000)
STORED = {
    "cu8": np.round(VALUES * 128 + 127.5).astype("u1"),
    "cs8": np.round(VALUES * 128).astype("i1"),
    "cs16": np.round(VALUES * 32768).astype("<i2"),
    "cf32": VALUES.astype("<f4"),
}


def assert_reads_values(source):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source, sink)
    run(graph)
    np.testing.assert_allclose(np.array(sink.data(), complex).view(float), VALUES, atol=0.008)


def write_sigmf(folder, data, header=None, captures=None, encoding="utf-8"):
    meta = {
        "global": {"core:datatype": "ci16_le", "core:author": "Zoë"} | (header or {}),
        "captures": [{"core:frequency": 222.064e6}] if captures is None else captures,
    }
    (folder / "a.b.sigmf-meta").write_text(json.dumps(meta, ensure_ascii=False), encoding)
    (folder / "a.b.sigmf-data").write_bytes(data)
    return folder / "a.b"


@pytest.mark.parametrize("name", STORED)
def test_format_by_extension_or_argument(tmp_path, name):
    torn = STORED[name].tobytes() + b"\x01"
    (tmp_path / f"x.{name.upper()}").write_bytes(torn)
    assert_reads_values(dabradar.recording_source(tmp_path / f"x.{name.upper()}"))
    (tmp_path / "misnamed.cf32").write_bytes(torn)
    assert_reads_values(dabradar.recording_source(str(tmp_path / "misnamed.cf32"), name))


@pytest.mark.parametrize("suffix", ["", ".sigmf-meta", ".sigmf-data"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_sigmf_by_any_of_its_names(tmp_path, suffix, encoding):
    base = write_sigmf(tmp_path, STORED["cs16"].tobytes(), encoding=encoding)
    source = dabradar.recording_source(f"{base}{suffix}")
    assert source.freq_hz == 222.064e6
    assert_reads_values(source)


def test_sigmf_layout_fields(tmp_path):
    data = b"abc" + STORED["cs16"].astype(">i2").tobytes() + bytes(40)
    header = {"core:datatype": "ci16_be", "core:trailing_bytes": 40, "core:dataset": "other.dat"}
    base = write_sigmf(tmp_path, b"", header, [{"core:header_bytes": 3}])
    (tmp_path / "other.dat").write_bytes(data)
    source = dabradar.recording_source(base)
    assert source.freq_hz is None
    assert_reads_values(source)


@pytest.mark.parametrize(
    ("header", "captures", "cause"),
    [
        ({"core:datatype": "rf32_le"}, None, "core:datatype is 'rf32_le'"),
        ({"core:num_channels": 2}, None, "several channels"),
        ({"core:sample_rate": 2.4e6}, None, "2.4 MS/s"),
        ({"core:sample_rate": "fast"}, None, "core:sample_rate is 'fast'"),
        ({"core:dataset": "gone.dat"}, None, "gone.dat: No such file"),
        ({}, [{"core:frequency": 2e8}, {"core:frequency": 2.1e8}], "frequency changes"),
        ({}, [{}, {"core:header_bytes": 4}], "headers between"),
        ({}, [3], "captures"),
    ],
)
def test_sigmf_that_would_be_misread_is_refused(tmp_path, header, captures, cause):
    with pytest.raises(RadarError, match=cause):
        dabradar.recording_source(write_sigmf(tmp_path, bytes(400), header, captures))
