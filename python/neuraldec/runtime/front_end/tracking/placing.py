"""Finds each row's delay and rotation in a sweep, since tracking may slip in a fade."""

from typing import NamedTuple

import numpy as np

from neuraldec.runtime.front_end.acquisition.alignment import CLEAR_LLR, DELAYS, contradictions
from neuraldec.runtime.front_end.soft_decoder import SoftDecoder
from neuraldec.runtime.front_end.tracking.kalman import Soft, llrs_of, unit_symbols
from neuraldec.runtime.front_end.tracking.sweeps import BORDER, EDGE, MOST_DELAY, Sweep, Sweeper

SLIP_COST = 0.12  # of a word's perfect correlation, by which another placing must be better
LOUDEST = 1.5  # with which a symbol counts there
TRIED_BITS = 1500  # of the clearest rows, which are decoded at every delay


class Placed(NamedTuple):
    """Rows of the block with their edges, as they were equalised and as they came."""

    rows: np.ndarray
    heard: Soft
    y: np.ndarray

    def some(self, which: np.ndarray) -> "Placed":
        return Placed(self.rows[which], self.heard.rows(which), self.y[which])

    @staticmethod
    def joined(parts: list["Placed"]) -> "Placed":
        rows, heard, y = zip(*parts, strict=True)
        values, variances = map(np.concatenate, zip(*heard, strict=True))
        return Placed(np.concatenate(rows), Soft(values, variances), np.concatenate(y))


class Placer:
    def __init__(self, decoder: SoftDecoder, sweeper: Sweeper) -> None:
        self._decoder, self._sweeper, self._points = decoder, sweeper, sweeper.points
        self._turns = np.exp(
            -2j * np.pi * np.array(decoder.rotations) / self._points.symmetry
        ).astype(np.complex64)

    def row_llrs(self, llrs: np.ndarray, delay: int = 0) -> np.ndarray:
        """A view without the edges."""
        return llrs[:, (EDGE + delay) * self._points.bits :][:, : self._decoder.n]

    def llrs_at(self, heard: Soft, delay: int, rotation: int, rows: np.ndarray) -> np.ndarray:
        turn = np.complex64(np.exp(-2j * np.pi * rotation / self._points.symmetry))
        turned = Soft(heard.values[rows] * turn, heard.variances[rows])
        return self.row_llrs(llrs_of(self._points, turned), delay)

    def _cut(self, sweep: Sweep, rows: np.ndarray, slips: np.ndarray, turns: np.ndarray) -> Placed:
        sweeper = self._sweeper
        within = np.arange(sweeper.length + 2 * EDGE) - EDGE
        places = (BORDER + (rows - sweep.rows.start) * sweeper.length + slips)[:, None] + within
        heard = Soft(
            sweep.heard.values[places] * self._turns[turns, None], sweep.heard.variances[places]
        )
        y = sweeper.y[places + (sweeper.place(sweep.rows.start) - BORDER + sweep.delay)]
        return Placed(rows, heard, y)

    def __call__(self, sweep: Sweep) -> Placed:
        rows = np.array(sweep.rows)
        if len(self._decoder.marker) >= self._points.bits:
            return self._spliced(sweep, rows, *self._by_words(sweep))
        return self._cut(sweep, rows, *self._by_decoding(sweep, rows))

    def _spliced(
        self, sweep: Sweep, rows: np.ndarray, slips: np.ndarray, turns: np.ndarray
    ) -> Placed:
        """A row whose two words differ is also tried with a slip where its signal is weakest."""
        placed = self._cut(sweep, rows, slips[:-1], turns[:-1])
        if not len(odd := np.flatnonzero(np.diff(slips) | np.diff(turns))):
            return placed
        head, tail = placed.some(odd), self._cut(sweep, rows[odd], slips[odd + 1], turns[odd + 1])
        weakest = EDGE + head.heard.variances[:, EDGE:-EDGE].argmax(1)
        is_late = np.arange(head.y.shape[1]) > weakest[:, None]
        heard = Soft(*(np.where(is_late, *two) for two in zip(tail.heard, head.heard, strict=True)))
        return Placed.joined([placed, head._replace(heard=heard)])

    def _by_words(self, sweep: Sweep) -> tuple[np.ndarray, np.ndarray]:
        """Of each row, and of the one after the last."""
        marker, slips = self._decoder.marker, np.arange(-MOST_DELAY, MOST_DELAY + 1)
        word = unit_symbols(
            self._points.symbols(marker[None, : len(marker) - len(marker) % self._points.bits])
        )
        starts = BORDER + np.arange(len(sweep.rows) + 1) * self._sweeper.length
        places = starts[:, None, None] + slips[:, None] + np.arange(len(word))
        z = np.pad(sweep.heard.values, (0, len(word)))[places]
        sums = np.einsum("rst,t->rs", z / np.maximum(abs(z) / LOUDEST, 1), word.conj())
        fits = (sums[..., None] * self._turns).real / np.square(abs(word)).sum()
        chosen, last = [], (MOST_DELAY, 0) if sweep.is_seeded else None
        for own in fits:  # a row is most likely placed as the one before it
            best = divmod(int(own.argmax()), len(self._turns))
            last = last if last and own[last] + SLIP_COST > own[best] else best
            chosen.append(last)
        found, turns = np.array(chosen).T
        return slips[found], turns

    def _costs(self, placed: Placed) -> np.ndarray:
        """The LLRs that each row's codeword goes against, or infinity if it fails."""
        llrs = np.array(self.row_llrs(llrs_of(self._points, placed.heard)))
        result = self._decoder.decode(llrs, placed.rows)
        sent = self._decoder.known(result, result.passed)
        return np.where(sent.any(1), contradictions(llrs, sent), np.inf)

    def _by_decoding(self, sweep: Sweep, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The clearest rows are tried everywhere, unless they decode as the seed has them."""
        count, zeros = -(-TRIED_BITS // self._decoder.n), np.zeros(len(rows), int)
        if self._decoder.passes_errors and sweep.is_seeded:  # a wrong delay would pass as well
            return zeros, zeros
        heard = self._cut(sweep, rows, zeros, zeros).heard
        clearness = np.minimum(abs(llrs_of(self._points, heard)), CLEAR_LLR).mean(1)
        tried = np.sort(rows[np.argsort(-clearness)[:count]])
        if sweep.is_seeded:
            as_seeded = self._cut(sweep, tried, zeros[: len(tried)], zeros[: len(tried)])
            if len(rows) == 1 or np.isfinite(self._costs(as_seeded)).all():
                return zeros, zeros
        delays = np.array(self._decoder.delays or DELAYS) - sweep.delay
        delays = delays[abs(delays) <= MOST_DELAY]
        grid = np.meshgrid(tried, delays, np.arange(len(self._turns)), indexing="ij")
        each, slips, turns = (part.ravel() for part in grid)
        costs = self._costs(self._cut(sweep, each, slips, turns)).reshape(len(tried), -1)
        if not len(found := np.flatnonzero(np.isfinite(costs).any(1))):
            return zeros, zeros
        best, anchors = costs[found].argmin(1), tried[found]
        nearest = best[np.searchsorted((anchors[1:] + anchors[:-1]) / 2, rows)]
        return slips[nearest], turns[nearest]
