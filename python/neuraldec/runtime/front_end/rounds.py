"""Decodes a piece of a stream with a given link: once, and then the failed rows again."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from neuraldec.runtime.front_end.alphabet import ComplexAlphabet
from neuraldec.runtime.front_end.carrier import Phase, follow
from neuraldec.runtime.front_end.fitting import Lesson, cleaned_for
from neuraldec.runtime.front_end.link import Guess, Link
from neuraldec.runtime.front_end.piece import MARGIN, Piece, is_trivial, sure_rows
from neuraldec.runtime.front_end.readers import Reading
from neuraldec.runtime.front_end.signals import as_complex, power_of, turned
from neuraldec.runtime.front_end.turns import turned_to_decode, turned_to_pilots
from neuraldec.runtime.front_end.weigher import Evidence, Weigher, context_of

ROUNDS = 6
CLEANEST = 1 / 16  # of the code's working variance, which is as far as training goes
EVEN_MISFITS, EVEN_POWERS = 0.25, 0.03  # of the character: over 16 symbols, and over 128
ENOUGH_TO_SHOW = 8192  # symbols. If so many show no constellation, no turn will help
CERTAIN = 30.0  # an LLR


class Equalised(NamedTuple):
    """Estimates of the symbols. What is not None is as in `Evidence`."""

    z: np.ndarray
    variance: float
    share: np.ndarray | None = None
    spread: np.ndarray | None = None
    misfit: np.ndarray | None = None
    is_early: bool = True


class Run:
    """`gains` are the complex gains that the link leaves, and None for real symbols."""

    gains: np.ndarray | None = None
    reading: Reading
    first_llrs: np.ndarray
    _may_turn = False
    _believed: np.ndarray | None = None
    rows_in_hand: np.ndarray  # of the latest later round

    def __init__(self, piece: Piece, link: Link | Guess, weigher: Weigher, phase: Phase) -> None:
        self.piece, self.link, self.weigher, self.pace = piece, link, weigher, 0.0
        self._rounds = 1
        self._cleaned, self._keep = cleaned_for(link, piece.y, link.blanks)
        equaliser = link.equaliser()
        self._z, self.variance = equaliser.filter(self._cleaned), equaliser.variance()
        self._share = None
        if equaliser.share and self._keep is not None:
            self._share = equaliser.share(self._keep)[0]
        self.character: np.ndarray | None = None
        if isinstance(piece.alphabet, ComplexAlphabet):
            z = as_complex(self._z)
            self.gains, self.pace, shows = follow(z, piece.alphabet, self.variance, MARGIN, phase)
            self._may_turn = shows or len(z) < ENOUGH_TO_SHOW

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
        llrs = alphabet.llrs(z, variance)
        if self.character is not None and symbols.is_early and self._can_wait:
            return llrs if symbols.spread is None else llrs / symbols.spread[:, None]
        distance = alphabet.distances(z) * np.float32(1 / variance)
        power = power_of(z)
        later = symbols.misfit is not None
        misfit = distance if symbols.misfit is None else symbols.misfit * np.float32(1 / variance)
        seen = Evidence(misfit, distance, power, symbols.share, symbols.spread)
        if self.character is None:
            self.character = seen.character()
            if self._can_wait:
                return llrs
        return self.weigher(llrs, seen, context_of(self.character, alphabet, variance, later))

    @property
    def _can_wait(self) -> bool:
        """On an even channel the network gains little, so it waits for the rows that fail twice."""
        link, character = self.link, np.asarray(self.character)
        has_rounds = isinstance(link, Link) and not (link.is_flat or link.has_pulses)
        is_even = character[3] < EVEN_MISFITS and character[9] < EVEN_POWERS
        return has_rounds and is_even and self.piece.reader.has_checks and self._rounds > 3

    def decode(self, rounds: int = ROUNDS) -> "Run":
        piece, reader, self._rounds = self.piece, self.piece.reader, rounds
        if self.gains is not None and piece.pilots is not None:
            self.gains = turned_to_pilots(piece, piece.pilots, self._z, self.gains)
        self._read_first()
        if self.gains is not None and self._may_turn:
            gains = turned_to_decode(piece, self.reading.passed, self.llrs, self.gains)
            if gains is not self.gains:
                self.gains = gains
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

    def _go_round(self, link: Link, rounds: int) -> None:
        piece, reader, reading = self.piece, self.piece.reader, self.reading
        rows = np.flatnonzero(~reading.passed | (reader.passes_errors and not link.is_flat))
        if not len(rows) or (link.is_flat and not link.has_pulses):
            return
        believed, llrs = self.first_llrs.copy(), piece.llr_rows(self.first_llrs)[rows]
        self._believed = believed
        doubts = np.ones(len(rows))  # a row goes on only while its beliefs grow surer
        for done in range(rounds):
            piece.llr_rows(believed)[rows] = reader.beliefs(llrs, reading, rows)
            llrs, now = self._again(link, believed, rows, is_early=not done)
            again = reader.read(llrs, rows)
            kept = again.passed | ~reading.passed[rows]
            reading.take(rows[kept], again, kept)
            goes_on = ~again.passed & (now < doubts)
            rows, llrs, doubts = rows[goes_on], llrs[goes_on], now[goes_on]
            if not len(rows):
                break

    def _again(
        self, link: Link, believed: np.ndarray, rows: np.ndarray, is_early: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """These rows' LLRs with their neighbours' believed parts taken away, and their doubts."""
        piece, width = self.piece, self.piece.length + 2 * MARGIN
        self.rows_in_hand = rows

        def of_rows(planes: np.ndarray) -> np.ndarray:
            parts = [piece.with_margins(plane, rows) for plane in planes]
            return parts[0][None] if len(parts) == 1 else np.array(parts)

        means, variances = piece.alphabet.expected(piece.with_margins(believed, rows))
        doubts = variances.reshape(-1, width)[:, MARGIN:-MARGIN].sum(1) / piece.length
        gains = None if self.gains is None else piece.with_margins(self.gains, rows)
        equaliser = link.equaliser(doubt := float(doubts.sum()) / len(rows))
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
        misfit = power_of(rest) + variances
        llrs = self._weighed(Equalised(z, variance, share, spread, misfit, is_early))
        inner = llrs.reshape(len(rows), width, -1)[:, MARGIN:-MARGIN].reshape(len(rows), -1)
        return inner[:, : piece.reader.n].copy(), doubts

    @cached_property
    def sure(self) -> np.ndarray:
        return sure_rows(self.piece.reader, self.reading, self._passed)
