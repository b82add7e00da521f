"""Resolves the M-fold phase ambiguity that carrier tracking leaves, from pilots or by decoding."""

from collections.abc import Callable

import numpy as np

from neuraldec.runtime.front_end.block import MARGIN, SymbolBlock
from neuraldec.runtime.front_end.filters import as_complex, runs_of
from neuraldec.runtime.front_end.soft_decoder import is_trivial

CLEAR_PILOT = 12  # its squared correlation over that of chance, which noise seldom reaches
SLIP_SYMBOLS = 1024  # that must fail in a run before a cycle slip is worth testing for


def _rotated(
    block: SymbolBlock, gains: np.ndarray, rows: np.ndarray, rotations: np.ndarray
) -> np.ndarray:
    """Every row takes the rotation of the nearest of these."""
    nearest = rotations[np.searchsorted((rows[1:] + rows[:-1]) / 2, np.arange(block.rows))]
    factors = np.exp(2j * np.pi * nearest / block.constellation.symmetry).astype(np.complex64)
    return gains * np.pad(np.repeat(factors, block.length), MARGIN, "edge")


def resolve_by_pilots(
    block: SymbolBlock, pilots: np.ndarray, z: np.ndarray, gains: np.ndarray
) -> np.ndarray:
    products = block.by_row(as_complex(z) * as_complex(block.training(pilots, gains).x).conj())
    sums = products.sum(1)
    rows = np.flatnonzero(abs(sums) ** 2 > CLEAR_PILOT * (abs(products) ** 2).sum(1))
    rotations = np.round(np.angle(sums[rows]) * block.constellation.symmetry / (2 * np.pi))
    return _rotated(block, gains, rows, rotations) if len(rows) else gains


def resolve_by_decoding(
    block: SymbolBlock, passed: np.ndarray, llrs_at: Callable[[int], np.ndarray], gains: np.ndarray
) -> np.ndarray:
    """Tries the other rotations on some rows of each run of failures; `gains` itself if in vain."""
    least = min(block.rows, max(SLIP_SYMBOLS // block.length, 2))
    runs = [run for run in runs_of(~passed) if run[1] - run[0] >= least]
    tried = np.array([row for run in runs for row in range(run[0] + least // 2, run[1], least)])
    rotations = np.where(passed, 0, -1)
    for rotation in block.decoder.rotations[1:]:
        if len(tried):
            found = block.decoder.decode(block.llr_rows(llrs_at(rotation))[tried], tried)
            mended = np.flatnonzero(found.passed)
            mended = mended[~is_trivial(block.decoder.sent(found, mended))]
            rotations[tried[mended]], tried = rotation, np.delete(tried, mended)
    rows = np.flatnonzero(rotations >= 0)
    return _rotated(block, gains, rows, rotations[rows]) if rotations.max() > 0 else gains
