"""The layer between bytes and frames. It needs no burst: any path that carries frames will do."""

import struct
import zlib
from typing import NamedTuple

import numpy as np

from neuraldec.common.checks import whole
from neuraldec.common.faults import FaultLog

MOST_BYTES = 65535
NUMBERS = 1 << 32
MOST_MISSING = 1 << 22  # in a row; beyond that, the numbers are another run's
NEAR = 1 << 12  # to the number that is due
_FIELDS = struct.Struct("<HI")  # length, number
_HEAD, _CRC = _FIELDS.size + 2, 4
OVERHEAD = _HEAD + _CRC  # bytes
CHASED_BITS, DOUBTFUL_LLR = 8, 10.0  # so one damaged packet in 2^24 could pass, and not 2^32


class Packet(NamedTuple):
    """A packet's number and its bytes."""

    number: int
    data: bytes


def check_length(length: int) -> None:
    if length > MOST_BYTES:
        raise ValueError(f"a packet holds at most {MOST_BYTES} bytes, not {length}")


def frames_for(length: int, k: int) -> int:
    return -(-8 * (length + OVERHEAD) // k)


def _head(fields: bytes) -> bytes:
    return fields + zlib.crc32(fields).to_bytes(4, "little")[:2]


def frames_of(packet: Packet, k: int) -> np.ndarray:
    """Bits (frames, k), the highest of each byte first. Zeros fill the last frame.

    >>> PacketReader(51).push(frames_of(Packet(0, b"hello"), 51))
    [Packet(number=0, data=b'hello')]
    """
    check_length(len(packet.data))
    body = _head(_FIELDS.pack(len(packet.data), packet.number % NUMBERS)) + packet.data
    whole_packet = np.frombuffer(body + zlib.crc32(body).to_bytes(_CRC, "little"), np.uint8)
    return np.unpackbits(whole_packet, count=frames_for(len(packet.data), k) * k).reshape(-1, k)


def _fields_of(head: bytes) -> tuple[int, int] | None:
    is_sound = len(head) == _HEAD and head == _head(head[: _FIELDS.size])
    return _FIELDS.unpack_from(head) if is_sound else None


def packet_in(bits: np.ndarray) -> Packet | None:
    """The packet with which these bits begin, if it is whole and its CRC is right."""
    data = np.packbits(bits.ravel()[: bits.size // 8 * 8]).tobytes()
    if not (fields := _fields_of(data[:_HEAD])):
        return None
    end = _HEAD + fields[0]
    is_sound = data[end : end + _CRC] == zlib.crc32(data[:end]).to_bytes(_CRC, "little")
    return Packet(fields[1], data[_HEAD:end]) if is_sound else None


def _mended(bits: np.ndarray, doubts: np.ndarray) -> Packet | None:
    """Chase's algorithm: the CRC tries each way to flip the few bits whose |LLR| is least."""
    bits, doubts = bits.flatten(), doubts.ravel()
    weakest = np.argpartition(doubts, CHASED_BITS)[:CHASED_BITS]
    weakest = weakest[doubts[weakest] < DOUBTFUL_LLR]
    for trial in range(1, 1 << len(weakest)):  # in a Gray code's order, which flips one at a time
        bits[weakest[(trial & -trial).bit_length() - 1]] ^= 1
        if packet := packet_in(bits):
            return packet
    return None


class Tally:
    """Counts packets by their numbers, and reports those that did not come."""

    def __init__(self, faults: FaultLog) -> None:
        self.faults, self.good, self.bad, self.missing = faults, 0, 0, 0
        self.start_from(0)

    def start_from(self, origin: int) -> None:
        """The number of the sender's first packet, which the log calls 0."""
        self.origin = self.next = origin % NUMBERS
        self._has_heard = False

    def _own(self, number: int) -> int:
        return (number - self.origin) % NUMBERS

    def note(self, number: int) -> None:
        """Of a packet that was heard, good or bad."""
        gap, first = (number - self.next) % NUMBERS, self._own(self.next)
        if gap > MOST_MISSING and self._has_heard:
            self.faults.report("restart", f"packet numbers start again at {self._own(number)}")
        elif 0 < gap <= MOST_MISSING:
            self.missing += gap
            which = f"s {first} to {first + gap - 1} were" if gap > 1 else f" {first} was"
            self.faults.report("missing", f"packet{which} not heard")
        self.next, self._has_heard = (number + 1) % NUMBERS, True

    def accept(self, number: int) -> None:
        self.note(number)
        self.good += 1

    def refuse(self, number: int, cause: str) -> None:
        self.note(number)
        self.bad += 1
        self.faults.report("bad", f"packet {self._own(number)} {cause}")


class PacketReader:
    """Finds the packets in frames of bits, some of which may be wrong or missing."""

    def __init__(self, k: int, faults: FaultLog | None = None) -> None:
        self.k, self.tally = whole("k", k, 1, 1 << 24), Tally(faults or FaultLog("packets"))
        self._held, self._needed = [np.empty((0, self.k), np.uint8)], 0
        self._head_frames = -(-8 * _HEAD // self.k)
        self._sureness: np.ndarray | None = None  # |LLR|, of the last of the frames that are held
        self.mended = 0
        self._strays = 0  # frames since the last packet's head that belong to none

    @property
    def inside_packet(self) -> bool:
        return self._needed > 0

    def push(self, frames: np.ndarray, llrs: np.ndarray | None = None) -> list[Packet]:
        """With the bits' `llrs`, a packet that has a few doubtful ones wrong is mended."""
        self._held.append(np.array(frames, np.uint8).reshape(-1, self.k))
        if llrs is not None or self._sureness is not None:
            own = (
                np.full(self._held[-1].shape, np.inf)
                if llrs is None
                else abs(llrs).reshape(-1, self.k)
            )
            self._sureness = own if self._sureness is None else np.vstack([self._sureness, own])
        self._needed -= len(self._held[-1])
        return [] if self._needed > 0 else self._read(ended=False)

    def flush(self) -> list[Packet]:
        """When no more frames will come."""
        packets = self._read(ended=True)
        if self._strays > 0:
            self.tally.faults.report("stray", f"the last {self._strays} frames began no packet")
        self._strays = 0
        return packets

    def _mend(self, frames: np.ndarray, place: int, end: int) -> Packet | None:
        if self._sureness is None or (first := place + len(self._sureness) - len(frames)) < 0:
            return None
        packet = _mended(frames[place:end], self._sureness[first : first + end - place])
        self.mended += packet is not None
        return packet

    def _read(self, ended: bool) -> list[Packet]:
        frames, place, packets = np.concatenate(self._held), 0, []
        self._needed = 0
        while place + self._head_frames <= len(frames):
            head = frames[place : place + self._head_frames].ravel()[: 8 * _HEAD]
            if not (fields := _fields_of(np.packbits(head).tobytes())):
                place, self._strays = place + 1, self._strays + 1
                continue
            end = place + frames_for(fields[0], self.k)
            if end > len(frames) and not ended:
                self._needed = end - len(frames)
                break
            if packet := packet_in(frames[place:end]) or self._mend(frames, place, end):
                self.tally.accept(packet.number)
                packets.append(packet)
                place, self._strays = end, 0
                continue
            # One frame in 65536 looks like a head by chance, so a wild number is not believed.
            if (fields[1] - self.tally.next + NEAR) % NUMBERS < 2 * NEAR:
                cause = "failed its CRC" if end <= len(frames) else "was cut short"
                self.tally.refuse(fields[1], cause)
                self._strays = place - end
            # Frames may have been lost, and so the next packet may begin inside this one's length.
            place, self._strays = place + 1, self._strays + 1
        self._strays += (len(frames) - place) * ended
        self._held = [frames[len(frames) if ended else place :]]
        if self._sureness is not None:
            self._sureness = self._sureness[max(len(self._sureness) - len(self._held[0]), 0) :]
        return packets
