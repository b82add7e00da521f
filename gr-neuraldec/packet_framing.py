"""Packets without the bursts: PDUs of bytes to frames of bits, and back."""

from collections import deque
from collections.abc import Iterator
from operator import attrgetter
from typing import Any

import numpy as np
import pmt

from neuraldec.link.packets import Packet, PacketReader, frames_of
from neuraldec.link.packets.framing import check_length

from .support.models import ModelSource, message_bits, with_model_options
from .support.scheduler.base import port
from .support.scheduler.framed import frames_a_call
from .support.scheduler.messages import MessageSink, MessageSource, check_room, pdu_of
from .support.scheduler.tags import Tag


@with_model_options()
class packet_framer(MessageSource):
    """In: PDUs of 0 to 65535 bytes. Out: frames of bits for an encoder, with one bit in each byte.

    Each packet gets its length, a number and a CRC-32, and is filled up to whole frames. Use it
    with a `packet_deframer` to send packets through a modem of your own.

    Args:
        model: The name or file of a model, a `Model`, or just the number of message bits in a
            frame.
        vectors: Each item is a whole frame, and not a single value.
        length_tag: If this is not empty, each packet starts with a tag of this key, which gives its
            length in items.
    """

    def __init__(
        self,
        model: ModelSource | int,
        *,
        vectors: bool = True,
        length_tag: str = "",
        **options: Any,
    ) -> None:
        k = message_bits(type(self).__name__, model, options)
        self._values, self._length_tag, self.sent = k if vectors else 1, length_tag, 0
        super().__init__(port(np.uint8, self._values), k, k, frames_a_call(self._values))
        self._waiting: deque[bytes] = deque()

    def send(self, data: bytes) -> None:
        """Queues a packet from Python, as a PDU would."""
        check_room(self._waiting)
        check_length(len(data))
        self._waiting.append(bytes(memoryview(data)))
        self.wake()

    def busy(self) -> bool:
        return bool(self._waiting)

    def next_items(self) -> Iterator[tuple[np.ndarray, list[Tag]]] | None:
        if not self._waiting:
            return None
        items = frames_of(Packet(self.sent, self._waiting.popleft()), self.k)
        items, self.sent = items.reshape(-1, self._values), self.sent + 1
        tags = [Tag(0, self._length_tag, pmt.from_long(len(items)))] * bool(self._length_tag)
        return iter([(items, tags)])


@with_model_options()
class packet_deframer(MessageSink):
    """In: the decoded frames of a `packet_framer`. Out: its PDUs, each with its `number`.

    Only a packet whose CRC is right comes out, and the others are logged.

    Args:
        model: The name or file of a model, a `Model`, or just the number of message bits in a
            frame.
        vectors: Each item is a whole frame, and not a single value.

    Attributes:
        packets_received: The number of good packets.
        packets_bad: The number of packets that failed their CRC.
        packets_missing: The number of packets that were never seen, though a later one was.
    """

    packets_received, packets_bad, packets_missing = (
        property(attrgetter(f"_reader.tally.{name}")) for name in ("good", "bad", "missing")
    )

    def __init__(self, model: ModelSource | int, *, vectors: bool = True, **options: Any) -> None:
        k = message_bits(type(self).__name__, model, options)
        values = k if vectors else 1
        super().__init__(port(np.uint8, values), k, k, frames_a_call(values))
        self._reader, self._bits = PacketReader(k, self.faults), np.empty(0, np.uint8)

    def _publish(self, packets: list[Packet]) -> None:
        for packet in packets:
            self.publish("out", pdu_of(packet.data, number=packet.number))

    def take(self, items: np.ndarray) -> None:
        bits = np.concatenate([self._bits, items.ravel()])
        frames, self._bits = np.split(bits, [len(bits) // self.k * self.k])
        self._publish(self._reader.push(frames))

    def holds(self) -> bool:
        return self._reader.inside_packet

    def release(self) -> None:
        self._bits = self._bits[:0]
        self._publish(self._reader.flush())
