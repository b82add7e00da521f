"""Each family's speed beside its peers', on the same work in the same run."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from neuraldec.evaluation import peers
from neuraldec.evaluation.timing import Comparison, best_time, frames_a_second, one_core, received
from neuraldec.families import resolve
from neuraldec.runtime import load

PAPER_NRSC = dict(hidden=200, layers=2)
PAPER_TURBOAE = dict(stage="cnn", hidden=[100, 100], layers=5, filters=100, kernels=[5, 5])


def _times(speed: float | None, factor: int) -> float | None:
    return None if speed is None else speed * factor


class Comparisons:
    def __init__(self, seconds: float, sionna_python: str | None) -> None:
        self.seconds, self.sionna = seconds, sionna_python

    def all(self) -> Iterator[Comparison]:
        with one_core():
            yield from self.min_sum()
            yield from self.tiny_turbo()
            if peers.installed("torch"):
                yield from self.hyper_bp()
                yield from self.nrsc()
                yield from self.neural_turbo()
        yield from self.flowgraphs()

    def _speed(self, model: Any, frames: int, snr_db: float) -> float:
        return frames_a_second(model, frames, snr_db, self.seconds)

    def min_sum(self) -> Iterator[Comparison]:
        model = load("nnms-wimax-576-432", iterations=5, early_stop=False)
        sionna = peers.in_sionna(
            self.sionna, H=model.code.H.tolist(), iterations=5, batches=[64, 256, 1024]
        )
        theirs = _times(sionna, model.n)
        # As long as Sionna's runs take, so that both have the same chance of a quiet moment.
        fastest = frames_a_second(model, 1792, 4.5, 16 * self.seconds)
        yield Comparison(
            "NNMS WiMAX(576,432), coded",
            fastest * model.n,
            "Sionna min-sum",
            theirs,
        )
        short = load("nnms-bch-63-51", finish=True)
        ours = self._speed(short, 20_000, 5 + 10 * np.log10(2 * short.k / short.n)) * short.n
        yield Comparison(
            "NNMS BCH(63,51) with the finish at Eb/N0 5 dB, coded", ours, "that Sionna run", theirs
        )

    def tiny_turbo(self) -> Iterator[Comparison]:
        for k, batches in ((40, [256, 2048]), (512, [256])):
            model = load("tinyturbo-lte", k=k, iterations=6, early_stop=False)
            theirs = _times(peers.in_sionna(self.sionna, k=k, iterations=6, batches=batches), k)
            yield Comparison(
                f"TinyTurbo, k={k}", self._speed(model, 65536 // k, 0) * k, "Sionna turbo", theirs
            )

    def hyper_bp(self) -> Iterator[Comparison]:
        model = load("hyperbp-bch-63-51", early_stop=False)
        batches = (4 * received(model, frames, 6) for frames in (64, 256, 1024))
        theirs = max(peers.in_torch(model.network(), x, self.seconds / 3) for x in batches)
        yield Comparison(
            "Hyper-BP BCH(63,51), coded",
            self._speed(model, 1024, 6) * model.n,
            "torch",
            theirs * model.n,
        )

    def _beside_engines(
        self, label: str, model: Any, paper: dict[str, Any] | None
    ) -> Iterator[Comparison]:
        ours, y = self._speed(model, 192, 1) * model.k, received(model, 256, 1)
        for engine, run in (("torch", peers.in_torch), ("ONNX Runtime", peers.in_onnx_runtime)):
            speeds = [run(model.network(), y[:frames], self.seconds / 2) for frames in (64, 256)]
            yield Comparison(
                label, ours, engine, _times(max(filter(None, speeds), default=None), model.k)
            )
        if paper:
            large = type(model.network())(model.config | paper, model.code)
            theirs = peers.in_torch(large, y[:64], self.seconds) * model.k
            yield Comparison(label, ours, "torch, at the paper's size", theirs)

    def nrsc(self) -> Iterator[Comparison]:
        yield from self._beside_engines("N-RSC", load("nrsc-757"), PAPER_NRSC)
        long, batch = (
            self._speed(load("nrsc-757", k=k), 20_000 // k, 1) * k for k in (10_000, 100)
        )
        alone = self._speed(load("nrsc-757", k=200_000), 1, 1) * 200_000
        for label, speed in (("two frames of k=10000", long), ("one frame of k=200000", alone)):
            yield Comparison(f"N-RSC, {label}", speed, "itself at k=100", batch)

    def neural_turbo(self) -> Iterator[Comparison]:
        yield from self._beside_engines("DeepTurbo", load("deepturbo-757", early_stop=False), None)
        model = load("turboae-continuous", early_stop=False)
        yield from self._beside_engines("TurboAE decoder", model, PAPER_TURBOAE)
        bits = np.random.default_rng(0).integers(0, 2, (1024, model.k), np.uint8)
        large = resolve("models", "turboae:TurboAEEncoder")(
            model.config | PAPER_TURBOAE, model.code.permutation
        )
        theirs = peers.in_torch(large, bits[:64].astype(np.float32), self.seconds) * model.k
        ours = bits.size / best_time(lambda: model.encode(bits), self.seconds)
        yield Comparison("TurboAE encoder", ours, "torch, at the paper's size", theirs)

    def flowgraphs(self) -> Iterator[Comparison]:
        for row in peers.in_flowgraph("comparisons", seconds=self.seconds) or []:
            yield Comparison(*row)
