"""Deepcode, offline and through the live link."""

import math

import numpy as np

from neuraldec.evaluation.peers import in_flowgraph
from neuraldec.evaluation.published import DEEPCODE
from neuraldec.evaluation.report.context import Report, ber, decoder, page, short, table
from neuraldec.runtime import Model, shipped_models


def _power(report: Report, model: Model) -> list[str]:
    """The mean power, and the largest symbol's power over it in dB."""
    rng, frames = np.random.default_rng(report.sweep.seed), report.scaled(1e5)
    variance = sum(
        10 ** (-db / 10)
        for key in ("snr_db", "feedback_snr_db")
        if (db := model.config[key]) is not None
    )
    noise = rng.standard_normal((frames, model.n), np.float32) * variance**0.5
    power = model.encode(rng.integers(0, 2, (frames, model.k), np.uint8), noise=noise) ** 2
    return [f"{power.mean():.3f}", f"{10 * math.log10(power.max() / power.mean()):.1f}"]


def deepcode(report: Report) -> str:
    rows = []
    for name in (name for name in shipped_models() if name.startswith("deepcode")):
        ours = decoder(name)
        snr_db, feedback_db = ours.model.config["snr_db"], ours.model.config["feedback_snr_db"]
        baselines = decoder("sk", feedback_snr_db=feedback_db), decoder("turbo", k=50)
        rows.append(
            [
                name,
                f"{snr_db:g}",
                "noiseless" if feedback_db is None else f"{feedback_db:g}",
                ber(report.at(ours, snr_db, 1.2e6, 200)),
                short(DEEPCODE[name]) if name in DEEPCODE else "",
                *_power(report, ours.model),
                *(ber(report.at(e, snr_db, 2e5, 200)) for e in baselines),
            ]
        )
    parts = [
        table(
            "Offline",
            """BER at k=50 and n=153. The peak is the largest of 1e5 frames' symbols.
            Schalkwijk-Kailath sends blocks of 10 bits in 30 symbols in float64, with undelayed
            feedback and no limit on peaks: with noiseless feedback it beats Deepcode, and with any
            noise it fails. The turbo code has k=50 and no feedback.""",
            [
                "Model",
                "SNR dB",
                "Feedback SNR dB",
                "BER",
                "Published",
                "Mean power",
                "Peak to mean, dB",
                "Schalkwijk-Kailath",
                "Turbo",
            ],
            rows,
        )
    ]
    frames = max(report.scaled(2e5), 4096)
    if live := in_flowgraph(
        "feedback", model="deepcode-m1db", snr_db=-1, frames=frames, window=2048
    ):
        measured = f"{short(live['bit_errors'] / (50 * live['frames']))} ({live['frame_errors']})"
        parts.append(
            table(
                "Through the blocks",
                """deepcode-m1db at -1 dB between two processes, with both directions on loopback
                TCP and 2048 frames in flight. The rate counts sync, flush and marker symbols;
                without them it is 0.3268.""",
                ["Frames", "BER", "Rate"],
                [[str(live["frames"]), measured, f"{live['rate']:.4f}"]],
            )
        )
    return page("Deepcode", *parts)
