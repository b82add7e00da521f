"""Min-sum's weights as the tables that the 8-bit kernel looks its corrections up in."""

import numpy as np

from neuraldec import kernels
from neuraldec.codes.circulants import Tying
from neuraldec.families.qcnnms import KNEE

# A posterior saturates at 127 steps. Half of that is left for what the other checks said, and one
# check can always overrule the channel. A quarter of a message must index a table.
MESSAGE_LIMIT, CHANNEL_LIMIT = 60, 47
SIZES = np.arange(16, dtype=np.float32)


def steps_an_llr(rate: float) -> float:
    """The LLRs of a code of low rate are small, and need finer steps. 15 must reach the knee."""
    return float(np.interp(rate, [0.4, 0.9], [15 / KNEE, 4]))


def _record(tying: Tying, corrections: np.ndarray, terms: np.ndarray | None) -> kernels.Record:
    return kernels.struct(
        "ByteWeights",
        soft=terms is not None,
        iterations=len(corrections),
        edge_classes=tying.edge_classes,
        row_classes=tying.row_classes,
        message_limit=MESSAGE_LIMIT,
        channel_limit=CHANNEL_LIMIT,
        edge_tables=16 * tying.edge_class,
        row_tables=64 * tying.row_class,
        corrections=np.rint(corrections).astype(np.int8, order="C").view(np.uint8),
        terms=None if terms is None else np.rint(terms).astype(np.uint8, order="C"),
    )


def scale_tables(tying: Tying, scales: np.ndarray) -> kernels.Record:
    """From (iterations, edge classes). Each four sizes above zero share a correction."""
    corrections = (np.clip(scales, 0, 1.999)[..., None] - 1) * np.maximum(4 * SIZES - 1.5, 0)
    return _record(tying, np.maximum(corrections, np.minimum(3 - 4 * SIZES, 0)), None)


def soft_tables(
    tying: Tying, steps: float, scales: np.ndarray, offsets: np.ndarray, rows: np.ndarray
) -> kernels.Record:
    """For the rule of `models.qcnnms`, with `steps` to an LLR."""
    bent = (scales[..., None] - 1) * np.minimum(SIZES, KNEE * steps) - steps * offsets[..., None]
    gains, row_offsets = np.moveaxis(rows.reshape(len(rows), -1, 2, 1), 2, 0)
    # An index is half of a sum or difference, rounded up.
    shape = np.log1p(np.exp(-np.clip((2 * SIZES - 0.5) / steps, 0, 2 * KNEE)))
    terms = np.rint(4 * steps * gains * shape)
    of_difference = terms + np.rint(4 * steps * row_offsets) + 2  # which rounds to a step
    return _record(tying, np.maximum(bent, -SIZES), np.stack([of_difference, terms], axis=2))
