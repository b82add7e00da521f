"""What the report's sections share."""

import hashlib
import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from neuraldec.channels import Channel
from neuraldec.evaluation.counts import Counts
from neuraldec.evaluation.experiment import Experiment
from neuraldec.evaluation.output import Point, markdown_table, plot_curves
from neuraldec.evaluation.sweep import Sweep

_HOW = ("estimate", "count", "metric", "feedback_snr_db")


def decoder(source: Any, channel: str = "awgn", **options: Any) -> Experiment:
    how = {name: options.pop(name) for name in _HOW if name in options}
    return Experiment(source, options, Channel.parse(channel), **how)


@dataclass
class Report:
    """The settings of a run of `neuraldec report`.

    `effort` scales every count, and `run` runs a neuraldec command from its arguments.
    """

    sweep: Sweep
    folder: Path
    work: Path
    run: Callable[[list[str]], None]
    effort: float = 1.0
    mackay: Path | None = None
    trisat: Path | None = None

    def scaled(self, count: float) -> int:
        return max(round(count * self.effort), 16)

    def at(
        self, experiment: Experiment, snr_db: float, frames: float, errors: int | None = None
    ) -> Counts:
        return self.sweep.measure(
            experiment, snr_db, errors and self.scaled(errors), self.scaled(frames)
        )

    def at_ebn0(
        self, experiment: Experiment, ebn0_db: float, symbols: float, errors: int | None
    ) -> Counts:
        return self.at(experiment, experiment.snr_of(ebn0_db), symbols / experiment.model.n, errors)

    def made(self, words: list[str], depends_on: str = "") -> str:
        """A model that is needed only for comparison. It is kept in the work folder."""
        name = hashlib.sha256(f"{words} {depends_on}".encode()).hexdigest()[:12]
        path = self.work / f"{name}.safetensors"
        if not path.exists():
            self.run([*words, "-o", str(path), *["--resume"] * Path(f"{path}.checkpoint").exists()])
        return str(path)

    def plot(
        self,
        name: str,
        title: str,
        curves: dict[str, dict[float, Counts]],
        ebn0: bool,
        published: Any = None,
    ) -> str:
        points = {
            label: [Point(x, x, c) for x, c in curve.items()] for label, curve in curves.items()
        }
        plot_curves(self.folder / f"{name}.png", points, ebn0, title, published)
        return f"![{title}]({name}.png)\n"


def short(value: float) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"


def ber(counts: Counts) -> str:
    if not counts.bit_errors:
        return f"0 in {short(counts.bits)} bits"
    return f"{short(counts.ber)} ({counts.frame_errors})"


def fer(counts: Counts) -> str:
    return f"{short(counts.fer)} ({counts.frame_errors})"


def score(counts: Counts) -> str:
    """-ln BER. With no errors, a bound: three frames with a tenth of their bits wrong."""
    if not counts.bit_errors:
        return f"> {math.log(counts.frames / 0.3):.1f} (0)"
    return f"{-math.log(counts.ber):.2f} ({counts.frame_errors})"


def decibels_behind(counts: Counts, reference: Counts, better: Counts, step_db: float) -> str:
    """The SNR that `counts` is worth against `reference`, whose slope `better` gives."""
    if not (counts.ber and better.ber and reference.ber > better.ber):
        return "-"
    slope = math.log(reference.ber / better.ber) / step_db
    return f"{math.log(counts.ber / reference.ber) / slope:+z.2f}"


def table(heading: str, method: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    text = textwrap.fill(" ".join(method.split()), 100, break_on_hyphens=False)
    return f"## {heading}\n\n{text}\n\n{markdown_table(header, rows)}"


def page(title: str, *parts: str) -> str:
    return "\n".join(
        [
            f"# {title}\n",
            "Written by `neuraldec report`. [How to read it](../results.md).\n",
            *parts,
        ]
    )
