"""Neural min-sum on a quasi-cyclic code, with weights that belong to its base graph."""

from typing import Any

import numpy as np

from neuraldec import kernels
from neuraldec.codes.circulants import Tying
from neuraldec.families.qcnnms import KNEE, LIMITS, between_knots
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise, scaled
from neuraldec.runtime.core.model import Decoded, Tensors
from neuraldec.runtime.decoders.byte_weights import soft_tables, steps_an_llr
from neuraldec.runtime.decoders.circulant_kernel import BATCH_SYMBOLS, CirculantKernel, Job
from neuraldec.runtime.decoders.tanner import LLR_LIMIT, BlockModel

RANKED_ITERATIONS = 3


def float_weights(tying: Tying, values: np.ndarray) -> kernels.Record:
    """From each iteration's scales, offsets and rows' weights, end to end."""
    return kernels.struct(
        "FloatWeights",
        iterations=len(values),
        edge_classes=tying.edge_classes,
        row_classes=tying.row_classes,
        limit=LLR_LIMIT,
        knee=KNEE,
        edge_class=tying.edge_class,
        row_class=tying.row_class,
        values=values,
    )


class BaseGraphModel(BlockModel):
    BATCH_SYMBOLS = BATCH_SYMBOLS

    def _set_up(self) -> None:
        super()._set_up()
        code, tying, graphs = self.code, self.code.tying, self.config["graphs"]
        if graphs.get(tying.graph) != [tying.edge_classes, tying.row_classes]:
            raise ValueError(
                f"{self.name} has no weights for the base graph of {code.name}, {tying.graph}; "
                f"it was trained on {', '.join(graphs)}"
            )
        self._kernel = CirculantKernel(code, code.circulants, reads_sent=not code.needs_spreading)
        self._on_columns = CirculantKernel(code, code.circulants, reads_sent=False)
        self._steps = steps_an_llr(code.k / code.n)
        self._to_steps = np.full(1, self._steps, np.float32)

    @property
    def structure(self) -> Any:
        return self.code

    def _prepare(self, tensors: Tensors) -> Any:
        tying, shares = self.code.tying, between_knots(self.iterations)
        parts = [
            shares @ tensors[f"graphs.{tying.graph}.{part}"].clip(*limits)
            for part, limits in LIMITS.items()
        ]
        return float_weights(tying, np.hstack(parts)), soft_tables(tying, self._steps, *parts)

    def _decode_sent(
        self, y: np.ndarray, gain_noise: GainAndNoise, part: str, soft: bool
    ) -> Decoded:
        if self.options.backend == "torch":
            return super()._decode_sent(y, gain_noise, part, soft)
        scale = self._llr_scale(gain_noise)
        if self.code.needs_spreading:
            y, scale = self._spread(y, scale)
        return self._run(
            self._kernel, Job(y, scale, part, soft, self.iterations, self.options.early_stop)
        )

    def _ranking(self) -> np.ndarray:
        """Later posteriors are sure of wrong bits too, so the channel and the first few count."""
        counts = np.arange(self.iterations + 1) <= RANKED_ITERATIONS
        return (counts / (RANKED_ITERATIONS + 1)).astype(np.float32)

    def _ranked(self, y: np.ndarray, scale: np.ndarray) -> np.ndarray:
        if self.options.backend == "torch":
            return super()._ranked(y, scale)
        early = range(1, min(RANKED_ITERATIONS, self.iterations) + 1)
        jobs = (Job(y, scale, "all", True, count, early_stop=False) for count in early)
        posteriors = [self._run(self._on_columns, job).values for job in jobs]
        return np.sum([scaled(y, scale, LLR_LIMIT), *posteriors], axis=0) / (RANKED_ITERATIONS + 1)

    def _run(self, kernel: CirculantKernel, job: Job) -> Decoded:
        """The job's scale gives LLRs."""
        floats, tables = self._weights
        if not self.reduced:
            return kernel.in_floats(floats, job)

        def wider(rows: np.ndarray) -> Decoded:
            return kernel.in_floats(floats, Job(job.y[rows], job.scale[rows], *job[2:]))

        in_steps = Job(job.y, job.scale * self._to_steps, *job[2:])
        return kernel.in_bytes(tables, in_steps, 1 / self._steps, wider)
