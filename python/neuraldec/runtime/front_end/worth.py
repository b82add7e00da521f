"""Whether the front end is worth keeping on, beside the decoder alone."""

import numpy as np

from neuraldec.runtime.front_end.piece import count_of, sure_rows
from neuraldec.runtime.front_end.readers import Reading
from neuraldec.runtime.front_end.review import Review

WORTH = 0.97  # the most of the plain LLRs' cross-entropy that it may leave: about 0.05 dB
NEGLIGIBLE = 5e-4  # nats a bit
LEAST_BITS = 4000  # that are known, to judge on


def _cross_entropy(llrs: np.ndarray, sent: np.ndarray) -> float:
    """The sum, over the bits that are known."""
    margins = np.clip(llrs * np.sign(sent), -30, 30)
    return float((np.log1p(np.exp(-margins)) * (sent != 0)).sum())


def has_better_llrs(review: Review) -> bool | None:
    """None if too few bits are known."""
    ours = theirs = bits = 0.0
    earlier = [(run, run.sure) for run in review.earlier]
    for run, sent in (*earlier, (review.run, review.known)):
        bits += np.count_nonzero(sent)
        ours += _cross_entropy(run.piece.llr_rows(run.first_llrs), sent)
        theirs += _cross_entropy(run.piece.reader.plain_llrs(run.piece.frames), sent)
    return None if bits < LEAST_BITS else bool(ours < WORTH * theirs - NEGLIGIBLE * bits)


def decodes_more(review: Review, plain: Reading) -> bool | None:
    """None if the two are too close to tell."""
    piece, helped = review.run.piece, count_of(review.run.sure)
    alone = count_of(sure_rows(piece.reader, plain, plain.passed))
    is_clear = abs(alone - helped) > 2 + piece.rows / 8 or bool(alone) != bool(helped)
    return helped > alone if is_clear else None
