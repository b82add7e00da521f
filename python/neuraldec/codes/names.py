"""Finds a code from its name, its matrix file or its stored description."""

import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from neuraldec.codes.block import UNSENT_OPTIONS, BlockCode
from neuraldec.codes.constructions import CONSTRUCTIONS
from neuraldec.codes.convolutional import ConvolutionalCode
from neuraldec.codes.feedback import FeedbackCode, GroupedFeedbackCode
from neuraldec.codes.generators import code_of_generator, sign_of_a_generator
from neuraldec.codes.matrix_files import read_matrix_file
from neuraldec.codes.sparse import SparseMatrix
from neuraldec.codes.standards import STANDARDS, StandardCode, standard_code, standard_of
from neuraldec.codes.standards.nr import with_stored_graph
from neuraldec.codes.turbo import CcsdsTurboCode, TurboCode
from neuraldec.codes.windowed import WindowedCode
from neuraldec.common.checks import suggestion
from neuraldec.common.faults import log

Code = BlockCode | ConvolutionalCode | TurboCode | WindowedCode | FeedbackCode | GroupedFeedbackCode

TRELLIS_CODES: dict[str, dict[str, Any]] = {
    "rsc-757": dict(kind="convolutional", polys=[7, 5], feedback=7, termination="truncated"),
    "ccsds-k7": dict(kind="convolutional", polys=[79, -109], k=2048),
    "turbo-757": dict(kind="turbo", polys=[7, 5]),
    "turbo-lte": dict(kind="turbo", polys=[13, 11]),
    "lte": dict(kind="turbo", polys=[13, 11], k=40, termination="terminated", interleaver="qpp"),
    "ccsds-turbo": dict(kind="ccsds-turbo"),
}

ALIASES = {"ft8": "ft8-174-91"}
FT8_ITERATIONS, OWN_CODE_ITERATIONS = 20, 50
LDPC_DENSITY = 0.2  # the largest share of ones
PLAIN_CCSDS = "ccsds-128-64"  # stored models of it have a weight for each edge of a BlockCode
_SIZED_NAME = re.compile(r"([a-z0-9]+)-(\d{1,6})-(\d{1,6})")
_EXAMPLES = (
    "bch-63-51",
    "wimax-576-432",
    "nr",
    "dvbs2-64800-32400",
    "wifi-1944-972",
    "ar4ja-2048-1024",
    "ft8",
)

# What a user may change about each kind of code when loading it.
CODE_OPTIONS = {
    "block": ("message", *UNSENT_OPTIONS),
    "convolutional": ("k", "polys", "feedback", "termination", "padded"),
    "turbo": ("k", "polys", "termination", "interleaver", "n", "rv"),
    "ccsds-turbo": ("k", "rate"),
    "windowed": ("k", "interleaver"),
    "feedback": ("k",),
    "grouped": ("k",),
}


def code_from_config(config: dict[str, Any], **changes: Any) -> Code:
    """Rebuilds the code that `code.config()` described, with any of its options changed."""
    if (
        config.get("name") == "nr"
        and config["kind"] == "standard"
        and not {"k", "n"} & changes.keys()
    ):
        config = with_stored_graph(config)
    values = config | changes
    if (kind := values.pop("kind")) == "standard":
        return standard_code(**values)
    for name in changes.keys() - set(CODE_OPTIONS[kind]):
        raise ValueError(f"the option {name} does not apply to a {kind} code")
    if "interleaver" in changes or values.get("k") != config.get("k"):
        values.pop("permutation", None)
    if kind == "block":
        return BlockCode(SparseMatrix.from_checks(values.pop("n"), values.pop("checks")), **values)
    if kind == "ccsds-turbo":
        return CcsdsTurboCode(**{name: values[name] for name in values.keys() - {"name"}})
    if kind == "feedback":
        return FeedbackCode(**values)
    if kind == "grouped":
        return GroupedFeedbackCode(**values)
    if kind == "windowed":
        interleaver = values.get("permutation", values.get("interleaver", "random"))
        return WindowedCode(np.array(values["table"]), values["k"], interleaver)
    return ConvolutionalCode(**values) if kind == "convolutional" else TurboCode(**values)


def get_code(source: Any, lift: int | None = None, **changes: Any) -> Code:
    """Makes a code from its name, a matrix file, a matrix, or another code.

    The keywords are those options of `load` that describe a code, such as `punctured` or `polys`.

    >>> code = get_code("bch-63-51")
    >>> code.n, code.k
    (63, 51)
    """
    is_standard = standard_of(source) and source != PLAIN_CCSDS
    if lift is not None and (is_standard or isinstance(source, StandardCode)):
        changes["lift"] = lift
    generator = changes.pop("generator", None)
    if isinstance(source, Code):
        return code_from_config(source.config(), **changes) if changes else source
    if generator and (is_standard or (isinstance(source, str) and source in TRELLIS_CODES)):
        raise ValueError(f"generator is for a matrix or its file, not for {source}")
    if is_standard:
        return standard_code(source, **changes)
    if isinstance(source, str) and source in TRELLIS_CODES:
        return code_from_config(TRELLIS_CODES[source] | {"name": source}, **changes)
    for name in changes.keys() - set(CODE_OPTIONS["block"]):
        raise ValueError(f"the option {name} does not apply to a block code")
    if not isinstance(source, str | os.PathLike):
        return code_of_generator(source, **changes) if generator else BlockCode(source, **changes)
    source = ALIASES.get(source, source) if isinstance(source, str) else source
    named = _SIZED_NAME.fullmatch(str(source))
    if named and named[1] in CONSTRUCTIONS and not generator:
        matrix = CONSTRUCTIONS[named[1]](int(named[2]), int(named[3]))
        return BlockCode(matrix, str(source), **changes)
    return _code_in_file(source, lift, generator, changes)


def usual_iterations(code: BlockCode) -> int | None:
    """Of layered decoding, by which it has converged. The papers' codes have the papers' count."""
    if isinstance(code, StandardCode):
        return STANDARDS[code.name.partition("-")[0]].iterations
    if is_own_ldpc_code(code):
        return OWN_CODE_ITERATIONS
    return FT8_ITERATIONS if code.name == ALIASES["ft8"] else None


def is_own_ldpc_code(code: BlockCode) -> bool:
    """Whether it is sparse, and not built in."""
    named = _SIZED_NAME.fullmatch(code.name)
    if isinstance(code, StandardCode) or (named and named[1] in CONSTRUCTIONS):
        return False
    return len(code.matrix.rows) < LDPC_DENSITY * code.matrix.m * code.matrix.n


def _code_in_file(
    source: Any, lift: int | None, generator: bool | None, changes: dict[str, Any]
) -> BlockCode:
    path = Path(source).expanduser()
    if not path.exists():
        hint = suggestion(str(source), [*TRELLIS_CODES, *_EXAMPLES])
        raise FileNotFoundError(f"{source} is neither a built-in code nor a matrix file{hint}")
    found = read_matrix_file(path, lift, "G" if generator else "H")
    changes = {"punctured": found.punctured} | changes
    try:
        if generator:
            return code_of_generator(found.matrix, path.stem, **changes)
        code = BlockCode(found.matrix, path.stem, **changes)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if generator is None and (
        sign := sign_of_a_generator(found.matrix, found.variable or path.stem)
    ):
        log.warning(
            "%s is read as a parity-check matrix, with k=%d, but %s. If it is a generator matrix, "
            "give generator=True (--generator); generator=False says that it is not.",
            path,
            code.k,
            sign,
        )
    return code
