"""Arguments that several commands share."""

import argparse
import json
import os
from pathlib import Path
from typing import Any


def literal(text: str) -> Any:
    """A number, a list of them, true, false or null; anything else stays text."""
    for candidate in (text, f"[{text}]"):
        try:
            return json.loads(candidate)
        except ValueError:
            continue
    return text


def setting(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name.replace("-", "_"), literal(value)


_LOAD_OPTIONS: dict[str, dict[str, Any]] = {
    "code": dict(help="for a classical baseline: a code's name or a matrix file"),
    "lift": dict(type=int, help="the block size of a quasi-cyclic shift table"),
    "message": dict(choices=["first", "last", "gr-fec"], help="where a block code's message sits"),
    "k": dict(type=int, help="message bits a frame, for a sequence code"),
    "polys": dict(type=literal, help="polynomials in gr-fec's notation, such as 79,-109"),
    "termination": dict(choices=["terminated", "truncated", "tailbiting", "streaming"]),
    "puncture": dict(help="a pattern as in gr-fec, such as 110"),
    "iterations": dict(type=int),
    "early-stop": dict(action=argparse.BooleanOptionalAction),
    "finish": dict(action="store_const", const=True, help="add the ordered-statistics step"),
    "order": dict(type=int, help="of the finish (default 3, or 2 above k=128)"),
    "schedule": dict(choices=["flooding", "layered"], help="for minsum and bp"),
    "scale": dict(type=float, help="for minsum"),
    "offset": dict(type=float, help="for minsum"),
    "decoder": dict(choices=["neural", "trellis"], help="for TurboAE"),
    "backend": dict(choices=["native", "torch"]),
    "device": dict(help="for the torch back end"),
    "precision": dict(choices=["reduced", "float"]),
    "threads": dict(type=int),
}


def add_load_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("model options")
    for name, keywords in _LOAD_OPTIONS.items():
        group.add_argument(f"--{name}", **keywords)


def load_options(arguments: argparse.Namespace) -> dict[str, Any]:
    names = (name.replace("-", "_") for name in _LOAD_OPTIONS)
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def count(text: str) -> int:
    """A whole number, which may be written as 1e6."""
    if not float(text).is_integer():
        raise ValueError(text)
    return int(float(text))


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "neuraldec"


def add_worker_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int, help="local processes (default: one a core)")
    parser.add_argument("--scheduler", help="a Dask scheduler's address, to run there instead")
    parser.add_argument(
        "--journal", help="keep finished work in this file, and reuse what it holds"
    )
