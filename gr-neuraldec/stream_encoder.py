from typing import Any

import numpy as np

from .support.base import batch_frames
from .support.coding import Encoding, HasModel
from .support.framed import FramedBlock
from .support.framer import scaled_tags
from .support.tags import Tag


class stream_encoder(HasModel, FramedBlock):
    """In: bytes, one bit each, k a frame. Out: floats, n a frame. Runs any model.

    A `start_tag` or a `length_tag` starts a new frame, and the one before is filled with zeros.
    The length is rescaled, and other tags stay with their frame.
    """

    def __init__(
        self,
        model: Any,
        *,
        start_tag: str | None = "frame_start",
        length_tag: str | None = "packet_len",
        **options: Any,
    ) -> None:
        self.coding = Encoding(type(self).__name__, model, options)
        k, n = self.model.k, self.model.n
        framing = dict(start_keys=[start_tag] if start_tag else [], length_key=length_tag, pad=True)
        super().__init__(
            np.uint8, k, False, np.float32, (k, n), batch_frames(self.model), n, **framing
        )
        self.coding.attach(self)

    def on_start(self) -> None:
        super().on_start()
        self.coding.restart()

    def take_frames(self, frames: np.ndarray, tags: list[Tag]) -> None:
        self.emit(self.coding(frames).ravel(), scaled_tags(tags, self.framer, self.n))
