"""Convolutional codes, turbo codes and TurboAE, against SNR. A table's rows share their frames."""

from dataclasses import replace
from typing import Any

from neuraldec.evaluation.counts import Counts
from neuraldec.evaluation.experiment import Experiment
from neuraldec.evaluation.published import TINY_TURBO, TURBO, TURBO_SNRS_DB
from neuraldec.evaluation.report.context import (
    Report,
    ber,
    decibels_behind,
    decoder,
    fer,
    page,
    short,
    table,
)

Curves = dict[str, dict[float, Counts]]
TURBO_FRAMES: dict[float, float] = {-1: 5e3, 0: 2e4, 1: 6e4, 2: 2e5}


def _curves(report: Report, decoders: dict[str, Experiment], frames: dict[float, float]) -> Curves:
    return {
        name: {x: report.at(e, x, count) for x, count in frames.items()}
        for name, e in decoders.items()
    }


def _rows(curves: Curves, cell: Any = ber) -> list[list[str]]:
    return [[name, *map(cell, curve.values())] for name, curve in curves.items()]


def _header(curves: Curves) -> list[str]:
    return ["Decoder", *(f"{x:g} dB" for x in next(iter(curves.values())))]


def _beside_first(heading: str, method: str, curves: Curves, published: Any = ()) -> str:
    """Each later row also gives its BER as a multiple of the first row's."""
    first, rows = next(iter(curves.values())), _rows(curves)
    for row, curve in list(zip(rows, curves.values(), strict=True))[1:]:
        for i, (x, counts) in enumerate(curve.items(), start=1):
            row[i] += f", {counts.ber / first[x].ber:.2f}x" if first[x].ber else ""
    rows += [[f"{name}, published", *map(short, values)] for name, values in published]
    return table(heading, method, _header(curves), rows)


def _published(*names: str) -> list[tuple[str, Any]]:
    return [(name, TURBO[name]) for name in names]


def convolutional(report: Report) -> str:
    def nrsc(k: int) -> Curves:
        pair = {"BCJR": decoder("bcjr", k=k), "nrsc-757": decoder("nrsc-757", k=k)}
        return _curves(report, pair, {0: 2e6 / k, 2: 2e6 / k, 4: 1e7 / k, 6: 4e7 / k})

    pair = {"Viterbi": decoder("viterbi"), "trellis-ccsds-k7": decoder("trellis-ccsds-k7")}
    k7 = _curves(report, pair, {2: 3e3, 3: 2e4, 4: 1e5})
    better = _curves(report, {"": pair["Viterbi"]}, {2.2: 3e3, 3.2: 2e4, 4.2: 1e5})[""]
    losses = [
        decibels_behind(*row, 0.2)
        for row in zip(
            k7["trellis-ccsds-k7"].values(), k7["Viterbi"].values(), better.values(), strict=True
        )
    ]
    return page(
        "Convolutional codes on AWGN",
        _beside_first("RSC(7,5), k=100", "BER, and its ratio to BCJR's.", nrsc(100)),
        _beside_first("RSC(7,5), k=10000", "The same weights.", nrsc(10_000)),
        table("CCSDS K=7, k=2048", "BER.", _header(k7), [*_rows(k7), ["Loss, dB", *losses]]),
    )


def turbo(report: Report) -> str:
    method = "BER at k=100 with at most 6 iterations, and its ratio to the exact turbo decoder's."
    names = "neuralbcjr-757", "deepturbo-757"
    short_memory = _curves(
        report,
        {"Turbo": decoder("turbo")} | {n: decoder(n) for n in names},
        TURBO_FRAMES | {2: 3e5},
    )
    lte = _curves(
        report,
        {"Turbo": decoder("turbo", code="turbo-lte"), "deepturbo-lte": decoder("deepturbo-lte")},
        TURBO_FRAMES | {2: 1e5},
    )
    three: dict[str, Any] = dict(iterations=3)
    tiny = {
        "Turbo": decoder("turbo", code="lte", **three),
        "Max-log": decoder("maxlog", **three),
        "tinyturbo-lte": decoder("tinyturbo-lte", **three),
    }
    paper = {"DeepTurbo, published": dict(zip(TURBO_SNRS_DB, TURBO["deepturbo-757"], strict=True))}
    return page(
        "Turbo codes on AWGN",
        _beside_first("The 757 code", method, short_memory, _published("turbo-757", *names)),
        report.plot("turbo-757", "Turbo-757, k=100", short_memory, False, paper),
        _beside_first("LTE polynomials", method, lte, _published("turbo-lte", "deepturbo-lte")),
        _beside_first(
            "LTE, k=40",
            "BER with tails and 3 iterations.",
            _curves(report, tiny, {0: 2e5, 1: 5e5}),
            [("TinyTurbo", TINY_TURBO)],
        ),
    )


def turboae(report: Report) -> str:
    names = "turboae-continuous", "turboae-binary"

    def both(name: str, **options: Any) -> dict[str, Experiment]:
        return {
            name: decoder(name, **options),
            f"{name}, trellis": decoder(name, decoder="trellis", **options),
        }

    curves = _curves(
        report, both(names[0]) | both(names[1]), TURBO_FRAMES | {0: 1e4, 1: 3e4, 2: 1.2e5}
    )
    published = [[f"{name}, published", *map(short, values)] for name, values in _published(*names)]
    longer = _curves(report, both(names[0], k=1000), {-1: 200, 0: 1500})
    half = _curves(report, both("turboae-half"), {2: 3e3, 3: 1e4, 4: 3e4})
    paper = {
        "TurboAE-continuous, published": dict(zip(TURBO_SNRS_DB, TURBO[names[0]], strict=True))
    }
    method = "BER at k=100. A trellis row is the same code under exact stages, with no network."
    return page(
        "TurboAE on AWGN",
        table("Rate 1/3", method, _header(curves), _rows(curves) + published),
        report.plot("turboae", "TurboAE, k=100", curves, False, paper),
        table("Block error rate", "Of the same frames.", _header(curves), _rows(curves, fer)),
        table("k=1000", "BER with the same weights.", _header(longer), _rows(longer)),
        table("Rate 1/2", "BER at k=100.", _header(half), _rows(half)),
    )


def _near_one_percent(report: Report, experiment: Experiment) -> float:
    """The SNR, in half decibels, at which its BER comes nearest to 1e-2."""
    for snr_db in (step / 2 for step in range(-4, 40)):
        if report.at(experiment, snr_db + 0.25, 4e5 / experiment.model.k).ber < 1e-2:
            break
    return snr_db


def impulses(report: Report) -> str:
    rows = []
    for kind, channel in (("radar", "radar:p=0.05,sigma2=5"), ("t", "t:nu=3")):
        pairs = [
            ("bcjr", f"nrsc-757-{kind}"),
            ("viterbi", "trellis-ccsds-k7"),
            ("turbo", f"deepturbo-757-{kind}"),
            ("maxlog", "tinyturbo-lte"),
        ]
        for baseline, name in pairs + [("turbo", "turboae-continuous-t")] * (kind == "t"):
            gaussian = decoder(baseline, channel)
            # The Gaussian metric is so poor under radar pulses that it may never reach 1e-2.
            near = _near_one_percent(report, gaussian)
            for snr_db in (near, 2.0) if kind == "radar" else (near,):
                every = (
                    gaussian,
                    replace(gaussian, metric="clipped"),
                    replace(gaussian, metric="true"),
                    decoder(name, channel),
                    decoder(name, channel, estimate=True),
                )
                counts = [report.at(e, snr_db, 1e6 / e.model.k) for e in every]
                rows.append([name, kind, f"{snr_db:g}", *map(ber, counts)])
    method = """BER under radar pulses (p=0.05, deviation 5) and t-noise (3 degrees of freedom), at
        the SNR where the classical decoder with a Gaussian metric comes nearest to 1e-2 (searched
        up to 19.5 dB), and under radar also at 2 dB. The classical decoder is BCJR, Viterbi, turbo
        or max-log, as fits the code, and TurboAE stands beside the 757 turbo code. Clipping is at
        1.5 times the symbol amplitude. The last column is not told the SNR."""
    header = [
        "Model",
        "Noise",
        "SNR dB",
        "Gaussian metric",
        "Clipped",
        "True density",
        "Learned",
        "Learned, blind",
    ]
    return page("Impulsive noise", table("Learned beside classical metrics", method, header, rows))


def estimation(report: Report) -> str:
    rows = []
    for name, snr_db, symbols in (
        ("nnms-wimax-576-432", 5.3, 5e7),
        ("nnms-bch-63-51", 7, 2e7),
        ("noms-bch-63-45", 6.5, 2e7),
        ("noms-polar-64-48", 6.5, 2e7),
        ("noms-ccsds-128-64", 3.5, 2e7),
        ("hyperbp-bch-31-16", 5, 1e7),
        ("hyperbp-bch-63-51", 7, 1e7),
        ("nrsc-757", 3, 4e6),
        ("trellis-ccsds-k7", 2.5, 2e7),
        ("tinyturbo-lte", 0.5, 1e7),
        ("deepturbo-757", 0, 3e6),
        ("turboae-continuous", 0, 2e6),
    ):
        told = decoder(name)
        blind = [decoder(name, f"awgn:gain={gain}", estimate=True) for gain in (1e-3, 1e3)]
        cases = (told, snr_db), (told, snr_db + 0.25), *((e, snr_db) for e in blind)
        known, better, low, high = (report.at(e, x, symbols / told.model.n) for e, x in cases)
        worse = max(low, high, key=lambda counts: counts.ber)
        rows.append(
            [
                name,
                f"{snr_db:g}",
                ber(known),
                ber(low),
                ber(high),
                decibels_behind(worse, known, better, 0.25),
            ]
        )
    header = ["Model", "SNR dB", "Told the SNR", "Gain 1e-3", "Gain 1e3", "Cost, dB"]
    return page(
        "Estimating gain and noise",
        table("What it costs", "BER on AWGN, on the same frames.", header, rows),
    )
