import argparse
import os
import platform
import re
from contextlib import nullcontext
from pathlib import Path
from statistics import median

from neuraldec import kernels
from neuraldec.cli.arguments import add_load_options, files_read, load_options
from neuraldec.common.checks import real
from neuraldec.common.files import check_distinct, check_writable, replacing
from neuraldec.evaluation import peers
from neuraldec.evaluation.comparisons import Comparisons
from neuraldec.evaluation.output import markdown_table
from neuraldec.evaluation.standard_speeds import beside_release
from neuraldec.evaluation.timing import Comparison, frames_a_second, one_core, operating_snr
from neuraldec.families import FAMILIES
from neuraldec.runtime import load, shipped_models

MODEL_RUNS = 5
_PEER_COLUMNS = ["Work", "Mbit/s", "Peer", "Its Mbit/s", "Ratio", "Its spread"]
_PACKET_COLUMNS = ["At 50 kbaud and 2.4 Msample/s", "Msample/s", "Times real time"]
_MODEL_COLUMNS = [
    "Model",
    "SNR dB",
    "Message Mbit/s",
    "Msymbol/s",
    "One frame, ms",
    "In a flowgraph, Msymbol/s",
]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("models", nargs="*", help="default: a model of each family, and the peers")
    parser.add_argument("--peers", action="store_true", help="compare with each installed peer")
    parser.add_argument("--packets", action="store_true", help="time the packet receiver")
    parser.add_argument("--snr-db", type=float, help="default: 3 dB above the rate's Shannon limit")
    parser.add_argument("--seconds", type=float, default=0.5, help="of each run")
    parser.add_argument("--sionna-python", help="the Python of a venv that has Sionna")
    parser.add_argument("--release", type=Path, help="also compare with the build in this folder")
    parser.add_argument("-o", "--output", help="also write the tables to this Markdown file")
    add_load_options(parser)


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{float(f'{value:.3g}'):g}"


def _model_row(source: str, arguments: argparse.Namespace) -> list[str]:
    options, seconds = load_options(arguments), arguments.seconds
    model = load(source, **options)
    snr_db = operating_snr(model) if arguments.snr_db is None else arguments.snr_db
    batch = max(model.BATCH_SYMBOLS // model.n // 32, 1) * 32 * model.options.threads
    with one_core() if model.options.threads == 1 else nullcontext():
        speed, alone = (
            median(
                frames_a_second(model, frames, snr_db, seconds / MODEL_RUNS)
                for _ in range(MODEL_RUNS)
            )
            for frames in (batch, 1)
        )
    sustained = peers.in_flowgraph(
        "sustained", model=source, options=options, snr_db=snr_db, seconds=seconds, runs=MODEL_RUNS
    )
    figures = (
        speed * model.k / 1e6,
        speed * model.n / 1e6,
        1e3 / alone,
        sustained and sustained / 1e6,
    )
    return [model.name, f"{snr_db:.1f}", *map(_figure, figures)]


def _one_of_each_family() -> list[str]:
    """On WiMAX where there is one, and otherwise the plainest name."""
    models = sorted(map(load, shipped_models()), key=lambda m: ("wimax" not in m.name, len(m.name)))
    return [
        next(m.name for m in models if m.family == family)
        for family in FAMILIES
        if FAMILIES[family].recipe
    ]


def _peer_row(row: Comparison) -> list[str]:
    if row.theirs is None:
        return [row.work, _figure(row.ours / 1e6), f"{row.peer} (not installed)", "-", "-", "-"]
    return [
        row.work,
        _figure(row.ours / 1e6),
        row.peer,
        _figure(row.theirs / 1e6),
        _figure(median(row.ratios)),
        f"{_figure(min(row.ratios))} to {_figure(max(row.ratios))}",
    ]


def _machine() -> str:
    described = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    named = re.search(r"model name\s*: (.*)", described)
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, "
        f"{kernels.target()} kernels"
    )


def run(arguments: argparse.Namespace) -> None:
    real("seconds", arguments.seconds, 0.001, 600)
    if arguments.output:
        check_writable(arguments.output)
        check_distinct([arguments.output], files_read(arguments, *arguments.models))
    parts = [
        f"# Speed\n\nFrom `neuraldec bench` on {_machine()}. "
        "[The method](../results.md#reading-the-speeds).\n"
    ]
    print(parts[0])
    everything = not (arguments.models or arguments.peers or arguments.packets)
    if arguments.release:
        rows = list(map(_peer_row, beside_release(arguments.release, arguments.seconds)))
        parts.append("## Beside another build\n\n" + markdown_table(_PEER_COLUMNS, rows))
        print(parts[-1], flush=True)
    if arguments.peers or everything:
        rows = list(map(_peer_row, Comparisons(arguments.seconds, arguments.sionna_python).all()))
        parts.append("## Beside the peers\n\n" + markdown_table(_PEER_COLUMNS, rows))
        print(parts[-1], flush=True)
    if arguments.models or everything:
        rows = [
            _model_row(source, arguments) for source in arguments.models or _one_of_each_family()
        ]
        parts.append("## Models\n\n" + markdown_table(_MODEL_COLUMNS, rows))
        print(parts[-1])
    if arguments.packets or everything:
        bursts = max(round(60 * arguments.seconds), 2)
        speeds = peers.in_flowgraph("packet-speeds", runs=MODEL_RUNS, bursts=bursts) or {}
        rows = [[work, _figure(s / 1e6), _figure(s / 2.4e6)] for work, s in speeds.items()]
        parts.append("## The packet receiver\n\n" + markdown_table(_PACKET_COLUMNS, rows))
        print(parts[-1])
    if arguments.output:
        with replacing(arguments.output) as stream:
            stream.write("\n".join(parts).encode())
