"""Decides whether to bypass the front end, by the cross-entropy of its LLRs and by its frames."""

import numpy as np

from neuraldec.runtime.front_end.control.reestimation import Reestimation
from neuraldec.runtime.front_end.soft_decoder import Result, count_known, cross_entropies

WORTH = 0.97  # the most of the bypassed LLRs' cross-entropy that it may leave: about 0.05 dB
NEGLIGIBLE = 5e-4  # nats a bit, so that it is bypassed on a clean channel
LEAST_BITS = 4000  # that are known, to judge on
CLEAR_ROWS, CLEAR_SHARE = 2, 1 / 8  # a lead in decoded rows that is more than chance


def has_better_llrs(update: Reestimation) -> bool | None:
    """None if too few bits are known."""
    ours = theirs = bits = 0.0
    earlier = [(loop, loop.known) for loop in update.earlier]
    for loop, sent in (*earlier, (update.loop, update.known)):
        bits += np.count_nonzero(sent)
        ours += cross_entropies(loop.block.llr_rows(loop.first_llrs), sent).sum()
        theirs += cross_entropies(loop.block.decoder.bypassed_llrs(loop.block.frames), sent).sum()
    return None if bits < LEAST_BITS else bool(ours < WORTH * theirs - NEGLIGIBLE * bits)


def decodes_more(update: Reestimation, bypassed: Result) -> bool | None:
    """None if the two are too close to tell."""
    block, helped = update.block, update.loop.rows_known
    alone = count_known(block.decoder.known(bypassed, bypassed.passed))
    is_clear = abs(alone - helped) > CLEAR_ROWS + CLEAR_SHARE * block.rows
    return helped > alone if is_clear or bool(alone) != bool(helped) else None
