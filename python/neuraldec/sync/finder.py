"""Frame synchronisation: a search by soft correlation, and then a flywheel from word to word."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from neuraldec.common.checks import real, whole
from neuraldec.modulation import constellation_of
from neuraldec.sync.randomizers import randomizer_signs
from neuraldec.sync.soft_stream import CHUNK, SoftStream
from neuraldec.sync.symmetries import Symmetry
from neuraldec.sync.words import word_bits

MOST_FRAME = 1 << 20
# A word's score is in nats: noise reaches a score s at fewer than one place in exp(s).
LEAST_SCORE = 7.0  # to be noticed in a search
EXPECTED_SCORE = 8.0  # where the frames before say that a word is due
WEAK_SCORE = 3.0  # there, a word is not missed, but its frame waits for a better one
TRIED_SCORE = 9.0  # at which a decoder is asked about a frame that has no neighbours
EACH_MISS, FLIP, EACH_HELPER = 2.0, 3.0, 4.0  # what is asked on top
MOST_WAITING = 16  # frames
SEARCHED_AT_ONCE, FOLLOWED_AT_ONCE = 1 << 12, 4096  # bits, and words
PIECE = 1 << 19  # symbols at a time, so that the search and a decoder share the cache
MOST_CUT_SHORT = 16  # symbols, which a filter's delay may take from the stream's last frame


class Word(NamedTuple):
    """A sync word that was found: its place in the stream, its score, and its polarity."""

    place: int  # of its first bit, among those that the stream's symbols carry
    score: float  # zero for one that was missed, between two that were found
    inverted: bool


class Run(NamedTuple):
    """Words that lie a period apart, and that are turned alike."""

    place: int
    period: int
    symmetry: Symmetry
    scores: np.ndarray

    @property
    def places(self) -> range:
        return range(self.place, self.place + len(self.scores) * self.period, self.period)

    def part(self, begin: int, end: int | None = None) -> "Run":
        return self._replace(place=self.place + begin * self.period, scores=self.scores[begin:end])

    def words(self) -> list[Word]:
        own = zip(self.places, self.scores.tolist(), strict=True)
        return [Word(place, score, self.symmetry.inverted) for place, score in own]


class _Noticed(NamedTuple):
    place: int
    score: float
    symmetry: int


class FrameFinder:
    """Finds frames behind a sync word, in soft symbols of any gain and polarity.

    A frame is the n bits after a word. Frames come out in order, as soon as they are whole.

    A word counts alone if its score reaches `threshold`. A weaker one counts together with those a
    frame apart from it, so it waits for the next. Up to `max_missed` words in a row may be missing
    between two that are found; no frame is made up after the last.

    With a `modulation` the symbols are complex, and may be turned by any of its phase ambiguities,
    or have I and Q swapped. A frame may end inside a symbol, or be filled up to its end.

    Attributes:
        decodes: None, or a function that says whether a frame passes a decoder's checks. It is
            asked where the words alone leave a doubt.
    """

    decodes: Callable[[np.ndarray], bool] | None = None

    def __init__(
        self,
        word: Any,
        n: int,
        randomizer: str | None = None,
        threshold: float | None = None,
        max_missed: int = 3,
        *,
        modulation: Any = None,
        rate: float = 0.5,
    ) -> None:
        is_real = modulation is None or (isinstance(modulation, str) and modulation == "real")
        word, self.n = word_bits(word), whole("n", n, 1, MOST_FRAME)
        self.stream = SoftStream(
            word, None if is_real else constellation_of(modulation, rate), rate
        )
        self._length, self.period = len(word), len(word) + self.n
        filled = self.period + -self.period % self.stream.bits
        self._periods, self._period = tuple({self.period: 0, filled: 0}), filled
        self._max_missed = whole("max_missed", max_missed, 0, 16)
        self._for_symmetries = math.log(max(len(self.stream.symmetries) / 2, 1))
        usual = min(max(len(word) * math.log(2) - 5, 17), 22) + min(self._for_symmetries, 1.4)
        self.threshold = (
            usual if threshold is None else real("threshold", threshold, LEAST_SCORE, 1e3)
        )
        self._signs = randomizer_signs(randomizer, self.n)
        self._history = filled * max(min(MOST_WAITING, MOST_FRAME // filled), 3)
        self._frontier = 0  # words that start before it have been judged
        self._last: _Noticed | None = None  # the latest that was accepted
        self._is_locked = False
        self._waiting: list[float] = []  # the scores of the words that were due since then
        self._unconfirmed: dict[int, _Noticed] = {}
        self._accepted: deque[Run] = deque()
        self._ends_at: int | None = None

    @property
    def origin(self) -> int:
        """No frame that is still to come starts before this place."""
        return self.stream.origin

    @property
    def inside_frame(self) -> bool:
        """Whether a word has been found whose frame is not yet whole."""
        return bool(self._accepted)

    def push(self, y: np.ndarray) -> tuple[np.ndarray, list[Word]]:
        """Whole frames, upright and without the randomiser, and the word of each."""
        frames, words = [np.empty((0, self.n), np.float32)], []
        for runs in self.scan(y):
            frames.append(self.frames(runs)[0])
            words += [word for run in runs for word in run.words()]
        return np.concatenate(frames), words

    def scan(self, y: np.ndarray, last: bool = False) -> Iterator[list[Run]]:
        """The words of the frames that become whole, a few at a time.

        Call `frames` for them before asking for more. After the `last` symbols it takes no more.
        """
        stream, step = self.stream, len(y) // max(round(len(y) / PIECE), 1) + 1
        for first in range(0, len(y), step):
            stream.add(y[: first + step], first)
            if runs := self._find():
                yield runs
            waiting = [self._accepted[0].place] if self._accepted else []
            waiting += [self._last.place] if self._last and self._is_locked else []
            stream.drop_before(min([*waiting, self._frontier - self._history]))
        stream.keep()
        if last:
            self._ends_at = stream.end + min(MOST_CUT_SHORT * stream.bits, self.n // 16)
            stream.add(np.zeros(CHUNK + 2 * self._length, y.dtype))
            if runs := self._find():
                yield runs

    def _find(self) -> list[Run]:
        while self._follow() if self._is_due() else self._search():
            pass
        if self._ends_at is not None:
            self._unlock()
        runs = []
        while self._accepted:
            run = self._accepted.popleft()
            count = max((self._end - self.period - run.place) // run.period + 1, 0)
            runs += [run.part(0, count)] * (count > 0)
            if count < len(run.scores):
                self._accepted.appendleft(run.part(count))
                break
        return runs

    def frames(self, runs: list[Run], snr_db: float | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The soft bits behind the words that `scan` has just given.

        A demapper is told the `snr_db`, and also gives each frame's Es/N0.
        """
        frames, done = np.empty((sum(len(run.scores) for run in runs), self.n), np.float32), 0
        snrs_db = np.empty(len(frames), np.float32)
        for run in runs:
            own, done = frames[done : done + len(run.scores)], done + len(run.scores)
            how = run.period, run.symmetry, self._signs, own, snr_db
            snrs_db[done - len(own) : done] = self.stream.cut(run.place + self._length, *how)
        return frames, snrs_db

    @property
    def _end(self) -> int:
        return self.stream.end if self._ends_at is None else self._ends_at

    @property
    def _due(self) -> int:
        assert self._last
        return self._last.place + (len(self._waiting) + 1) * self._period

    def _is_due(self) -> bool:
        """After a missed word, the stream is searched too, since it may have slipped."""
        return self._is_locked and (all(self._waiting) or self._frontier >= self._due)

    def _asked(self, misses: int) -> float:
        return min(EXPECTED_SCORE + EACH_MISS * misses, self.threshold)

    def _follow(self) -> bool:
        """Scores the words that are due. False if that must wait for more of the stream."""
        assert self._last
        if not self._bridges(self._waiting):
            self._unlock()
            return True
        misses, waiting = self._waiting.count(0), self._waiting
        end = min(
            self.stream.scored_end, self._due + (1 if misses else FOLLOWED_AT_ONCE * self._period)
        )
        if not len(places := np.arange(self._due, end, self._period)):
            return False
        asked = self._asked(misses)
        scores = self.stream.follow(places, self._last.symmetry, WEAK_SCORE, asked, FLIP)
        if len(scores) == len(places) and not waiting and scores.min() >= asked:
            self._accept_up_to(self._last._replace(place=int(places[-1])), scores)
            return True
        good = np.append(-1 - len(waiting), np.flatnonzero(scores >= asked))
        is_too_late = (
            np.diff(good, append=len(scores) + (len(scores) < len(places))) > MOST_WAITING + 1
        )
        if is_too_late.any():
            good = good[: is_too_late.argmax() + 1]
            scores = scores[: good[-1] + MOST_WAITING + 1]
        if (count := max(good[-1] + 1, 0)) > 0:
            last = _Noticed(int(places[count - 1]), float(scores[count - 1]), self._last.symmetry)
            self._accept_up_to(last, np.append(waiting, scores[:count]))
        self._waiting += scores[count:].tolist() + [0.0] * (len(scores) < len(places))
        if is_too_late.any():
            self._unlock()
        return True

    def _search(self) -> bool:
        """Judges the next stretch, up to the first word that counts. False if it must wait."""
        begin, reach = self._frontier, min(self._length, self.n - self.stream.bits + 1)
        end = min(begin + SEARCHED_AT_ONCE, self.stream.scored_end - max(reach - 1, 0))
        if (end := min(end, self._due) if self._is_locked else end) <= begin:
            return False
        scores, symmetries = self.stream.search(begin, end + max(reach - 1, 0))
        for i in np.flatnonzero(scores[: end - begin] >= LEAST_SCORE).tolist():
            if scores[i] < scores[i : i + reach].max(initial=0):  # a sidelobe, or an early echo
                continue
            self._frontier = begin + i
            counts = self._judge(_Noticed(begin + i, scores.item(i), symmetries.item(i)))
            if counts is not False:
                return counts is True
        self._frontier = end
        since = end - self._history
        self._unconfirmed = {place: w for place, w in self._unconfirmed.items() if place >= since}
        return True

    def _judge(self, word: _Noticed) -> bool | None:
        """Whether it counts, or None if its frame must be whole first."""
        if self._last and self._is_locked:
            for period in self._periods:
                frames, rest = divmod(word.place - self._last.place, period)
                scores = [*self._waiting, *[0.0] * frames][: max(frames - 1, 0)]
                flip = (word.symmetry != self._last.symmetry) * (FLIP + self._for_symmetries)
                asked = min(self._asked(scores.count(0)) + flip, self.threshold)
                if not rest and word.score >= asked and self._bridges(scores):
                    self._period = period
                    self._accept_up_to(word, np.array([*scores, word.score]))
                    return True
        for period in self._periods:
            chain = [word]
            while len(chain) < 3 and (before := self._unconfirmed.get(chain[0].place - period)):
                chain.insert(0, before)
            helpers = (len(chain) - 1) * (EACH_HELPER + self._for_symmetries / 2)
            if sum(each.score for each in chain) - helpers >= self.threshold:
                self._acquire(chain, period if len(chain) > 1 else self._period)
                return True
        if self.decodes and word.score >= TRIED_SCORE + self._for_symmetries:
            if self._ends_at is None and word.place + self.period > self._end:
                return None
            if self._is_decoded(word):
                self._acquire([word], self._period)
                return True
        self._unconfirmed[word.place] = word
        return False

    def _bridges(self, scores: list[float]) -> bool:
        """Whether few enough words are missing at their end."""
        latest = scores[-self._max_missed - 1 :]
        return len(latest) <= self._max_missed or any(latest)

    def _run(self, first: _Noticed, scores: Any) -> Run:
        symmetry = self.stream.symmetries[first.symmetry]
        return Run(first.place, self._period, symmetry, np.asarray(scores, np.float32))

    def _is_decoded(self, word: _Noticed) -> bool:
        if not self.decodes or word.place + self.period > self._end:
            return False
        return self.decodes(self.frames([self._run(word, [word.score])])[0])

    def _accept_up_to(self, word: _Noticed, scores: np.ndarray) -> None:
        """Its frame, and those since the last. `scores` are theirs."""
        assert self._last
        first = self._last._replace(place=self._last.place + self._period)
        own = len(scores) - (word.symmetry != first.symmetry)
        self._accepted += [self._run(first, scores[:own])] * (own > 0)
        self._accepted += [self._run(word, scores[own:])] * (own < len(scores))
        self._lock_on(word)

    def _lock_on(self, word: _Noticed) -> None:
        self._last, self._is_locked, self._frontier = word, True, word.place + 1
        self._waiting, self._unconfirmed = [], {}

    def _unlock(self, before: float = math.inf) -> None:
        """The decoder may still vouch for frames whose words were weak."""
        frontier, waiting = self._frontier, self._waiting if self._is_locked else []
        for score in waiting:
            assert self._last
            word = _Noticed(self._last.place + self._period, score, self._last.symmetry)
            if not (score and word.place + self._period / 2 < before and self._is_decoded(word)):
                break
            self._accept_up_to(word, np.array([score]))
        self._is_locked, self._waiting, self._frontier = False, [], max(frontier, self._frontier)

    def _acquire(self, chain: list[_Noticed], period: int) -> None:
        """Starts afresh with these words, and with the weaker ones that led up to them."""
        first = chain[0]
        self._unlock(first.place)
        self._period, earliest = period, max(chain[-1].place - self._history, 0)
        if self._last:
            earliest = max(earliest, self._last.place + period // 2)
        places = np.arange(first.place - period, earliest - 1, -period)
        scores = self.stream.follow(places, first.symmetry, WEAK_SCORE, self._asked(0), FLIP)
        count = int(np.flatnonzero(scores >= self._asked(0)).max(initial=-1)) + 1
        while count < len(scores) and self._is_decoded(first._replace(place=int(places[count]))):
            count += 1
        if count:
            start = first._replace(place=int(places[count - 1]))
            self._accepted.append(self._run(start, scores[:count][::-1]))
        self._accepted += [self._run(word, [word.score]) for word in chain]
        self._lock_on(chain[-1])
