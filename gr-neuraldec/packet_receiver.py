import time
from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numpy as np

from neuraldec.link.packets import PacketReceiver, Received
from neuraldec.link.packets.arq_receiver import ArqReceiver

from .support.models import ModelSource, with_model_options
from .support.radio.packet_end import packet_settings
from .support.scheduler.messages import MessageSink, pdu_of

SAMPLES_A_CALL = 1 << 16
COMPLAIN_AFTER = 5  # bursts that gave no packet, before any has


@with_model_options(packet_settings, decodes=True, hidden=["feedback"])
class packet_receiver(MessageSink):
    """In: a radio's complex samples. Out: the PDUs that a `packet_transmitter` with the same model
    sent.

    This is a whole receiver: it copes with a carrier offset, DC, echoes, phase noise, pulses and a
    strong neighbour. Only a packet whose CRC is right comes out, and the others are logged. The
    metadata has the packet's `number`, its `esn0_db` behind the equaliser, the `snr_db` of the
    code's real symbols, and the `carrier_offset` in Hz.

    Args:
        feedback: A ZeroMQ endpoint to listen at, such as tcp://127.0.0.1:5557. Lost packets are
            then sent again, and each comes out once and in order. Feedback codes need this.
        keys: A folder from `neuraldec keygen`, which feedback between two hosts needs.

    Attributes:
        packets_received: The number of good packets.
        packets_bad: The number of packets that failed their CRC.
        packets_missing: The number of packets that were never heard, though a later one was.
    """

    packets_received, packets_bad, packets_missing = (
        property(attrgetter(f"receiver.tally.{name}")) for name in ("good", "bad", "missing")
    )

    complains = True  # if no packet comes, or a stop cuts one short

    def __init__(
        self,
        model: ModelSource,
        *,
        feedback: str | None = None,
        keys: str | None = None,
        **settings: Any,
    ) -> None:
        self.format, self.rates = packet_settings(type(self).__name__, model, feedback, **settings)
        self.model = self.format.model
        super().__init__(np.complex64, self.model.k, self.model.n, SAMPLES_A_CALL)
        self.receiver = PacketReceiver(self.format, self.rates, self.faults)
        self.on_packet: Callable[[Received], None] = self._publish
        self.heard_at: float | None = None  # when a burst was last coming in
        self._bursts_seen = 0
        self.link = ArqReceiver(self.receiver, self._deliver, feedback, keys) if feedback else None

    def trouble(self) -> str | None:
        """Says why no packet has come, or returns None if one has."""
        return self.receiver.trouble()

    def _deliver(self, packet: Received) -> None:
        self.on_packet(packet)

    def _publish(self, packet: Received) -> None:
        metadata = dict(snr_db=float(packet.snr_db), carrier_offset=float(packet.offset))
        metadata["esn0_db"] = self.format.esn0_db(metadata["snr_db"])
        self.publish("out", pdu_of(packet.data, number=packet.number, **metadata))

    def _read(self, samples: np.ndarray | None) -> None:
        for burst in self.receiver.bursts_in(samples):
            if self.link:
                self.link.take(burst)
            elif packet := self.receiver.packet_in(burst):
                self._deliver(packet)

    def _complain(self) -> None:
        if self.complains and not self.faults.counts["nothing"] and (trouble := self.trouble()):
            self.faults.report("nothing", trouble)

    def take(self, items: np.ndarray) -> None:
        if self.link and self.link.error:
            raise self.link.error
        self._read(items)
        scanner = self.receiver.scanner
        if scanner.opened != self._bursts_seen or scanner.open_headers:
            self.heard_at, self._bursts_seen = time.monotonic(), scanner.opened
        if scanner.foreign + scanner.unreadable >= COMPLAIN_AFTER:
            self._complain()

    def holds(self) -> bool:
        return self.receiver.scanner.inside_burst

    def release(self) -> None:
        self._read(None)

    def on_start(self) -> None:
        super().on_start()
        if self.link:
            self.link.start()

    def on_stop(self, finished: bool) -> None:
        try:
            if not self.error and (finished or self.complains):
                super().on_stop(finished)
            if not self.error and self.receiver.samples:
                self._complain()
        finally:
            if self.link:
                self.link.stop()
