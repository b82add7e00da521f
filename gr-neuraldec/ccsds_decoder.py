from typing import Any

import numpy as np
import pmt

from neuraldec import Model
from neuraldec.common.signatures import options_of
from neuraldec.runtime.synced.frames import Found
from neuraldec.runtime.synced.framing import Framing, has_word
from neuraldec.runtime.synced.tally import Tally, ebn0s_db

from .support.codec.adapting import AdaptingDecoding, IsDecoder
from .support.codec.coding import Decoding, status_of
from .support.codec.synced import SyncedFrames, SyncedStream
from .support.models import ModelSource, with_model_options
from .support.scheduler.base import batch_frames
from .support.scheduler.messages import MessageSink, pdu_of

_OF_PILOTS = options_of(AdaptingDecoding).keys() - options_of(Decoding).keys()


class _CheckedDecoding(AdaptingDecoding):
    """Each model gets the block's CRC, unless it was loaded with one of its own."""

    def __init__(self, block: str, source: Any, crc: str | None, options: dict[str, Any]) -> None:
        self._crc = crc
        super().__init__(block, self._checked(source, options), **options)

    def _checked(self, source: Any, options: dict[str, Any]) -> Any:
        if isinstance(source, Model):
            return source if source.crc or not self._crc else source.with_options(crc=self._crc)
        options.setdefault("crc", self._crc)
        return source

    def set_model(self, source: Any, **options: Any) -> None:
        super().set_model(self._checked(source, options), **options)


@with_model_options(Decoding, Framing, decodes=True, hidden={*_OF_PILOTS, "output", "lsb_first"})
class ccsds_decoder(IsDecoder, MessageSink):
    """In: a spacecraft's soft symbols, of any gain and polarity. Out: a PDU of bytes for each good
    frame.

    It finds the standard's marker, removes the randomiser, decodes the turbo, AR4JA, C2 or
    convolutional code, and checks the CRC, which stays at the end of the frame. Bad frames go to
    the failed port. The metadata has `number`, `ebn0_db`, and the decoder's status. The stats port
    gives the counts `good` and `bad`, and the latest frames' `ebn0_db`, for a `frame_plot`.

    Args:
        sync: The sync word in front of each frame: "ccsds" for the standard's marker for this code,
            hex text, or a string of 0 and 1.
        crc: The CRC that ends each frame. With None, an LDPC frame is good if it meets its parity
            checks, and any other if it fits its symbols, which a few wrong bits may also do.

    Attributes:
        tally: Its `good` and `bad` count the frames so far, and `ebn0_db` is their mean.
    """

    def __init__(
        self,
        model: ModelSource = "tinyturbo-ccsds",
        *,
        sync: str = "ccsds",
        randomizer: str | None = "ccsds",
        crc: str | None = "ccsds",
        **options: Any,
    ) -> None:
        if not has_word(sync):
            raise ValueError("ccsds_decoder needs a sync word; pdu_decoder takes frames without")
        if options.get("output", "bits") != "bits" or options.get("lsb_first"):
            raise ValueError(
                "ccsds_decoder puts out the message's bytes, with the first bit highest"
            )
        options |= dict(sync=sync, randomizer=randomizer)
        self.coding = coding = _CheckedDecoding(type(self).__name__, model, crc, options)
        self.tally = Tally()
        items = batch_frames(self.model) * coding.length // coding.values_an_item
        super().__init__(coding.in_type, self.model.k, self.model.n, max(items, 1))
        coding.attach(self)
        self.announce("failed")
        self.announce("stats")
        cutting: dict[str, Any] = dict(
            length_key=None, start_keys=[], values_an_item=coding.values_an_item
        )
        kind, restart = (
            SyncedStream if self.model.context else SyncedFrames,
            coding.framing.restarts(self.model, None),
        )
        self._pipeline = kind(coding, lambda *_: None, self.faults, True, restart, False, cutting)
        self._pipeline.on_found = self._publish

    def _publish(self, found: Found) -> None:
        model, decoded, first = self.model, found.decoded, self.tally.good + self.tally.bad
        good = self.coding.monitor.verdicts(model, found)
        measured = ebn0s_db(model, self.coding.constellation, decoded, good, found.heard)
        columns = {key: values.tolist() for key, values in status_of(decoded).items()}
        columns |= dict(number=range(first, first + len(good)), ebn0_db=measured.tolist())
        for row, frame in enumerate(np.packbits(decoded.values, axis=1)):
            metadata = {key: values[row] for key, values in columns.items()}
            self.publish("out" if good[row] else "failed", pdu_of(frame.tobytes(), **metadata))
        latest = Tally()
        for tally in (self.tally, latest):
            tally.count(good)
            tally.measure(good, measured)
        stats = dict(good=self.tally.good, bad=self.tally.bad, ebn0_db=latest.ebn0_db)
        self.publish("stats", pmt.to_pmt(stats))

    def take(self, items: np.ndarray) -> None:
        self._pipeline.push(self.coding.items.values(items).ravel(), [])

    def holds(self) -> bool:
        return self._pipeline.holds

    def idle(self) -> None:
        self._pipeline.hurry()

    def release(self) -> None:
        self._pipeline.flush()

    def on_stop(self, finished: bool) -> None:
        if not self.error:
            super().on_stop(finished)
        self.coding.stop()
