"""Decides whether to bypass the front end, by the cross-entropy of its LLRs and by its frames."""

import numpy as np

from neuraldec.runtime.front_end.control.reestimation import Reestimation
from neuraldec.runtime.front_end.soft_decoder import LARGEST_LLR, Result, count_known

WORTH = 0.97  # the most of the bypassed LLRs' cross-entropy that it may leave: about 0.05 dB
NEGLIGIBLE = 5e-4  # nats a bit, so that it is bypassed on a clean channel
LEAST_BITS = 4000  # that are known, to judge on
CLEAR_ROWS, CLEAR_SHARE = 2, 1 / 8  # a lead in decoded rows that is more than chance


def _cross_entropy(llrs: np.ndarray, sent: np.ndarray) -> float:
    """The sum, over the bits that are known."""
    margins = np.clip(llrs * np.sign(sent), -LARGEST_LLR, LARGEST_LLR)
    return float((np.log1p(np.exp(-margins)) * (sent != 0)).sum())


def has_better_llrs(update: Reestimation) -> bool | None:
    """None if too few bits are known."""
    ours = theirs = bits = 0.0
    earlier = [(loop, loop.known) for loop in update.earlier]
    for loop, sent in (*earlier, (update.loop, update.known)):
        bits += np.count_nonzero(sent)
        ours += _cross_entropy(loop.block.llr_rows(loop.first_llrs), sent)
        theirs += _cross_entropy(loop.block.decoder.bypassed_llrs(loop.block.frames), sent)
    return None if bits < LEAST_BITS else bool(ours < WORTH * theirs - NEGLIGIBLE * bits)


def decodes_more(update: Reestimation, bypassed: Result) -> bool | None:
    """None if the two are too close to tell."""
    block, helped = update.block, update.loop.rows_known
    alone = count_known(block.decoder.known(bypassed, bypassed.passed))
    is_clear = abs(alone - helped) > CLEAR_ROWS + CLEAR_SHARE * block.rows
    return helped > alone if is_clear or bool(alone) != bool(helped) else None
