"""Puts a file together from pieces that come in any order, and keeps it only if it is whole."""

import hashlib
import itertools
import os
from bisect import bisect_left, bisect_right
from pathlib import Path
from typing import BinaryIO

from neuraldec.faults import FaultLog
from neuraldec.files import check_writable
from neuraldec.transfer.pieces import Part, piece_in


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
    """Pieces go into `partial`, which takes the wanted name once its digest is right.

    With a `stream`, bytes are also written there as soon as all before them have come.
    """

    def __init__(self, path: Path, faults: FaultLog, stream: BinaryIO | None = None) -> None:
        self._path, self._faults, self._stream = path, faults, stream
        check_writable(path)
        self.partial: Path | None = None
        self.have, self._digest, self._in_order = Ranges(), hashlib.sha256(), 0
        self.size: int | None = None
        self._transfer: int | None = None
        self._wanted, self._file = b"", -1

    @property
    def is_complete(self) -> bool:
        return self.size is not None and self._in_order >= self.size

    @property
    def is_right(self) -> bool:
        return self.is_complete and self._digest.digest() == self._wanted

    @property
    def has_begun(self) -> bool:
        return self._transfer is not None

    def _open(self) -> None:
        """What an earlier run kept is never written over."""
        for number in itertools.count():
            self.partial = Path(f"{self._path}.partial{f'.{number}' * bool(number)}")
            try:
                self._file = os.open(self.partial, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666)
            except FileExistsError:
                continue
            return

    def take(self, packet: bytes) -> bool:
        """False if the packet is not of this transfer."""
        if not (piece := piece_in(packet)):
            self._faults.report("foreign", "left out a packet that `neuraldec send` did not make")
            return False
        if self._transfer is None:
            self._open()
            self._transfer = piece.transfer
        if piece.transfer != self._transfer:
            self._faults.report("other", "left out a packet of another transfer")
            return False
        if piece.part == Part.END and self.size is None:
            self.size, self._wanted = piece.place, piece.data
        elif piece.part == Part.DATA:
            end = piece.place + len(piece.data)
            self._store(piece.place, piece.data, end if self.size is None else min(end, self.size))
        return True

    def _store(self, place: int, data: bytes, end: int) -> None:
        for begin, stop in self.have.gaps(place, end):
            if os.pwrite(self._file, data[begin - place : stop - place], begin) != stop - begin:
                raise OSError(f"{self.partial} takes no more: is the disk full?")
            self.have.add(begin, stop)
        ready = self.have.edges[1] if self.have.edges[:1] == [0] else 0
        while self._in_order < ready:
            data = os.pread(self._file, min(ready - self._in_order, 1 << 20), self._in_order)
            if not data:
                raise OSError(f"{self.partial} was cut short by another program")
            if self._stream:
                self._stream.write(data)
                self._stream.flush()
            self._digest.update(data)
            self._in_order += len(data)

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
        if self.is_right and not self._stream:
            self.partial.replace(self._path)
        elif self.is_right or not self.have.count:
            self.partial.unlink()
        else:
            return
        self.partial = None
