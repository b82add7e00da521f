"""The burst of one packet, which is as long as the packet needs."""

import math
import struct
import zlib
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from neuraldec.link.air.header import CheckedFields
from neuraldec.link.air.layout import Layout, reals_a_symbol
from neuraldec.link.packets.framing import (
    MOST_BYTES,
    NUMBERS,
    Packet,
    check_length,
    frames_for,
    frames_of,
)
from neuraldec.pilots import pilot_bits
from neuraldec.runtime import Model

VERSION = 2
MOST_SYMBOLS = 1 << 23  # real ones
STREAMING_TAIL = 8  # bytes, after which a streaming code's decoder is sure of the last bit
_FIELDS = struct.Struct("<II")  # the number; 20 bits of frames, under 12 of the code's mark
_FRAME_BITS = 20

_layout = lru_cache(maxsize=4)(Layout)


class Label(NamedTuple):
    """A burst's header. One without frames is a probe, which shows how far bursts have come."""

    number: int
    frames: int


def _mark_of(model: Model) -> int:
    """The same for any two decoders of one code."""
    signs = np.packbits(model.encode(pilot_bits(0, model.k)) > 0).tobytes()
    return zlib.crc32(signs, model.k) >> _FRAME_BITS


class PacketFormat:
    """The layout of a packet's burst, for one model and modulation.

    A burst of a feedback code holds one round, and each of its frames is one symbol.
    """

    def __init__(self, model: Model, modulation: str = "qpsk") -> None:
        self.model, self.reals = model, reals_a_symbol(modulation)
        self.in_rounds = model.needs_feedback
        self.n = 1 if self.in_rounds else model.n
        self._fields, self.mark = CheckedFields(str(VERSION)), _mark_of(model)
        self._tail = STREAMING_TAIL if model.context else 0
        self._most_frames = min(MOST_SYMBOLS // self.n, (1 << _FRAME_BITS) - 1)
        if not self.in_rounds:
            self._most_frames = min(self._most_frames, self.frames_for(MOST_BYTES))
        self._others: set[int] = set()

    @property
    def other_code(self) -> int:
        """How many headers were sound, but another code's."""
        return len(self._others)

    def esn0_db(self, snr_db: float) -> float:
        """From the SNR of the code's real symbols, which BPSK spares half of the noise."""
        return snr_db - 10 * math.log10(2 / self.reals)

    def frames_for(self, length: int) -> int:
        return frames_for(length + self._tail, self.model.k)

    def symbols_for(self, length: int) -> int:
        """In the burst of a packet of so many bytes, with its guard."""
        layout = _layout(self._fields.symbols, self.frames_for(length) * self.n, self.reals)
        return layout.length + layout.guard

    def _laid_out(self, label: Label) -> tuple[Layout, np.ndarray]:
        fields = _FIELDS.pack(label.number % NUMBERS, label.frames | self.mark << _FRAME_BITS)
        layout = _layout(self._fields.symbols, label.frames * self.n, self.reals)
        return layout, self._fields.symbols_of(fields)

    def around(self, number: int, frames: np.ndarray) -> np.ndarray:
        """The burst of these real symbols: complex ones of unit power, followed by the guard."""
        layout, header = self._laid_out(Label(number, frames.size // self.n))
        return np.pad(layout.symbols(header, frames), (0, layout.guard))

    def check(self, data: bytes) -> None:
        check_length(len(data))
        if self.frames_for(len(data)) > self._most_frames:
            raise ValueError(
                f"with {self.model.name}, {len(data)} bytes need over {MOST_SYMBOLS} symbols"
            )

    def build(self, packet: Packet, number: int | None = None) -> np.ndarray:
        """The burst has the packet's number, unless it is given another."""
        self.check(packet.data)
        bits = frames_of(packet, self.model.k)
        bits = np.pad(bits, ((0, self.frames_for(len(packet.data)) - len(bits)), (0, 0)))
        return self.around(packet.number if number is None else number, self.model.encode(bits))

    def open(self, soft: np.ndarray) -> tuple[Label, Layout, np.ndarray] | None:
        """From a header's soft symbols: what it says, the burst's layout, and its known symbols."""
        if (data := self._fields.bytes_of(soft)) is None:
            return None
        number, rest = _FIELDS.unpack(data)
        mark, frames = divmod(rest, 1 << _FRAME_BITS)
        if mark != self.mark or frames > self._most_frames:
            self._others.add(number % 4096)
            return None
        layout, header = self._laid_out(label := Label(number, frames))
        return label, layout, layout.symbols(header)
