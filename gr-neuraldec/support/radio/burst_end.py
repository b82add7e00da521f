"""What the two ends of the air interface share: their settings, and a wrapper for their core."""

from typing import Any

import numpy as np
from gnuradio import gr
from gnuradio.filter import firdes

from neuraldec.link.air import BurstFormat
from neuraldec.link.air.rates import Rates
from neuraldec.link.air.resampling import PULSE_SPAN
from neuraldec.link.packets.receiver import is_binary

from ..models import load_for
from ..scheduler.base import Block
from ..scheduler.workarounds import KeptAlive


class BurstSettings:
    """The settings of both ends.

    Args:
        model: The name or file of a model, a `Model`, or just the number of symbols in a frame.
        frames_per_burst: From 1 to 16, and the same at both ends. Fewer frames lower the latency,
            and raise the overhead.
        modulation: "qpsk", which carries two of the code's symbols at a time, or "bpsk". Both ends
            need the same.
        sps: The number of samples in a symbol, unless both rates are given. None is 2.
        sample_rate: The radio's sample rate. Give it for a real radio, since the receiver then also
            copes with DC, echoes and phase noise.
        symbol_rate: The symbol rate, which both ends need to share. None is the sample rate divided
            by `sps`.
        rolloff: The roll-off of the root-raised-cosine pulse. Both ends need the same.
        vectors: Each item is a whole frame, and not a single symbol.
        pilot_key: The key of the tag that marks a pilot frame.
    """

    def __init__(
        self,
        block: str,
        model: Any,
        *,
        frames_per_burst: int = 16,
        modulation: str = "qpsk",
        sps: int | None = None,
        sample_rate: float | None = None,
        symbol_rate: float | None = None,
        rolloff: float = 0.35,
        vectors: bool = True,
        pilot_key: str = "pilot",
        **options: Any,
    ) -> None:
        if isinstance(model, int | np.integer):
            self.k, n, self.is_binary = int(model), int(model), False
        else:
            loaded = load_for(block, model, options)
            self.k, n, self.is_binary = loaded.k, loaded.n, is_binary(loaded)
        self.format = BurstFormat(n, frames_per_burst, modulation)
        self.has_rates = sample_rate is not None or symbol_rate is not None
        if symbol_rate is None and sps is None:
            sps = 2
        self._rates = sample_rate, symbol_rate, sps, rolloff
        rates = self.rates()
        self.sps, self.rolloff = round(rates.sps), rates.rolloff
        self.vectors, self.pilot_key = vectors, pilot_key

    def rates(self, max_offset: float | None = None) -> Rates:
        return Rates(*self._rates, max_offset)

    def pulse(self) -> np.ndarray:
        """Root-raised-cosine taps of unit energy."""
        taps = np.array(
            firdes.root_raised_cosine(1, self.sps, 1, self.rolloff, PULSE_SPAN * self.sps + 1)
        )
        return taps / np.linalg.norm(taps)


class BurstEnd(KeptAlive, gr.hier_block2):
    """A chain that shows the attributes of its `core`, such as k, n and error, as its own."""

    def __init__(self, core: Block, *chain: Any) -> None:
        self.core, self._multiple = core, max(block.output_multiple() for block in chain)
        core.faults.source = name = type(self).__name__
        sizes = chain[0].input_signature(), chain[-1].output_signature()
        signatures = (gr.io_signature(1, 1, size.sizeof_stream_item(0)) for size in sizes)
        gr.hier_block2.__init__(self, name, *signatures)
        self.connect(self, *chain, self)

    def to_basic_block(self) -> Any:
        self.keep_alive()
        return self._impl.to_basic_block()

    def set_max_output_buffer(self, *port_and_items: int) -> None:
        self.core.set_max_output_buffer(*port_and_items)
        *port, items = port_and_items  # under its multiple, the stock filter would not start
        self._impl.set_max_output_buffer(*port, max(items, self._multiple) if items > 0 else items)

    def __getattr__(self, name: str) -> Any:
        for owner in (vars(self).get("_impl"), vars(self).get("core")):
            if owner is not None and hasattr(owner, name):
                return getattr(owner, name)
        raise AttributeError(name)
