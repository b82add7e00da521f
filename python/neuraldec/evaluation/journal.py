"""Finished chunks, a JSON line each, so that an interrupted sweep goes on where it stopped."""

import json
from pathlib import Path

from neuraldec.common.faults import log
from neuraldec.evaluation.counts import Counts

_HEADER = '{"neuraldec_journal": 1}'

Chunk = tuple[str, float, int, int, int]  # experiment key, SNR, seed, index, frames


class Journal:
    """A chunk is keyed by all that determines it, so none is counted twice or for another run."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.done: dict[Chunk, Counts] = {}
        if path is None:
            return
        lines = path.read_text(errors="replace").splitlines() if path.exists() else []
        if lines and lines[0] != _HEADER:
            raise ValueError(f"{path} is not a sweep journal that this version can read")
        for line in lines[1:]:
            try:
                chunk, counts = json.loads(line)
                self.done[tuple(chunk)] = Counts(*counts)
            except (ValueError, TypeError):
                continue  # cut short by a crash; that chunk runs again
        if not lines:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(_HEADER)

    def add(self, chunk: Chunk, counts: Counts) -> None:
        self.done[chunk] = counts
        if self.path:
            try:
                with open(self.path, "a") as stream:
                    stream.write("\n" + json.dumps([chunk, counts]))
            except OSError as error:  # the sweep is worth more than its journal
                log.warning("%s takes no more (%s); the sweep goes on", self.path, error.strerror)
                self.path = None
