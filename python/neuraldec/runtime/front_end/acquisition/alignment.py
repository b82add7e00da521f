"""Finds an equaliser's delay and rotation by trial decoding.

That the frames pass is not enough. A cyclic or quasi-cyclic codeword that is one symbol late is
nearly another codeword, and decodes to that. But it then contradicts a few symbols more.
"""

from typing import NamedTuple

import numpy as np

from neuraldec.runtime.front_end.block import MARGIN
from neuraldec.runtime.front_end.carrier_tracking import Carrier
from neuraldec.runtime.front_end.equaliser import BlindEstimate, Equaliser
from neuraldec.runtime.front_end.soft_decoder import SoftDecoder, is_trivial
from neuraldec.runtime.front_end.turbo_loop import TurboLoop

# Of the strongest path behind the frames' start. Multipath more often makes it late than early.
DELAYS = (0, 1, -1, 2, 3, -2, 4, 5, 6, -3, 7, 8, -4, 9, 10, 11, 12)
NEAR_DELAYS = (0, 1, -1, 2, -2)
TRIED_BITS, CLEAR_LLR = 5000, 6  # only the clearest rows are tried; a larger LLR counts no more
GOOD_SHARE = 0.85  # of those rows that pass, at which the other rotations need no trial
FAILURE_COST, CLEAR_LEAD = 8.0, 12.0  # in LLRs: what a failed row costs, and the lead that counts


class Alignment(NamedTuple):
    estimate: BlindEstimate
    carrier: Carrier
    passed: float  # the share of the rows that were tried
    is_moved: bool


class _Trial(NamedTuple):
    delay: int
    rotation: int
    passed: np.ndarray
    contradicted: np.ndarray
    promise: float  # for when no row passes


def contradictions(llrs: np.ndarray, sent: np.ndarray) -> np.ndarray:
    """For each row, the sum of the LLRs that its codeword goes against."""
    return np.clip(-llrs * np.sign(sent), 0, FAILURE_COST).sum(1)


def _trial(
    decoder: SoftDecoder, llrs: np.ndarray, rows: np.ndarray, delay: int, rotation: int
) -> _Trial:
    result, promise = decoder.decode(llrs, rows), 0.0
    sent = decoder.known(result, result.passed)
    contradicted = contradictions(llrs, sent)
    if result.scores is not None:
        promise = float(result.scores.mean())
    elif result.misfit is not None:
        promise = -float(result.misfit.mean())
    elif not sent.any():  # posteriors grow where the checks agree with the symbols
        promise = float(abs(decoder.posteriors(llrs, result, ...)).sum() / (abs(llrs).sum() + 1e-9))
    return _Trial(delay, rotation, np.any(sent, axis=1), contradicted, promise)


def _best(trials: list[_Trial]) -> _Trial:
    """The first that no other clearly beats."""
    passed = np.array([trial.passed for trial in trials])
    if not passed.any():
        return max(trials, key=lambda trial: trial.promise)
    costs = np.array([trial.contradicted for trial in trials])
    costs = np.where(passed, costs, costs.max(0) + FAILURE_COST).sum(1)
    costs[~passed.any(1)] = np.inf
    return trials[int(np.argmax(costs < costs.min() + CLEAR_LEAD))]


def align(loop: TurboLoop, delays: tuple[int, ...], llrs: dict[int, np.ndarray]) -> Alignment:
    """Moves the loop's first equaliser to where the clearest rows fit their codewords best.

    `llrs` are those of the first iteration, at each rotation that is to be tried.
    """
    block, decoder = loop.block, loop.block.decoder
    first = block.llr_rows(llrs[0])
    clearness = np.minimum(abs(first), CLEAR_LLR).mean(1) * ~is_trivial(np.sign(first))
    rows = np.sort(np.argsort(-clearness)[: -(-TRIED_BITS // decoder.n)])
    trials: list[_Trial] = []
    half = max(block.constellation.symmetry // 2, 1)
    for delay in delays:
        for rotation, values in ((each, llrs[each]) for each in list(llrs) if each in llrs):
            trials.append(
                _trial(decoder, block.llr_rows(values, delay)[rows], rows, delay, rotation)
            )
            if (is_good := trials[-1].passed.mean() > GOOD_SHARE) and not decoder.can_slip:
                break
            if is_good:  # upside down it may pass too
                llrs = {own: each for own, each in llrs.items() if own % half == rotation % half}
        if is_good and not decoder.can_slip:
            break
    best, old = _best(trials), loop.estimate
    keeps_tones = old.blanks or isinstance(old, BlindEstimate)
    fixed = Equaliser(old.equaliser().filter, old.equaliser().variance())
    estimate = BlindEstimate(fixed, old.offset, old.blanks, old.tones if keeps_tones else None)
    sign, carrier = 1 - 2 * best.rotation, Carrier()
    if loop.gains is not None:
        angle = 2 * np.pi * best.rotation / block.constellation.symmetry
        sign, carrier = (
            1,
            Carrier(np.angle(loop.gains[MARGIN + best.delay]) + angle, loop.frequency),
        )
    passed = float(best.passed.mean())
    return Alignment(
        estimate.delayed(best.delay, sign), carrier, passed, bool(best.delay or best.rotation)
    )
