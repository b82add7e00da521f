"""Each family's speed beside its peer's, on the same work in interleaved runs."""

from collections.abc import Iterator
from typing import Any

from neuraldec.codes.turbo import CCSDS_PARITIES
from neuraldec.evaluation import peers
from neuraldec.evaluation.standard_speeds import LTE
from neuraldec.evaluation.timing import (
    Comparison,
    Run,
    best_time,
    mean_time,
    one_core,
    operating_snr,
    paired,
    received,
)
from neuraldec.runtime import Model, load


def _times(run: Run | None, bits: int) -> Run | None:
    return None if run is None else lambda: run() * bits


class Comparisons:
    def __init__(self, seconds: float, sionna_python: str | None) -> None:
        self.seconds, self.sionna = seconds, sionna_python

    def all(self) -> Iterator[Comparison]:
        with one_core():
            yield from self.min_sum()
            yield from self.synced()
            yield from self.tiny_turbo()
            yield from self.ccsds_turbo()
            if peers.installed("torch"):
                yield from self.hyper_bp()
                yield from self.nrsc()
                yield from self.neural_turbo()
        yield from self.flowgraphs()

    def _ours(self, model: Model, frames: int, snr_db: float, bits: int, **how: Any) -> Run:
        y = received(model, frames, snr_db, **how)
        return lambda: frames * bits / mean_time(lambda: model.decode(y, **how), self.seconds)

    def min_sum(self) -> Iterator[Comparison]:
        for work, model, snr_db in (
            ("NNMS WiMAX(576,432), coded", load("nnms-wimax-576-432", early_stop=False), 4.5),
            (
                "NNMS BCH(63,51) with OSD at Eb/N0 5 dB, coded",
                load("nnms-bch-63-51", finish=True),
                7.1,
            ),
        ):
            request = dict(H=model.code.H.tolist(), iterations=5, batches=[64, 256, 1024])
            with peers.sionna(self.sionna, seconds=self.seconds, **request) as theirs:
                ours = self._ours(model, 1_000_000 // model.n, snr_db, model.n)
                yield paired(work, ours, "Sionna min-sum", _times(theirs, model.n))

    def synced(self) -> Iterator[Comparison]:
        """At a frame error rate of about 1e-2, with early stop."""
        for name, snr_db in (("nnms-wimax-576-432", 5.2), ("nnms-ar4ja-2048-1024", 1.7)):
            model = load(name)
            frames, how = 8_000_000 // model.n, dict(sync="1ACFFC1D", randomizer="ccsds")
            ours = self._ours(model, frames, snr_db, model.n, **how)
            aligned = self._ours(model, frames, snr_db, model.n)
            yield paired(f"{name} with sync, coded", ours, "The same on aligned frames", aligned)

    def tiny_turbo(self) -> Iterator[Comparison]:
        model = load("tinyturbo-lte", iterations=6, early_stop=False)
        request = dict(k=model.k, iterations=6, batches=[256, 2048], seconds=self.seconds)
        with peers.sionna(self.sionna, **request) as theirs:
            ours = self._ours(model, 1600, 0, model.k)
            yield paired("TinyTurbo, k=40", ours, "Sionna turbo", _times(theirs, model.k))

    def ccsds_turbo(self) -> Iterator[Comparison]:
        lte = load("tinyturbo-lte", **LTE)
        theirs = self._ours(lte, 32, 0, lte.k)
        for rate in CCSDS_PARITIES:
            model = load("tinyturbo-ccsds", k=8920, rate=rate, early_stop=False)
            ours = self._ours(model, 32, operating_snr(model), model.k)
            work = f"CCSDS turbo, k=8920, rate {rate}, 10 iterations"
            yield paired(work, ours, "LTE turbo, k=6144, 6 iterations", theirs)

    def _beside_engine(
        self, work: str, model: Model, snr_db: float, bits: int, onnx: bool = True
    ) -> Comparison:
        """ONNX Runtime is the faster peer where it can run the network."""
        onnx = onnx and peers.installed("onnx", "onnxruntime")
        make, y = peers.onnx_call if onnx else peers.torch_call, received(model, 256, snr_db)
        calls = {frames: make(model.network(), y[:frames]) for frames in (64, 256)}
        frames = max(calls, key=lambda size: size / best_time(calls[size], self.seconds / 2))
        return paired(
            work,
            self._ours(model, 256, snr_db, bits),
            "ONNX Runtime" if onnx else "torch",
            lambda: frames * bits / mean_time(calls[frames], self.seconds),
        )

    def hyper_bp(self) -> Iterator[Comparison]:
        model = load("hyperbp-bch-63-51", early_stop=False)
        yield self._beside_engine("Hyper-BP BCH(63,51), coded", model, 6, model.n, onnx=False)

    def nrsc(self) -> Iterator[Comparison]:
        yield self._beside_engine("N-RSC", model := load("nrsc-757"), 1, model.k)

    def neural_turbo(self) -> Iterator[Comparison]:
        for work, name in (("DeepTurbo", "deepturbo-757"), ("TurboAE", "turboae-continuous")):
            yield self._beside_engine(work, model := load(name, early_stop=False), 1, model.k)

    def flowgraphs(self) -> Iterator[Comparison]:
        for row in peers.in_flowgraph("comparisons", seconds=self.seconds) or []:
            yield Comparison(*row)
