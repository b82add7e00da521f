import argparse
import hashlib
import sys
from contextlib import closing
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from neuraldec.channels import Channel
from neuraldec.cli.arguments import (
    add_load_options,
    add_worker_options,
    cache_folder,
    count,
    files_read,
    load_options,
)
from neuraldec.codes.names import is_own_ldpc_code
from neuraldec.common.checks import real, whole
from neuraldec.common.files import check_distinct, check_writable
from neuraldec.evaluation.experiment import SK, Experiment
from neuraldec.evaluation.journal import Journal
from neuraldec.evaluation.output import Curves, Point, check_plot, plot_curves, write_csv
from neuraldec.evaluation.sweep import Sweep
from neuraldec.evaluation.workers import make_workers
from neuraldec.families import FAMILIES
from neuraldec.runtime.core.loading import BASELINES, find_spec
from neuraldec.runtime.decoders.tanner import BlockModel

MOST_POINTS = 1000
TUNED = "tuned-minsum"


def _levels(text: str) -> list[float]:
    if ":" not in text:
        return [float(value) for value in text.split(",")]
    first, last, step = (*map(float, text.split(":")), 1.0)[:3]
    if not (step > 0 and 0 <= (last - first) / step < MOST_POINTS):
        raise argparse.ArgumentTypeError(
            f"{text} is not FIRST:LAST:STEP of up to {MOST_POINTS} points"
        )
    return np.arange(first, last + step / 1000, step).round(6).tolist()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "models",
        nargs="+",
        help="names or files; a baseline takes the first model's code, "
        f"and {TUNED} its schedule and iterations too",
    )
    axis = parser.add_mutually_exclusive_group()
    axis.add_argument(
        "--snr", "--snr-db", type=_levels, nargs="+", help="in dB: values, or FIRST:LAST:STEP"
    )
    axis.add_argument("--ebn0", type=_levels, nargs="+", help="the same, as Eb/N0 (default 0:5)")
    parser.add_argument("--channel", default="awgn", help="such as t:nu=3 or radar:p=0.05,sigma2=5")
    parser.add_argument(
        "--errors", type=count, default=100, help="frame errors at which a point stops"
    )
    parser.add_argument("--frames", type=count, default=1_000_000, help="the most frames a point")
    parser.add_argument("--estimate", action="store_true", help="do not tell the decoder the SNR")
    parser.add_argument(
        "--front-end",
        action="store_true",
        help="learn the channel; a baseline beside a model goes without",
    )
    parser.add_argument(
        "--count",
        choices=["message", "codeword", "ml", "undetected"],
        default="message",
        help="the bits to count; ml counts only errors that a maximum-likelihood decoder makes "
        "too, and undetected only those of frames that pass their CRC or their checks",
    )
    parser.add_argument(
        "--metric",
        choices=["own", "clipped", "true"],
        default="own",
        help="give the decoder clipped symbols, or LLRs from the true noise density",
    )
    parser.add_argument("--feedback-snr-db", type=float, help="for Deepcode and sk")
    parser.add_argument("--csv", help="write the counts here")
    parser.add_argument("--plot", help="write a .png, .svg or .pdf here")
    add_worker_options(parser)
    add_load_options(parser)


def _options_for(source: str, arguments: argparse.Namespace) -> dict[str, Any]:
    """Each model gets the flags that it declares. One that none declares goes to all, and fails."""
    families = {
        name: FAMILIES[name if name in BASELINES else find_spec(name).family]
        for name in arguments.models
        if name != SK
    }
    own = {*families[source].options, *families[source].fixed} if source != SK else set()
    declared = {option for family in families.values() for option in family.options}
    return {o: v for o, v in load_options(arguments).items() if o in own or o not in declared}


def _experiments(arguments: argparse.Namespace) -> dict[str, Experiment]:
    how = Channel.parse(arguments.channel), arguments.estimate, arguments.count, arguments.metric
    made: dict[str, Experiment] = {}
    for source in arguments.models:
        options, iterations = _options_for(source, arguments), None
        if source in BASELINES and made:
            first = next(iter(made.values())).model
            options.setdefault("code", first.code)
            on_air = first.family == "qcnnms"  # 5 flooding iterations would only flatter it
            if (source == TUNED or on_air) and isinstance(first, BlockModel):
                options.setdefault("iterations", first.iterations)
                options.setdefault("schedule", "layered" if first.layered else "flooding")
            elif isinstance(first, BlockModel) and is_own_ldpc_code(first.code):
                iterations = first.iterations
        front_end = arguments.front_end and (source not in BASELINES or len(arguments.models) == 1)
        made[source] = Experiment(
            source, options, *how, arguments.feedback_snr_db, front_end, iterations
        )
    return made


def _explain_baselines(experiments: dict[str, Experiment]) -> None:
    if TUNED in experiments:
        model = experiments[TUNED].model
        weight, config = model.tensors["weights"][0, 0], model.config
        note = f"{TUNED} has {config['iterations']} {config['schedule']} iterations, and the "
        print(f"{note}{config['rule']} {weight:.2f}.", file=sys.stderr)
    elif (
        "minsum" in experiments
        and experiments.keys() - set(BASELINES)
        and not experiments["minsum"].options.keys() & {"scale", "offset"}
    ):
        print(f"minsum is not tuned. To see what learning adds, use {TUNED}.", file=sys.stderr)


def run(arguments: argparse.Namespace) -> None:
    for path in filter(None, (arguments.csv, arguments.plot)):
        check_writable(path)
    outputs = arguments.csv, arguments.plot, arguments.journal
    check_distinct(outputs, files_read(arguments, *arguments.models))
    if arguments.plot:
        check_plot(arguments.plot)
    experiments, by_ebn0 = _experiments(arguments), arguments.snr is None
    levels = [level for group in arguments.snr or arguments.ebn0 or [range(6)] for level in group]
    whole("errors", arguments.errors, 0, 10**12)
    whole("frames", arguments.frames, 1, 10**15)
    for experiment, level in product(experiments.values(), levels):
        real("snr_db", experiment.snr_of(level) if by_ebn0 else level, -60, 300)
    _explain_baselines(experiments)
    keys = f"{[e.key for e in experiments.values()]} {arguments.seed}"
    path = Path(
        arguments.journal
        or cache_folder() / f"{hashlib.sha256(keys.encode()).hexdigest()[:24]}.jsonl"
    )
    curves: Curves = {name: [] for name in experiments}
    width = max(5, *map(len, experiments))
    print(
        f"{'model':{width}}  SNR dB  Eb/N0 dB        BER        FER  bit errors  frame errors   "
        "   frames"
    )
    try:
        with closing(make_workers(arguments.workers, arguments.scheduler)) as workers:
            sweep = Sweep(arguments.seed, workers, Journal(path))
            for name, experiment in experiments.items():
                for level in levels:
                    snr_db = experiment.snr_of(level) if by_ebn0 else level
                    c = sweep.measure(experiment, snr_db, arguments.errors, arguments.frames)
                    curves[name].append(point := Point(snr_db, snr_db - experiment.snr_of(0), c))
                    print(
                        f"{name:{width}} {snr_db:7.2f} {point.ebn0_db:9.2f} {c.ber:10.3e} "
                        f"{c.fer:10.3e} "
                        f"{c.bit_errors:11} {c.frame_errors:13} {c.frames:11}",
                        flush=True,
                    )
    except KeyboardInterrupt:
        print("Stopped. The same command goes on from here.", file=sys.stderr)
        raise
    if arguments.csv:
        write_csv(arguments.csv, curves)
    if arguments.plot:
        plot_curves(arguments.plot, curves, by_ebn0, arguments.channel)
    if not arguments.journal:
        path.unlink(missing_ok=True)
