import argparse
import importlib.util
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from neuraldec import kernels, load
from neuraldec.cli.install_grc import ENTRIES, ask_python, user_folder

Finding = tuple[str, str, str]  # ok, note or FAIL; what was found; the mend
SYSTEM_PYTHON = "/usr/bin/python3"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def _kernels() -> Iterator[Finding]:
    try:
        model = load("nnms-bch-63-51")
        bits = np.arange(model.k, dtype=np.uint8) % 2
        symbols = model.encode(bits)
        symbols[0] *= -0.3
        if not np.array_equal(model.decode(symbols), bits):
            raise ValueError("a test frame decoded wrongly")
        yield "ok", f"the {kernels.target()} kernels decode a test frame", ""
    except (ImportError, OSError, ValueError) as error:
        yield (
            "FAIL",
            f"the kernels do not work: {error}",
            "install the package again: pip install .",
        )


def _why_no_gnuradio(cause: str) -> str:
    if "numpy" in cause.lower() or "_ARRAY_API" in cause:
        return "pip has replaced the NumPy that GNU Radio was built against: pip uninstall numpy"
    if "pmt" in cause:
        return "the pmt on PyPI is another package: pip uninstall pmt"
    if ask_python("import gnuradio.gr", SYSTEM_PYTHON)[0]:
        return (
            f"GNU Radio lives in {SYSTEM_PYTHON}: use `{SYSTEM_PYTHON} -m venv "
            "--system-site-packages`"
        )
    return "install it: apt install gnuradio"


def _gnuradio() -> Iterator[Finding]:
    works, answer = ask_python(
        "import pmt; pmt.intern('a')\n"
        "from gnuradio import gr, blocks\n"
        "import numpy; blocks.vector_source_f(numpy.zeros(1, 'f4')); print(gr.version())"
    )
    if not works:
        yield "FAIL", f"GNU Radio does not import: {answer}", _why_no_gnuradio(answer)
        return
    yield (
        ("ok" if answer.startswith("3.10") else "FAIL"),
        f"GNU Radio {answer}",
        "use GNU Radio 3.10",
    )
    works, answer = ask_python("from gnuradio import neuraldec; print(neuraldec.__path__[0])")
    if works:
        yield "ok", f"the blocks import from {answer}", ""
    else:
        mend = (
            "install the package with this Python, or add its prefix's site-packages to PYTHONPATH"
        )
        yield "FAIL", f"`from gnuradio import neuraldec` fails: {answer}", mend
    yield from _companion()


def _companion() -> Iterator[Finding]:
    listed = os.environ.get("GRC_BLOCKS_PATH", "").split(os.pathsep)
    shared = [
        f"{prefix}/share/gnuradio/grc/blocks" for prefix in ("/usr", "/usr/local", sys.base_prefix)
    ]
    folders = [user_folder(), *(Path(path) for path in [*listed, *shared] if path)]
    found = [path for folder in folders for path in folder.rglob("neuraldec_encoder.block.yml")]
    own = ENTRIES / "neuraldec_encoder.block.yml"
    if not found:
        yield "note", "GRC cannot see the blocks", "neuraldec install-grc"
    elif own.exists() and own.read_bytes() != found[0].read_bytes():
        yield (
            "note",
            f"the GRC entries in {found[0].parent} are out of date",
            "neuraldec install-grc",
        )
    else:
        yield "ok", f"GRC finds the blocks in {found[0].parent}", ""
    companion = shutil.which("gnuradio-companion")
    if companion and not ask_python("from gnuradio import neuraldec", SYSTEM_PYTHON)[0]:
        yield (
            "note",
            "GRC's own Python lacks the module",
            f"start GRC as: {sys.executable} {companion}",
        )


def _extras() -> Iterator[Finding]:
    for module, package, purpose in (
        ("torch", "torch", "training and MIND's adaptation"),
        ("safetensors", "safetensors", "saving models"),
        ("rich", "rich", "training"),
        ("zmq", "pyzmq", "the feedback link"),
        ("sigmf", "sigmf", "recordings"),
        ("matplotlib", "matplotlib", "plots"),
        ("distributed", "'dask[distributed]'", "clusters and federating"),
    ):
        if importlib.util.find_spec(module):
            yield "ok", f"{module}, for {purpose}", ""
        else:
            yield "note", f"no {module}, which is needed for {purpose}", f"pip install {package}"


def run(arguments: argparse.Namespace) -> int:
    print(f"Python {sys.version.split()[0]} at {sys.executable}, NumPy {np.__version__}")
    findings = [*_kernels(), *_gnuradio(), *_extras()]
    for level, found, mend in findings:
        print(f"{level:5} {found}" + ("" if level == "ok" else f"\n      mend: {mend}"))
    return any(level == "FAIL" for level, _, _ in findings)
