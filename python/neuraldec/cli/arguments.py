"""Arguments that several commands share."""

import argparse
import atexit
import json
import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

from neuraldec.common.faults import log
from neuraldec.common.kinds import Choice, NumbersOrName, Real, Switch, Whole
from neuraldec.families import FAMILIES, OPTIONS, Option, families_with
from neuraldec.runtime.core.loading import model_path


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


def _flag_keywords(option: Option) -> dict[str, Any]:
    kind = option.kind
    if isinstance(kind, Switch):
        return dict(action=argparse.BooleanOptionalAction)
    if isinstance(kind, Choice):
        return dict(choices=kind.choices)
    if isinstance(kind, Whole | Real):
        return dict(type=int if isinstance(kind, Whole) else float)
    return dict(type=literal if isinstance(kind, NumbersOrName) else str)


def add_load_options(parser: argparse.ArgumentParser, listed: bool = True) -> None:
    elsewhere = "It also takes those that `neuraldec info --help` lists, such as --iterations."
    group = parser.add_argument_group("model options", None if listed else elsewhere)
    for name, option in OPTIONS.items():
        families = families_with(name)
        only = "" if len(families) == len(FAMILIES) else f" It is for {', '.join(families)}."
        flag = f"--{option.flag or name.replace('_', '-')}"
        help = option.help + only if listed else argparse.SUPPRESS
        group.add_argument(flag, dest=name, help=help, **_flag_keywords(option))


def load_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {
        name: value for name in OPTIONS if (value := getattr(arguments, name, None)) is not None
    }


def files_read(arguments: argparse.Namespace, *models: str | None) -> list[Path]:
    """The files of these models, and of --code."""
    code = getattr(arguments, "code", None)
    paths = [*(model_path(model) for model in models if model), Path(code or "").expanduser()]
    return [path for path in paths if path.is_file()]


def count(text: str) -> int:
    """A whole number, which may be written as 1e6."""
    if not float(text).is_integer():
        raise ValueError(text)
    return int(float(text))


def cache_folder() -> Path:
    """Where finished work is kept between runs, or for this run alone if that cannot be written."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "neuraldec")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        log.warning(
            "%s cannot be written (%s), so a stopped run starts afresh", folder, error.strerror
        )
        folder = Path(tempfile.mkdtemp(prefix="neuraldec-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def add_worker_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, help="of the messages and the noise")
    parser.add_argument("--workers", type=int, help="local processes (default: one a core)")
    parser.add_argument("--scheduler", help="a Dask scheduler's address, to run there instead")
    parser.add_argument(
        "--journal", help="keep finished work in this file, and reuse what it holds"
    )
