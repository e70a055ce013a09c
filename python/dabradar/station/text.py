# SPDX-License-Identifier: GPL-3.0-or-later
"""Text as people and their programs save it: station files and ADS-B logs."""

import codecs
import gzip
import io
import json
from typing import Any, TextIO

_WINDOWS = "dabradar-windows"


def _as_windows(error: Any) -> tuple[str, int]:
    """What is not UTF-8 is most likely this. Only names and comments can be affected."""
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WINDOWS, _as_windows)


def as_text(file: Any) -> TextIO:
    """Wrap a buffered binary file: gzipped or not, UTF-8, -16 or -32, with any line ends."""
    if file.peek(2)[:2] == b"\x1f\x8b":
        file = gzip.GzipFile(fileobj=file)
    encoding = json.detect_encoding(file.peek(4)[:4])  # By a BOM, or by where the zeros are.
    return io.TextIOWrapper(file, encoding, _WINDOWS if "utf-8" in encoding else "replace")
