"""Finds frames behind a sync word, in soft symbols of any gain and either polarity."""

import math
import re
from collections import deque
from typing import Any, NamedTuple

import numpy as np

from neuraldec import kernels
from neuraldec.common.checks import one_of, real, whole

LEAST_WORD, MOST_WORD, MOST_FRAME = 16, 1024, 1 << 20
# A word's score is in nats: noise reaches a score s at fewer than one place in exp(s).
LEAST_SCORE = 7.0  # to be noticed at all
EXPECTED_SCORE = 8.0  # where the frames before say that a word is due
EACH_MISS, FLIP, EACH_HELPER = 2.0, 3.0, 4.0  # what is asked on top

_scores = kernels.function("nd_sync_scores")


def word_bits(word: Any) -> np.ndarray:
    """The bits of a sync word that is given as hex digits, 0b and its bits, a list, or a number.

    >>> word_bits("1ACF")[:8].tolist()
    [0, 0, 0, 1, 1, 0, 1, 0]
    >>> len(word_bits(0x1ACFFC1D))
    32
    """
    if isinstance(word, int) and word > 0:
        word = word.to_bytes(-(-word.bit_length() // 8), "big")
    if isinstance(word, bytes):
        word = word.hex()
    if isinstance(word, str):
        text = re.sub(r"[\s_]", "", word).lower()
        if re.fullmatch(rf"0b[01]{{{LEAST_WORD},}}", text):
            word = list(map(int, text[2:]))
        elif re.fullmatch(r"(0x)?[\da-f]+", text):
            word = [
                int(bit) for digit in text.removeprefix("0x") for bit in f"{int(digit, 16):04b}"
            ]
    if np.ndim(word) != 1 or not np.isin(word, (0, 1)).all():
        raise ValueError(
            f'the sync word is hex text such as "1ACFFC1D", or a list of bits, not {word!r}'
        )
    whole("the sync word's length in bits", len(word), LEAST_WORD, MOST_WORD)
    return np.array(word, np.uint8)


def ccsds_sequence(count: int) -> np.ndarray:
    """The pseudo-randomiser of CCSDS 131.0-B, of period 255.

    >>> np.packbits(ccsds_sequence(40)).tobytes().hex()
    'ff480ec09a'
    """
    bits = [1] * 8
    while len(bits) < 255:
        bits.append(bits[-1] ^ bits[-3] ^ bits[-5] ^ bits[-8])
    return np.resize(np.array(bits, np.uint8), count)


class Word(NamedTuple):
    """A sync word that was found: its place in the stream, its score, and its polarity."""

    place: int  # of its first symbol in the stream
    score: float  # zero for one that was missed, between two that were found
    inverted: bool


class FrameFinder:
    """Finds frames behind a sync word, by soft correlation.

    A frame is the n symbols after a word. Frames come out in order, as soon as they are whole.

    A word counts alone if its score reaches `threshold`. A weaker one counts together with those a
    frame apart from it, so it waits for the next. Up to `max_missed` words in a row may be missing
    between two that are found; no frame is made up after the last.
    """

    def __init__(
        self,
        word: Any,
        n: int,
        randomizer: str | None = None,
        threshold: float | None = None,
        max_missed: int = 3,
    ) -> None:
        self._word = 2 * word_bits(word).astype(np.float32) - 1
        self.n, length = whole("n", n, 1, MOST_FRAME), len(self._word)
        self.period, self._max_missed = length + self.n, whole("max_missed", max_missed, 0, 16)
        usual = min(max(length * math.log(2) - 5, 17), 22)
        self.threshold = (
            usual if threshold is None else real("threshold", threshold, LEAST_SCORE, 1e3)
        )
        self._signs = np.ones(self.n, np.float32)
        if one_of("randomizer", randomizer or "none", ("none", "ccsds")) == "ccsds":
            self._signs -= 2 * ccsds_sequence(self.n)
        self._held = np.empty(0, np.float32)
        self.origin = self._searched = 0  # places: the first that is held, and not yet scored
        self._noticed: deque[Word] = deque()
        self._by_place: dict[int, Word] = {}  # the same words
        self._unconfirmed: dict[int, Word] = {}
        self._accepted: deque[Word] = deque()
        self._last: Word | None = None

    @property
    def inside_frame(self) -> bool:
        return bool(self._accepted)

    def push(self, y: np.ndarray) -> tuple[np.ndarray, list[Word]]:
        """Whole frames, upright and without the randomiser, and the word of each."""
        self._held = held = np.concatenate([self._held, y])
        self._notice(held[self._searched - self.origin :])
        while self._noticed and self._judge_next():
            pass
        words = []
        while self._accepted and self._accepted[0].place + self.period <= self.origin + len(held):
            words.append(self._accepted.popleft())
        frames = np.empty((len(words), self.n), np.float32)
        for frame, word in zip(frames, words, strict=True):
            symbols = held[word.place - self.origin :][len(self._word) : self.period]
            np.multiply(symbols, -self._signs if word.inverted else self._signs, out=frame)
        keep = max(self._searched - (max(self._max_missed, 2) + 2) * self.period, self.origin)
        self._unconfirmed = {place: w for place, w in self._unconfirmed.items() if place >= keep}
        self._held, self.origin = held[keep - self.origin :], keep
        return frames, words

    def _notice(self, y: np.ndarray) -> None:
        scores = np.empty(max(len(y) - len(self._word) + 1, 0), np.float32)
        _scores(y, len(scores), self._word, len(self._word), scores)
        for place in np.flatnonzero(abs(scores) >= LEAST_SCORE).tolist():
            score = float(scores[place])
            self._noticed.append(Word(self._searched + place, abs(score), score < 0))
            self._by_place[self._searched + place] = self._noticed[-1]
        self._searched += len(scores)

    def _judge_next(self) -> bool:
        """False if that must wait for more of the stream."""
        word = self._noticed[0]
        if self._last and word.place < (due := self._last.place + self.period):
            # Inside a frame it is only data, unless the next word's absence shows a cut or a slip.
            if self._searched <= due:
                return False
            if due in self._by_place and self._is_expected(self._by_place[due]):
                del self._by_place[self._noticed.popleft().place]
                return True
        del self._by_place[self._noticed.popleft().place]
        if self._last and self._is_expected(word):
            missed = range(self._last.place + self.period, word.place, self.period)
            self._accept([*(Word(place, 0, self._last.inverted) for place in missed), word])
        else:
            self._acquire(word)
        return True

    def _is_expected(self, word: Word) -> bool:
        assert self._last
        frames, rest = divmod(word.place - self._last.place, self.period)
        asked = (
            EXPECTED_SCORE
            + EACH_MISS * (frames - 1)
            + FLIP * (word.inverted != self._last.inverted)
        )
        return (
            not rest and frames <= self._max_missed + 1 and word.score >= min(asked, self.threshold)
        )

    def _acquire(self, word: Word) -> None:
        chain = [word]
        while len(chain) < 3 and (before := self._unconfirmed.get(chain[0].place - self.period)):
            chain.insert(0, before)
        if sum(each.score - EACH_HELPER for each in chain) + EACH_HELPER >= self.threshold:
            self._accept(chain)
        else:
            self._unconfirmed[word.place] = word

    def _accept(self, words: list[Word]) -> None:
        self._accepted += words
        self._last, self._unconfirmed = words[-1], {}
