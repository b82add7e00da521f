"""Block codes. Every BER here is over all n bits, against Eb/N0."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from neuraldec.evaluation.counts import Counts
from neuraldec.evaluation.experiment import Experiment
from neuraldec.evaluation.published import HYPER_BP, ML_FER, PLAIN_BP, SB_ECC
from neuraldec.evaluation.report.context import (
    Report,
    decibels_behind,
    decoder,
    fer,
    page,
    score,
    short,
    table,
)
from neuraldec.evaluation.report.hyper_min_sum import in_the_papers_setting
from neuraldec.runtime import shipped_models

MACKAY = "mackay-96-48"
LEVELS_DB = {"wimax-576-432": 3.5, "wimax-576-288": 2.5, "bch-127-106": 5}  # the rest are at 4
SCALES = (0.3, 0.4, 0.5, 0.55, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95)


def _decoder(source: str, **options: Any) -> Experiment:
    return decoder(source, count="codeword", **options)


def _table_1(report: Report) -> dict[str, tuple[Any, str]]:
    """Each code's matrix and NNMS model. MacKay's has no construction, and is trained here."""
    codes: dict[str, tuple[Any, str]] = {c: (c, f"nnms-{c}") for c in PLAIN_BP if c != MACKAY}
    if report.mackay:
        codes[MACKAY] = report.mackay, report.made(["train", "nnms", "--code", str(report.mackay)])
    return codes


def _pair(values: Iterable[float]) -> str:
    return " / ".join(f"{value:.2f}" for value in values)


def _scores(
    report: Report, experiment: Experiment, levels: Iterable[float], symbols: float, errors: int
) -> str:
    return " / ".join(score(report.at_ebn0(experiment, level, symbols, errors)) for level in levels)


def _best_scale(report: Report, code: Any, level: float) -> float:
    """Chosen on other frames than those that it is then measured on."""
    other = replace(report, sweep=replace(report.sweep, seed=report.sweep.seed + 1))

    def ber_with(scale: float) -> float:
        return other.at_ebn0(
            _decoder("minsum", code=code, schedule="layered", scale=scale), level, 1e7, None
        ).ber

    return min(SCALES, key=ber_with)


def min_sum(report: Report) -> str:
    check = [
        [
            name,
            _pair(PLAIN_BP[name][:2]),
            _scores(report, _decoder("bp", code=code), (4, 5), 1.5e8, 4000),
        ]
        for name, (code, _) in _table_1(report).items()
    ]
    rows = []
    for model in (name for name in shipped_models() if re.fullmatch(r"nnms-\w+-\d+-\d+", name)):
        code = model.removeprefix("nnms-")
        level = LEVELS_DB.get(code, 4)
        scale = _best_scale(report, code, level)
        plain = [_decoder("minsum", code=code, schedule="layered", scale=s) for s in (1, scale)]
        offsets = [_decoder(name) for name in [f"noms-{code}"] if name in shipped_models()]
        cells = [_scores(report, e, [level], 5e7, 0) for e in (*plain, _decoder(model), *offsets)]
        higher = _scores(report, _decoder(model), [level + 1], 2e8, 1000)
        rows.append(
            [
                code,
                f"{level:g}",
                cells[0],
                f"{cells[1]} at {scale}",
                cells[2],
                "".join(cells[3:]),
                higher,
            ]
        )
    narrow, wide = (
        _decoder("nnms-wimax-576-432", precision=p, early_stop=False) for p in ("reduced", "float")
    )
    counts = [
        report.at_ebn0(e, level, 5e7, None)
        for e, level in ((narrow, 3.5), (wide, 3.5), (wide, 3.7))
    ]
    return page(
        "Neural min-sum",
        table(
            "Learned weights beside plain ones",
            """-ln BER; higher is better. All use 5 layered iterations, and a row's decoders meet
            the same frames.""",
            [
                "Code",
                "Eb/N0 dB",
                "Min-sum",
                "Best single scale",
                "NNMS",
                "NOMS",
                "NNMS, 1 dB higher",
            ],
            rows,
        ),
        table(
            "8-bit beside float arithmetic",
            "-ln BER of nnms-wimax-576-432 at Eb/N0 3.5 dB, without early stop.",
            ["8-bit", "Float", "Loss, dB"],
            [
                [
                    score(counts[0]),
                    score(counts[1]),
                    decibels_behind(counts[0], counts[1], counts[2], 0.2),
                ]
            ],
        ),
        table(
            "A check of the measurement",
            """-ln BER of plain BP with 5 flooding iterations at Eb/N0 4 / 5 dB, beside the hyper-BP
            paper's.""",
            ["Code", "Published", "Ours"],
            check,
        ),
    )


def hypernetworks(report: Report) -> str:
    rows, curves = [], {}
    for model in (name for name in shipped_models() if name.startswith("hyperbp-")):
        code = model.removeprefix("hyperbp-")
        counts = {
            level: report.at_ebn0(_decoder(model), level, 2e8, errors)
            for level, errors in ((4, 8000), (5, 2000), (6, 300))
        }
        weighted = (
            _scores(report, _decoder(f"nbp-{code}"), (4, 5), 1e8, 8000)
            if f"nbp-{code}" in shipped_models()
            else ""
        )
        rows.append(
            [code, _pair(HYPER_BP[code]), " / ".join(map(score, counts.values())), weighted]
        )
        curves[code] = counts
    shown = "bch-63-51"
    others = {
        "Plain BP": _decoder("bp", code=shown),
        "NNMS": _decoder(f"nnms-{shown}"),
        "NNMS with OSD": _decoder(f"nnms-{shown}", finish=True),
    }
    plotted: dict[str, dict[float, Counts]] = {"Hyper-BP": dict(curves[shown].items())}
    plotted |= {
        name: {x: report.at_ebn0(e, x, 2e8, 300) for x in (4, 5, 6)} for name, e in others.items()
    }
    paper = {"Hyper-BP, published": {4 + i: math.exp(-s) for i, s in enumerate(HYPER_BP[shown])}}
    generated = []
    for model in (name for name in shipped_models() if name[1:].startswith("hypern")):
        base = _decoder(model.replace(model[:6], "", 1))
        level = LEVELS_DB.get(base.model.code.name, 5)
        ours, stored, better = (
            report.at_ebn0(e, x, 4e7, None)
            for e, x in ((_decoder(model), level), (base, level), (base, level + 0.25))
        )
        longer = (
            _scores(report, _decoder(model, iterations=15), [level], 1e7, 0)
            if model[0] == "d"
            else ""
        )
        generated.append(
            [
                model,
                f"{level:g}",
                score(stored),
                score(ours),
                decibels_behind(ours, stored, better, -0.25),
                longer,
            ]
        )
    return page(
        "Hypernetworks",
        table(
            "Hyper-BP",
            """-ln BER at Eb/N0 4 / 5 / 6 dB, with 5 flooding iterations and no OSD. Weighted BP
            is the same decoder without the networks f and g, so what they add is the gap between
            those columns.""",
            ["Code", "Published", "Hyper-BP", "Weighted BP, 4 / 5 dB"],
            rows,
        ),
        report.plot("bch-63-51", "BCH(63,51), 5 iterations", plotted, True, paper),
        table(
            "Hypernetwork min-sum",
            """-ln BER on the same frames, with 5 layered iterations. Each adds its network to
            the stored weights of the column before it.""",
            [
                "Model",
                "Eb/N0 dB",
                "Stored weights",
                "Hypernetwork",
                "Gain, dB",
                "With 15 iterations",
            ],
            generated,
        ),
        in_the_papers_setting(report),
    )


def finish(report: Report) -> str:
    rows = []
    for name, (code, model) in _table_1(report).items():
        untrained = _decoder("minsum", code=code, schedule="layered", scale=0.75, finish=True)
        cells = [
            _scores(report, e, (4, 5), symbols, 400)
            for e, symbols in ((_decoder(model), 1e8), (untrained, 2e8))
        ]
        ours = _scores(
            report,
            _decoder(model, finish=True),
            (4, 5),
            3e8,
            10_000 if name == "polar-64-48" else 400,
        )
        rows.append([name, _pair(HYPER_BP[name][:2]), _pair(SB_ECC.get(name, ())), *cells, ours])
    near = []
    for code, published in ML_FER.items():
        for level, rate in zip((4, 5), published, strict=True):
            experiment = _decoder(f"nnms-{code}", finish=True)
            ours_counted, bound = (
                report.at_ebn0(e, level, 300 / rate * experiment.model.n, None)
                for e in (experiment, replace(experiment, count="ml"))
            )
            near.append(
                [
                    code,
                    str(level),
                    fer(ours_counted),
                    short(rate),
                    f"{ours_counted.fer / rate:.2f}",
                    fer(bound),
                ]
            )
    return page(
        "Ordered-statistics decoding (OSD)",
        table(
            "With and without it",
            """-ln BER at Eb/N0 4 / 5 dB, after 5 layered iterations, at the default order. OSD is a
            classical step and gives nearly all of the gain; what learning adds is the gap between
            the last two columns. The untrained min-sum has a scale of 0.75.""",
            [
                "Code",
                "Hyper-BP, published",
                "SB-ECC, published",
                "NNMS",
                "Min-sum and OSD",
                "NNMS and OSD",
            ],
            rows,
        ),
        table(
            "Beside maximum likelihood",
            """Frame error rates. The last column counts those of our own errors in which the word
            found is nearer to what was received than the word sent: a maximum-likelihood decoder
            makes them too.""",
            [
                "Code",
                "Eb/N0 dB",
                "NNMS and OSD",
                "ML, published",
                "Ratio",
                "ML bound, same frames",
            ],
            near,
        ),
    )
