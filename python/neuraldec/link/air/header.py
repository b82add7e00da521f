"""A burst's header: 64 bits and a 24-bit check, in a rate-1/6 convolutional code."""

import struct
import zlib
from typing import NamedTuple

import numpy as np

from neuraldec.pilots import PILOT_PERIOD
from neuraldec.runtime import load

MOST_FRAMES = 16
HEADER_SYMBOLS = 564  # real ones
FRAME_NUMBERS = 1 << 24
_FIELDS = struct.Struct("<IHH")  # frame number and count, pilot flags, first pilot index
_CHECK_BYTES = 3
MIRRORED = "the spectrum is mirrored, as when I and Q are swapped; it is decoded all the same"


class Header(NamedTuple):
    """The header of a burst of frames.

    Bit i of `pilot_flags` marks frame i as a pilot, and their indices count up from `first_pilot`.
    """

    first_frame: int
    frames: int
    pilot_flags: int = 0
    first_pilot: int = 0

    def pilots(self) -> dict[int, int]:
        """The index into the pilot sequence, by frame within the burst."""
        flagged = [frame for frame in range(self.frames) if self.pilot_flags >> frame & 1]
        return {frame: (self.first_pilot + i) % PILOT_PERIOD for i, frame in enumerate(flagged)}


class CheckedFields:
    """Eight bytes and their check, as real symbols. `settings` enter the check."""

    def __init__(self, settings: str) -> None:
        self._seed = zlib.crc32(settings.encode())
        self._code = load("viterbi", polys=[109, 79, 87] * 2, k=8 * (_FIELDS.size + _CHECK_BYTES))
        self.symbols = self._code.n

    def _checked(self, data: bytes) -> bytes:
        return data + zlib.crc32(data, self._seed).to_bytes(4, "little")[:_CHECK_BYTES]

    def symbols_of(self, data: bytes) -> np.ndarray:
        return self._code.encode(np.unpackbits(np.frombuffer(self._checked(data), np.uint8)))

    def bytes_of(self, soft: np.ndarray) -> bytes | None:
        data = np.packbits(self._code.decode(soft, snr_db=0)).tobytes()
        return data[: _FIELDS.size] if data == self._checked(data[: _FIELDS.size]) else None


class HeaderCodec(CheckedFields):
    """A receiver with other settings accepts nothing."""

    def encode(self, header: Header) -> np.ndarray:
        numbers = header.first_frame % FRAME_NUMBERS + header.frames * FRAME_NUMBERS
        first_pilot = header.first_pilot % PILOT_PERIOD
        return self.symbols_of(_FIELDS.pack(numbers, header.pilot_flags, first_pilot))

    def decode(self, soft: np.ndarray) -> Header | None:
        if (data := self.bytes_of(soft)) is None:
            return None
        numbers, flags, first_pilot = _FIELDS.unpack(data)
        return Header(numbers % FRAME_NUMBERS, numbers // FRAME_NUMBERS, flags, first_pilot)
