"""Cuts a stream into the front end's blocks, whose bounds do not depend on how it arrives."""

import numpy as np

from neuraldec.modulation import Constellation
from neuraldec.runtime.core.model import Model
from neuraldec.runtime.front_end.block import BLOCK_VALUES, MARGIN
from neuraldec.runtime.front_end.control.controller import FrontEnd
from neuraldec.runtime.front_end.framed_decoder import FramedDecoder
from neuraldec.runtime.front_end.soft_decoder import Result, SoftDecoder
from neuraldec.runtime.front_end.soft_stream_decoder import SoftStreamDecoder
from neuraldec.runtime.synced.frames import inverted
from neuraldec.runtime.synced.framing import Framing

NEEDS_SYMBOLS = "the front end takes symbols as they were received: no LLRs, and no fading"
NEEDS_RESTART = (
    "the front end needs frames of one length: give puncture_restart=True, or --puncture-restart"
)


class Segmenter:
    """Rows of a frame code come out decoded, and a streaming code's symbols as LLRs.

    `model` and `snr_db` may be replaced between calls. Places count the stream's symbols.
    """

    def __init__(
        self,
        front_end: FrontEnd,
        model: Model,
        constellation: Constellation | None,
        output: str = "bits",
        snr_db: float | None = None,
        invert: bool = False,
        align: bool = False,
        puncture_restart: bool | None = True,
        framing: Framing | None = None,
    ) -> None:
        misfits = model.puncturing and not model.puncturing.fits_a_frame
        if misfits and not model.context and not (puncture_restart or framing):
            raise ValueError(NEEDS_RESTART)
        # A stream's phase follows from a count of its symbols, unless it is searched or restarts.
        self._knows_phase = not (align or (misfits and puncture_restart is not False))
        self.front_end, self.model, self.snr_db = front_end, model, snr_db
        if invert and constellation and not model.context:
            constellation, invert = inverted(constellation), False
        self._constellation, self._output, self._invert = constellation, output, invert
        self._align, self._framing = align, framing
        self._decoder = self._new_decoder()
        self.bits = constellation.bits if constellation else 1
        self.length = self._decoder.length  # of a row
        self._block_length = (
            max(BLOCK_VALUES // (2 if constellation else 1) // self.length, 1) * self.length
        )
        self._parts = [np.zeros(MARGIN, np.complex64 if constellation else np.float32)]
        self.taken = self.given = 0
        self._pilots: list[tuple[int, np.ndarray]] = []  # each one's first bit, and what was sent
        self._starts = [0]

    def _new_decoder(self) -> SoftDecoder:
        if self.model.context:
            return SoftStreamDecoder(self.model, self._constellation, self.snr_db, self._align)
        decoder = SoftDecoder(self.model, self._constellation, self._output, self.snr_db)
        return FramedDecoder(decoder, self._framing) if self._framing else decoder

    @property
    def holds(self) -> bool:
        return self.taken > self.given

    def mark_pilot(self, place: int, bits: np.ndarray) -> None:
        """A frame of these bits starts there."""
        sent = self.model.encode(
            bits, randomizer=self._framing.randomizer if self._framing else None
        )
        if self.model.context:  # these depend on the frame before
            sent[: self.model.code.trellis.memory * self.model.code.trellis.streams] = 0
        self._pilots.append((place * self.bits, sent))

    def mark_start(self, place: int) -> None:
        """A streaming code's decoder takes the symbol there for the first of a bit."""
        self._starts.append(place * self.bits)

    def push(self, y: np.ndarray) -> list[Result]:
        """`y` is flat, and float32 or complex64."""
        self._parts.append(y)
        self.taken += len(y)
        ready = max(self.taken - self.given - MARGIN, 0) // self._block_length * self._block_length
        if not ready:
            self._parts[-1] = y.copy()
            return []
        return self._decode(ready)

    def hurry(self, looks_ahead: bool) -> list[Result]:
        """The whole rows in hand, or only those whose margin has come too."""
        count = max(self.taken - self.given - MARGIN * looks_ahead, 0)
        return self._decode(count // self.length * self.length)

    def flush(self) -> list[Result]:
        """A streaming code's last LLRs come out flat, since they need not fill a row."""
        taken, missing = self.taken, -(self.taken - self.given) % self.length
        self._parts.append(np.zeros(missing, self._parts[0].dtype))
        results = self._decode(taken + missing - self.given)
        self.given = taken
        if missing:
            last = results[-1].decoded
            llrs = last.values.ravel()[: -missing * self.bits]
            results[-1] = results[-1]._replace(decoded=last._replace(values=llrs))
        return results

    def _decode(self, count: int) -> list[Result]:
        if (self._decoder.model, self._decoder.snr_db) != (self.model, self.snr_db):
            self._decoder = self._new_decoder()
        y, results = np.concatenate(self._parts), []
        for first in range(0, count, self._block_length):
            size = min(self._block_length, count - first)
            block = y[first : first + size + 2 * MARGIN]
            if missing := size + 2 * MARGIN - len(block):
                block = np.pad(block, (0, missing))
            results.append(self._decode_block(block, size // self.length))
            self.given += size
        self._parts = [y[count:].copy()]
        return results

    def _decode_block(self, y: np.ndarray, rows: int) -> Result:
        decoder, first, width = self._decoder, self.given * self.bits, self.length * self.bits
        if isinstance(decoder, SoftStreamDecoder):
            starts, places = np.array(self._starts), first + np.arange(rows) * width
            latest = np.searchsorted(starts, places + width // 2, "right") - 1
            decoder.phases = (
                (starts[latest] - places) % decoder.period if self._knows_phase else None
            )
            self._starts = self._starts[latest[-1] :]
        pilots = None
        if self._pilots and self._pilots[0][0] < first + rows * width:
            flat = np.zeros(rows * width, np.float32)
            for place, sent in self._pilots:
                inside = sent[max(first - place, 0) : max(first + len(flat) - place, 0)]
                flat[max(place - first, 0) :][: len(inside)] = inside
            self._pilots = [p for p in self._pilots if p[0] + len(p[1]) > first + len(flat)]
            pilots = np.ascontiguousarray(flat.reshape(rows, -1)[:, : decoder.n])
        return self.front_end.decode_piece(decoder, -y if self._invert else y, pilots)
