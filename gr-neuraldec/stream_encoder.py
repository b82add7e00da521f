from itertools import pairwise
from typing import Any

import numpy as np
import pmt

from neuraldec.runtime.conditioning.items import bit_order
from neuraldec.runtime.streams.encoder import restarts_by_default
from neuraldec.runtime.synced.framing import Framing

from .support.codec.coding import Encoding, HasModel
from .support.framing.framer import scaled_tags
from .support.framing.packer import Packer
from .support.framing.packets import Packets
from .support.models import ModelSource, with_model_options
from .support.scheduler.base import batch_frames
from .support.scheduler.framed import FramedBlock
from .support.scheduler.tags import Tag, tags_between


@with_model_options(Encoding, Framing)
class stream_encoder(HasModel, FramedBlock):
    """In: a stream of bits, with one in each byte. Out: a stream of symbols of unit mean power,
    with n for every k bits, and positive for bit 1.

    This is the encoder to start with. It runs all but feedback codes, and takes the place of
    gr-fec's FEC Extended Encoder and a mapper. Zeros fill a frame that a tag cuts short.

    Args:
        start_tag: The key of a tag that marks the start of a frame.
        length_tag: The key of a tag that starts a packet and gives its length. The length is
            rescaled to fit the output.
        variable: Take each packet for one frame of its own length. This is for convolutional and
            turbo codes.
        packed: Take eight bits from each byte.
        lsb_first: In packed bytes, the first bit is the lowest, as in gr-fec's async blocks.
        puncture_restart: Whether the puncturing pattern starts again with each frame, which
            gr-fec's does not. None restarts it unless the code is streaming.
    """

    def __init__(
        self,
        model: ModelSource,
        *,
        start_tag: str | None = "frame_start",
        length_tag: str | None = "packet_len",
        variable: bool = False,
        packed: bool = False,
        lsb_first: bool = False,
        puncture_restart: bool | None = None,
        **options: Any,
    ) -> None:
        self.coding = Encoding(type(self).__name__, model, **options)
        model, k, n = self.model, self.model.k, self.model.n
        restart = self.coding.framing.restarts(model, puncture_restart)
        restart = restarts_by_default(model) if restart is None else restart
        puncturing = self.coding.sent_model.puncturing
        self._runs_on = bool(puncturing and not puncturing.fits_a_frame and not restart)
        self.coding.check_lengths(variable, self._runs_on)
        self._cutting_keys, self.coding.keeps_pattern = {start_tag, length_tag}, self._runs_on
        super().__init__(
            np.uint8,
            k,
            False,
            self.coding.out_type,
            (k, n),
            batch_frames(model),
            self.coding.length,
            unpack=bit_order(lsb_first) if packed else None,
            start_keys=[start_tag] if start_tag else [],
            length_key=length_tag,
            pad=True,
        )
        self.coding.attach(self)
        self.packer = Packer(length_tag, lsb_first) if self.coding.output == "packed" else None
        self._packets = None
        if variable:
            self._packets = Packets(
                lambda bits: (self.coding.whole(bits), []),
                self.faults,
                length_tag,
                8 if packed else 1,
            )
        self.holds = packed and not variable  # bytes seldom end with a frame, so the last is filled

    def on_start(self) -> None:
        super().on_start()
        self.coding.restart(not self._runs_on)
        if self._packets:
            self._packets.end()

    def on_stop(self, finished: bool) -> None:
        super().on_stop(finished)
        if finished and self._packets:
            self._packets.end()

    def unfinished(self) -> bool:
        return (self.holds and self.framer.holds) or super().unfinished()

    def release(self) -> None:
        if self.holds and self.framer.holds:
            self.take_frames(*self.framer.flush())

    def take(self, items: np.ndarray, tags: list[Tag]) -> None:
        if not self._packets:
            return super().take(items, tags)
        for packet in self._packets.push(self.values_of(items), tags):
            self.emit(*packet)

    def take_frames(self, frames: np.ndarray, tags: list[Tag]) -> None:
        if not self._runs_on:
            tags = scaled_tags(tags, self.framer, self.coding.length)
            return self.emit(self.coding(frames).ravel(), tags)
        cuts = {tag.offset for tag in tags if tag.key in self._cutting_keys}
        for begin, end in pairwise(sorted({0, *cuts, frames.size})):
            if begin in cuts and not self.coding.framing.has_word:  # its decoder sees no tags
                self.coding.encoder.restart_pattern()
            symbols = self.coding(frames[begin // self.k : end // self.k])
            own = map(self._with_length_sent, tags_between(tags, begin, end))
            self.emit(symbols, [t.at(t.offset * len(symbols) // (end - begin)) for t in own])

    def _with_length_sent(self, tag: Tag) -> Tag:
        if not (bits := self.framer.packet_values(tag)) or not (
            puncturing := self.coding.sent_model.puncturing
        ):
            return tag
        periods, rest = divmod(self.framer.frames_in(bits) * puncturing.n, len(puncturing.pattern))
        sent = periods * int(puncturing.pattern.sum()) + int(puncturing.pattern[:rest].sum())
        return tag._replace(value=pmt.from_long(sent))
