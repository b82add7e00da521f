from typing import Any

import numpy as np
from gnuradio import gr

from neuraldec.runtime.synced.framing import Framing

from .support.codec.coding import Encoding, HasModel
from .support.models import ModelSource, with_model_options
from .support.scheduler.base import Block, batch_frames, port


@with_model_options(Encoding, Framing)
class encoder(HasModel, Block, gr.sync_block):
    """In: one frame of k bits in each item, with one bit in each byte. Out: its n symbols, of unit
    mean power and positive for bit 1.

    It runs all but feedback codes. Use `stream_encoder` if the bits come one at a time.
    """

    def __init__(self, model: ModelSource, **options: Any) -> None:
        self.coding = Encoding(type(self).__name__, model, **options)
        k, n, framing = self.model.k, self.model.n, self.coding.framing
        framing.check_one_length(self.model, "vectors")
        sent = framing.length(self.model)
        self._packs = self.coding.output == "packed"
        if self._packs and sent % 8:
            raise ValueError(
                f"a frame of {sent} bits does not fill whole bytes: use stream_encoder"
            )
        out = port(self.coding.out_type, sent // 8 if self._packs else self.coding.length)
        super().__init__([port(np.uint8, k)], [out], k, n, batch_frames(self.model))
        self.coding.attach(self)

    def on_start(self) -> None:
        self.coding.restart()

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        coded = self.coding(inputs[0].reshape(-1, self.k))
        outputs[0][:] = (np.packbits(coded) if self._packs else coded).reshape(outputs[0].shape)
        return len(outputs[0])


@with_model_options(Encoding, Framing)
class turboae_encoder(encoder):
    """In: one frame of k bits in each item, with one bit in each byte. Out: its n symbols, of unit
    mean power.

    This is the encoder of TurboAE, which is a learned code. The receiver needs a `turboae_decoder`
    with the same model.
    """

    def __init__(self, model: ModelSource = "turboae-continuous", **options: Any) -> None:
        super().__init__(model, **options)
