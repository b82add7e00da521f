import argparse
import hashlib
import shlex
import shutil
import sys
from pathlib import Path
from typing import NoReturn

from neuraldec import __version__
from neuraldec.cli import train
from neuraldec.cli.arguments import files_read
from neuraldec.common.checks import real
from neuraldec.common.files import check_distinct, check_writable, replacing
from neuraldec.families import FAMILIES, FRONT_END, RECIPES
from neuraldec.runtime import Spec
from neuraldec.runtime.core.loading import find_spec
from neuraldec.runtime.core.model_file import read_spec
from neuraldec.runtime.front_end.stored import SHIPPED


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", help="a shipped model, front-end, or a model file")
    parser.add_argument("-o", "--output", required=True, help="the .safetensors file to write")
    parser.add_argument("--effort", type=float, default=1.0, help="multiplies every run's steps")
    parser.add_argument(
        "--work", type=Path, help="keep each run's result in this folder, and reuse what it holds"
    )


class _StoredCommand(argparse.ArgumentParser):
    """A stored command is text from a file, so it is only ever read as `train`'s arguments."""

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"a stored command does not fit `neuraldec train`: {message}")


def _arguments_of(command: str, spec: Spec, effort: float) -> argparse.Namespace:
    words, parser = shlex.split(command), _StoredCommand(add_help=False)
    if words[:2] != ["neuraldec", "train"]:
        raise ValueError(f"one of its runs was not of `neuraldec train`: {command!r}")
    train.add_arguments(parser)
    stored = parser.parse_args(words[2:])
    # Unless told, a quasi-cyclic file gets weights on its base graph, which is another family.
    by_edge = stored.family == "nnms" and spec.family != "qcnnms"
    if by_edge and Path(stored.code or "").is_file() and "circulants" not in dict(stored.set):
        words += ["--set", "circulants=false"]
    if effort != 1:
        words += ["--effort", f"{stored.effort * effort:g}"]
    return parser.parse_args(words[2:], argparse.Namespace(command=shlex.join(words)))


def run(arguments: argparse.Namespace) -> None:
    model, effort = arguments.model, real("effort", arguments.effort, 1e-6, 1e4)
    spec = read_spec(SHIPPED) if model == FRONT_END else find_spec(model)
    if not spec.training:
        raise ValueError(f"{model} holds no record of its training")
    runs = [_arguments_of(each["command"], spec, effort) for each in spec.training]
    check_writable(arguments.output)
    check_distinct([arguments.output], files_read(arguments, model))
    work = arguments.work or Path(f"{arguments.output}.runs")
    work.mkdir(parents=True, exist_ok=True)
    chain = hashlib.sha256(__version__.encode())
    made: list[Path] = []
    for number, each in enumerate(runs, start=1):
        print(f"Run {number} of {len(runs)}: {each.command}", file=sys.stderr)
        if made and each.family in FAMILIES | RECIPES:
            each.init = str(made[-1])
        elif made:
            each.family = str(made[-1])
        chain.update(each.command.encode())
        made.append(work / f"{chain.hexdigest()[:12]}.safetensors")
        each.output, each.resume = str(made[-1]), Path(f"{made[-1]}.checkpoint").exists()
        if each.resume or not made[-1].exists():
            train.train(each)
    with replacing(arguments.output) as stream, open(made[-1], "rb") as result:
        shutil.copyfileobj(result, stream)
    if not arguments.work:
        for path in made:
            path.unlink()
        if not any(work.iterdir()):
            work.rmdir()
    print(f"Wrote {arguments.output}")
