"""Runs frames of a quasi-cyclic code through the kernels whose lanes lie across the circulant."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from neuraldec import kernels
from neuraldec.codes import BlockCode
from neuraldec.codes.circulants import Circulants
from neuraldec.runtime.core.model import Decoded

LEAST_RUN = 16
BATCH_SYMBOLS = 1 << 19  # with fewer, a block would spend nearly half of its time between calls
FAILED_SATURATED = 2  # a verdict of the kernel

_in_bytes = kernels.function("nd_circulant_bytes")
_in_floats = kernels.function("nd_circulant_floats")


class Job(NamedTuple):
    y: np.ndarray
    scale: np.ndarray  # of each row, to the kernel's own steps
    part: str  # as for BlockCode.positions
    soft: bool
    iterations: int
    early_stop: bool


def _moves(sources: np.ndarray, targets: np.ndarray) -> kernels.Record:
    breaks = np.flatnonzero((np.diff(sources) != 1) | (np.diff(targets) != 1)) + 1
    starts = np.append(0, breaks)
    counts = np.diff(starts, append=len(sources))
    runs = np.column_stack([sources[starts], targets[starts], counts])[counts >= LEAST_RUN]
    singles = np.column_stack([sources, targets])[np.repeat(counts < LEAST_RUN, counts)]
    return kernels.struct(
        "Moves",
        runs=len(runs),
        singles=len(singles),
        reach=sources.max() + 1,
        run_table=runs.astype(np.int32),
        single_table=singles.astype(np.int32),
    )


class CirculantKernel:
    """It takes rows of what was sent if `reads_sent`, and otherwise rows of H's columns."""

    def __init__(self, code: BlockCode, circulants: Circulants, reads_sent: bool) -> None:
        self._code, self._circulants, self._reads_sent = code, circulants, reads_sent
        self._shapes: dict[str, tuple[kernels.Record, int]] = {}

    def _shape(self, part: str) -> tuple[kernels.Record, int]:
        code, places = self._code, self._circulants.places
        inputs = places[code.sent] if self._reads_sent else places
        outputs = places[code.positions(part)]
        record = kernels.struct(
            "Frames",
            inputs=len(inputs),
            outputs=len(outputs),
            known_count=len(code.shortened) * self._reads_sent,
            known=places[code.shortened],
            filling=_moves(np.arange(len(inputs)), inputs),
            reading=_moves(outputs, np.arange(len(outputs))),
        )
        return self._shapes.setdefault(part, (record, len(outputs)))

    def _run(
        self, kernel: Callable[..., None], weights: kernels.Record, job: Job, *more: Any
    ) -> Decoded:
        (shape, width), frames = self._shapes.get(job.part) or self._shape(job.part), len(job.y)
        values = np.empty((frames, width), np.float32 if job.soft else np.uint8)
        verdicts, used = np.empty(frames, np.uint8), np.empty(frames, np.int32)
        given = self._circulants.record, shape, weights, frames, job.iterations, job.early_stop
        outputs = (None, values) if job.soft else (values, None)
        kernel(*given, job.y, job.scale, *outputs, verdicts, used, *more)
        return Decoded(values, verdicts.view(bool), used)

    def in_floats(self, weights: kernels.Record, job: Job, gradient: Any = None) -> Decoded:
        return self._run(_in_floats, weights, job, gradient)

    def in_bytes(
        self,
        tables: kernels.Record,
        job: Job,
        llr_a_step: Any,
        wider: Callable[[np.ndarray], Decoded],
    ) -> Decoded:
        """`wider` decodes some of the rows with more range: those that saturated and then failed.

        They are few, but would be an error floor. `llr_a_step` is read only for a soft result.
        """
        decoded = self._run(_in_bytes, tables, job)
        if job.soft:
            np.multiply(decoded.values, llr_a_step, out=decoded.values)
        verdicts = np.asarray(decoded.satisfied).view(np.uint8)
        if FAILED_SATURATED in verdicts.tobytes():
            rows = np.flatnonzero(verdicts == FAILED_SATURATED)
            for old, new in zip(decoded[:3], wider(rows)[:3], strict=True):
                np.asarray(old)[rows] = new
        return decoded
