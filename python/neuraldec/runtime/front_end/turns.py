"""A constellation's shape gives its phase only up to a turn. Pilots or the decoder settle that."""

from collections.abc import Callable

import numpy as np

from neuraldec.runtime.front_end.piece import MARGIN, Piece, is_trivial
from neuraldec.runtime.front_end.signals import as_complex, runs_of

CLEAR = 12  # a pilot's squared correlation, over that of chance
SLIP_SYMBOLS = 1024  # that fail in a run, before a slip is suspected


def _turned(piece: Piece, gains: np.ndarray, rows: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """Every row goes with the nearest of these."""
    nearest = turns[np.searchsorted((rows[1:] + rows[:-1]) / 2, np.arange(piece.rows))]
    factors = np.exp(2j * np.pi * nearest / piece.alphabet.turns).astype(np.complex64)
    return gains * np.pad(np.repeat(factors, piece.length), MARGIN, "edge")


def turned_to_pilots(
    piece: Piece, pilots: np.ndarray, z: np.ndarray, gains: np.ndarray
) -> np.ndarray:
    products = piece.inside(as_complex(z) * as_complex(piece.lesson(pilots, gains).x).conj())
    sums = products.sum(1)
    rows = np.flatnonzero(abs(sums) ** 2 > CLEAR * (abs(products) ** 2).sum(1))
    turns = np.round(np.angle(sums[rows]) * piece.alphabet.turns / (2 * np.pi))
    return _turned(piece, gains, rows, turns) if len(rows) else gains


def turned_to_decode(
    piece: Piece, passed: np.ndarray, llrs_at: Callable[[int], np.ndarray], gains: np.ndarray
) -> np.ndarray:
    """Tries the other turns on some rows of each run of failures; `gains` itself if in vain."""
    least = min(piece.rows, max(SLIP_SYMBOLS // piece.length, 2))
    runs = [run for run in runs_of(~passed) if run[1] - run[0] >= least]
    tried = np.array([row for run in runs for row in range(run[0] + least // 2, run[1], least)])
    turns = np.where(passed, 0, -1)
    for turn in piece.turns[1:]:
        if len(tried):
            found = piece.reader.read(piece.llr_rows(llrs_at(turn))[tried], tried)
            mended = np.flatnonzero(found.passed)
            mended = mended[~is_trivial(piece.reader.sent(found, mended))]
            turns[tried[mended]], tried = turn, np.delete(tried, mended)
    rows = np.flatnonzero(turns >= 0)
    return _turned(piece, gains, rows, turns[rows]) if turns.max() > 0 else gains
