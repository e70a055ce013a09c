# SPDX-License-Identifier: GPL-3.0-or-later
"""What a simulated ensemble says of itself in its FIC (ETSI EN 300 401, clause 5.2)."""

import binascii
import struct

import numpy as np

from .. import dabradar_python
from ..identity.labels import encode_label

_FIBS = 12


def fib(groups: bytes = b"") -> bytes:
    """A block of 32 bytes: groups (FIGs), an end marker, padding and the CRC."""
    data = (groups + b"\xff").ljust(30, b"\0")[:30]
    return data + struct.pack(">H", binascii.crc_hqx(data, 0xFFFF) ^ 0xFFFF)


def fig(kind: int, data: bytes) -> bytes:
    """A group of this type."""
    return bytes([kind << 5 | len(data)]) + data


def fic_dibits(ensemble_id: int, label: str, frame: int) -> np.ndarray:
    """The payload of a frame's first three data symbols: FIG 0/0, and FIG 1/0 if labelled."""
    high, low = divmod(4 * frame % 5000, 250)  # The count of 24 ms frames.
    blocks = [fib(fig(0, struct.pack(">BHBB", 0, ensemble_id, high, low)))]
    if label and (encoded := encode_label(label)):
        charset, field = encoded
        blocks.append(
            fib(fig(1, struct.pack(">BH16sH", charset << 4, ensemble_id, field, 0xFF00)))
        )
    return dabradar_python.encode_fic(b"".join(blocks) + fib() * (_FIBS - len(blocks)))
