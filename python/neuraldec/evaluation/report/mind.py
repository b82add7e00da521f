"""MIND beside multi-task, fully tuned and classical decoders, and federated starting points."""

from dataclasses import replace
from typing import Any

import numpy as np

from neuraldec.channels import Channel, ChannelStream
from neuraldec.evaluation.counts import Counts
from neuraldec.evaluation.report.context import Report, ber, decoder, page, short, table
from neuraldec.pilots.recordings import PilotWriter
from neuraldec.runtime import Model, Spec, load

CHANNELS = {
    "AWGN": "awgn",
    "t-noise": "t:nu=3",
    "Radar, 2": "radar:sigma2=2",
    "Radar, 100 (unseen)": "radar:sigma2=100",
    "Echo and DC": "echo:echo=0.3,dc=0.5",
}
ECHO, DRAWS = CHANNELS["Echo and DC"], 20
STEP_SIZES = 0.1, 0.14, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5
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


def _adapted(
    source: Any, channel: str, snr_db: float, frames: int, steps: int, seed: int = 0
) -> Spec:
    model: Any = load(source)
    if steps:
        model.adapt(*_pilots(model, channel, snr_db, frames, seed), steps=steps, snr_db=snr_db)
    return replace(model.spec, tensors=model.tensors)


def _settings(text: str) -> list[str]:
    return [word for setting in text.split() for word in ("--set", setting)]


def _table(report: Report, name: str) -> str:
    _, classical, optimal, code, snr_db, frames, tuning = CODES[name]
    family, key = load(name).family, decoder(name).key
    effort = ["--effort", str(report.effort)]
    columns = []
    for channel in CHANNELS.values():
        start = report.work / f"{name}-start.safetensors"
        load(_adapted(name, channel, snr_db, 1000, report.scaled(30))).save(start)
        settings = _settings(f"meta=false faults=0 imitate_steps=0 meta_snr_db={snr_db} {tuning}")
        tuned = report.made(
            ["train", family, "--init", str(start), "--channel", channel, *settings, *effort], key
        )
        tried = {
            "MIND-0": (name, 0, 0),
            "MIND-1": (name, 100, 1),
            "MIND-10": (name, 1000, 10),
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


def _draws(
    report: Report, name: str, source: Any, pilots: int, steps: int, seeds: range = range(DRAWS)
) -> list[Counts]:
    *_, snr_db, frames, _ = CODES[name]
    adapted = (_adapted(source, ECHO, snr_db, pilots, steps, seed) for seed in seeds)
    return [report.at(decoder(spec, ECHO), snr_db, frames) for spec in adapted]


def _mean(draws: list[Counts]) -> float:
    return float(np.mean([counts.ber for counts in draws]))


def _with_steps(source: str, log_steps: Any) -> Spec:
    spec = load(source).spec
    logs = np.zeros_like(spec.tensors["equaliser.log_steps"]) + log_steps
    return replace(spec, tensors=spec.tensors | {"equaliser.log_steps": logs.astype(np.float32)})


def _multi_task(report: Report, name: str) -> dict[str, Spec]:
    """The same training without the inner step. Its step size is chosen on other draws."""
    train, effort = ["train", load(name).family, "--init"], ["--effort", str(report.effort)]
    first = _settings("meta=false meta_steps=0")
    base = report.made([*train, CODES[name][0], *first, *effort], decoder(CODES[name][0]).key)
    other, starts = replace(report, sweep=replace(report.sweep, seed=report.sweep.seed + 1)), {}
    for label, faults in (("Multi-task", ""), ("Multi-task without faults", "faults=0")):
        file = report.made(
            [*train, base, *_settings(f"meta=false imitate_steps=0 {faults}"), *effort]
        )
        tried = {size: _with_steps(file, np.log(size)) for size in STEP_SIZES}
        size = min(tried, key=lambda s: _mean(_draws(other, name, tried[s], 100, 1, range(50, 52))))
        starts[f"{label}, step size {size:g}"] = tried[size]
        starts[f"{label}, MIND's step sizes"] = _with_steps(
            file, load(name).tensors["equaliser.log_steps"]
        )
    return starts


def _few_pilots(report: Report, name: str) -> str:
    amounts = (10, 1), (10, 10), (100, 1), (100, 10), (1000, 10)
    cases: list[tuple[str, Any, int, int]] = [("MIND", name, *each) for each in ((0, 0), *amounts)]
    cases += [(label, spec, 100, 1) for label, spec in _multi_task(report, name).items()]
    rows = []
    for label, source, pilots, steps in cases:
        draws = _draws(report, name, source, pilots, steps, range(DRAWS if steps else 1))
        worst = max(draws, key=lambda counts: counts.ber)
        rows.append([label, str(pilots), str(steps), short(_mean(draws)), ber(worst)])
    method = f"""BER at {CODES[name][-3]:g} dB on `{ECHO}`, on the same frames, after adapting
        to each of {DRAWS} draws of pilots. Multi-task training is MIND's without the inner step, on
        the same tasks or on the paper's channels alone. It adapts in the same way, with the one
        step size that suits it best, or with those that MIND learned."""
    header = ["Start", "Pilots", "Steps", "Mean", "Worst"]
    return table(f"{name} on few pilots", method, header, rows)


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
    start = report.made(
        ["train", "mind", "--init", "nrsc-757", *untouched], decoder("nrsc-757").key
    )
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
    tables = [part(report, name) for part in (_few_pilots, _table) for name in CODES]
    return page("MIND", *tables, _long_run(report), _federated(report))
