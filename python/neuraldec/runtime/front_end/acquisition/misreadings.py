"""Finds rows that passed their checks as the wrong codeword, and decodes them where they belong.

A cyclic or quasi-cyclic codeword that is a symbol late, or upside down, is nearly another one. That
other one contradicts more LLRs than their sizes allow for.
"""

from collections.abc import Callable

import numpy as np

from neuraldec.runtime.front_end.acquisition.alignment import (
    CLEAR_LEAD,
    FAILURE_COST,
    contradictions,
)
from neuraldec.runtime.front_end.constellation import scaled_constellation
from neuraldec.runtime.front_end.soft_decoder import Result, SoftDecoder

DELAYS = (0, 1, -1, 2, -2, 3, -3)
SUSPECT = 1.3  # times the contradictions that the LLRs expect


def is_suspect(
    decoder: SoftDecoder, result: Result, rows: np.ndarray, llrs: np.ndarray
) -> np.ndarray:
    """Of these rows, which passed with these LLRs."""
    own, sizes = slice(len(decoder.marker), None), np.minimum(abs(llrs), FAILURE_COST)
    expected = (sizes / (1 + np.exp(sizes)))[:, own].sum(1)
    found = contradictions(llrs[:, own], decoder.sent(result, rows)[:, own])
    return (found > SUSPECT * expected + CLEAR_LEAD) & decoder.has_near_codewords


def mend_misreadings(
    decoder: SoftDecoder,
    result: Result,
    rows: np.ndarray,
    llrs_at: Callable[[int, int, np.ndarray], np.ndarray],
) -> np.ndarray:
    """Of these rows, which passed: those that it has put right in the result.

    `llrs_at` gives some rows at a delay, with one of the constellation's rotations undone.
    """
    if not decoder.has_near_codewords or decoder.is_weak or not len(rows):
        return rows[:0]
    suspects = is_suspect(decoder, result, rows, llrs := llrs_at(0, 0, rows))
    if not len(rows := rows[suspects]):
        return rows
    own, half = (
        slice(len(decoder.marker), None),
        scaled_constellation(decoder.constellation).symmetry // 2,
    )
    least = contradictions(llrs[suspects, own], decoder.sent(result, rows)[:, own]) - CLEAR_LEAD
    moves = [(delay, rotation) for delay in DELAYS for rotation in sorted({0, half})][1:]
    llrs = np.concatenate([llrs_at(*move, rows) for move in moves])
    found, costs = decoder.decode_moved(llrs, np.tile(rows, len(moves))), np.full(len(llrs), np.inf)
    costs[found.passed] = contradictions(
        llrs[found.passed, own], decoder.sent(found, found.passed)[:, own]
    )
    best = costs.reshape(len(moves), -1).argmin(0) * len(rows) + np.arange(len(rows))
    is_better = costs[best] < least
    result.replace_rows(rows[is_better], found, best[is_better])
    return rows[is_better]
