"""Deepcode, offline and through the live link."""

import math
from typing import Any, cast

import numpy as np

from neuraldec.evaluation.peers import in_flowgraph
from neuraldec.evaluation.published import DEEPCODE
from neuraldec.evaluation.report.context import Report, ber, decoder, page, short, table
from neuraldec.runtime import Model, load, shipped_models

TRANSMISSIONS, ROUNDS = 4, 10

Rng = np.random.Generator


def _sent(model: Model, bits: np.ndarray, feedback_db: float | None, rng: Rng) -> tuple[Any, Any]:
    """The symbols, and the noise that they met at the model's own SNR."""
    noise = rng.standard_normal((len(bits), model.n), np.float32)
    noise *= 10 ** (-model.config.get("snr_db", 0) / 20)
    if model.family != "deepcode":
        return model.encode(bits), noise
    back = rng.standard_normal((len(bits), cast(Any, model).feedback_symbols), np.float32)
    back *= 0 if feedback_db is None else 10 ** (-feedback_db / 20)
    return model.encode(bits, noise=noise, feedback_noise=back), noise


def _power(report: Report, model: Model, feedback_db: float | None) -> list[str]:
    """The mean power, and the largest symbol's power over it in dB."""
    rng = np.random.default_rng(report.sweep.seed)
    bits = rng.integers(0, 2, (report.scaled(1e5), model.k), np.uint8)
    power = _sent(model, bits, feedback_db, rng)[0] ** 2
    return [f"{power.mean():.3f}", f"{10 * math.log10(power.max() / power.mean()):.1f}"]


def _delay(report: Report) -> str:
    def matched(feedback_db: int, delay: int) -> str:
        name = f"deepcode-0db-fb{feedback_db}db"
        if delay > 1 or name not in shipped_models():
            settings = ["--set", f"feedback_snr_db={feedback_db}", "--set", f"delay={delay}"]
            start = ["train", "deepcode", "--init", "deepcode-0db-fb10db"]
            name = report.made([*start, *settings, "--effort", f"{0.4 * report.effort:g}"])
        return ber(report.at(decoder(name), 0, 1.2e6, 200 if name in DEEPCODE else 2000))

    rows = []
    for feedback_db in (0, 5, 10, 20):
        shipped = decoder("deepcode-0db-delayed", feedback_snr_db=feedback_db)
        own = ber(report.at(shipped, 0, 1e5, 2000)), _power(report, shipped.model, feedback_db)[0]
        rows.append([str(feedback_db), matched(feedback_db, 1), matched(feedback_db, 50), *own])
    method = """BER at 0 dB, as in figure 4.12 of Jiang's thesis. The first two columns are trained
        for each feedback SNR, as the thesis's are. The shipped model was trained without that
        noise, which raises its power."""
    header = ["Feedback SNR dB", "No delay", "50 symbols late", "deepcode-0db-delayed", "Its power"]
    return table("Delayed and noisy feedback", method, header, rows)


def _failures(model: Model, blocks: int, combines: bool, rng: Rng) -> np.ndarray:
    """How many blocks are still wrong after each transmission."""
    bits, failures = rng.integers(0, 2, (blocks, model.k), np.uint8), np.zeros(TRANSMISSIONS, int)
    is_turbo, total = model.family != "deepcode", np.zeros((blocks, 1), np.float32)
    for number in range(TRANSMISSIONS):
        if not len(bits):
            break
        y = np.add(*_sent(model, bits, model.config.get("feedback_snr_db"), rng))
        total = combines * total + (2 * y if is_turbo else model.decode(y, output="llr"))
        wrong = ((model.decode(total, input="llr") if is_turbo else total > 0) != bits).any(axis=1)
        bits, total, failures[number] = bits[wrong], total[wrong], wrong.sum()
    return failures


def _retransmission(report: Report) -> str:
    rows, blocks, rng = [], report.scaled(5e4), np.random.default_rng(report.sweep.seed)
    names = "deepcode-0db", "deepcode-0db-fb10db-active", "deepcode-0db-fb10db"
    for label, model in (*((name, load(name)) for name in names), ("Turbo", load("turbo", k=50))):
        for combines in (False, True):
            failures = sum(_failures(model, blocks, combines, rng) for _ in range(ROUNDS))
            rates = np.asarray(failures) / (ROUNDS * blocks)
            cells = [
                f"{short(r)} ({n})" if n else "0"
                for r, n in zip(rates, np.asarray(failures), strict=True)
            ]
            rows.append([label, "yes" * combines or "no", *cells, f"{1 + rates[:-1].sum():.3f}"])
    method = f"""Block error rate at 0 dB after each transmission of {ROUNDS * blocks} blocks of 50
        bits, as in figure 4.15 of Jiang's thesis. A block is sent again if it is wrong, which the
        receiver is taken to know. Combining adds up the LLRs of the turbo code's symbols, or of
        Deepcode's bits; the packet link does not combine."""
    header = ["Code", "Combining", *map(str, range(1, TRANSMISSIONS + 1)), "Mean transmissions"]
    return table("With ARQ", method, header, rows)


def _live(report: Report) -> list[str]:
    rows, frames = [], max(report.scaled(2e5), 4096)
    for name, snr_db in (("deepcode-m1db", -1), ("deepcode-0db-fb10db-active", 0)):
        if live := in_flowgraph("feedback", model=name, snr_db=snr_db, frames=frames, window=2048):
            rate = f"{short(live['bit_errors'] / (50 * live['frames']))} ({live['frame_errors']})"
            rows.append([name, str(live["frames"]), rate, f"{live['rate']:.4f}"])
    method = """At each model's own SNRs, between two processes, with both directions on loopback
        TCP and 2048 frames in flight. The rate counts sync, flush and marker symbols; without them
        it is 0.3268."""
    return [table("Through the blocks", method, ["Model", "Frames", "BER", "Rate"], rows)] * bool(
        rows
    )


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
                *_power(report, ours.model, feedback_db),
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
    return page("Deepcode", *parts, *_live(report), _delay(report), _retransmission(report))
