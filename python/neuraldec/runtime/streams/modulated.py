"""Which constellation a stream of frames has, and what cannot go with one."""

from typing import Any

import numpy as np

from neuraldec.common.iq import paired
from neuraldec.modulation import Constellation
from neuraldec.runtime.core.combining import Demapped
from neuraldec.runtime.core.model import Model

REAL_SYMBOLS = {
    "real": 1,
    "bpsk": 1,
    "qpsk": 2,
}  # in an item; a decoder needs no demapper for these
RUNS_ON = "a constellation needs frames of one length: no variable, and puncture_restart=True"


def to_demap(model: Model, modulation: Any) -> Constellation | None:
    if isinstance(modulation, str) and modulation in REAL_SYMBOLS:
        return None
    if model.context:
        raise ValueError(f"a streaming code's modulation is one of {', '.join(REAL_SYMBOLS)}")
    return model.constellation(modulation)


def to_map(model: Model, modulation: Any) -> Constellation | None:
    if isinstance(modulation, str) and model.n % REAL_SYMBOLS.get(modulation, 1):
        raise ValueError(f"a frame of {model.n} bits does not fill whole symbols of {modulation}")
    return to_demap(model, modulation) or model.constellation(modulation)


def demapped(
    model: Model, constellation: Constellation, pairs: np.ndarray, snr_db: float | None, input: str
) -> Demapped:
    """Rows of I and Q, as their LLRs and their SNRs in dB."""
    if input != "symbols":
        raise ValueError(f"the input of a modulation is symbols, not {input!r}")
    found = model.demap(paired(pairs), snr_db, constellation)
    assert found
    return found
