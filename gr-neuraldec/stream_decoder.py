from typing import Any

import numpy as np

from neuraldec.runtime.front_end.segmenter import NEEDS_SYMBOLS
from neuraldec.runtime.streams.whole import NEEDS_STREAMING
from neuraldec.runtime.synced.framing import Framing

from .support.codec.adapting import AdaptingDecoding, IsDecoder
from .support.codec.front_end import FrontEndFrames, FrontEndStream
from .support.codec.pipelines import Frames, Pipeline, VariableFrames
from .support.codec.streaming import Streaming
from .support.codec.synced import SyncedFrames, SyncedStream
from .support.framing.framer import Framer
from .support.framing.packer import Packer
from .support.models import ModelSource, with_model_options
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
        if (has_word := coding.framing.has_word) and vectors:
            raise ValueError("a vector is a frame that has been found: give sync to stream_decoder")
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
            (coding.width * in_values, (coding.length + len(coding.framing.word)) * out_values),
        )
        coding.attach(self)
        if packed:
            coding.give_bytes()
            self.packer = Packer(length_tag, coding.lsb_first)
        self._vectors = Framer(out_length, coding.out_type, self.faults) if vectors else None
        cutting: dict[str, Any] = dict(length_key=length_tag, values_an_item=in_values)
        kind: type[Pipeline] = VariableFrames
        if not variable:
            cutting |= dict(start_keys=[start_tag] if start_tag else [], wait=wait_for_tag)
            kinds = (FrontEndFrames, FrontEndStream) if coding.front_end else (Frames, Streaming)
            kind = ((SyncedFrames, SyncedStream) if has_word else kinds)[bool(model.context)]
        restart = (
            True if vectors and not align else coding.framing.restarts(model, puncture_restart)
        )
        self._pipeline = kind(coding, self._put_out, self.faults, status, restart, align, cutting)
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
        self._pipeline.push(self.coding.items.values(items).ravel(), tags)

    def idle(self) -> None:
        self._pipeline.hurry()
        super().idle()

    def release(self) -> None:
        self._pipeline.flush()


@with_model_options(AdaptingDecoding, Framing, decodes=True)
class stream_decoder(QueuedDecoder):
    """In: a stream of soft symbols, positive for bit 1. Out: a stream of bits, with one in each
    byte, and k of them for every n symbols.

    This is the decoder to start with. It runs all but feedback codes, and takes the place of
    gr-fec's FEC Extended Decoder. With `sync` it finds the frames by itself. Otherwise it takes the
    first symbol for the start of a frame, unless a tag says something else.

    The control port takes reset, freeze, unfreeze and the pair (save . path), for the front end or
    for adapting weights. The report port says what they have learned.

    Args:
        start_tag: The key of a tag that marks the start of a frame.
        length_tag: The key of a tag that starts a packet and gives its length. The length is
            rescaled to fit the output.
        wait_for_tag: Discard everything before the first start tag or length tag.
        status: Tag each frame with `syndrome_ok` (whether it met its parity checks), `iterations`
            and `snr_db`. With `crc` there is also `crc_ok`, and with `sync` the tags that Frame
            Sync gives.
        align: For a convolutional code with streaming termination, find which symbol comes first in
            each pair or puncturing period, and follow slips. In QPSK it also finds the rotation,
            and swapped I and Q. Changes are tagged `lock`, `phase`, `rotation` and `mirrored`.
        variable: Take each packet for one frame of its own length. This is for convolutional and
            turbo codes.
        packed: Put out eight bits in each byte.
        puncture_restart: Whether the puncturing pattern starts again with each frame, which
            gr-fec's does not. None finds that out from the symbols.
    """

    def __init__(
        self,
        model: ModelSource,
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
            AdaptingDecoding(type(self).__name__, model, **options),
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
