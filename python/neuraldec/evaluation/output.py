"""Curves as CSV files and plots, and rows as Markdown tables."""

import csv
import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from neuraldec.common.files import replacing
from neuraldec.evaluation.counts import Counts


class Point(NamedTuple):
    snr_db: float
    ebn0_db: float
    counts: Counts


Curves = dict[str, list[Point]]


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return (
        "\n".join("| " + " | ".join(c.replace("|", "\\|") for c in line) + " |" for line in lines)
        + "\n"
    )


def _as_text(name: str) -> str:
    """A spreadsheet would run a name that starts like a formula."""
    return f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name


def write_csv(path: str | os.PathLike[str], curves: Curves) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    rates = ["ber", "ber_low", "ber_high", "fer", "fer_low", "fer_high"]
    writer.writerow(["model", "snr_db", "ebn0_db", *Counts._fields[:4], *rates])
    for name, points in curves.items():
        for snr_db, ebn0_db, c in points:
            values = c.ber, *c.ber_interval, c.fer, *c.fer_interval
            levels = round(snr_db, 4), round(ebn0_db, 4)
            writer.writerow([_as_text(name), *levels, *c[:4], *(f"{v:.6g}" for v in values)])
    with replacing(path) as stream:
        stream.write(text.getvalue().encode())


def new_axes(title: str, x_label: str, y_label: str) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ImportError("plots need matplotlib: pip install matplotlib") from None
    axes = Figure(figsize=(7, 4.6), layout="constrained").subplots()
    axes.set(title=_plain(title), xlabel=x_label, ylabel=y_label, yscale="log")
    axes.grid(which="both", alpha=0.25)
    return axes


def _format_of(path: str | os.PathLike[str]) -> str:
    return Path(path).suffix[1:].lower() or "png"


def check_plot(path: str | os.PathLike[str]) -> None:
    """Fail now, rather than after the sweep."""
    figure = new_axes("", "", "").figure
    try:
        figure.savefig(io.BytesIO(), format=_format_of(path), dpi=10)
    except (ValueError, RuntimeError) as error:
        raise ValueError(f"cannot plot to {path}: {error}") from None


def save_axes(axes: Any, path: str | os.PathLike[str]) -> None:
    axes.legend(fontsize="small")
    with replacing(path) as stream:
        axes.figure.savefig(stream, format=_format_of(path), dpi=100)


def _plain(text: str) -> str:
    return text.replace("$", r"\$")


def plot_curves(
    path: str | os.PathLike[str],
    curves: Curves,
    ebn0: bool,
    title: str = "",
    published: dict[str, dict[float, float]] | None = None,
) -> None:
    """BER with 95 % intervals. A point with no errors shows its upper bound as a triangle."""
    axes = new_axes(title, "Eb/N0 (dB)" if ebn0 else "SNR (dB)", "Bit error rate")
    for name, points in curves.items():
        seen = [(p[ebn0], p.counts) for p in points if p.counts.bit_errors]
        bars = [[abs(c.ber_interval[side] - c.ber) for _, c in seen] for side in (0, 1)]
        line = axes.errorbar(
            [x for x, _ in seen],
            [c.ber for _, c in seen],
            bars,
            marker="o",
            ms=4,
            capsize=2,
            label=f" {_plain(name)}",
        )
        for point in (p for p in points if not p.counts.bit_errors):
            axes.plot(point[ebn0], point.counts.ber_interval[1], "v", color=line[0].get_color())
    for name, values in (published or {}).items():
        axes.plot(list(values), list(values.values()), "x--", label=f" {name}")
    save_axes(axes, path)
