"""What a packet of a transfer holds. It has no name or path: the receiver chooses that."""

import struct
from enum import IntEnum
from typing import NamedTuple

MAGIC = b"NDF1"
MOST_BYTES = 1 << 36  # of a file
_HEAD = struct.Struct("<4sBIQ")
OVERHEAD = _HEAD.size


class Part(IntEnum):
    DATA = 1  # the bytes from `place` on
    END = 2  # `place` is the size, and the data is the SHA-256


class Piece(NamedTuple):
    part: Part
    transfer: int  # tells one file's pieces from another's
    place: int
    data: bytes

    def packed(self) -> bytes:
        return _HEAD.pack(MAGIC, self.part, self.transfer, self.place) + self.data


def piece_in(packet: bytes) -> Piece | None:
    if len(packet) < OVERHEAD:
        return None
    (magic, part, transfer, place), data = _HEAD.unpack_from(packet), packet[OVERHEAD:]
    is_sound = part == Part.DATA or (part == Part.END and len(data) == 32)
    if magic != MAGIC or not is_sound or place + len(data) * (part == Part.DATA) > MOST_BYTES:
        return None
    return Piece(Part(part), transfer, place, data)
