"""What the two ends of the air interface must agree on."""

from typing import Any

import numpy as np
from gnuradio.filter import firdes

from neuraldec.air import BurstFormat
from neuraldec.checks import real, whole

from .coding import load_for

SPAN = 12  # symbols


def pulse(sps: int, rolloff: float) -> np.ndarray:
    """Root-raised-cosine taps of unit energy."""
    sps, rolloff = whole("sps", sps, 2, 64), real("rolloff", rolloff, 0.15, 1)
    taps = np.array(firdes.root_raised_cosine(1, sps, 1, rolloff, SPAN * sps + 1))
    return taps / np.linalg.norm(taps)


def burst_format(
    block: str, model: Any, frames: int, modulation: str, options: dict[str, Any]
) -> tuple[int, BurstFormat]:
    """k, and the format. `model` may also be a frame length."""
    if isinstance(model, int | np.integer):
        return int(model), BurstFormat(int(model), frames, modulation)
    loaded = load_for(block, model, options)
    return loaded.k, BurstFormat(loaded.n, frames, modulation)
