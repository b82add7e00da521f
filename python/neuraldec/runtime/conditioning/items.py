"""How the items of a stream or a file hold symbols: their number format and constellation."""

from typing import Any

import numpy as np

from neuraldec.common.iq import interleaved, paired
from neuraldec.modulation import Constellation
from neuraldec.runtime.conditioning.formats import format_named, soft_symbols
from neuraldec.runtime.core.model import Model

# How many real symbols an item holds, for the modulations that need no demapper.
REAL_SYMBOLS = {"real": 1, "bpsk": 1, "qpsk": 2}
RUNS_ON = "a constellation needs frames of one length: no variable, and puncture_restart=True"


def to_demap(model: Model, modulation: Any) -> Constellation | None:
    if isinstance(modulation, str) and modulation in REAL_SYMBOLS:
        return None
    if model.context:
        raise ValueError(f"a streaming code's modulation is one of {', '.join(REAL_SYMBOLS)}")
    return model.constellation(modulation)


def to_map(model: Model, modulation: Any, is_found: bool = False) -> Constellation | None:
    """A frame whose start `is_found` by a search need not fill its last symbol."""
    if isinstance(modulation, str) and model.n % REAL_SYMBOLS.get(modulation, 1) and not is_found:
        raise ValueError(f"a frame of {model.n} bits does not fill whole symbols of {modulation}")
    return to_demap(model, modulation) or model.constellation(modulation)


def to_equalise(model: Model, modulation: Any, is_found: bool = False) -> Constellation | None:
    """For the front end, BPSK and QPSK are constellations too, since the channel mixes I and Q."""
    if modulation is None or isinstance(modulation, Constellation):
        return modulation
    return to_map(model, modulation, is_found)


def bit_order(lsb_first: bool) -> Any:
    return "little" if lsb_first else "big"


class ItemFormat:
    """Reads items as float values, of which a frame has `length`. I and Q are two values."""

    def __init__(
        self,
        model: Model,
        modulation: Any,
        format: str,
        has_front_end: bool,
        lsb_first: bool = False,
        has_word: bool = False,
    ) -> None:
        self.format, self._order = format_named(format), bit_order(lsb_first)
        self.is_qpsk = isinstance(modulation, str) and modulation == "qpsk"
        if has_front_end or (has_word and not model.context):
            self.constellation = to_equalise(model, modulation, has_word)
        else:
            self.constellation = to_demap(model, modulation)
        self.length = 2 * self.constellation.symbols_for(model.n) if self.constellation else model.n
        self._drops_q = not self.constellation and modulation == "bpsk"

    def values(self, items: np.ndarray, format: str | None = None) -> np.ndarray:
        if items.dtype.kind == "c":
            return items.real if self._drops_q else interleaved(items)
        values = soft_symbols(items, format or self.format, self._order)
        return values[..., ::2] if self._drops_q else values

    def symbols(self, values: np.ndarray) -> np.ndarray:
        """As `Model.decode` takes them, with this `constellation`."""
        return paired(values) if self.constellation else values
