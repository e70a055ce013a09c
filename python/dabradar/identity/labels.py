# SPDX-License-Identifier: GPL-3.0-or-later
"""DAB's character sets: ETSI TS 101 756, table 1 and annex C."""

import codecs

LABEL_BYTES = 16
EBU_LATIN, LATIN_1, UCS_2, UTF_8 = 0, 4, 6, 15
_CODECS = {LATIN_1: "latin-1", UCS_2: "utf-16-be", UTF_8: "utf-8"}

# The complete EBU Latin based repertoire, with NUL for the codes that are no characters.
_REPERTOIRE = (
    "\0ĘĮŲĂĖĎȘȚĊ\0\0ĠĹŻŃąęįųăėďșțċŇĚġĺż\0"
    " !\"#ł%&'()*+,-./0123456789:;<=>?"
    "@ABCDEFGHIJKLMNOPQRSTUVWXYZ[Ů]Ł_"
    "Ąabcdefghijklmnopqrstuvwxyz«ů»ĽĦ"
    "áàéèíìóòúùÑÇŞß¡Ÿâäêëîïôöûüñçşğıÿ"
    "ĶŅ©ĢĞěňőŐ€£$ĀĒĪŪķņĻģļİńűŰ¿ľ°āēīū"
    "ÁÀÉÈÍÌÓÒÚÙŘČŠŽÐĿÂÄÊËÎÏÔÖÛÜřčšžđŀ"
    "ÃÅÆŒŷÝÕØÞŊŔĆŚŹŤðãåæœŵýõøþŋŕćśźťħ"
)


def decode_label(charset: int, field: bytes) -> str:
    """The text without its padding. It may hold anything, control characters included."""
    if charset == UCS_2:  # Some multiplexers pad with single bytes.
        while field.endswith(b"  "):
            field = field[:-2]
    if charset in _CODECS:
        text = codecs.decode(field, _CODECS[charset], "replace")
    else:  # The sets that were withdrawn share their lower half with this one.
        text = "".join(_REPERTOIRE[code] for code in field)
    return text.replace("\0", "").strip(" ")


def encode_label(text: str) -> tuple[int, bytes] | None:
    """The first character set in which the text fits FIG 1, and the padded field."""
    if all(character in _REPERTOIRE for character in text) and len(text) <= LABEL_BYTES:
        return EBU_LATIN, bytes(map(_REPERTOIRE.index, text.ljust(LABEL_BYTES)))
    for charset in (UTF_8, UCS_2):
        field = text.encode(_CODECS[charset], "replace")
        if len(field) <= LABEL_BYTES:
            return charset, (field + LABEL_BYTES * " ".encode(_CODECS[charset]))[:LABEL_BYTES]
    return None
