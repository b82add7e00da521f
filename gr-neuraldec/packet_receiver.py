import time
from collections.abc import Callable
from operator import attrgetter
from typing import Any

import numpy as np

from neuraldec.link.packets import PacketReceiver, Received
from neuraldec.link.packets.inbox import Inbox

from .support.radio.packet_end import packet_settings
from .support.scheduler.messages import MessageSink, pdu_of

SAMPLES_A_CALL = 1 << 16
COMPLAIN_AFTER = 5  # bursts that gave no packet, before any has


class packet_receiver(MessageSink):
    """In: complex baseband from a `packet_transmitter`. Out: (dict, u8vector) PDUs.

    The dict has number, snr_db (of the code's real symbols), esn0_db, and carrier_offset in Hz.
    Only a packet whose CRC is right comes out.
    The others are logged, and counted in `packets_bad` and `packets_missing`; `trouble()` says
    why none has come. It finds a carrier within `max_offset` symbol rates: by default 50 kHz or one
    symbol rate, whichever is more. With `feedback` it listens at that endpoint, and packets come
    out once each and in order. The other settings are the transmitter's.
    """

    packets_received, packets_bad, packets_missing = (
        property(attrgetter(f"receiver.tally.{name}")) for name in ("good", "bad", "missing")
    )

    complains = True  # if no packet comes, or a stop cuts one short

    def __init__(
        self, model: Any, *, feedback: str | None = None, keys: str | None = None, **settings: Any
    ) -> None:
        self.format, self.rates = packet_settings(type(self).__name__, model, feedback, **settings)
        self.model = self.format.model
        super().__init__(np.complex64, self.model.k, self.model.n, SAMPLES_A_CALL)
        self.receiver = PacketReceiver(self.format, self.rates, self.faults)
        self.on_packet: Callable[[Received], None] = self._publish
        self.heard_at: float | None = None  # when a burst was last coming in
        self._bursts_seen = 0
        self.link = Inbox(self.receiver, self._deliver, feedback, keys) if feedback else None

    def trouble(self) -> str | None:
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
