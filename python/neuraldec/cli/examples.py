import argparse
import filecmp
import shutil
from pathlib import Path

EXAMPLES = Path(__file__).parent.parent / "examples"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, help="made if need be; no file in it is replaced")


def run(arguments: argparse.Namespace) -> None:
    folder, examples = arguments.folder, sorted(p for p in EXAMPLES.glob("*.*") if p.is_file())
    if not examples:
        raise FileNotFoundError(f"{EXAMPLES} holds no examples: install the package again")
    folder.mkdir(parents=True, exist_ok=True)
    for example in examples:
        copy = folder / example.name
        if not copy.exists():
            shutil.copy(example, copy)
        elif not filecmp.cmp(example, copy, shallow=False):
            print(f"Kept your own {copy}")
    print(f"{folder} holds the {len(examples)} examples. Start with demo.py or tutorial_qt.grc.")
