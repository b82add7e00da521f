"""Decodes a streaming convolutional code as its symbols come."""

from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from neuraldec.runtime.conditioning.depuncturer import Depuncturer
from neuraldec.runtime.streams.gain_noise_tracker import BLOCK, GainNoiseTracker, NoTracker
from neuraldec.runtime.streams.soft_output import SoftOutput
from neuraldec.runtime.streams.viterbi import SEGMENT, VARIANTS, Searched, StreamViterbi
from neuraldec.sync.differential import DifferentialDecoder

PIECE = 1 << 20  # symbols at a time, which bounds the working arrays
OF_ALIGN = "lock", "phase", "rotation", "mirrored"  # the keys of its marks


class Mark(NamedTuple):
    """`snr_db` marks each k bits. `lock`, `phase`, `rotation` and `mirrored` mark each change."""

    bit: int  # counted from the start of the stream
    key: str
    value: Any


def _changes(values: np.ndarray, before: Any) -> list[tuple[int, Any]]:
    """Of a value for each segment: the first bit of each new one, and that value."""
    later = (np.flatnonzero(values[1:] != values[:-1]) + 1).tolist()
    first = [0] * (len(values) > 0 and values[0].item() != before)
    return [(i * SEGMENT, values[i].item()) for i in first + later]


class StreamingDecoder:
    """`add` takes symbols, and `decode` gives the bits that they settle: all but 256 at most.

    `model` and `how` (snr_db, input and invert) may be replaced between calls. `restored` symbols
    already hold an erasure for each that the pattern left out. `is_scaled` ones are a front end's
    LLRs, and are taken as they are. `is_qpsk` ones are pairs of I and Q.
    """

    marks_snr = False  # set before any symbol is added

    def __init__(
        self,
        model: Any,
        output: str = "bits",
        align: bool = False,
        puncture_restart: bool | None = None,
        restored: bool = False,
        takes_pilots: bool = False,
        is_scaled: bool = False,
        is_qpsk: bool = False,
        differential: bool = False,
        **how: Any,
    ) -> None:
        if align and puncture_restart:
            raise ValueError(
                "align finds a pattern that runs on, and knows no frames to restart at"
            )
        self.model, self.how, self._output = model, how, output
        pattern = tuple(model.puncturing.pattern.tolist()) if model.puncturing else (True,)
        self._search = StreamViterbi(tuple(model.code.polys), pattern, align, is_qpsk=is_qpsk)
        self._differential = DifferentialDecoder(output == "llr") if differential else None
        self._depuncturer = None
        if model.puncturing and not align and not restored:
            self._depuncturer = Depuncturer(model, puncture_restart, how.get("invert", False))
        is_soft = output == "llr" or model.exact or model.options.backend == "torch"
        self._soft = SoftOutput(model, self._search) if is_soft else None
        self._takes_pilots = takes_pilots
        self._tracker = NoTracker() if is_scaled else GainNoiseTracker(trusts_calm=not takes_pilots)
        self._unsettled = np.empty(0, np.float32)
        self._received = np.empty(0, np.float32)  # that wait for the depuncturer
        self._symbols: list[np.ndarray] = []  # from _origin on, with the pattern's erasures
        self._origin = self._fed = self._end = self._measured = 0
        self._pilots: deque[tuple[int, Callable[[np.ndarray], None]]] = deque()
        self._frame_start = self._frame_symbols = 0  # the last cut's bit, and the symbols since
        self._marks: list[Mark] = []
        self._decided = self.bits_out = self.bits_locked = 0
        self.phase: int | None = None
        self.locked: bool | None = None
        self._variant: int | None = None
        self.longest_lock = self._locked_at = 0  # in bits

    @property
    def holds(self) -> bool:
        return len(self._received) > 0 or self._search.steps_in(self._end) > self.bits_out

    def next_bit(self, ahead: int = 0) -> int:
        """The bit to which the symbol belongs that is this far ahead of those added."""
        if not self._depuncturer:
            return self._search.steps_in(self._end + ahead)
        restored = self._depuncturer.restored_length(self._frame_symbols + ahead)
        return self._frame_start + self._search.steps_in(restored)

    def add(self, y: np.ndarray, last: bool = False) -> None:
        """`y` is float32, and must stay as it is until `decode` is called."""
        self._frame_symbols += len(y)
        if self._depuncturer:
            received = np.concatenate([self._received, y])
            y, used = self._depuncturer.restore(received, last)
            self._received = received[len(received) if last else len(used) :]
        self._symbols.append(y)
        self._end += len(y)

    def start_frame(self) -> int:
        """Fills the frame in hand with erasures, and says how many; the pattern starts again."""
        self.add(np.empty(0, np.float32), last=True)
        missing = -self._end % self.model.code.n
        self._symbols.append(np.zeros(missing, np.float32))
        self._end += missing
        self._frame_start, self._frame_symbols = self._search.steps_in(self._end), 0
        if self._depuncturer:
            self._depuncturer.start_again()
        return missing

    def expect_pilot(self, bit: int, take: Callable[[np.ndarray], None]) -> None:
        """`take` gets the frame that holds this bit, before any later symbol is weighed."""
        self._pilots.append((bit // self.model.k * self.model.code.n, take))

    def decode(
        self, last: bool = False, fading: np.ndarray | None = None
    ) -> tuple[np.ndarray, list[Mark]]:
        """The next values, and their marks. `fading` goes with a stream that is added whole."""
        if last:
            self.add(np.empty(0, np.float32), last=True)
        pieces = [piece for piece in self._symbols if len(piece)] or [np.empty(0, np.float32)]
        symbols = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
        parts: list[np.ndarray] = []
        n = self.model.code.n
        while not parts or self._fed < self._end:
            pilot_end = self._pilots[0][0] + n if self._pilots else self._end + 1
            end = max(min(self._fed + PIECE, self._end, pilot_end), self._fed)
            piece = slice(self._fed - self._origin, end - self._origin)
            weighted = None if fading is None else symbols[piece] * fading[piece]
            parts.append(self._advance(symbols[piece], weighted, last and end == self._end))
            self._fed = end
            if end >= pilot_end:
                start, take = self._pilots.popleft()
                take(symbols[start - self._origin :][:n])
        keep = self._fed - self._fed % n if self._takes_pilots else self._fed
        self._symbols, self._origin = [symbols[keep - self._origin :].copy()], keep
        values = parts[0] if len(parts) == 1 else np.concatenate(parts)
        marks = [mark for mark in self._marks if mark.bit < self.bits_out]
        self._marks = [mark for mark in self._marks if mark.bit >= self.bits_out]
        return values, sorted(marks, key=lambda mark: mark.bit)

    def _advance(self, y: np.ndarray, weighted: np.ndarray | None, last: bool) -> np.ndarray:
        needs_llrs = last or self._soft or self.marks_snr or weighted is not None
        if not needs_llrs and (symbols := self._tracker.unweighed(self.model, y, **self.how)):
            searched = self._search.push_symbols(symbols)
        else:
            llrs, snrs_db = self._tracker.llrs(self.model, y, weighted, last, **self.how)
            if self.marks_snr:
                self._mark_snrs(snrs_db)
            searched = self._search.push(llrs)
        if last:
            searched = Searched(
                *map(np.concatenate, zip(searched, self._search.flush(), strict=True))
            )
        self._mark_changes(searched)
        values = searched.bits.ravel()
        if self._soft:
            values = np.concatenate(
                [self._unsettled, self._soft.push(self.model, llrs, searched.phase, last)]
            )
            values, self._unsettled = np.split(values, [self._decided - self.bits_out])
            values = values if self._output == "llr" else (values > 0).view(np.uint8)
        if last:
            all_bits = self._search.steps_in(max(self._end - (self.phase or 0), 0))
            values = values[: max(all_bits - self.bits_out, 0)]
        self.bits_out += len(values)
        return self._differential(values) if self._differential else values

    def _mark_snrs(self, snrs_db: np.ndarray) -> None:
        begin, self._measured = self._measured, self._measured + BLOCK * len(snrs_db)
        first = self._search.steps_in(begin)
        end = self._search.steps_in(self._measured)
        k = self.model.k
        for bit in range(-(-first // k) * k, end, k):
            block = (bit - first) * len(snrs_db) // (end - first)
            self._marks.append(Mark(bit, "snr_db", float(snrs_db[block])))

    def _mark_changes(self, searched: Searched) -> None:
        # The segments that only push the last ones out say nothing of the signal.
        real = -(-(self._search.steps_in(self._end) - self._decided) // SEGMENT)
        locks, phases, first = searched.locked[:real], searched.phase[:real], self._decided
        if self._search.variants > 1:
            variants, phases = np.divmod(phases, self._search.shifts)
            for bit, variant in _changes(variants, self._variant):
                self._variant, symmetry = variant, VARIANTS[variant]
                self._marks.append(Mark(first + bit, "rotation", symmetry.degrees))
                self._marks.append(Mark(first + bit, "mirrored", symmetry.mirrored))
        for bit, locked in _changes(locks, self.locked):
            self._marks.append(Mark(first + bit, "lock", locked))
            self._lock_until(first + bit)
            self.locked, self._locked_at = locked, first + bit
        self._lock_until(first + SEGMENT * len(locks))
        for bit, phase in _changes(phases, self.phase):
            self._marks.append(Mark(first + bit, "phase", phase))
            self.phase = phase
        self.bits_locked += SEGMENT * int(locks.sum())
        self._decided += searched.bits.size

    def _lock_until(self, bit: int) -> None:
        if self.locked:
            self.longest_lock = max(self.longest_lock, bit - self._locked_at)
