import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from neuraldec.link.air.shaper import Shaper
from neuraldec.link.packets.senders import DeepcodeResender, Resender, Sender

from .support.models import ModelSource, with_model_options
from .support.radio.burst_tags import burst_tags
from .support.radio.packet_end import packet_settings
from .support.scheduler.messages import MessageSource, check_room
from .support.scheduler.tags import Tag

SAMPLES_A_CALL = 1 << 15


@with_model_options(packet_settings, hidden=["max_offset", "feedback"])
class packet_transmitter(MessageSource):
    """In: PDUs of 0 to 65535 bytes. Out: complex baseband, with one burst for each PDU and nothing
    in between.

    This is a whole transmitter: it adds a CRC, encodes, and shapes the pulses. Put a
    `queue_flusher` between it and a radio, and use a `packet_receiver` with the same model at the
    other end.

    Args:
        amplitude: The RMS amplitude of the samples. Their peaks reach about twice this.
        length_tag: The key of the tag that gives each burst's length. A UHD sink may be given the
            same key. Leave a Soapy sink's empty, or it loses samples.
        feedback: The ZeroMQ endpoint at which the receiver listens, such as tcp://127.0.0.1:5557.
            Each packet is then sent until it has arrived. Feedback codes need this.
        keys: A folder from `neuraldec keygen`, which feedback between two hosts needs.

    Attributes:
        sent: The number of packets that were sent.
        resent: The number of packets that were sent again.
    """

    def __init__(
        self,
        model: ModelSource,
        *,
        amplitude: float = 0.35,
        length_tag: str = "packet_len",
        feedback: str | None = None,
        keys: str | None = None,
        **settings: Any,
    ) -> None:
        self.format, self.rates = packet_settings(type(self).__name__, model, feedback, **settings)
        self.model, self._length_tag = self.format.model, length_tag
        self._shaper = Shaper(self.rates, amplitude)
        super().__init__(np.complex64, self.model.k, self.model.n, SAMPLES_A_CALL)
        if self.format.in_rounds and not self.model.config["peak"]:
            self.faults.report(
                "peak",
                f"a radio would clip {self.model.name}: use bayescode-4-12 or deepcode-0db-peak",
            )
        kind = DeepcodeResender if self.format.in_rounds else Resender
        self.link = (
            kind(self.format, self.wake, self.faults, feedback, keys)
            if feedback
            else Sender(self.format)
        )

    @property
    def sent(self) -> int:
        return self.link.sent

    @property
    def resent(self) -> int:
        return self.link.resent

    def send(self, data: bytes) -> None:
        """Queues a packet from Python, as a PDU would."""
        check_room(self.link.waiting)
        self.link.submit(bytes(memoryview(data)))
        self.wake()

    def samples_for(self, length: int) -> int:
        """In the burst of a packet of so many bytes."""
        return math.ceil(self.format.symbols_for(length) * self.rates.sps)

    def busy(self) -> bool:
        return self.link.busy

    def on_start(self) -> None:
        self.link.start()

    def on_stop(self, finished: bool) -> None:
        self.link.stop()
        super().on_stop(finished)
        if self.complains and self.link.busy and not self.error:
            self.faults.report("unsent", "it was stopped before all of its packets had gone")

    def next_items(self) -> Iterator[tuple[np.ndarray, list[Tag]]] | None:
        if self.link.error:
            raise self.link.error
        symbols = self.link.next_burst()
        return None if symbols is None else burst_tags(self._shaper, symbols, self._length_tag)
