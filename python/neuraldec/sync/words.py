"""Sync words, as users write them and as CCSDS defines them."""

import re
from typing import Any

import numpy as np

from neuraldec.common.checks import whole
from neuraldec.common.faults import log

LEAST_WORD, MOST_WORD = 16, 1024
CCSDS_MARKER, CCSDS_LDPC_MARKER = "1ACFFC1D", "034776C7272895B0"
_WITH_LDPC_MARKER = re.compile(r"ar4ja-.*|ccsds-(128-64|256-128|512-256)")
_TURBO_MARKERS = {"1/2": CCSDS_LDPC_MARKER, "1/3": "25D5C0CE8990F6C9461BF79C"}
_AT_HALF_THE_RATE = {"1/4": "1/2", "1/6": "1/3"}  # that marker, and then its complement


def word_bits(word: Any) -> np.ndarray:
    """The bits of a sync word that is given as hex digits, as 0s and 1s, as a list, or a number.

    Text of at least 16 digits that are all 0 or 1 is bits, as GNU Radio's access codes are. To
    have it read as hex, begin it with 0x.

    >>> word_bits("1ACF")[:8].tolist()
    [0, 0, 0, 1, 1, 0, 1, 0]
    >>> len(word_bits(0x1ACFFC1D)), len(word_bits("0001101011001111"))
    (32, 16)
    """
    if isinstance(word, int) and word > 0:
        word = word.to_bytes(-(-word.bit_length() // 8), "big")
    if isinstance(word, bytes):
        word = "0x" + word.hex()
    if isinstance(word, str):
        text = re.sub(r"[\s_]", "", word).lower()
        text = CCSDS_MARKER.lower() if text == "ccsds" else text
        if re.fullmatch(rf"(0b)?[01]{{{LEAST_WORD},}}", text):
            word = list(map(int, text.removeprefix("0b")))
        elif re.fullmatch(r"(0x)?[\da-f]+", text):
            if re.fullmatch(r"[01]{7,}", text):
                log.warning("the sync word %s is read as hex: bits would be too few", text)
            digits = text.removeprefix("0x")
            word = [int(bit) for digit in digits for bit in f"{int(digit, 16):04b}"]
    if np.ndim(word) != 1 or not np.isin(word, (0, 1)).all():
        raise ValueError(
            f'the sync word is "ccsds", hex text such as "1ACFFC1D", or its bits, not {word!r}'
        )
    whole("the sync word's length in bits", len(word), LEAST_WORD, MOST_WORD)
    return np.array(word, np.uint8)


def word_of_code(sync: Any, code_name: str, turbo_rate: str | None = None) -> np.ndarray:
    """The same, where "ccsds" stands for the marker that the standard gives that code."""
    is_ccsds = isinstance(sync, str) and sync.strip().lower() == "ccsds"
    if is_ccsds and turbo_rate:
        word = word_bits(_TURBO_MARKERS[_AT_HALF_THE_RATE.get(turbo_rate, turbo_rate)])
        return np.concatenate([word, 1 - word]) if turbo_rate in _AT_HALF_THE_RATE else word
    return word_bits(
        CCSDS_LDPC_MARKER if is_ccsds and _WITH_LDPC_MARKER.fullmatch(code_name) else sync
    )
