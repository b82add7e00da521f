"""MIND beside multi-task, fully tuned and classical decoders, and federated starting points."""

from dataclasses import replace
from typing import Any

import numpy as np

from neuraldec.channels import Channel, ChannelStream
from neuraldec.evaluation.report.context import Report, ber, decoder, page, table
from neuraldec.recordings import PilotWriter
from neuraldec.runtime import Model, Spec, load

CHANNELS = {
    "AWGN": "awgn",
    "t-noise": "t:nu=3",
    "Radar, 2": "radar:sigma2=2",
    "Radar, 100 (unseen)": "radar:sigma2=100",
    "Echo and DC (unseen)": "echo:echo=0.3,dc=0.5",
}
# The model, its AWGN ancestor, the classical decoders, the SNR, test frames, and full tuning.
CODES = {
    "mind-757": (
        "nrsc-757",
        "viterbi",
        "bcjr",
        "rsc-757",
        3.0,
        1e4,
        "meta_steps=600 meta_rate=1e-3",
    ),
    "mind-turbo-757": (
        "neuralbcjr-757",
        "turbo",
        "turbo",
        "turbo-757",
        0.0,
        4e3,
        "meta_steps=100 meta_rate=2e-4",
    ),
}
RECEIVERS = [
    "echo:echo=0.15,dc=0.6",
    "echo:echo=0.4,dc=0.3",
    "radar:echo=0.25,dc=0.45",
    "t:echo=0.3,dc=0.2",
]
NEW_RECEIVER = "radar:sigma2=3,echo=0.35,dc=0.5"


def _pilots(model: Model, channel: str, snr_db: float, frames: int, seed: int) -> tuple[Any, Any]:
    rng = np.random.default_rng([seed, 1 << 40])  # apart from every test frame
    bits = rng.integers(0, 2, (frames, model.k), np.uint8)
    return ChannelStream(Channel.parse(channel).at(snr_db), rng)(model.encode(bits)), bits


def _adapted(source: str, channel: str, snr_db: float, frames: int, steps: int) -> Spec:
    model: Any = load(source)
    if steps:
        model.adapt(*_pilots(model, channel, snr_db, frames, 0), steps=steps, snr_db=snr_db)
    return replace(model.spec, tensors=model.tensors)


def _settings(text: str) -> list[str]:
    return [word for setting in text.split() for word in ("--set", setting)]


def _table(report: Report, name: str) -> str:
    ancestor, classical, optimal, code, snr_db, frames, tuning = CODES[name]
    family, key = load(name).family, decoder(name).key
    effort = ["--effort", str(report.effort)]
    multi_task = report.made(
        ["train", family, "--init", ancestor, *_settings("meta=false"), *effort]
    )
    columns = []
    for channel in CHANNELS.values():
        start = report.work / f"{name}-start.safetensors"
        load(_adapted(name, channel, snr_db, 1000, report.scaled(30))).save(start)
        settings = _settings(f"meta=false imitate_steps=0 meta_snr_db={snr_db} {tuning}")
        tuned = report.made(
            ["train", family, "--init", str(start), "--channel", channel, *settings, *effort], key
        )
        tried = {
            "MIND-0": (name, 0, 0),
            "MIND-1": (name, 100, 1),
            "MIND-10": (name, 1000, 10),
            "10 steps on 100 pilots": (name, 100, 10),
            "10 steps on 10 pilots": (name, 10, 10),
            "Multi-task-0": (multi_task, 0, 0),
            "Multi-task-1": (multi_task, 100, 1),
        }
        rows = {
            label: decoder(_adapted(source, channel, snr_db, *how), channel)
            for label, (source, *how) in tried.items()
        }
        rows["Fully tuned"] = decoder(tuned, channel)
        rows[classical.capitalize()] = decoder(classical, channel, code=code)
        rows["BCJR, true density"] = decoder(optimal, channel, code=code, metric="true")
        columns.append([ber(report.at(experiment, snr_db, frames)) for experiment in rows.values()])
    method = f"""BER at {snr_db:g} dB, on the same frames. MIND-1 takes one step on 100 pilot
        frames, and MIND-10 ten on 1000; a quarter of the pilots is held out, and a step that does
        not help them is refused. The fully tuned decoder starts from 30 such steps and then trains
        end to end on fresh frames of that channel. The true density treats the echo (0.3, with a DC
        offset of 0.5) as noise."""
    return table(name, method, ["Decoder", *CHANNELS], list(zip(rows, *columns, strict=True)))


def _long_run(report: Report) -> str:
    rows = []
    for name, (*_, snr_db, frames, _) in CODES.items():
        model: Any = load(name)
        updates, ratios = report.scaled(150), []
        before = report.at(decoder(name), snr_db, frames)
        for update in range(1, updates + 1):
            model.adapt(*_pilots(model, "awgn", snr_db, 32, update), steps=2, snr_db=snr_db)
            if update % 5 == 0:
                now = decoder(replace(model.spec, tensors=model.tensors))
                ratios.append(report.at(now, snr_db, frames).ber / max(before.ber, 1e-12))
        rows.append(
            [name, str(updates), ber(before), f"{np.mean(ratios):.3f}", f"{max(ratios):.3f}"]
        )
    method = """Updates of two steps on 32 pilots each. After every fifth, the BER on the same
        frames is taken as a multiple of that before the first."""
    return table(
        "A long run on AWGN", method, ["Model", "Updates", "BER before", "Mean", "Worst"], rows
    )


def _federated(report: Report) -> str:
    untouched = _settings("meta=false imitate_steps=0 meta_steps=0")
    start = report.made(["train", "mind", "--init", "nrsc-757", *untouched])
    paths = [str(report.work / f"receiver-{i}") for i in range(len(RECEIVERS))]
    for seed, (path, channel) in enumerate(zip(paths, RECEIVERS, strict=True), start=100):
        writer = PilotWriter(path, "mind-757", overwrite=True)
        for frame in zip(*_pilots(load(start), channel, 3, 200, seed), strict=True):
            writer.add(*frame)
        writer.flush()
    starts = {"AWGN model": start, "Federated": report.made(["federate", start, *paths])}
    rows = [
        [
            label,
            *(
                ber(
                    report.at(
                        decoder(_adapted(source, NEW_RECEIVER, 3, 32, steps), NEW_RECEIVER), 3, 5e3
                    )
                )
                for steps in (0, 1, 10)
            ),
        ]
        for label, source in starts.items()
    ]
    method = f"""Four receivers with 200 pilots each, on `{"`, `".join(RECEIVERS)}`, federate from
        N-RSC's AWGN weights. The BER at 3 dB is that of a fifth, on `{NEW_RECEIVER}`, which adapts
        on 32 pilots of its own."""
    return table("Federated learning", method, ["Start", "No step", "1 step", "10 steps"], rows)


def mind(report: Report) -> str:
    return page(
        "MIND", *(_table(report, name) for name in CODES), _long_run(report), _federated(report)
    )
