# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata."""

import json
import re
from pathlib import Path
from typing import Any

from ..errors import RadarError
from .recording import Recording

META, DATA = ".sigmf-meta", ".sigmf-data"
MAX_META_BYTES = 64 << 20
_TYPES = {"u8": "u8", "i8": "s8", "i16": "s16", "i32": "s32", "f32": "f32", "f64": "f64"}


def find_meta(path: Path) -> Path | None:
    """The metadata that goes with either file of a pair, or with their bare name."""
    if path.suffix.lower() == META:
        return path
    if path.suffix.lower() == DATA:
        meta = _partner(path, META)
        return meta if meta.exists() else None
    meta = Path(f"{path}{META}")
    return meta if meta.exists() and not path.is_file() else None


def read_meta(path: Path) -> Recording:
    if path.stat().st_size > MAX_META_BYTES:
        raise RadarError(f"{path} is over {MAX_META_BYTES >> 20} MB, too large for SigMF metadata")
    try:
        return _describe(path, _parse(path.read_bytes()))
    except (ValueError, OverflowError, RecursionError) as error:
        raise RadarError(f"{path} is not usable SigMF metadata: {error}") from None


def _partner(path: Path, suffix: str) -> Path:
    return path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)


def _parse(content: bytes) -> Any:
    if not content.strip():
        raise ValueError("it is empty")
    try:
        return json.loads(content)  # Detects UTF-8, -16 and -32, with or without a BOM.
    except UnicodeDecodeError:
        # A legacy code page. The fields that matter are ASCII, whichever it is.
        return json.loads(content.decode("latin-1"))


def _describe(path: Path, meta: Any) -> Recording:
    if not isinstance(meta, dict) or not isinstance(meta.get("global"), dict):
        raise ValueError('it has no "global" object')
    header, captures = meta["global"], meta.get("captures") or [{}]
    if not isinstance(captures, list) or not all(isinstance(c, dict) for c in captures):
        raise ValueError('"captures" is not a list of objects')

    datatype = header.get("core:datatype")
    match = re.fullmatch(rf"c({'|'.join(_TYPES)})(_le|_be)?", str(datatype).strip().lower())
    if not match:
        raise ValueError(f"core:datatype is {datatype!r}, not a complex type such as ci16_le")
    if _number(header, "core:num_channels") not in (None, 1):
        raise ValueError("it holds several channels, and only one can be read")
    if any(_number(capture, "core:header_bytes") for capture in captures[1:]):
        raise ValueError("headers between its captures cannot be read")
    freqs_hz = {freq for capture in captures if (freq := _number(capture, "core:frequency"))}
    if len(freqs_hz) > 1:
        raise ValueError("core:frequency changes during the recording")

    dataset = header.get("core:dataset")
    return Recording(
        path=path.parent / Path(str(dataset)).name if dataset else _partner(path, DATA),
        sample_type=_TYPES[match[1]],
        big_endian=match[2] == "_be",
        rate_hz=_number(header, "core:sample_rate"),
        freq_hz=freqs_hz.pop() if freqs_hz else None,
        offset_bytes=int(_number(captures[0], "core:header_bytes") or 0),
        trailing_bytes=int(_number(header, "core:trailing_bytes") or 0),
    )


def _number(fields: dict[str, Any], key: str) -> float | None:
    value = fields.get(key)
    if value is None:
        return None
    try:
        if 0 <= float(value) < 2**63:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{key} is {value!r}, not a number of 0 or more")
