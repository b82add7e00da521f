"""Measures an error rate. Chunks may finish in any order, but they are counted in order."""

import queue
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count, islice
from typing import Any

from neuraldec.common.checks import real, whole
from neuraldec.evaluation.counts import Counts
from neuraldec.evaluation.experiment import Experiment
from neuraldec.evaluation.journal import Chunk, Journal
from neuraldec.evaluation.workers import Workers

MOST_ATTEMPTS = 6


@dataclass
class Sweep:
    """The same seed gives the same counts with any workers."""

    seed: int = 0
    workers: Workers = field(default_factory=Workers)
    journal: Journal = field(default_factory=Journal)

    def measure(
        self, experiment: Experiment, snr_db: float, errors: int | None, frames: int
    ) -> Counts:
        """Stops after the chunk that reaches `errors` frame errors, or at `frames` frames."""
        real("snr_db", snr_db, -60, 300)
        whole("frames", frames, 1, 10**15), whole("seed", self.seed, 0, 2**53)
        total = Counts()
        for counts in self._in_order(experiment, self._chunks(experiment, snr_db, frames)):
            total = total.plus(counts)
            if errors and total.frame_errors >= errors:
                break
        return total

    def _chunks(self, experiment: Experiment, snr_db: float, frames: int) -> Iterator[Chunk]:
        for index in count():
            size = min(experiment.chunk_frames(index), frames)
            if not size:
                return
            frames -= size
            yield experiment.key, snr_db, self.seed, index, size

    def _in_order(self, experiment: Experiment, chunks: Iterator[Chunk]) -> Iterator[Counts]:
        done, finished = self.journal.done, queue.SimpleQueue[tuple[Chunk, int, Any]]()
        running: dict[Chunk, Any] = {}

        def submit(chunk: Chunk, attempt: int = 1) -> None:
            running[chunk] = self.workers.submit(experiment, *chunk[1:])
            running[chunk].add_done_callback(lambda future: finished.put((chunk, attempt, future)))

        planned = list(islice(chunks, 1))
        try:
            while planned:
                if planned[0] in done:
                    yield done[planned.pop(0)]
                    planned += islice(chunks, int(not planned))
                    continue
                if planned[0] not in running:
                    submit(planned[0])
                while len(running) < self.workers.in_flight and (chunk := next(chunks, None)):
                    planned.append(chunk)
                    if chunk not in done:
                        submit(chunk)
                try:
                    chunk, attempt, future = finished.get(timeout=1)
                except queue.Empty:
                    self.workers.check_alive()
                    continue
                del running[chunk]
                try:
                    self.journal.add(chunk, Counts(*future.result()))
                except self.workers.lost:
                    if attempt == MOST_ATTEMPTS:
                        raise OSError("the workers keep dying: is memory short?") from None
                    submit(chunk, attempt + 1)
        finally:
            for future in running.values():
                future.cancel()
