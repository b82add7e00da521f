"""The decoders that take one frame an item."""

from typing import Any, ClassVar

import numpy as np
from gnuradio import gr

from .stream_decoder import QueuedDecoder
from .support.codec.adapting import AdaptingDecoding
from .support.codec.coding import status_tags
from .support.scheduler.tags import read_tags, write_tags


class decoder(QueuedDecoder):
    """In: float x n, positive for bit 1. Out: byte x k, or what `output` asks for.

    The options are those of `neuraldec.load` and `decode`, and:
    modulation: for complex input, a constellation's name or points, or a GNU Radio constellation.
    format: uint8, int8, int16, bits or packed-bits, for symbols that are not floats.
    status: tag each frame with syndrome_ok, iterations and snr_db.
    fading: add a second input, with each symbol's known amplitude.
    align: as for `stream_decoder`.
    front_end: learn the channel, from pilots if there are any and otherwise from the stream. It is
    True, or a file that was saved. The pilot tags and the ports are `mind_decoder`'s. Symbols wait
    for up to a quarter of a second, or with `synchronous` until 32768 values have come, or
    none for five seconds.
    """

    DEFAULTS: ClassVar[dict[str, Any]] = {}

    def __init__(
        self,
        model: Any,
        *,
        status: bool = False,
        fading: bool = False,
        align: bool = False,
        **options: Any,
    ) -> None:
        coding = AdaptingDecoding(type(self).__name__, model, self.DEFAULTS | options)
        if coding.length % coding.values_an_item:
            raise ValueError(f"a frame of {coding.model.n} symbols does not fill whole items")
        if coding.model.context and fading:
            raise ValueError("a streaming code takes no fading input: weight its symbols first")
        super().__init__(coding, status, vectors=True, fading=fading, align=align)
        if not self.holds:
            self.set_tag_propagation_policy(gr.TPP_ALL_TO_ALL)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return super().forecast(noutput_items, ninputs) * ninputs

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        if self.holds:  # a streaming code's frame needs the next, so it goes through the queue
            return super().process(inputs, outputs)
        coding, count = self.coding, min(self.batch, *map(len, (*inputs, *outputs)))
        frames = coding.reals(inputs[0][:count]).reshape(count, -1)
        fading = inputs[1][:count].reshape(count, -1) if len(inputs) > 1 else None
        decoded = coding.decode(frames, read_tags(self, count) if coding.learner else [], fading)
        outputs[0].reshape(-1, coding.width)[:count] = decoded.values
        if self.status:
            write_tags(self, status_tags(decoded))
        self.consume_each(count)
        return count


class nnms_decoder(decoder):
    """In: float x n. Out: byte x k. NNMS, NOMS, their hypernetwork forms, min-sum and BP."""


class hyper_bp_decoder(decoder):
    """In: float x n. Out: byte x k. Hyper-graph-network, weighted and plain BP."""


class nrsc_decoder(decoder):
    """In: float x n. Out: byte x k. N-RSC, a bi-GRU decoder of a convolutional code."""


class trellis_decoder(decoder):
    """In: float x n. Out: byte x k. Viterbi, BCJR or turbo, with a learned or Gaussian metric."""


class deepturbo_decoder(decoder):
    """In: float x n. Out: byte x k. DeepTurbo and NeuralBCJR."""


class turboae_decoder(decoder):
    """In: float x n. Out: byte x k. TurboAE; decoder="trellis" uses exact stages instead."""


class mind_decoder(decoder):
    """In: float x n. Out: byte x k. Retunes itself on frames tagged `pilot_key`.

    The tag holds the frame's bits, or an index into the sequence of `pilot_seed`. An update of
    `steps` steps is tried after `every` pilots, on the last `memory`, in another thread unless
    `synchronous`. The `control` port takes reset, freeze, unfreeze and (save . path); `report`
    gives each update's verdict and losses.

    With `front_end`, which any model but MIND's, trellis and tinyturbo gets unasked, that adapts
    and the weights do not. It needs no pilots, and chooses its own pace.
    """

    DEFAULTS: ClassVar[dict[str, Any]] = {"adapt": True}
