"""Finds a code from its name, its matrix file or its stored description."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from neuraldec.checks import suggestion
from neuraldec.codes.block import BlockCode
from neuraldec.codes.constructions import CONSTRUCTIONS
from neuraldec.codes.convolutional import ConvolutionalCode
from neuraldec.codes.feedback import FeedbackCode
from neuraldec.codes.matrix_files import read_matrix
from neuraldec.codes.sparse import SparseMatrix
from neuraldec.codes.turbo import TurboCode
from neuraldec.codes.windowed import WindowedCode

Code = BlockCode | ConvolutionalCode | TurboCode | WindowedCode | FeedbackCode

TRELLIS_CODES: dict[str, dict[str, Any]] = {
    "rsc-757": dict(kind="convolutional", polys=[7, 5], feedback=7, termination="truncated"),
    "ccsds-k7": dict(kind="convolutional", polys=[79, -109], k=2048),
    "turbo-757": dict(kind="turbo", polys=[7, 5]),
    "turbo-lte": dict(kind="turbo", polys=[13, 11]),
    "lte": dict(kind="turbo", polys=[13, 11], k=40, termination="terminated", interleaver="qpp"),
}

# What a user may change about each kind of code when loading it.
CODE_OPTIONS = {
    "block": ("message",),
    "convolutional": ("k", "polys", "feedback", "termination", "padded"),
    "turbo": ("k", "polys", "termination", "interleaver"),
    "windowed": ("k", "interleaver"),
    "feedback": ("k",),
}


def code_from_config(config: dict[str, Any], **changes: Any) -> Code:
    """Rebuilds what `code.config()` described, with some of CODE_OPTIONS changed."""
    values = config | changes
    kind = values.pop("kind")
    for name in changes.keys() - set(CODE_OPTIONS[kind]):
        raise ValueError(f"the option {name} does not apply to a {kind} code")
    if "interleaver" in changes or values.get("k") != config.get("k"):
        values.pop("permutation", None)
    if kind == "block":
        matrix = SparseMatrix.from_checks(values["n"], values["checks"])
        return BlockCode(matrix, values["name"], values["message"])
    if kind == "feedback":
        return FeedbackCode(**values)
    if kind == "windowed":
        interleaver = values.get("permutation", values.get("interleaver", "random"))
        return WindowedCode(np.array(values["table"]), values["k"], interleaver)
    return ConvolutionalCode(**values) if kind == "convolutional" else TurboCode(**values)


def get_code(source: Any, lift: int | None = None, **changes: Any) -> Code:
    """A code from its name, a matrix file, a matrix or another code.

    >>> code = get_code("bch-63-51")
    >>> code.n, code.k
    (63, 51)
    """
    if isinstance(source, Code):
        return code_from_config(source.config(), **changes) if changes else source
    if isinstance(source, str) and source in TRELLIS_CODES:
        return code_from_config(TRELLIS_CODES[source] | {"name": source}, **changes)
    for name in changes.keys() - {"message"}:
        raise ValueError(f"the option {name} does not apply to a block code")
    if not isinstance(source, str | os.PathLike):
        return BlockCode(source, **changes)
    named = re.fullmatch(r"([a-z]+)-(\d{1,6})-(\d{1,6})", str(source))
    if named and named[1] in CONSTRUCTIONS:
        matrix = CONSTRUCTIONS[named[1]](int(named[2]), int(named[3]))
        return BlockCode(matrix, str(source), **changes)
    path = Path(source).expanduser()
    if not path.exists():
        hint = suggestion(str(source), [*TRELLIS_CODES, "bch-63-51", "wimax-576-432"])
        raise FileNotFoundError(f"{source} is neither a built-in code nor a matrix file{hint}")
    matrix = read_matrix(path, lift)
    try:
        return BlockCode(matrix, path.stem, **changes)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
