"""Cuts a file or a pipe into pieces, as often as it is asked."""

import hashlib
import os
import secrets
import select
import stat
import tempfile
import time
from collections.abc import Iterator
from typing import BinaryIO

from neuraldec.link.transfer.pieces import MOST_BYTES, Part, Piece

GATHER_SECONDS = 0.2  # for which a pipe's bytes wait for more
QUIET_SECONDS = 2.0  # after which an empty piece shows that the pipe is still open
ENDS = 3  # copies of the last piece, without which nothing can be checked


class Source:
    """Cuts a file or a pipe into packets.

    A pipe is sent as it comes, and kept in a temporary file for later passes.
    """

    def __init__(self, stream: BinaryIO, piece_bytes: int) -> None:
        self._input, self._piece_bytes = stream.fileno(), piece_bytes
        self._stream, self._first = stream, 0
        self.size: int | None = None
        self.place = 0  # within this pass
        status = os.fstat(self._input)
        if stat.S_ISREG(status.st_mode) and status.st_size:  # the files of /proc claim to be empty
            self._check(status.st_size)
            self._first = stream.tell()
            self._digest = hashlib.file_digest(stream, "sha256").digest()  # type: ignore[call-overload]
            self.size = stream.tell() - self._first
            # So that sending it again fills the gaps of a receiver that is still listening.
            self._transfer = int.from_bytes(self._digest[:4], "little")
        else:
            self._stream, self._transfer = tempfile.TemporaryFile(), secrets.randbits(32)  # noqa: SIM115

    @staticmethod
    def _check(size: int) -> None:
        if size > MOST_BYTES:
            raise ValueError(f"the input is over the limit of {MOST_BYTES >> 30} GB")

    def _data(self, data: bytes) -> bytes:
        self.place += len(data)
        return Piece(Part.DATA, self._transfer, self.place - len(data), data).packed()

    def _end(self) -> bytes:
        return Piece(Part.END, self._transfer, self.size or 0, self._digest).packed()

    def packets(self, ends: int = ENDS) -> Iterator[bytes | None]:
        """One pass. None means that a pipe has nothing just now."""
        self.place = 0
        yield from self._from_pipe() if self.size is None else self._from_file(self.size, ends)
        yield from [self._end()] * ends

    def _from_file(self, size: int, ends: int) -> Iterator[bytes]:
        if ends > 1:
            yield self._end()  # so that the receiver can show progress, and name every gap
        digest = hashlib.sha256()
        while count := min(self._piece_bytes, size - self.place):
            if not (data := os.pread(self._stream.fileno(), count, self._first + self.place)):
                break
            digest.update(data)
            yield self._data(data)
        if digest.digest() != self._digest:
            raise ValueError("the file changed while it was being sent")

    def _from_pipe(self) -> Iterator[bytes | None]:
        digest, held, has_ended = hashlib.sha256(), b"", False
        since = time.monotonic()
        while not has_ended:
            if select.select([self._input], [], [], 0.05)[0]:
                data = os.read(self._input, self._piece_bytes - len(held))
                since = since if held else time.monotonic()
                held, has_ended = held + data, not data
            is_due = time.monotonic() > since + (GATHER_SECONDS if held else QUIET_SECONDS)
            if is_due or len(held) == self._piece_bytes or (has_ended and held):
                self._check(self.place + len(held))
                digest.update(held)
                self._stream.write(held)
                yield self._data(held)
                held, since = b"", time.monotonic()
            else:
                yield None
        self._stream.flush()
        self.size, self._digest = self.place, digest.digest()
