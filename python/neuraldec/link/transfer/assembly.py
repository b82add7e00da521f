"""Puts a file together from pieces that come in any order, and keeps it only if it is whole."""

import glob
import hashlib
import itertools
import os
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from neuraldec.common.faults import FaultLog
from neuraldec.common.files import check_writable
from neuraldec.link.transfer.journal import SUFFIX, Journal
from neuraldec.link.transfer.pieces import Part, Piece, piece_in


class Ranges:
    """A set of bytes. `edges` rise, and are in turn a first byte and one past a last."""

    def __init__(self) -> None:
        self.edges: list[int] = []
        self.count = 0

    def gaps(self, begin: int, end: int) -> list[tuple[int, int]]:
        first, last = bisect_right(self.edges, begin), bisect_left(self.edges, end)
        edges = [begin, *self.edges[first:last], end][first % 2 :]
        return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=False) if a < b]

    def add(self, begin: int, end: int) -> None:
        if begin < end:
            self.count += sum(b - a for a, b in self.gaps(begin, end))
            first, last = bisect_left(self.edges, begin), bisect_right(self.edges, end)
            self.edges[first:last] = [begin] * (first % 2 == 0) + [end] * (last % 2 == 0)


class Assembly:
    """Puts one file together from its pieces.

    Pieces go into `partial`, which takes the wanted name once its digest is right.

    It goes on with a partial file that an earlier run left of the same transfer. With a `stream`,
    bytes are also `passed_on` to that as soon as all before them have come, unless it `holds_back`.
    """

    def __init__(self, path: Path, faults: FaultLog, stream: BinaryIO | None = None) -> None:
        self._path, self._faults, self._stream = path, faults, stream
        check_writable(path)
        self.partial: Path | None = None
        self.have, self._digest, self._in_order = Ranges(), hashlib.sha256(), 0
        self.size: int | None = None
        self._transfer: int | None = None
        self._wanted, self._file = b"", -1
        self._journal: Journal | None = None
        self.passed_on, self.holds_back, self.resumed = 0, False, 0  # the last in bytes

    @property
    def is_complete(self) -> bool:
        return self.size is not None and self._in_order >= self.size

    @property
    def is_right(self) -> bool:
        return self.is_complete and self._digest.digest() == self._wanted

    @property
    def is_delivered(self) -> bool:
        return self.is_right and (not self._stream or self.passed_on == self._in_order)

    @property
    def has_begun(self) -> bool:
        return self._transfer is not None

    def _resume(self, transfer: int) -> bool:
        for name in sorted(glob.glob(f"{glob.escape(str(self._path))}.partial*{SUFFIX}")):
            partial = Path(name.removesuffix(SUFFIX))
            is_usable = partial.is_file() and os.access(partial, os.R_OK | os.W_OK)
            if is_usable and (journal := Journal.resumed(partial, transfer)):
                self.partial, self._file = partial, os.open(partial, os.O_RDWR)
                self._journal = journal
                for piece in journal.pieces(self._file, transfer):
                    self._note(piece)
                self.resumed = self.have.count
                return True
        return False

    def _create(self, transfer: int) -> None:
        """What an earlier run kept is never written over."""
        for number in itertools.count():
            partial = Path(f"{self._path}.partial{f'.{number}' * bool(number)}")
            try:
                self._file = os.open(partial, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666)
            except FileExistsError:
                continue
            self.partial, self._journal = partial, Journal.new(partial, transfer)
            return

    def take(self, packet: bytes) -> bool:
        """False if the packet is not of this transfer."""
        if not (piece := piece_in(packet)):
            self._faults.report("foreign", "left out a packet that `neuraldec send` did not make")
            return False
        if self._transfer is None:
            if not self._resume(piece.transfer):
                self._create(piece.transfer)
            self._transfer = piece.transfer
        if piece.transfer != self._transfer:
            self._faults.report("other", "left out a packet of another transfer")
            return False
        for news in self._new_in(piece):
            self._store(news)
        self._advance()
        return True

    def _new_in(self, piece: Piece) -> list[Piece]:
        if piece.part == Part.END:
            return [piece] * (self.size is None)
        place, end = piece.place, piece.place + len(piece.data)
        gaps = self.have.gaps(place, end if self.size is None else min(end, self.size))
        return [piece._replace(place=a, data=piece.data[a - place : b - place]) for a, b in gaps]

    def _note(self, piece: Piece) -> None:
        if piece.part == Part.END:
            self.size, self._wanted = piece.place, piece.data
        else:
            self.have.add(piece.place, piece.place + len(piece.data))

    def _store(self, piece: Piece) -> None:
        part, _, place, data = piece
        if part == Part.DATA and os.pwrite(self._file, data, place) != len(data):
            raise OSError(f"{self.partial} takes no more: is the disk full?")
        if self._journal:
            self._journal.add(part, place, data)
        self._note(piece)

    def _read(self, begin: int, end: int) -> Iterator[bytes]:
        while begin < end:
            if not (data := os.pread(self._file, min(end - begin, 1 << 20), begin)):
                raise OSError(f"{self.partial} was cut short by another program")
            begin += len(data)
            yield data

    def _advance(self) -> None:
        ready = self.have.edges[1] if self.have.edges[:1] == [0] else 0
        if self._stream and not self.holds_back:
            for data in self._read(self.passed_on, ready):
                self._stream.write(data)
                self._stream.flush()
                self.passed_on += len(data)
        for data in self._read(self._in_order, ready):
            self._digest.update(data)
            self._in_order += len(data)

    def take_over_from(self, other: "Assembly") -> None:
        """Goes on where `other` is in their stream, if the two agree so far."""
        start = hashlib.sha256()
        for data in self._read(0, min(other.passed_on, self._in_order)):
            start.update(data)
        if start.digest() == other._digest.digest():
            self.passed_on, self.holds_back = other.passed_on, False
            self._advance()

    def missing(self) -> list[tuple[int, int | None]]:
        """Each first byte and last byte. The last is None where the size is not known."""
        end = max(self.have.edges, default=0) if self.size is None else self.size
        gaps: list[tuple[int, int | None]] = [(a, b - 1) for a, b in self.have.gaps(0, end)]
        return gaps + [(end, None)] * (self.size is None)

    def close(self) -> None:
        """Afterwards `partial` is None, unless it holds something that is worth keeping."""
        if self.partial is None:
            return
        try:
            if self.size is not None and self.have.count:
                os.ftruncate(self._file, self.size)
            os.fsync(self._file)
        finally:
            os.close(self._file)
        is_spent = self.is_delivered or not self.have.count
        if self.is_right and not self._stream:
            self.partial.replace(self._path)
        elif is_spent:
            self.partial.unlink()
        if self._journal:  # a file that is complete but wrong would be so again
            self._journal.close(delete=is_spent or (self.is_complete and not self.is_right))
        self.partial = None if is_spent else self.partial
