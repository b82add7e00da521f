"""Lists the pieces that a partial file holds, so that a later receiver can go on with it."""

import fcntl
import os
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from neuraldec.link.transfer.pieces import MOST_BYTES, Part, Piece

MAGIC, SUFFIX = b"NDJ1", ".journal"
_HEAD = struct.Struct("<4sI")  # the magic and the transfer
_RECORD = struct.Struct("<QII")  # a piece's place, length and CRC-32
_END = 0xFFFFFFFF  # as a length: the place is the file's size, and its SHA-256 follows


class Journal:
    """It is only appended to, and locked while it is open. A crash costs at most its last piece."""

    def __init__(self, partial: Path, mode: str) -> None:
        self._path = Path(f"{partial}{SUFFIX}")
        self._stream = open(self._path, mode, 0)  # noqa: SIM115

    def _lock(self) -> bool:
        try:
            fcntl.flock(self._stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError:
            pass  # the file system has no locks
        return True

    @classmethod
    def new(cls, partial: Path, transfer: int) -> "Journal":
        journal = cls(partial, "w+b")
        journal._lock()
        journal._stream.write(_HEAD.pack(MAGIC, transfer))
        return journal

    @classmethod
    def resumed(cls, partial: Path, transfer: int) -> "Journal | None":
        """None unless there is one of this transfer, which no other receiver has open."""
        try:
            journal = cls(partial, "r+b")
        except OSError:
            return None
        if journal._stream.read(_HEAD.size) == _HEAD.pack(MAGIC, transfer) and journal._lock():
            return journal
        journal.close()
        return None

    def pieces(self, partial: int, transfer: int) -> Iterator[Piece]:
        """Those that the open file `partial` still holds unchanged."""
        stream, sound = self._stream, _HEAD.size
        while len(record := stream.read(_RECORD.size)) == _RECORD.size:
            place, length, check = _RECORD.unpack(record)
            is_end = length == _END
            if place > MOST_BYTES or (length >> 16 and not is_end):
                break
            data = stream.read(32) if is_end else os.pread(partial, length, place)
            if zlib.crc32(record[:-4] + data) == check:
                yield Piece(Part.END if is_end else Part.DATA, transfer, place, data)
            elif is_end:
                break
            sound = stream.tell()
        stream.truncate(stream.seek(sound))

    def add(self, part: Part, place: int, data: bytes) -> None:
        fields = place, _END if part == Part.END else len(data)
        check = zlib.crc32(_RECORD.pack(*fields, 0)[:-4] + data)
        self._stream.write(_RECORD.pack(*fields, check) + data * (part == Part.END))

    def close(self, delete: bool = False) -> None:
        if delete:
            self._path.unlink(missing_ok=True)
        self._stream.close()
