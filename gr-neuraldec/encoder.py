from typing import Any

import numpy as np
from gnuradio import gr

from .support.codec.coding import Encoding, HasModel
from .support.scheduler.base import Block, batch_frames, port


class encoder(HasModel, Block, gr.sync_block):
    """In: byte x k, one bit a byte. Out: float x n of unit mean power, positive for bit 1.

    The options are those of `neuraldec.load`, `invert`, and `output`: "bits" puts out the code's
    bits as byte x n, and "packed" as byte x n / 8, the first highest. With a `modulation`, as for a
    decoder, a frame comes out as complex symbols.
    """

    def __init__(self, model: Any, **options: Any) -> None:
        self.coding = Encoding(type(self).__name__, model, options)
        k, n = self.model.k, self.model.n
        self._packs = self.coding.output == "packed"
        if self._packs and n % 8:
            raise ValueError(f"a frame of {n} bits does not fill whole bytes: use stream_encoder")
        out = port(self.coding.out_type, n // 8 if self._packs else self.coding.length)
        super().__init__([port(np.uint8, k)], [out], k, n, batch_frames(self.model))
        self.coding.attach(self)

    def on_start(self) -> None:
        self.coding.restart()

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        coded = self.coding(inputs[0].reshape(-1, self.k))
        outputs[0][:] = (np.packbits(coded) if self._packs else coded).reshape(outputs[0].shape)
        return len(outputs[0])


class turboae_encoder(encoder):
    """In: byte x k. Out: float x n, the learned symbols of a TurboAE model."""

    def __init__(self, model: Any = "turboae-continuous", **options: Any) -> None:
        super().__init__(model, **options)
