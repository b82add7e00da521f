"""The feedback link's messages. docs/formats.md describes the format and the exchange."""

import struct
import zlib
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

MAGIC, VERSION = b"NDFB", 1
MOST_BYTES = 1 << 20
MOST_SAMPLES = 1 << 17  # in one message
MOST_WINDOW = 8192  # frames in one burst
MOST_BURST_SYMBOLS = 1 << 22

_HEADER = struct.Struct("<4sBBQI")  # magic, version, kind, session, sequence
_CRC_BYTES = 4


class Kind(IntEnum):
    HELLO = 1
    WELCOME = 2
    REFUSE = 3
    SAMPLES = 4
    BEGIN = 5
    COMMIT = 6
    END = 7
    READY = 8
    ALIVE = 9
    REPORT = 10
    ASK = 11
    STATUS = 12
    ECHO = 13


class Refusal(IntEnum):
    OTHER_MODEL = 1
    UNKNOWN_SESSION = 2
    BUSY = 3


# Each kind's fixed fields, and the type of the array that fills the rest of its body.
_BODIES = {
    Kind.HELLO: (struct.Struct("<32sQQ"), None),  # model digest, sender, next frame
    Kind.WELCOME: (struct.Struct("<32sQ"), None),  # model digest, next sample
    Kind.REFUSE: (struct.Struct("<B"), None),
    Kind.SAMPLES: (struct.Struct("<Q"), "<f4"),  # first sample
    Kind.BEGIN: (struct.Struct("<QIfQ"), None),  # first frame, frames, gain, first sample
    Kind.COMMIT: (struct.Struct("<"), "<u8"),  # each round's first sample, or its burst
    Kind.REPORT: (struct.Struct("<Q"), "<f4"),  # the first sample of the round that it is of
    Kind.ASK: (struct.Struct("<32sQq"), None),  # settings' digest, oldest packet, burst to echo
    Kind.STATUS: (struct.Struct("<QQQ"), "<u8"),  # receiver, next burst, next packet; those held
    Kind.ECHO: (struct.Struct("<Q"), "<f4"),  # burst
}
_EMPTY = struct.Struct("<"), None


class WireError(ValueError):
    pass


class Message(NamedTuple):
    kind: Kind
    session: int
    sequence: int
    fields: tuple[Any, ...] = ()
    array: np.ndarray = np.empty(0)


def pack(message: Message) -> bytes:
    fields, dtype = _BODIES.get(message.kind, _EMPTY)
    data = _HEADER.pack(MAGIC, VERSION, message.kind, message.session, message.sequence % 2**32)
    data += fields.pack(*message.fields) + (message.array.astype(dtype).tobytes() if dtype else b"")
    return data + zlib.crc32(data).to_bytes(_CRC_BYTES, "little")


def unpack(data: bytes) -> Message:
    """Raises WireError, and nothing else, for anything but a whole, valid message."""
    if not _HEADER.size + _CRC_BYTES <= len(data) <= MOST_BYTES:
        raise WireError(f"a message of {len(data)} bytes is too short or too long")
    magic, version, number, session, sequence = _HEADER.unpack_from(data)
    if magic != MAGIC:
        raise WireError("a message is not of this protocol")
    if version != VERSION:
        raise WireError(
            f"the peer speaks version {version} of the protocol, and this end {VERSION}"
        )
    if zlib.crc32(data[:-_CRC_BYTES]) != int.from_bytes(data[-_CRC_BYTES:], "little"):
        raise WireError("a message failed its checksum")
    if number not in tuple(Kind):
        raise WireError(f"a message is of the unknown kind {number}")
    kind, body = Kind(number), data[_HEADER.size : -_CRC_BYTES]
    fields, dtype = _BODIES.get(kind, _EMPTY)
    rest = len(body) - fields.size
    if rest < 0 or (rest % np.dtype(dtype).itemsize if dtype else rest):
        raise WireError(f"a {kind.name} message has the wrong length")
    array = np.frombuffer(body, dtype, offset=fields.size) if dtype else np.empty(0)
    if not np.isfinite(array).all():
        raise WireError(f"a {kind.name} message holds NaN or infinity")
    return Message(kind, session, sequence, fields.unpack_from(body), array)
