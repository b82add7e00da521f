"""Asks the decoder at which delay, and at which turn of the constellation, the frames lie.

That they pass is not enough. A cyclic or quasi-cyclic codeword that is one symbol late is nearly
another codeword, and decodes to that. But it then goes against a few symbols more.
"""

from typing import NamedTuple

import numpy as np

from neuraldec.runtime.front_end.carrier import Phase
from neuraldec.runtime.front_end.link import Guess
from neuraldec.runtime.front_end.piece import MARGIN, is_trivial, sure_rows
from neuraldec.runtime.front_end.readers import FrameReader
from neuraldec.runtime.front_end.rounds import Run

# Of the strongest path behind the frames' start. Multipath more often makes it late than early.
DELAYS = (0, 1, -1, 2, 3, -2, 4, 5, 6, -3, 7, 8, -4, 9, 10, 11, 12)
NEAR_DELAYS = (0, 1, -1, 2, -2)
TRIED_BITS = 5000
GOOD_SHARE = 0.85
FAILURE, CLEARLY = 8.0, 12.0  # in LLRs: what a failed row costs more, and the lead that counts


class Placed(NamedTuple):
    guess: Guess
    phase: Phase
    passed: float  # the share of the rows that were tried
    delay: int


class _Trial(NamedTuple):
    delay: int
    turn: int
    passed: np.ndarray
    against: np.ndarray  # each row's LLRs that its codeword goes against
    promise: float  # for when no row passes


def _tried(
    reader: FrameReader, llrs: np.ndarray, rows: np.ndarray, delay: int, turn: int
) -> _Trial:
    reading, promise = reader.read(llrs, rows), 0.0
    sent = sure_rows(reader, reading, reading.passed)
    against = np.clip(-llrs * np.sign(sent), 0, FAILURE).sum(1)
    if reading.misfit is not None:
        promise = -float(reading.misfit.mean())
    elif not sent.any():  # posteriors grow where the checks agree with the symbols
        promise = float(abs(reader.beliefs(llrs, reading, ...)).sum() / (abs(llrs).sum() + 1e-9))
    return _Trial(delay, turn, np.any(sent, axis=1), against, promise)


def _best(trials: list[_Trial]) -> _Trial:
    """The first that no other clearly beats."""
    passed, against = (np.array(each) for each in [*zip(*trials, strict=True)][2:4])
    if not passed.any():
        return max(trials, key=lambda trial: trial.promise)
    costs = np.where(passed, against, against.max(0) + FAILURE).sum(1)
    costs[~passed.any(1)] = np.inf
    return trials[int(np.argmax(costs < costs.min() + CLEARLY))]


def placed(run: Run, delays: tuple[int, ...], llrs: dict[int, np.ndarray]) -> Placed:
    """The run's first filter, moved to where the piece's clearest rows fit their codewords best.

    `llrs` are the run's first ones, at each turn to be tried.
    """
    piece, reader = run.piece, run.piece.reader
    first = piece.llr_rows(llrs[0])
    clearness = np.minimum(abs(first), 6).mean(1) * ~is_trivial(np.sign(first))
    rows = np.sort(np.argsort(-clearness)[: -(-TRIED_BITS // reader.n)])
    trials: list[_Trial] = []
    for delay in delays:
        for turn, values in list(llrs.items()):
            trials.append(_tried(reader, piece.llr_rows(values, delay)[rows], rows, delay, turn))
            if is_good := trials[-1].passed.mean() > GOOD_SHARE:
                llrs = {turn: values}
                break
        if is_good and not reader.can_slip:
            break
    best, link = _best(trials), run.link
    if not isinstance(link, Guess):
        only = link.equaliser()
        only = only._replace(noise=only.variance(), leak=None, share=None)
        link = Guess(only, link.offset, link.blanks, link.carrier if link.blanks else None)
    sign, phase = 1 - 2 * best.turn, Phase()
    if run.gains is not None:
        turned_by = 2 * np.pi * best.turn / piece.alphabet.turns
        sign, phase = 1, Phase(np.angle(run.gains[MARGIN + best.delay]) + turned_by, run.pace)
    return Placed(link.delayed(best.delay, sign), phase, float(best.passed.mean()), best.delay)
