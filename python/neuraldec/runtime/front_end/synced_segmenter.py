"""Cuts a stream into the front end's blocks, on the grid of the frames that it finds there.

While frames follow one another, the next block is taken to go on from the last, and the decoder
shows whether it did. Otherwise the words are sought behind equalisers. The decoder also runs by
itself, as without a front end, so that no frame is lost which it would have found.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from neuraldec.runtime.front_end.acquisition.word_search import Sighting, WordSearch
from neuraldec.runtime.front_end.block import BLOCK_VALUES, MARGIN, SymbolBlock
from neuraldec.runtime.front_end.control.controller import FrontEnd
from neuraldec.runtime.front_end.framed_decoder import FramedDecoder
from neuraldec.runtime.front_end.grouped_decoder import GroupedDecoder
from neuraldec.runtime.front_end.merger import Frame, FrameMerger
from neuraldec.runtime.front_end.soft_decoder import Result, SoftDecoder
from neuraldec.runtime.synced.frames import Found, SyncedDecoder, can_vouch
from neuraldec.sync.finder import EACH_MISS, EXPECTED_SCORE, MOST_CUT_SHORT, PIECE, WEAK_SCORE
from neuraldec.sync.symmetries import Symmetry

MOST_MISSED = 3  # rows in a row that are not seen, between two that are
SURE_SCORE = 17.0
LEAST_SEARCHED = 3  # rows
JITTER = 12  # symbols by which equalisers may differ on where a frame is
GAP_POWER = 0.25  # of the frames' power, below which a row is taken for a gap between bursts
FILLED_SHARE = 0.7  # of the words, that start on a symbol if each frame is filled up to whole ones
STRADDLING = "frames that all start inside a symbol are decoded without the front end"


def _present(is_sure: np.ndarray, scores: np.ndarray, goes_on: bool) -> np.ndarray:
    """The rows that hold a frame: those that are sure, and weaker ones that follow on from them."""
    present, last = np.zeros(len(scores), bool), -1 if goes_on else -MOST_MISSED - 2
    for row, (sure, score) in enumerate(zip(is_sure.tolist(), scores.tolist(), strict=True)):
        bridges = (missed := row - last - 1) <= MOST_MISSED
        if sure or (bridges and score >= EXPECTED_SCORE + EACH_MISS * missed):
            present[last + 1 if bridges else row : row + 1], last = True, row
    return present


def _signal_around(rows: np.ndarray, seen: list[int]) -> tuple[int, int]:
    """From the gap before these rows to the gap after them."""
    sizes = np.median(np.nan_to_num(abs(rows[:, :: max(rows.shape[1] // 128, 1)])), axis=1)
    gaps = np.flatnonzero(sizes < GAP_POWER**0.5 * np.median(sizes[seen]))
    before, after = gaps[gaps < seen[0]], gaps[gaps > seen[-1]]
    return int(before.max(initial=-1)) + 1, int(after.min(initial=len(rows)))


class SyncedSegmenter:
    """A `SyncedReceiver`. Inside it, places count symbols."""

    def __init__(self, front_end: FrontEnd, plain: SyncedDecoder) -> None:
        self._front_end, self._plain = front_end, plain
        self.model, self.snr_db, constellation = plain.model, plain.snr_db, plain.constellation
        front_end.check_planes(2 if constellation else 1)
        self._bits, self._group = constellation.bits if constellation else 1, 1
        self._period = plain.framing.length(plain.model)  # in bits
        self._set_decoders()
        self._search = WordSearch(partial(plain.framing.finder, plain.model, constellation))
        self._y = np.zeros(2 * MARGIN, np.complex64 if constellation else np.float32)
        self._first, self._taken = -len(self._y), 0  # the symbol that is held first, and the end
        self._place = self._searched = 0  # up to where it has given, and has searched
        self._symmetry, self._goes_on, self._has_warned = Symmetry(), False, False
        self._sightings: list[Sighting] = []
        self._merger = FrameMerger(self._period)

    def _set_decoders(self) -> None:
        plain = self._plain
        plain.model, plain.snr_db = self.model, self.snr_db
        self._judge = SoftDecoder(self.model, None, plain.output, None)
        inner = SoftDecoder(self.model, plain.constellation, plain.output, self.snr_db)
        self._framed = FramedDecoder(inner, plain.framing)
        self._decoder = (
            GroupedDecoder(self._framed, self._group) if self._group > 1 else self._framed
        )
        self._length = self._decoder.length  # of a row
        self._rows = max(BLOCK_VALUES // (2 if plain.constellation else 1) // self._length, 1)
        self._jitter = min(JITTER, self._length // 4)

    @property
    def origin(self) -> int:
        return (self._place - MARGIN) * self._bits

    @property
    def inside_frame(self) -> bool:
        return self._plain.inside_frame

    def push(self, y: np.ndarray, last: bool = False) -> Iterator[Found]:
        if (self._decoder.model, self._decoder.snr_db) != (self.model, self.snr_db):
            self._set_decoders()
        for first in range(0, max(len(y), 1), PIECE):
            piece, ends = y[first : first + PIECE], last and first + PIECE >= len(y)
            for found in self._plain.push(piece, ends):
                self._note(found)
            self._y, self._taken = np.concatenate([self._y, piece]), self._taken + len(piece)
            while self._advance():
                pass
            yield from self._merger.collect()
        if last:
            missing = self._length - self._length // self._group  # of a last row's frames
            self._finish(self._taken + missing + min(MOST_CUT_SHORT, self._length // 16))
            self._give([], self._taken)
            yield from self._merger.collect()

    def hurry(self) -> list[Found]:
        self._finish(self._taken)
        return self._merger.collect()

    def _finish(self, end: int) -> None:
        while self._advance(end):
            pass

    def _note(self, found: Found) -> None:
        soft, judge = np.asarray(found.soft), self._judge
        llrs = soft if judge.has_checks or self._plain.is_demapped else judge.bypassed_llrs(soft)
        self._merger.add_plain(found, judge.judged(found.decoded, llrs).passed)

    def _cut(self, place: int, rows: int) -> np.ndarray:
        size = rows * self._length + 2 * MARGIN
        y = self._y[place - MARGIN - self._first :][:size]
        return self._symmetry.undone(y if len(y) == size else np.pad(y, (0, size - len(y))))

    def _advance(self, end: int | None = None) -> bool:
        """Decodes a block, or searches a stretch. False if it must wait for more of the stream.

        Without an `end` it waits for all that a step may need, so that no cut changes the result.
        """
        stretch = (max(self._rows, LEAST_SEARCHED) + 1) * self._length
        if end is None:
            end, self._searched = self._place + 2 * stretch, 0
            if end + 2 * MARGIN > self._taken:
                return False
        self._sightings = self._unclaimed(self._sightings)
        if self._goes_on:
            if rows := min(max(end - self._place, 0) // self._length, self._rows):
                self._decode(self._place, rows, [], is_open=True)
            return rows > 0
        if self._sightings:
            return self._decode_sighted(end)
        return self._look(min(end, self._place + stretch))

    def _unclaimed(self, sightings: list[Sighting]) -> list[Sighting]:
        return [each for each in sightings if each.place >= self._place - self._jitter]

    def _look(self, end: int) -> bool:
        first = max(self._place - self._jitter, 0)
        if (rows := -(-(end - first) // self._length)) < 1 or end <= self._searched:
            return False
        block = SymbolBlock(
            self._decoder, y := self._cut(first, rows), self._front_end.level.copy()
        )
        plain = [
            Sighting(each.place / self._bits, each.symmetry)
            for each in self._merger.plain
            if first <= each.place // self._bits < end
        ]
        found = self._search(block, y, self._front_end.estimate, first, self._symmetry, plain)
        whole = [Sighting(int(place), symmetry) for place, symmetry in found if not place % 1]
        if len(found) > 1:
            self._regroup(len(whole) / len(found))
        self._sightings = [e for e in self._unclaimed(whole) if e.place + self._length <= end]
        self._searched = end
        if not self._sightings:  # the last rows are searched again, with what follows them
            self._give([], max(self._place, end - (LEAST_SEARCHED - 1) * self._length))
        return True

    def _regroup(self, share_on_symbols: float) -> None:
        """Frames that are not filled up to whole symbols make rows of several."""
        group = self._bits // math.gcd(self._period, self._bits)
        if (group := group if share_on_symbols < FILLED_SHARE else 1) != self._group:
            self._group = group
            self._set_decoders()
        if not share_on_symbols and group == 1 and not self._has_warned:
            self._has_warned = True
            self._front_end.faults.report("straddling", STRADDLING)

    def _decode_sighted(self, end: int) -> bool:
        """The first frame that was seen, those on its grid, and any rows of signal around them."""
        (place, self._symmetry), length = self._sightings[0], self._length
        before = min((place - self._place + self._jitter) // length, self._rows - 1)
        start, seen, is_open = place - before * length, [], True
        for each in self._sightings:
            row = round((each.place - start) / length)
            is_mirrored = each.symmetry.mirrored != self._symmetry.mirrored
            if abs(each.place - start - row * length) > self._jitter or is_mirrored:
                end, is_open = min(end, max(each.place + self._jitter, place + length)), False
                break
            seen.append(row)
        rows = min(max((end - start) // length, before + 1), self._rows)
        seen = [row for row in seen if row < rows]
        self._sightings = self._sightings[len(seen) :]
        first, stop = _signal_around(self._cut(start, rows)[MARGIN:-MARGIN].reshape(rows, -1), seen)
        is_open = stop == rows and (is_open or rows == self._rows)
        self._decode(start + first * length, stop - first, [row - first for row in seen], is_open)
        return True

    def _is_sure(self, result: Result) -> np.ndarray:
        scores = np.asarray(result.scores)
        is_sure = (scores >= SURE_SCORE) | (result.passed & (scores >= EXPECTED_SCORE))
        if can_vouch(self.model) and (doubtful := result.passed & ~is_sure).any():
            is_sure |= self._framed.known(result, doubtful).any(1)
            is_sure |= doubtful & (scores >= WEAK_SCORE)
        return is_sure

    def _decode(self, place: int, rows: int, seen: list[int], is_open: bool) -> None:
        """Words were `seen` in those rows. If it `is_open`, more frames may follow at once."""
        result = self._front_end.decode_piece(self._decoder, self._cut(place, rows), None)
        if isinstance(self._decoder, GroupedDecoder):
            result = self._decoder.frames(result)
        is_sure, scores, group = self._is_sure(result), np.asarray(result.scores), self._group
        is_sure[::group][seen] = True
        present = np.flatnonzero(_present(is_sure, scores, self._goes_on)).tolist()
        frames, step = [], self._length * self._bits // group
        for i in present:
            status = scores.item(i), result.passed.item(i), result.decoded, i
            frames.append(Frame(place * self._bits + i * step, self._symmetry, *status))
        self._goes_on = is_open and bool(present) and len(scores) - present[-1] - 1 <= MOST_MISSED
        if present:
            self._give(frames, place + (present[-1] // group + 1) * self._length)
            self._searched = 0

    def _give(self, frames: list[Frame], until: int) -> None:
        """It is done with the stream up to there."""
        self._merger.merge(frames, until * self._bits, prefers_plain=not self._front_end.engaged)
        self._place = until
        if (spent := until - 2 * MARGIN - self._first) > 0:
            self._y, self._first = self._y[spent:], self._first + spent
