import argparse
import sys
from contextlib import closing
from pathlib import Path

from neuraldec.cli import main
from neuraldec.cli.arguments import add_worker_options, cache_folder
from neuraldec.common.checks import one_of, real
from neuraldec.common.files import check_distinct, replacing
from neuraldec.evaluation.journal import Journal
from neuraldec.evaluation.report import SECTIONS, Report
from neuraldec.evaluation.sweep import Sweep
from neuraldec.evaluation.workers import make_workers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("-o", "--output", type=Path, default=Path("results"), help="a folder")
    parser.add_argument("--effort", type=float, default=1.0, help="multiplies every count")
    parser.add_argument("--mackay", type=Path, help="the MacKay(96,48) alist, to include that code")
    parser.add_argument(
        "--trisat",
        type=Path,
        help="the folder of TRISAT's pass and other recordings, to include those",
    )
    parser.add_argument(
        "--work", type=Path, help="keeps the journal, and models trained for comparison"
    )
    add_worker_options(parser)


def _run_command(words: list[str]) -> None:
    status = main(words)
    if status == 130:
        raise KeyboardInterrupt
    if status:
        raise ValueError(f"the report needs `neuraldec {words[0]} {words[1]}`, which failed")


def run(arguments: argparse.Namespace) -> None:
    names = [one_of("a section", name, SECTIONS) for name in arguments.sections or SECTIONS]
    effort = real("effort", arguments.effort, 1e-6, 1e4)
    work = arguments.work or cache_folder() / "report"
    pages = (arguments.output / f"{name}.md" for name in names)
    check_distinct([*pages, arguments.journal], [arguments.mackay])
    for folder in (work, arguments.output):
        folder.mkdir(parents=True, exist_ok=True)
    journal = Journal(Path(arguments.journal or work / "journal.jsonl"))
    print(f"Reusing any finished work in {work}; delete it to measure afresh.", file=sys.stderr)
    with closing(make_workers(arguments.workers, arguments.scheduler)) as workers:
        report = Report(
            Sweep(arguments.seed, workers, journal),
            arguments.output,
            work,
            _run_command,
            effort,
            arguments.mackay,
            arguments.trisat,
        )
        for name in names:
            text = SECTIONS[name](report)
            with replacing(arguments.output / f"{name}.md") as stream:
                stream.write(text.encode())
            print(f"Wrote {arguments.output / name}.md", flush=True)
