"""Packets without the bursts: PDUs of bytes to frames of bits, and back."""

from collections import deque
from collections.abc import Iterator
from operator import attrgetter
from typing import Any

import numpy as np
import pmt

from neuraldec.common.checks import whole
from neuraldec.link.packets import Packet, PacketReader, frames_of
from neuraldec.link.packets.framing import check_length

from .support.codec.coding import load_for
from .support.scheduler.base import port
from .support.scheduler.framed import frames_a_call
from .support.scheduler.messages import MessageSink, MessageSource, check_room, pdu_of
from .support.scheduler.tags import Tag


def _frame_bits(block: str, model: Any, options: dict[str, Any]) -> int:
    if isinstance(model, int | np.integer):
        return whole("k", model, 1, 1 << 24)
    return load_for(block, model, options).k


class packet_framer(MessageSource):
    """In: (dict, u8vector) PDUs of 0 to 65535 bytes. Out: byte x k, or scalars without `vectors`.

    Each packet gets its length, a number and a CRC-32, and fills whole frames. The first has a
    `length_tag` of their items. `model` is a model, or k. From Python, `send(data)` adds a packet,
    and `close()` ends the stream.
    """

    def __init__(
        self, model: Any, *, vectors: bool = True, length_tag: str = "", **options: Any
    ) -> None:
        k = _frame_bits(type(self).__name__, model, options)
        self._values, self._length_tag, self.sent = k if vectors else 1, length_tag, 0
        super().__init__(port(np.uint8, self._values), k, k, frames_a_call(self._values))
        self._waiting: deque[bytes] = deque()

    def send(self, data: bytes) -> None:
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


class packet_deframer(MessageSink):
    """In: a `packet_framer`'s frames, as a decoder gives them. Out: (dict, u8vector) PDUs.

    The dict has the packet's number. Frames may be wrong or missing: only a packet whose CRC is
    right comes out, and the others are logged, and counted in `packets_bad` and `packets_missing`.
    """

    packets_received, packets_bad, packets_missing = (
        property(attrgetter(f"_reader.tally.{name}")) for name in ("good", "bad", "missing")
    )

    def __init__(self, model: Any, *, vectors: bool = True, **options: Any) -> None:
        k = _frame_bits(type(self).__name__, model, options)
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
