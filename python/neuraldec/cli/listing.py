import argparse

from neuraldec.families import FAMILIES
from neuraldec.runtime import load
from neuraldec.runtime.core.loading import BASELINES, shipped_names


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("word", nargs="?", default="", help="list only names that contain this")


def run(arguments: argparse.Namespace) -> None:
    print(f"{'model':26} {'k':>5} {'n':>5}  {'block':18} family")
    for name in (name for name in shipped_names() if arguments.word in name):
        model = load(name)
        family = FAMILIES[model.family]
        print(f"{name:26} {model.k:5} {model.n:5}  {family.block:18} {family.summary}")
    print("\nnnms-nr takes any --k and --n. Another standard's bare name is its commonest size.")
    print(f"Baselines that need no training, with --code: {', '.join(BASELINES)}")
