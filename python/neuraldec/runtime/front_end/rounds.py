"""Decodes a piece of a stream with a given link: once, and then the failed rows again."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from neuraldec import kernels
from neuraldec.runtime.front_end.alphabet import ComplexAlphabet, alphabet_of
from neuraldec.runtime.front_end.carrier import Phase, follow
from neuraldec.runtime.front_end.fitting import Lesson, cleaned_for
from neuraldec.runtime.front_end.link import Guess, Link
from neuraldec.runtime.front_end.readers import FrameReader, Reading
from neuraldec.runtime.front_end.signals import as_complex, runs_of, turned
from neuraldec.runtime.front_end.weigher import Evidence, Weigher, context_of

MARGIN = 64  # symbols of the neighbours, on each side of a piece or a row
ROUNDS = 6
CLEANEST = 0.25  # of the code's working variance: surer LLRs gain nothing, and hide bad symbols
CERTAIN = 30.0  # an LLR
REPETITIVE = 0.5  # a correlation within a row

_even_level = kernels.function("nd_even_level")
_repetition = kernels.function("nd_repetition")


def is_trivial(sent: np.ndarray) -> np.ndarray:
    """Rows that are constant or short-periodic. Silence or a carrier can decode to those."""
    n = sent.shape[1]
    repeats = np.empty(len(sent), np.float32)
    _repetition(np.ascontiguousarray(sent), len(sent), n, min(n // 2, 48), repeats)
    return repeats > min(max(REPETITIVE, 4.5 / n**0.5), 0.9)


def sure_rows(reader: FrameReader, reading: Reading, passed: np.ndarray) -> np.ndarray:
    """The rows as they were sent, with zeros for those that failed or are trivial."""
    sent, found = np.zeros((len(passed), reader.n), np.float32), reader.sent(reading, passed)
    sent[passed] = found * ~is_trivial(found)[:, None]
    return sent


class Piece:
    """Consecutive rows. `y` is their symbols at an even level, with a margin on each side."""

    def __init__(
        self,
        reader: FrameReader,
        y: np.ndarray,
        level: np.ndarray,
        pilots: np.ndarray | None = None,
    ) -> None:
        """It updates `level`. `pilots` has the rows that were sent, or zeros where not known."""
        self.reader, self.alphabet, self.pilots = reader, alphabet_of(reader.constellation), pilots
        self.frames = y[MARGIN:-MARGIN].reshape(-1, reader.length)
        self.rows, self.length = self.frames.shape
        self.working = self.alphabet.working_variance(reader.rate, reader.n)
        self.y = np.empty((self.alphabet.planes, len(y)), np.float32)
        _even_level(y.view(np.float32), *self.y.shape, level, self.y)

    def inside(self, values: np.ndarray, delay: int = 0) -> np.ndarray:
        """A view of (count, ...) values, by row."""
        inner = values[MARGIN + delay :][: self.rows * self.length]
        return inner.reshape(self.rows, -1)

    def llr_rows(self, llrs: np.ndarray, delay: int = 0) -> np.ndarray:
        return self.inside(llrs, delay)[:, : self.reader.n]

    def lesson(self, sent: np.ndarray, gains: np.ndarray | None) -> Lesson:
        """`sent` is like `pilots`."""
        bits, x = self.alphabet.bits, np.zeros_like(self.y)
        known = np.zeros(x.shape[1], bool)
        self.inside(known)[:] = sent[:, ::bits] != 0
        x[:, MARGIN:-MARGIN] = self.alphabet.symbols(sent)
        return Lesson(self.y, turned(x * known, gains), known)


class Equalised(NamedTuple):
    """Estimates of the symbols. What is not None is as in `Evidence`."""

    z: np.ndarray
    variance: float
    share: np.ndarray | None = None
    spread: np.ndarray | None = None
    misfit: np.ndarray | None = None


class Run:
    """`gains` are the complex gains that the link leaves, and None for real symbols."""

    gains: np.ndarray | None = None
    reading: Reading
    first_llrs: np.ndarray
    _believed: np.ndarray | None = None
    places: np.ndarray  # in the piece, of the symbols of the latest later round

    def __init__(self, piece: Piece, link: Link | Guess, weigher: Weigher, phase: Phase) -> None:
        self.piece, self.link, self.weigher, self.pace = piece, link, weigher, 0.0
        self._rounds = ROUNDS
        self._cleaned, self._keep = cleaned_for(link, piece.y, link.blanks)
        equaliser = link.equaliser()
        self._z, self.variance = equaliser.filter(self._cleaned), equaliser.variance()
        self._share = None
        if equaliser.share and self._keep is not None:
            self._share = equaliser.share(self._keep)[0]
        self.character: np.ndarray | None = None
        if isinstance(piece.alphabet, ComplexAlphabet):
            z = as_complex(self._z)
            self.gains, self.pace = follow(z, piece.alphabet, self.variance, MARGIN, phase)

    @property
    def phase_before(self) -> Phase:
        return Phase() if self.gains is None else Phase(np.angle(self.gains[MARGIN]), self.pace)

    @property
    def phase_after(self) -> Phase:
        if self.gains is None:
            return Phase()
        return Phase(float(np.angle(self.gains[-MARGIN - 1])) + self.pace, self.pace)

    def with_link(self, link: Link | Guess, phase: Phase) -> "Run":
        return Run(self.piece, link, self.weigher, phase).decode(self._rounds)

    def lesson(self, sent: np.ndarray) -> Lesson:
        return self.piece.lesson(sent, self._even_gains)

    @property
    def _even_gains(self) -> np.ndarray | None:
        """Their mean size is for the link to learn."""
        return None if self.gains is None else self.gains / abs(self.gains).mean()

    def soft_lesson(self) -> Lesson:
        """From the decoder's posteriors, in the rows that failed too."""
        piece, failed = self.piece, np.flatnonzero(~self._passed)
        believed = np.array(self.first_llrs if self._believed is None else self._believed)
        rows = piece.llr_rows(believed)
        if self._believed is None and len(failed):
            rows[failed] = piece.reader.beliefs(rows[failed], self.reading, failed)
        rows[self._passed] = CERTAIN * self.sure[self._passed]
        known = self.lesson(rows * ~is_trivial(np.sign(rows))[:, None]).known
        x = turned(piece.alphabet.expected(believed)[0], self._even_gains)
        return Lesson(piece.y, x * known, known)

    def llrs(self, turn: int = 0) -> np.ndarray:
        """Of the first round, with the symbols turned back by this many of the alphabet's turns."""
        if self.gains is None:
            z = -self._z if turn else self._z
        else:
            back = np.complex64(np.exp(-2j * np.pi * turn / self.piece.alphabet.turns))
            z = turned(self._z, back / self.gains)
        return self._weighed(Equalised(z, self.variance, self._share))

    def _weighed(self, symbols: Equalised) -> np.ndarray:
        alphabet, z = self.piece.alphabet, symbols.z
        variance = max(symbols.variance, CLEANEST * self.piece.working)
        distance = alphabet.distances(z) * np.float32(1 / variance)
        power = np.square(z[0]) if len(z) == 1 else np.square(z).mean(0)
        later = symbols.misfit is not None
        misfit = distance if symbols.misfit is None else symbols.misfit * np.float32(1 / variance)
        seen = Evidence(misfit, distance, power, symbols.share, symbols.spread)
        if self.character is None:
            self.character = seen.character()
        context = context_of(self.character, alphabet, variance, later)
        return self.weigher(alphabet.llrs(z, variance), seen, context)

    def decode(self, rounds: int = ROUNDS) -> "Run":
        piece, reader, self._rounds = self.piece, self.piece.reader, rounds
        if self.gains is not None and piece.pilots is not None:
            self._turn_to_pilots(piece.pilots)
        self._read_first()
        if self.gains is not None and self._turn_failures():
            self._read_first()
        self.first_passed = int(self.reading.passed.sum())
        if isinstance(self.link, Link) and reader.is_binary and rounds > 1:
            self._go_round(self.link, rounds - 1)
        self._passed = self.reading.passed.copy()  # the reading may later take another run's rows
        if reader.passes_errors and piece.rows > 4:  # a row of noise may too, but seldom two
            beside = np.pad(self._passed, 1)
            self._passed &= beside[2:] | beside[:-2]
        return self

    def _read_first(self) -> None:
        self.first_llrs = self.llrs()
        rows = np.array(self.piece.llr_rows(self.first_llrs))
        self.reading = self.piece.reader.read(rows, np.arange(len(rows)))

    def _turn(self, rows: np.ndarray, turns: np.ndarray) -> None:
        """Every row goes with the nearest of these."""
        piece, middles = self.piece, (rows[1:] + rows[:-1]) / 2
        nearest = turns[np.searchsorted(middles, np.arange(piece.rows))]
        factors = np.exp(2j * np.pi * nearest / piece.alphabet.turns).astype(np.complex64)
        self.gains = self.gains * np.pad(np.repeat(factors, piece.length), MARGIN, "edge")

    def _turn_to_pilots(self, pilots: np.ndarray) -> None:
        piece, lesson = self.piece, self.piece.lesson(pilots, self.gains)
        products = piece.inside(as_complex(self._z) * as_complex(lesson.x).conj())
        sums = products.sum(1)
        rows = np.flatnonzero(abs(sums) ** 2 > 12 * (abs(products) ** 2).sum(1))
        if len(rows):
            self._turn(rows, np.round(np.angle(sums[rows]) * piece.alphabet.turns / (2 * np.pi)))

    def _turn_failures(self) -> bool:
        """The phase is known only up to a turn, and may slip by one: then rows fail in a run."""
        piece, passed = self.piece, self.reading.passed
        least = min(piece.rows, max(1024 // piece.length, 2))
        runs = [run for run in runs_of(~passed) if run[1] - run[0] >= least]
        tried = np.array([row for run in runs for row in range(run[0] + least // 2, run[1], least)])
        turns = np.where(passed, 0, -1)
        for turn in range(1, piece.alphabet.turns):
            if len(tried):
                found = piece.reader.read(piece.llr_rows(self.llrs(turn))[tried], tried)
                mended = np.flatnonzero(found.passed)
                mended = mended[~is_trivial(piece.reader.sent(found, mended))]
                turns[tried[mended]], tried = turn, np.delete(tried, mended)
        if turns.max() > 0:
            self._turn(np.flatnonzero(turns >= 0), turns[turns >= 0])
        return bool(turns.max() > 0)

    def _go_round(self, link: Link, rounds: int) -> None:
        piece, reader, reading = self.piece, self.piece.reader, self.reading
        rows = np.flatnonzero(~reading.passed | (reader.passes_errors and not link.is_flat))
        if not len(rows) or (link.is_flat and not link.has_pulses):
            return
        believed, llrs = self.first_llrs.copy(), piece.llr_rows(self.first_llrs)[rows]
        self._believed = believed
        doubts = np.ones(len(rows))  # a row goes on only while its beliefs grow surer
        for _ in range(rounds):
            piece.llr_rows(believed)[rows] = reader.beliefs(llrs, reading, rows)
            llrs, now = self._again(link, believed, rows)
            again = reader.read(llrs, rows)
            kept = again.passed | ~reading.passed[rows]
            reading.take(rows[kept], again, kept)
            goes_on = ~again.passed & (now < doubts)
            rows, llrs, doubts = rows[goes_on], llrs[goes_on], now[goes_on]
            if not len(rows):
                break

    def _again(self, link: Link, believed: np.ndarray, rows: np.ndarray) -> tuple[Any, np.ndarray]:
        """These rows' LLRs with their neighbours' believed parts taken away, and their doubts."""
        piece, width = self.piece, self.piece.length + 2 * MARGIN
        self.places = (rows[:, None] * piece.length + np.arange(width)).ravel()

        def of_rows(values: np.ndarray, axis: int = -1) -> np.ndarray:
            return values.take(self.places, axis)

        means, variances = piece.alphabet.expected(of_rows(believed, 0))
        doubts = variances.reshape(-1, width)[:, MARGIN:-MARGIN].mean(1)
        gains = None if self.gains is None else of_rows(self.gains)
        equaliser = link.equaliser(doubt := float(doubts.mean()))
        assert equaliser.leak and equaliser.share
        expected, share = link.response(turned(means, gains)), None
        if self._keep is not None:
            expected *= (keep := of_rows(self._keep))
            share = equaliser.share(keep)[0]
        rest = equaliser.filter(of_rows(self._cleaned) - expected)
        rest = turned(rest, None if gains is None else 1 / gains)
        variance = equaliser.variance(doubt)
        spread = (equaliser.leak(variances[None])[0] + equaliser.noise) * np.float32(1 / variance)
        z = rest + (means if share is None else means * share)
        misfit = np.square(rest).mean(0) + variances
        llrs = self._weighed(Equalised(z, variance, share, spread, misfit))
        return llrs.reshape(len(rows), width, -1)[:, MARGIN:-MARGIN].reshape(len(rows), -1)[
            :, : piece.reader.n
        ].copy(), doubts

    @cached_property
    def sure(self) -> np.ndarray:
        return sure_rows(self.piece.reader, self.reading, self._passed)
