"""Runs layered min-sum on the 8-bit kernel, where its weights are the same along each circulant."""

from collections.abc import Callable

import numpy as np

from neuraldec.codes import BlockCode, StandardCode
from neuraldec.codes.circulants import Circulants, Tying
from neuraldec.families.qcnnms import ROW_WEIGHTS
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise, inverse_rms
from neuraldec.runtime.core.model import Decoded
from neuraldec.runtime.decoders.byte_weights import scale_tables, soft_tables, steps_an_llr
from neuraldec.runtime.decoders.circulant_kernel import CirculantKernel, Job

RMS_STEPS = 26  # of a frame, for scaled min-sum, which does not depend on the gain


def is_layered_by_blocks(code: BlockCode) -> bool:
    """The graph of a user's DVB matrix is not, since stored weights follow its order."""
    return isinstance(code, StandardCode) or bool(code.circulants and not code.circulants.staircase)


def in_layer_order(code: BlockCode, blocks: Circulants) -> tuple[Circulants, np.ndarray]:
    """The circulants in the graph's order of rows, and (circulants, lift) of the graph's edges."""
    graph, matrix = code.graph, code.matrix
    order = np.argsort(np.argsort(graph.check_rows)[blocks.checks[:, 0]])
    ordered = blocks if blocks.staircase else blocks.with_rows(order)
    keys = blocks.checks[order[ordered.edge_rows]] * matrix.n + ordered.variables
    keys = np.where(ordered.variables < 0, keys[:, -1:], keys)  # the cut edge has no weight
    ones = np.searchsorted(matrix.rows.astype(int) * matrix.n + matrix.columns, keys)
    return ordered, np.argsort(graph.edge_ones)[ones]


class MinSumInBytes:
    """`steps` to an LLR are fixed for offsets. For scales they are None, and follow the frame."""

    def __init__(
        self, kernel: CirculantKernel, tying: Tying, weights: np.ndarray, steps: float | None
    ) -> None:
        self.steps, self._kernel = steps, kernel
        if steps is None:
            self._tables = scale_tables(tying, weights)
        else:
            no_gains = np.zeros((len(weights), ROW_WEIGHTS))
            self._tables = soft_tables(tying, steps, np.ones_like(weights), weights, no_gains)

    @classmethod
    def of(cls, code: BlockCode, rule: str, weights: np.ndarray) -> "MinSumInBytes | None":
        """None if the kernel cannot run these (iterations, 1 or edges) weights."""
        blocks, steps = code.circulants, steps_an_llr(code.k / code.n) if rule == "offset" else None
        if not blocks or not blocks.suits_lanes or code.needs_spreading:
            return None
        if steps and not (weights.min() >= 0 and weights.max() * steps <= 15):
            return None
        classes = np.zeros(len(blocks.shifts), np.int32)
        if weights.shape[1] > 1:
            if not is_layered_by_blocks(code):
                return None
            blocks, edges = in_layer_order(code, blocks)
            if (weights[:, edges] != weights[:, edges[:, :1]]).any():
                return None
            weights, classes = weights[:, edges[:, 0]], np.arange(len(edges), dtype=np.int32)
        tying = Tying("", classes, np.zeros(blocks.rows, np.int32), weights.shape[1], 1)
        return cls(CirculantKernel(code, blocks, reads_sent=True), tying, weights, steps)

    def __call__(
        self, job: Job, gain_noise: GainAndNoise, wider: Callable[[np.ndarray], Decoded]
    ) -> Decoded:
        """The job's scale gives LLRs."""
        steps = self.steps
        scale = RMS_STEPS * inverse_rms(job.y, gain_noise) if steps is None else steps * job.scale
        llr_a_step = (job.scale / scale)[:, None] if job.soft else None
        return self._kernel.in_bytes(self._tables, Job(job.y, scale, *job[2:]), llr_a_step, wider)
