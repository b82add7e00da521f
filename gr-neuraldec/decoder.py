"""The decoders that take one frame an item."""

from typing import Any

import numpy as np
from gnuradio import gr

from .stream_decoder import QueuedDecoder
from .support.adapting import AdaptingDecoding, IsDecoder
from .support.base import Block, batch_frames, port
from .support.coding import status_tags
from .support.hier import wrapped
from .support.tags import read_tags, write_tags


class decoder(IsDecoder, Block, gr.sync_block):
    """In: float x n, positive for bit 1. Out: byte x k, or what `output` asks for.

    The options are those of `neuraldec.load` and `decode`, and:
    modulation: "bpsk" or "qpsk" for complex input.
    status: tag each frame with syndrome_ok, iterations and snr_db.
    fading: add a second input, with each symbol's known amplitude.
    """

    def __new__(
        cls, model: Any, *, status: bool = False, fading: bool = False, **options: Any
    ) -> Any:
        name = cls.__name__
        coding = AdaptingDecoding(name, model, cls._defaults() | options)
        if coding.model.n % coding.values_an_item:
            raise ValueError(f"a frame of {coding.model.n} symbols does not fill whole QPSK items")
        if coding.model.context:  # a frame's bits need the next frame, which a sync block cannot do
            if fading:
                raise ValueError("a streaming code takes no fading input: weight its symbols first")
            return wrapped(QueuedDecoder(coding, status, vectors=True), name)
        self = super().__new__(cls)
        self.coding = coding
        return self

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        return {}

    def __init__(
        self, model: Any, *, status: bool = False, fading: bool = False, **options: Any
    ) -> None:
        coding, k, n = self.coding, self.model.k, self.model.n
        inputs = [port(coding.in_type, n // coding.values_an_item), port(np.float32, n)][
            : 1 + fading
        ]
        super().__init__(
            inputs, [port(coding.out_type, coding.width)], k, n, batch_frames(self.model)
        )
        self.status = status
        coding.attach(self)

    def on_start(self) -> None:
        self.coding.start()

    def on_stop(self, finished: bool) -> None:
        self.coding.stop()

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        coding, count = self.coding, min(len(outputs[0]), self._batch)
        frames = coding.reals(inputs[0][:count]).reshape(count, -1)
        fading = inputs[1][:count].reshape(count, -1) if len(inputs) > 1 else None
        decoded = coding.decode(frames, read_tags(self, count) if coding.learner else [], fading)
        outputs[0].reshape(-1, coding.width)[:count] = decoded.values
        if self.status:
            write_tags(self, status_tags(decoded))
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
    """

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        return {"adapt": True}
