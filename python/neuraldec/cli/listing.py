import argparse

from neuraldec.families import FAMILIES
from neuraldec.runtime import load, shipped_models
from neuraldec.runtime.core.loading import BASELINES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("word", nargs="?", default="", help="list only names that contain this")


def run(arguments: argparse.Namespace) -> None:
    print(f"{'model':26} {'k':>5} {'n':>5}  {'block':18} family")
    for name in (name for name in shipped_models() if arguments.word in name):
        model = load(name)
        family = FAMILIES[model.family]
        print(f"{name:26} {model.k:5} {model.n:5}  {family.block:18} {family.summary}")
    print(f"\nBaselines that need no training, with --code: {', '.join(BASELINES)}")
