"""Encodes a stream in pieces."""

from typing import Any

import numpy as np

from neuraldec.codes.trellis import MOST_MEMORY
from neuraldec.runtime.conditioning.formats import as_bits
from neuraldec.runtime.conditioning.items import RUNS_ON, to_map
from neuraldec.runtime.core.model import Model
from neuraldec.runtime.synced.framing import NEEDS_RESTART, Framing


class StreamEncoder:
    """Encodes a stream in parts.

    Carries a streaming code's register from one call to the next.

    Frames come out as rows, with any `framing` around them. Without `puncture_restart` the pattern
    runs on across them, so their lengths may differ, and they come out end to end.
    """

    def __init__(
        self,
        invert: bool = False,
        puncture_restart: bool = True,
        modulation: Any = "real",
        framing: Framing | None = None,
    ) -> None:
        self._framing = framing
        self.invert, self.puncture_restart, self.modulation = invert, puncture_restart, modulation
        self._before = np.zeros(MOST_MEMORY, np.uint8)
        self._place = 0  # in the pattern

    def restart_pattern(self) -> None:
        self._place = 0

    def __call__(self, model: Model, bits: np.ndarray) -> np.ndarray:
        context: dict[str, Any] = {"before": self._before} if model.context else {}
        if (framing := self._framing) and model.context:
            bits = framing.around_bits(as_bits(bits, model.k), self._before[-1])
            model = framing.as_sent(model)
        elif framing:
            context = dict(sync=framing.word if framing.has_word else None)
            context["randomizer"] = framing.randomizer
        constellation = to_map(model, self.modulation, context.get("sync") is not None)
        if (
            self.puncture_restart
            or not model.puncturing
            or (framing and model.puncturing.fits_a_frame)
        ):
            symbols = model.encode(bits, self.invert, modulation=constellation, **context)
        elif constellation:
            raise ValueError(RUNS_ON)
        elif framing and not model.context:
            raise ValueError(NEEDS_RESTART)
        else:
            symbols = model.code.encode(as_bits(bits, model.k), **context).ravel()
            sent = model.puncturing.mask(self._place, len(symbols), restart=False)
            symbols = symbols[sent] * (-1 if self.invert else 1)
            self._place = self._place + len(sent)
        if model.context:
            self._before = np.concatenate([self._before, bits.ravel()])[-MOST_MEMORY:]
        return symbols


def restarts_by_default(model: Model) -> bool:
    """A code with frames keeps them all of one length, as the blocks that take vectors need."""
    return not model.context
