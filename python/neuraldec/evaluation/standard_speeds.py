"""The standard codes' and the networks' speeds, beside another build's on the same frames."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from neuraldec.evaluation import peers
from neuraldec.evaluation.timing import Comparison, mean_time, one_core, paired, received
from neuraldec.runtime import load

FIVE = dict(iterations=5, early_stop=False)
ALL = dict(early_stop=False)
LTE = dict(k=6144, iterations=6, early_stop=False)
WIMAX = "nnms-wimax-576-432"


class Work(NamedTuple):
    label: str
    model: str
    options: dict[str, Any]
    snr_db: float
    frames: int


WORKS = (
    Work("NR (25344,8448), 5 iterations, a lone frame", "nnms-nr", FIVE, 0, 1),
    Work("NR (25344,8448), 5 iterations, 32 frames", "nnms-nr", FIVE, 0, 32),
    Work("DVB-S2 (64800,32400) at 2 dB, 32 frames", "nnms-dvbs2-64800-32400", {}, 2, 32),
    Work("WiMAX(576,432), 5 iterations, 448 frames", WIMAX, FIVE, 4.5, 448),
    Work("WiMAX(576,432) at 5.6 dB, 448 frames", WIMAX, {}, 5.6, 448),
    Work("WiMAX(576,432) at 5.6 dB, a lone frame", WIMAX, {}, 5.6, 1),
    Work("LTE turbo, k=6144, 6 iterations, a lone frame", "tinyturbo-lte", LTE, 0, 1),
    Work("LTE turbo, k=6144, 6 iterations, 32 frames", "tinyturbo-lte", LTE, 0, 32),
    Work("N-RSC at 3 dB, 320 frames", "nrsc-757", {}, 3, 320),
    Work("DeepTurbo at 0.7 dB, 192 frames", "deepturbo-757", {}, 0.7, 192),
    Work("DeepTurbo, 6 iterations, 192 frames", "deepturbo-757", ALL, 0.7, 192),
    Work("DeepTurbo, 6 iterations, a lone frame", "deepturbo-757", ALL, 0.7, 1),
    Work("TurboAE at 0.7 dB, 192 frames", "turboae-continuous", {}, 0.7, 192),
    Work("TurboAE, 6 iterations, 192 frames", "turboae-continuous", ALL, 0.7, 192),
)


def _compared(work: Work, folder: Path, seconds: float) -> Comparison:
    """The other build may lack the standard, so it runs scaled min-sum on the same H."""
    model = load(work.model, **work.options)
    y, code = received(model, work.frames, work.snr_db), model.code
    is_standard = model.family == "qcnnms"
    arrays: dict[str, Any] = dict(y=code.spread(y, 0) if is_standard else y)
    request: dict[str, Any] = dict(model=work.model, options=work.options, seconds=seconds)
    if is_standard:
        H = code.matrix
        arrays |= dict(shape=[H.m, H.n], rows=H.rows, columns=H.columns)
        plain = dict(schedule="layered", scale=0.85, iterations=model.config["iterations"])
        request |= dict(model="minsum", options=plain | work.options)
    with peers.release(folder, arrays, **request) as theirs:
        return paired(
            f"{work.label}, coded",
            lambda: y.size / mean_time(lambda: model.decode(y), seconds),
            folder.name,
            lambda: theirs() * model.n,
        )


def beside_release(folder: Path, seconds: float) -> Iterator[Comparison]:
    if not (folder / "neuraldec" / "__init__.py").exists():
        raise ValueError(f"{folder} holds no neuraldec: fill it with `pip install --target`")
    with one_core():
        for work in WORKS:
            yield _compared(work, folder, seconds)
