"""`neuraldec list`: the shipped models and the classical decoders, by any word that fits them."""

import argparse
import re
from collections.abc import Iterator

from neuraldec.codes import BlockCode
from neuraldec.codes.standards import STANDARDS
from neuraldec.common.checks import suggestion
from neuraldec.families import FAMILIES
from neuraldec.runtime import load
from neuraldec.runtime.core.loading import BASELINES, shipped_names

_CODES = {"bch": "BCH", "polar": "polar", "wimax": "WiMAX LDPC", "ft8": "FT8 and FT4 LDPC"}
_CODES |= {name: f"{standard.label} LDPC" for name, standard in STANDARDS.items()}
_CODES |= {"CcsdsTurboCode": "CCSDS turbo"}
_CODES |= dict.fromkeys(("FeedbackCode", "GroupedFeedbackCode"), "learned feedback")
_CODES |= {"array": "array LDPC", "ConvolutionalCode": "convolutional", "TurboCode": "turbo"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("word", nargs="?", default="", help="such as ldpc, 5g, turbo or viterbi")


def _rows() -> Iterator[str]:
    for name in shipped_names():
        model = load(name)
        family, code = FAMILIES[model.family], model.code
        kind = code.name.split("-")[0] if isinstance(code, BlockCode) else type(code).__name__
        described = f"{_CODES.get(kind, 'learned')} code; {family.summary}"
        yield f"{name:26} {model.k:5} {model.n:5}  {family.block:18} {described}"
    for name, family in ((name, FAMILIES[name]) for name in BASELINES):
        kind = _CODES.get(family.codes[0].__name__, "LDPC or other block")
        yield f"{name:38}  {family.block:18} any {kind} code; classical: {family.summary}"


def run(arguments: argparse.Namespace) -> None:
    rows, word = list(_rows()), arguments.word.lower()
    if not (found := [row for row in rows if word in row.lower()]):
        known = set(re.findall(r"[\w-]+", " ".join(rows).lower()))
        raise ValueError(f"no model has to do with {word!r}{suggestion(word, known)}")
    print(f"{'model':26} {'k':>5} {'n':>5}  {'block':18} code and decoder", *found, sep="\n")
    print("\nstream_decoder runs any model but the feedback codes, Bayescode and Deepcode.")
    print("nnms-nr and tinyturbo-lte take --k and --n, and tinyturbo-ccsds --k and --rate.")
