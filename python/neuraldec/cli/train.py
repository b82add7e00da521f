import argparse
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from neuraldec.cli.arguments import files_read, literal, setting
from neuraldec.common.files import check_distinct
from neuraldec.families import FAMILIES, OPTIONS, RECIPES, resolve
from neuraldec.pilots.recordings import recording_files
from neuraldec.runtime.core.loading import find_spec
from neuraldec.runtime.core.model_file import read_spec

# The commonest settings have flags of their own.
_SETTINGS = {
    "iterations": "decoder iterations",
    "schedule": "flooding or layered",
    "channel": "such as awgn, t:nu=3 or radar:p=0.05,sigma2=5",
    "snr_db": "the training SNR, or its range as LOW,HIGH",
    "batch": "frames a step",
    "lift": OPTIONS["lift"].help,
    "message": "where a block code's message sits: first, last or gr-fec",
    "punctured": OPTIONS["punctured"].help,
    "shortened": OPTIONS["shortened"].help,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    families = ", ".join(RECIPES)
    parser.add_argument("family", help=f"one of {families}; or a model to tune further")
    parser.add_argument("--code", help="a code's name or a matrix file")
    parser.add_argument("-o", "--output", required=True, help="the .safetensors file to write")
    parser.add_argument("--init", metavar="MODEL", help="start from this model's weights")
    parser.add_argument("--recording", action="append", default=[], help="tune on SigMF pilots")
    parser.add_argument("--effort", type=float, default=1.0, help="multiplies the steps")
    parser.add_argument("--seed", type=int, default=0, help="of the first weights and the data")
    parser.add_argument(
        "--device", default="cpu", help="under torchrun, cuda is each rank's own GPU"
    )
    parser.add_argument("--threads", type=int, default=1, help="more rarely help networks so small")
    parser.add_argument("--resume", action="store_true", help="go on from OUTPUT.checkpoint")
    parser.add_argument("--shared", action="store_true", help="one min-sum weight an iteration")
    parser.add_argument(
        "--generator", action=argparse.BooleanOptionalAction, help=OPTIONS["generator"].help
    )
    for name, meaning in _SETTINGS.items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=literal, help=meaning)
    parser.add_argument(
        "--set",
        type=setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="any setting of the family's recipe; an unknown name lists them",
    )


@contextmanager
def _progress() -> Iterator[Callable[[str, int, int, float], None]]:
    """A bar on a terminal; elsewhere, a line for each tenth of a phase."""
    from rich.console import Console
    from rich.progress import Progress, TaskID, TextColumn

    console = Console(stderr=True)
    columns = *Progress.get_default_columns(), TextColumn("loss {task.fields[loss]:.4g}")
    tasks: dict[str, TaskID] = {}
    means: dict[str, float] = {}
    with Progress(*columns, console=console, disable=not console.is_terminal) as bar:

        def report(phase: str, done: int, steps: int, loss: float) -> None:
            if phase not in tasks:
                tasks[phase], means[phase] = bar.add_task(phase, total=steps, loss=loss), loss
            means[phase] += (loss - means[phase]) * min(1, 40 / steps)
            bar.update(tasks[phase], completed=done, loss=means[phase])
            if not console.is_terminal and done * 10 // steps > (done - 1) * 10 // steps:
                print(f"{phase}: step {done} of {steps}, loss {means[phase]:.4g}", file=sys.stderr)

        yield report


def train(arguments: argparse.Namespace, resume_with: str = "run the same command") -> None:
    request_class = resolve("training", "recipe:Request")
    import torch

    from neuraldec.training.loop import Run, checkpoint_path
    from neuraldec.training.recipes.qcnnms import suits_base_graph

    torch.set_num_threads(max(arguments.threads, 1))
    family, init = arguments.family, arguments.init
    if family not in FAMILIES | RECIPES and not init:
        family, init = find_spec(family).family, family
    flags = {
        name: value
        for name in (*_SETTINGS, "generator")
        if (value := getattr(arguments, name)) is not None
    }
    settings = flags | ({"shared": True} if arguments.shared else {}) | dict(arguments.set)
    request = request_class(
        family,
        arguments.code,
        init,
        arguments.seed,
        arguments.effort,
        arguments.device,
        arguments.recording,
        settings,
    )
    checkpoint = checkpoint_path(arguments.output)
    recordings = (file for path in arguments.recording for file in recording_files(path))
    check_distinct([arguments.output, checkpoint], [*files_read(arguments, init), *recordings])
    if checkpoint.exists() and not arguments.resume:
        raise ValueError(f"{checkpoint} holds an unfinished run: add --resume, or delete it")
    # A run that is resumed stays in the family that it began in.
    began_as = read_spec(checkpoint).family if checkpoint.exists() else "qcnnms"
    if began_as == "qcnnms" and suits_base_graph(request):
        request = replace(request, family="qcnnms")
        print(
            "The code is quasi-cyclic, so its base graph gets the weights: qcnnms.", file=sys.stderr
        )
    training = Run(request, arguments.output, arguments.command)
    if arguments.resume:
        training.resume()
    try:
        with _progress() as report:
            training.train(report)
    except KeyboardInterrupt:
        print(f"Stopped. {checkpoint} is saved; {resume_with} to go on.", file=sys.stderr)
        raise


def run(arguments: argparse.Namespace) -> None:
    train(arguments, "add --resume")
    if os.environ.get("RANK", "0") == "0":
        print(f"Wrote {arguments.output}")
