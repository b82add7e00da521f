"""Message-passing decoders of block codes."""

from typing import Any, ClassVar

import numpy as np

from neuraldec import kernels
from neuraldec.checks import one_of, whole
from neuraldec.codes import BlockCode
from neuraldec.runtime.finish import OrderedStatistics
from neuraldec.runtime.levels import Levels, scaled
from neuraldec.runtime.model import Decoded, Model, Tensors, decide, flat_parameters
from neuraldec.runtime.model_file import Spec
from neuraldec.runtime.options import MOST_ITERATIONS, Options

LLR_LIMIT, USUAL_LLR_AT_MOST = 30.0, 20.0
G_UNITS = 16

_minsum = kernels.function("nd_minsum")
_hyper_minsum = kernels.function("nd_hyper_minsum")
_belief = kernels.function("nd_belief")
_weighted_belief = kernels.function("nd_weighted_belief")


class BlockModel(Model):
    CODES = (BlockCode,)
    OPTIONS: ClassVar[tuple[str, ...]] = ("iterations", "finish")
    OUTPUTS = ("bits", "llr", "codeword")

    def _set_up(self) -> None:
        graph = self.code.graph
        self.rows = whole("the model's iterations", self.config["iterations"], 1, MOST_ITERATIONS)
        self.iterations = self.options.iterations or self.rows
        self.layered = self.config.get("schedule") == "layered"
        self._all_positions = np.arange(graph.variables, dtype=np.int32)
        self._graph = graph.record
        order = self.options.order
        self._finish = OrderedStatistics(self.code, order) if self.options.finish else None

    def _structure(self) -> Any:
        return self.code.graph

    def _run_kernel(self, job: kernels.Record) -> None:
        raise NotImplementedError

    def _hypernetwork(self, tensors: Tensors, inputs: int, outputs: int) -> kernels.Record:
        width, depth = (whole(name, self.config[name], 1, 4096) for name in ("width", "depth"))
        layers = [*(f"f.layers.{i}" for i in range(depth)), "f.projection"]
        names = [f"{layer}.{part}" for layer in layers for part in ("weight", "bias")]
        size = width * (inputs + 1) + (width + 1) * (width * (depth - 1) + outputs)
        parameters = flat_parameters(tensors, names, size)
        return kernels.struct(
            "HyperShape",
            inputs=inputs,
            width=width,
            depth=depth,
            outputs=outputs,
            parameters=parameters,
        )

    def _decode(self, y: np.ndarray, levels: Levels, output: str) -> Decoded:
        positions = self._all_positions if output == "codeword" else self.code.message_positions
        # On a clean channel every LLR would be clipped, and weak symbols look as sure as any.
        levels = levels._replace(precision=np.minimum(levels.precision, USUAL_LLR_AT_MOST / 2))
        scale, soft = levels.llr_scale, output == "llr"
        if not self._finish:
            return self._pass_messages(y, scale, positions, soft)
        result = self._pass_messages(y, scale, self._all_positions, soft)
        values, satisfied = result.values, np.asarray(result.satisfied)
        bits = decide(values, "bits") if soft else values
        left = np.flatnonzero(~satisfied | self._finish.doubtful(y, scale, bits))
        if len(left):
            # Repeating the few unresolved frames is cheaper than ranking every frame's bits.
            y, scale, weights = y[left], scale[left], self._ranking()
            ranking = self._pass_messages(y, scale, self._all_positions, True, weights).values
            channel = scaled(y, scale, LLR_LIMIT)
            found = self._finish(channel, ranking)
            worse = satisfied[left] & (
                ((found.view(np.int8) - bits[left].view(np.int8)) * channel).sum(axis=1) <= 0
            )
            fresh = (2.0 * found - 1) * np.maximum(abs(ranking), 1e-3) if soft else found
            values[left[~worse]] = fresh[~worse]
        return result._replace(values=values.take(positions, axis=1))

    def _ranking(self) -> np.ndarray:
        """Iterations beyond the trained ones do not count."""
        weights = np.zeros(self.iterations + 1, np.float32)
        learned = np.maximum(self.tensors["ranking"][: len(weights)], 0)
        weights[: len(learned)] = learned / max(1, learned.max())
        return weights

    def _pass_messages(
        self,
        y: np.ndarray,
        scale: np.ndarray,
        positions: np.ndarray,
        soft: bool,
        ranking: np.ndarray | None = None,
    ) -> Decoded:
        if self.options.backend == "torch":
            llrs, satisfied, used = self._pass_in_torch(scaled(y, scale, LLR_LIMIT), ranking)
            return Decoded(decide(llrs[:, positions], "llr" if soft else "bits"), satisfied, used)
        values = np.empty((len(y), len(positions)), np.float32 if soft else np.uint8)
        satisfied, used = np.empty(len(y), np.uint8), np.empty(len(y), np.int32)
        job = kernels.struct(
            "Job",
            frames=len(y),
            iterations=self.iterations,
            layered=self.layered,
            early_stop=self.options.early_stop,
            outputs=len(positions),
            y=y,
            scales=scale,
            positions=positions,
            ranking=ranking,
            bits=None if soft else values,
            llrs=values if soft else None,
            satisfied=satisfied,
            used=used,
        )
        self._run_kernel(job)
        return Decoded(values, satisfied.view(bool), used)

    def _pass_in_torch(self, llrs: np.ndarray, ranking: np.ndarray | None) -> Any:
        from neuraldec.runtime.torch_backend import run

        network, stop = self._weights, self.options.early_stop

        def decode(channel: Any) -> Any:
            return network.decode(channel, self.iterations, stop, ranking)

        return run(decode, self.options.device, llrs)


class MinSumModel(BlockModel):
    OPTIONS = (*BlockModel.OPTIONS, "schedule", "scale", "offset")

    def __init__(self, name: str, spec: Spec, code: Any, options: Options) -> None:
        if spec.family in ("minsum", "bp"):
            spec = _untrained(spec.family, options)
        elif options.scale or options.offset is not None:
            raise ValueError(f"{name} has learned weights; scale and offset are for minsum")
        elif options.schedule not in (None, spec.config["schedule"]):
            raise ValueError(f"{name} was trained for the {spec.config['schedule']} schedule")
        super().__init__(name, spec, code, options)

    def _set_up(self) -> None:
        super()._set_up()
        self.rule = one_of("rule", self.config["rule"], ("scale", "offset", "belief"))
        self.hyper = self.config.get("hyper")
        if self.hyper == "static" and self.iterations > self.rows:
            raise ValueError(
                f"{self.name} generates weights for {self.rows} iterations only; "
                "a dynamic hypernetwork runs any number"
            )

    def _prepare(self, tensors: Tensors) -> Any:
        edges = self.code.graph.edges
        columns = 1 if self.config["shared"] and not self.hyper else edges
        values = flat_parameters(tensors, ["weights"], self.rows * columns)
        weights = kernels.struct(
            "MinSumWeights",
            offsets=self.rule == "offset",
            rows=self.rows,
            columns=columns,
            values=values,
        )
        if not self.hyper:
            return weights, None
        outputs = edges * (self.rows if self.hyper == "static" else 1)
        return weights, self._hypernetwork(tensors, self.code.n, outputs)

    def _run_kernel(self, job: kernels.Record) -> None:
        weights, network = self._weights
        if self.rule == "belief":
            _belief(self._graph, job)
        elif network is None:
            _minsum(self._graph, job, weights, self.reduced)
        else:
            _hyper_minsum(self._graph, job, weights, network, self.hyper != "static")


class BeliefModel(BlockModel):
    def _prepare(self, tensors: Tensors) -> Any:
        graph = self.code.graph
        weights = flat_parameters(tensors, ["weights"], 3 * self.rows * graph.edges)
        if not self.config["hyper"]:
            return weights, None
        outputs = (graph.variable_degrees.max() + 4) * G_UNITS
        return weights, self._hypernetwork(tensors, graph.edges, outputs)

    def _run_kernel(self, job: kernels.Record) -> None:
        weights, network = self._weights
        _weighted_belief(self._graph, job, weights, self.rows, network)


def _untrained(family: str, options: Options) -> Spec:
    """A classical decoder, described as a neural one whose weights are all the same."""
    given = [value for value in (options.scale, options.offset) if value is not None]
    if len(given) > (family == "minsum"):
        raise ValueError("minsum takes a scale or an offset, not both; bp takes neither")
    rule = "belief" if family == "bp" else "scale" if options.offset is None else "offset"
    rows = options.iterations or 5
    config = dict(rule=rule, schedule=options.schedule or "flooding", iterations=rows, shared=True)
    ranking = np.where(np.arange(rows + 1) < 4, 0.25, 0).astype(np.float32)
    weights = np.full((rows, 1), given[0] if given else 1, np.float32)
    return Spec(family, {}, config, {"weights": weights, "ranking": ranking})
