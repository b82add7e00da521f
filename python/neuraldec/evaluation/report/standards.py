"""The standards' LDPC codes, beside float BP and the best single weights."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from neuraldec.evaluation.experiment import Experiment
from neuraldec.evaluation.report.context import Report, decoder, fer, page, table
from neuraldec.evaluation.report.waterfalls import crossing, grid, near_target
from neuraldec.runtime.conditioning.gain_noise import working_snr_db
from neuraldec.runtime.decoders.minsum_tuning import WEIGHTS, best_single_weight

NR_RATES = {"1/3": 3, "1/2": 2, "2/3": 1.5, "8/9": 1.125}

Case = tuple[str, str, dict[str, Any]]  # a label, a model and its options

WATERFALLS: list[Case] = [
    *(
        (f"NR k={k}, {rate}", "nnms-nr", dict(k=k, n=round(k * length)))
        for k in (504, 2000, 8448)
        for rate, length in NR_RATES.items()
    ),
    ("DVB-S2 1/4", "nnms-dvbs2-64800-16200", {}),
    ("DVB-S2 1/2", "nnms-dvbs2-64800-32400", {}),
    ("DVB-S2 3/4", "nnms-dvbs2-64800-48600", {}),
    ("AR4JA (2048,1024)", "nnms-ar4ja-2048-1024", {}),
    ("AR4JA (5120,4096)", "nnms-ar4ja-5120-4096", {}),
    ("Wi-Fi (1944,972)", "nnms-wifi-1944-972", {}),
    ("Wi-Fi (648,540)", "nnms-wifi-648-540", {}),
]
FLOORS: list[tuple[Case, tuple[float, float]]] = [
    (("NR (768,256)", "nnms-nr", dict(k=256, n=768)), (0.2, 0.8)),
    (("Wi-Fi (648,324)", "nnms-wifi-648-324", {}), (2.3, 3.0)),
    (("CCSDS (512,256)", "nnms-ccsds-512-256", {}), (2.9, 3.6)),
]


def _classical(name: str, ours: Experiment, **options: Any) -> Experiment:
    how = dict(code=ours.model.code, schedule="layered", iterations=ours.model.config["iterations"])
    return decoder(name, **how, **options)


def _unlearned(ours: Experiment) -> Experiment:
    """The same rule with BP's own box-plus, and no scale or offset."""
    spec, plain = ours.model.spec, {"scales": [1], "offsets": [0], "rows": [1, 0]}
    tensors = {
        name: np.resize(np.array(plain[name.rpartition(".")[2]], np.float32), tensor.shape)
        for name, tensor in spec.tensors.items()
    }
    return replace(ours, source=replace(spec, tensors=tensors))


def _best_plain(report: Report, ours: Experiment, rule: str, start_db: float) -> tuple[float, ...]:
    """The weight, its crossing and its errors. A better neighbour beats the tuner's choice."""
    code, weights = ours.model.code, WEIGHTS[rule].tolist()
    chosen = best_single_weight(code, "layered", ours.model.config["iterations"], None, [rule])[1]
    tried: dict[float, tuple[float, int]] = {}
    while chosen not in tried:
        tried[chosen] = crossing(report, _classical("minsum", ours, **{rule: chosen}), start_db)
        start_db, place = tried[chosen][0], weights.index(chosen)
        step, errors = grid(code.n)
        snr_db = round(math.floor(start_db / step) * step, 2)
        rates = {
            weight: near_target(
                report, _classical("minsum", ours, **{rule: weight}), snr_db, errors
            ).fer
            for weight in weights[max(place - 1, 0) : place + 2]
        }
        chosen = min(rates, key=rates.__getitem__)
    best = min(tried, key=tried.__getitem__)
    return best, *tried[best]


def _waterfall_row(report: Report, label: str, name: str, options: dict[str, Any]) -> list[str]:
    ours = decoder(name, estimate=True, **options)
    model, iterations = ours.model, ours.model.config["iterations"]
    own, own_errors = crossing(report, ours, working_snr_db(model.k / model.n, model.n))
    bp, bp_errors = crossing(report, _classical("bp", ours), own - 0.08)
    cells = [label, str(iterations), f"{bp:.2f} ({bp_errors})", f"{own - bp:+z.2f} ({own_errors})"]
    unlearned, errors = crossing(report, _unlearned(ours), own)
    cells.append(f"{unlearned - bp:+z.2f} ({errors})")
    for rule in ("scale", "offset"):
        weight, snr_db, count = _best_plain(report, ours, rule, own)
        cells.append(f"{snr_db - bp:+z.2f} ({count}) at {weight:g}")
    return cells


def _floor_rows(report: Report, case: Case, levels_db: tuple[float, float]) -> list[list[str]]:
    ours, rows = decoder(case[1], estimate=True, **case[2]), []
    for snr_db, frames in zip(levels_db, (2e5, 2e6), strict=True):
        counts = [report.at(e, snr_db, frames) for e in (_classical("bp", ours), ours)]
        rows.append([case[0], f"{snr_db:g}", f"{counts[0].frames:,}", *map(fer, counts)])
    clean = report.at(ours, 30, 1e5)
    return [*rows, [case[0], "30", f"{clean.frames:,}", "", fer(clean)]]


def standards(report: Report) -> str:
    return page(
        "The standards' LDPC codes",
        table(
            "Decibels behind BP",
            """At a frame error rate of 0.01, interpolated between two points whose frame errors are
            in brackets. All are layered, in the same order. BP runs in floats and is told the SNR.
            The others run in 8 bits, with their second pass for frames that saturate. Shipped and
            Unlearned estimate the gain and noise; Unlearned is the same rule without its weights.
            The plain min-sums' weights were chosen on these same frames, which favours them.""",
            [
                "Code",
                "Iterations",
                "BP's SNR, dB",
                "Shipped",
                "Unlearned",
                "Best scale",
                "Best offset",
            ],
            [_waterfall_row(report, *case) for case in WATERFALLS],
        ),
        table(
            "Error floors",
            "Frame error rates of the same two decoders, on the same frames.",
            ["Code", "SNR dB", "Frames", "BP", "Shipped"],
            [row for case, gain_noise in FLOORS for row in _floor_rows(report, case, gain_noise)],
        ),
    )
