from typing import Any

import numpy as np

from neuraldec.runtime.front_end.gathering import NEEDS_SYMBOLS
from neuraldec.runtime.streams.whole import NEEDS_STREAMING

from .support.codec.adapting import AdaptingDecoding, IsDecoder
from .support.codec.endless import Endless
from .support.codec.front_end import FrontEndFrames, FrontEndPipeline, FrontEndStream
from .support.codec.pipelines import Frames, Pipeline, VariableFrames
from .support.framing.framer import Framer
from .support.framing.packer import Packer
from .support.scheduler.base import batch_frames, port
from .support.scheduler.queued import HoldingBlock
from .support.scheduler.tags import Tag


class QueuedDecoder(IsDecoder, HoldingBlock):
    """Decodes scalars or vectors through a pipeline, whose output waits in the queue."""

    def __init__(
        self,
        coding: AdaptingDecoding,
        status: bool,
        vectors: bool = False,
        start_tag: str | None = None,
        length_tag: str | None = None,
        wait_for_tag: bool = False,
        *,
        fading: bool = False,
        align: bool = False,
        variable: bool = False,
        packed: bool = False,
        puncture_restart: bool | None = None,
    ) -> None:
        self.coding, self.status = coding, status
        model, k, n = coding.model, coding.model.k, coding.model.n
        if align and (variable or not model.context):
            raise ValueError(NEEDS_STREAMING)
        if coding.adapts and (align or variable):
            raise ValueError("pilots are frames of k bits, so align and variable need adapt=False")
        if coding.front_end and fading:
            raise ValueError(NEEDS_SYMBOLS)
        if coding.constellation and (coding.adapts or fading):
            raise ValueError("a constellation needs adapt=False, and takes no fading input")
        in_length, out_length = (
            (coding.length // coding.values_an_item, coding.width) if vectors else (1, 1)
        )
        in_values, out_values = in_length * coding.values_an_item, 8 if packed else out_length
        super().__init__(
            [port(coding.in_type, in_length), *[port(np.float32, n)] * fading],
            port(coding.out_type, out_length),
            k,
            n,
            -(-batch_frames(model) * coding.width // out_values),
            (coding.width * in_values, coding.length * out_values),
        )
        coding.attach(self)
        if packed:
            coding.give_bytes()
            self.packer = Packer(length_tag, coding.lsb_first)
        self._vectors = Framer(out_length, coding.out_type, self.faults) if vectors else None
        parts = coding, self._put_out, self.faults, status
        cutting: dict[str, Any] = dict(length_key=length_tag, values_an_item=in_values)
        self._pipeline: Pipeline
        if variable:
            self._pipeline = VariableFrames(*parts, **cutting)
        else:
            cutting |= dict(start_keys=[start_tag] if start_tag else [], wait=wait_for_tag)
            restart = True if vectors and not align else puncture_restart
            if model.context:
                of_stream = FrontEndStream if coding.front_end else Endless
                self._pipeline = of_stream(*parts, restart, align, **cutting)
            else:
                of_frames = FrontEndFrames if coding.front_end else Frames
                self._pipeline = of_frames(*parts, restart, **cutting)
        self.holds = self._pipeline.can_hold

    def _put_out(self, values: np.ndarray, tags: list[Tag]) -> None:
        if self._vectors:
            values, tags = self._vectors.push(values, tags)
            tags = [tag.at(tag.offset // self._vectors.length) for tag in tags]
        self.emit(values, tags)

    def on_start(self) -> None:
        super().on_start()
        self._pipeline.end()
        if self._vectors:
            self._vectors.end()
        self.coding.start()

    def on_stop(self, finished: bool) -> None:
        self.coding.stop()
        if finished:
            self._pipeline.end()

    def room(self) -> int:
        """Half of the input's buffer, so that the block before fills the other half meanwhile."""
        return self.intake

    def unfinished(self) -> bool:
        return self._pipeline.holds or super().unfinished()

    def take(self, items: np.ndarray, tags: list[Tag]) -> None:
        self._pipeline.push(self.coding.reals(items).ravel(), tags)

    def idle(self) -> None:
        if isinstance(self._pipeline, FrontEndPipeline):
            self._pipeline.hurry()
        super().idle()

    def release(self) -> None:
        self._pipeline.flush()


class stream_decoder(QueuedDecoder):
    """In: floats, n a frame, positive for bit 1. Out: bytes, k a frame. Runs any model.

    A `start_tag` or a `length_tag` starts a new frame; the length is rescaled, and other tags stay
    with their frame. `wait_for_tag` discards what comes before the first.

    align: for a streaming code, find and follow the symbols' phase, and tag `lock` and `phase`.
    variable: each tagged packet of a sequence code is one frame, of its own length.
    packed: put out eight bits a byte, the first highest unless `lsb_first`.
    puncture_restart: whether the pattern starts again with each frame. None finds out.

    The other options are those of `decoder` and `mind_decoder`.
    """

    def __init__(
        self,
        model: Any,
        *,
        start_tag: str | None = "frame_start",
        length_tag: str | None = "packet_len",
        wait_for_tag: bool = False,
        status: bool = False,
        align: bool = False,
        variable: bool = False,
        packed: bool = False,
        puncture_restart: bool | None = None,
        **options: Any,
    ) -> None:
        super().__init__(
            AdaptingDecoding(type(self).__name__, model, options),
            status,
            False,
            start_tag,
            length_tag,
            wait_for_tag,
            align=align,
            variable=variable,
            packed=packed,
            puncture_restart=puncture_restart,
        )
