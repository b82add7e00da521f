"""Sync words and randomisers: what is put around a frame, and how it is found again."""

from neuraldec.sync.finder import (
    EACH_HELPER,
    EACH_MISS,
    EXPECTED_SCORE,
    FLIP,
    LEAST_SCORE,
    MOST_FRAME,
    FrameFinder,
    Word,
)
from neuraldec.sync.randomizers import RANDOMIZERS, ccsds_sequence, randomizer_sequence
from neuraldec.sync.words import LEAST_WORD, MOST_WORD, word_bits

__all__ = [
    "EACH_HELPER",
    "EACH_MISS",
    "EXPECTED_SCORE",
    "FLIP",
    "LEAST_SCORE",
    "LEAST_WORD",
    "MOST_FRAME",
    "MOST_WORD",
    "RANDOMIZERS",
    "FrameFinder",
    "Word",
    "ccsds_sequence",
    "randomizer_sequence",
    "word_bits",
]
