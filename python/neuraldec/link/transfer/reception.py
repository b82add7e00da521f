"""Follows every transfer that is heard, until one of them is whole."""

from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

from neuraldec.common.faults import FaultLog
from neuraldec.link.transfer.assembly import Assembly
from neuraldec.link.transfer.pieces import piece_in

MOST_OPEN = 16  # transfers; one that is closed to make room is resumed when it is heard again


class Reception:
    """Follows every file transfer that is heard, until one is whole.

    `latest` is the transfer that is complete, or else the one that was heard last.

    A `stream` belongs to the first transfer whose start comes. Another that is complete sooner
    takes it over, if it starts with the bytes that have gone there.
    """

    def __init__(self, path: Path, faults: FaultLog, stream: BinaryIO | None = None) -> None:
        self._path, self._faults, self._stream = path, faults, stream
        self.latest = Assembly(path, faults, stream)
        self._open: dict[int, Assembly] = {}  # the one heard longest ago is first
        self._streaming: Assembly | None = None
        self._kept: set[Path] = set()

    def _assembly_for(self, transfer: int) -> Assembly:
        if assembly := self._open.pop(transfer, None):
            return assembly
        if not self._open:
            return self.latest
        self._faults.report("other", "heard another transfer; the first to be whole is delivered")
        if len(self._open) >= MOST_OPEN:
            self._close(next(t for t, each in self._open.items() if each is not self._streaming))
        return Assembly(self._path, self._faults, self._stream)

    def take(self, packet: bytes) -> bool:
        """False if the packet is of no transfer, or of another than one that is complete."""
        if not (piece := piece_in(packet)) or self.latest.is_complete:
            return self.latest.take(packet)
        self.latest = self._open[piece.transfer] = assembly = self._assembly_for(piece.transfer)
        assembly.holds_back = self._streaming not in (None, assembly)
        assembly.take(packet)
        if assembly.holds_back and self._streaming and assembly.is_right:
            assembly.take_over_from(self._streaming)
        elif assembly.passed_on:
            self._streaming = assembly
        return True

    def _close(self, transfer: int) -> None:
        (assembly := self._open.pop(transfer)).close()
        if assembly.partial:
            self._kept.add(assembly.partial)

    def close(self) -> None:
        """If none is complete, `latest` becomes the one of which most has come."""
        if self._open and not self.latest.is_complete:
            self.latest = self._streaming or max(self._open.values(), key=lambda a: a.have.count)
        with ExitStack() as stack:  # so that all are closed, even if one fails
            for transfer in self._open:
                stack.callback(self._close, transfer)

    @property
    def others_kept(self) -> list[Path]:
        """After `close`: the partial files of the transfers other than `latest`."""
        return sorted(path for path in self._kept - {self.latest.partial} if path.exists())
