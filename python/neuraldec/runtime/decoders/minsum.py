"""Min-sum with learned, generated or plain weights, and plain BP."""

from typing import Any

import numpy as np

from neuraldec import kernels
from neuraldec.codes import BlockCode
from neuraldec.codes.names import usual_iterations
from neuraldec.runtime.conditioning.gain_noise import GainAndNoise
from neuraldec.runtime.core.model import Decoded, Tensors, flat_parameters
from neuraldec.runtime.core.model_file import Spec
from neuraldec.runtime.core.options import Options
from neuraldec.runtime.decoders.circulant_kernel import BATCH_SYMBOLS, Job
from neuraldec.runtime.decoders.minsum_in_bytes import MinSumInBytes
from neuraldec.runtime.decoders.minsum_tuning import best_single_weight
from neuraldec.runtime.decoders.tanner import BlockModel

_minsum = kernels.function("nd_minsum")
_hyper_minsum = kernels.function("nd_hyper_minsum")
_belief = kernels.function("nd_belief")


class MinSumModel(BlockModel):
    def __init__(self, name: str, spec: Spec, code: Any, options: Options) -> None:
        spec = spec if spec.tensors else _untrained(spec.family, code, options)
        super().__init__(name, spec, code, options)

    def _set_up(self) -> None:
        super()._set_up()
        self.rule = self.config["rule"]
        self.hyper = self.config.get("hyper")
        blocks = self.layered and self.rule != "belief" and not self.hyper and self.code.circulants
        if blocks and blocks.suits_lanes:
            self.BATCH_SYMBOLS = BATCH_SYMBOLS
        if self.hyper == "static" and self.iterations > self.rows:
            raise ValueError(
                f"{self.name} generates weights for {self.rows} iterations only; "
                "a dynamic hypernetwork runs any number"
            )

    def _prepare(self, tensors: Tensors) -> Any:
        columns = 1 if self.config["shared"] and not self.hyper else self.code.graph.edges
        values = flat_parameters(tensors, ["weights"], self.rows * columns)
        weights = kernels.struct(
            "MinSumWeights",
            offsets=self.rule == "offset",
            rows=self.rows,
            columns=columns,
            values=values,
        )
        if self.hyper:
            outputs = columns * (self.rows if self.hyper == "static" else 1)
            return weights, self._hypernetwork(tensors, self.code.columns, outputs), None
        if self.reduced and self.layered and self.rule != "belief":
            return (
                weights,
                None,
                MinSumInBytes.of(self.code, self.rule, values.reshape(-1, columns)),
            )
        return weights, None, None

    def _decode_sent(
        self, y: np.ndarray, gain_noise: GainAndNoise, part: str, soft: bool
    ) -> Decoded:
        wider = super()._decode_sent
        if self.options.backend == "torch" or not (in_bytes := self._weights[2]):
            return wider(y, gain_noise, part, soft)
        job = Job(
            y, self._llr_scale(gain_noise), part, soft, self.iterations, self.options.early_stop
        )
        return in_bytes(
            job, gain_noise, lambda rows: wider(y[rows], gain_noise.rows(rows), part, soft)
        )

    def _run_kernel(self, job: kernels.Record) -> None:
        weights, network, _ = self._weights
        if self.rule == "belief":
            _belief(self._graph, job)
        elif network is None:
            _minsum(self._graph, job, weights, self.reduced)
        else:
            _hyper_minsum(self._graph, job, weights, network, self.hyper != "static")


def _untrained(family: str, code: BlockCode, options: Options) -> Spec:
    """A classical decoder, described as a neural one whose weights are all the same."""
    if options.scale is not None and options.offset is not None:
        raise ValueError("minsum takes a scale or an offset, not both")
    schedule = options.schedule or ("layered" if family == "tuned-minsum" else "flooding")
    usual = (usual_iterations(code) or 0) * (1 if schedule == "layered" else 2)
    rows = options.iterations or usual or 5
    if family == "tuned-minsum":
        rule, weight = best_single_weight(code, schedule, rows, options.puncture)
    elif options.offset is not None:
        rule, weight = "offset", options.offset
    else:
        rule, weight = "belief" if family == "bp" else "scale", options.scale or 1
    config = dict(rule=rule, schedule=schedule, iterations=rows, shared=True)
    ranking = np.where(np.arange(rows + 1) < 4, 0.25, 0).astype(np.float32)
    weights = np.full((rows, 1), weight, np.float32)
    return Spec(family, {}, config, {"weights": weights, "ranking": ranking})
