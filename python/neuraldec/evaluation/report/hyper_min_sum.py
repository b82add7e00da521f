"""Hypernetwork min-sum in its paper's own setting."""

from collections.abc import Callable
from functools import partial

import numpy as np

from neuraldec.evaluation.counts import Counts
from neuraldec.evaluation.report.context import Report, decibels_behind, score, table
from neuraldec.families import resolve
from neuraldec.runtime import Model, load

LEVELS_DB = {"bch-63-45": 6, "bch-127-106": 6, "wimax-576-432": 4}
SYMBOLS, STEP_DB = 3e7, 0.25


def _counts(
    report: Report, model: Model, snr_db: float, decode: Callable[[np.ndarray], np.ndarray]
) -> Counts:
    """The same seed gives every decoder the same frames."""
    rng, counts = np.random.default_rng(report.sweep.seed), Counts()
    variance, frames = np.float32(10 ** (-snr_db / 10)), max(200_000 // model.n, 1)
    while counts.bits < report.scaled(SYMBOLS):
        x = model.encode(rng.integers(0, 2, (frames, model.k), np.uint8))
        y = x + variance**0.5 * rng.standard_normal(x.shape, np.float32)
        counts = counts.plus(Counts.of(decode((2 * y / variance).astype("f4")) != (x > 0)))
    return counts


def _row(report: Report, code: str, level: float) -> list[str]:
    effort = ["--effort", f"{0.6 * report.effort:g}"]
    stored = report.made(["train", "nnms", "--code", code, "--schedule", "flooding", *effort])
    files = [report.made(["train", f"{kind}hypernnms", "--init", stored, *effort]) for kind in "sd"]
    models = [load(file) for file in (stored, *files)]
    snr_db = level + 10 * np.log10(2 * models[0].k / models[0].n)
    train = resolve("evaluation", "paper_nnms:trained")
    paper = train(models[0].code, snr_db, report.scaled(2000), report.sweep.seed)
    decoders = [partial(model.decode, input="llr", output="codeword") for model in models]
    theirs, *ours = (_counts(report, models[0], snr_db, each) for each in (paper.decode, *decoders))
    better = _counts(report, models[0], snr_db + STEP_DB, paper.decode)
    gains = [f"{score(c)}, {decibels_behind(c, theirs, better, -STEP_DB)}" for c in ours]
    return [code, f"{level:g}", score(theirs), *gains]


def in_the_papers_setting(report: Report) -> str:
    method = """-ln BER on the same frames with 5 flooding iterations, and the gain in dB over the
        paper's NNMS. That has a weight on each message in either direction, and learns from
        cross-entropy in 2000 steps of 120 frames. The last three have our one weight an edge and
        our loss. What a hypernetwork adds is the gap between its column and Our NNMS."""
    header = ["Code", "Eb/N0 dB", "The paper's NNMS", "Our NNMS", "Static", "Dynamic"]
    rows = [_row(report, *each) for each in LEVELS_DB.items()]
    return table("In the paper's own setting", method, header, rows)
