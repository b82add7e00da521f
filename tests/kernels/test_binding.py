"""What Python passes is checked against the C declarations."""

import re
from itertools import chain

import numpy as np
import pytest

from helpers import ROOT
from neuraldec import kernels
from neuraldec.kernels.declarations import fields_of, parameters_of

SOURCE = "".join(path.read_text() for path in (ROOT / "lib").glob("*/*"))
WEIGHTS = dict(offsets=0, rows=1, columns=1, values=np.ones(1, np.float32))


def test_every_kernel_and_struct_can_be_read_back():
    structs = re.findall(r"^SHARED_STRUCT\((\w+)", SOURCE, re.MULTILINE)
    names = re.findall(r"^KERNEL\((\w+)", SOURCE, re.MULTILINE)
    for name in structs:
        kernels.struct(name, **{f.name: None if f.pointer else 1 for f in fields_of(name)})
    declared = [*chain(*map(parameters_of, names), *map(fields_of, structs))]
    taken = {each.base for each in declared if each.base[0].isupper()}
    assert taken == set(structs) and "Job" in taken


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (WEIGHTS | dict(colums=1), "no field \\['colums'"),
        (dict(offsets=0, rows=1, columns=1), "lacks a value for \\['values'"),
        (WEIGHTS | dict(values=np.ones(1)), "values must be a contiguous array of float"),
        (WEIGHTS | dict(values=np.ones(4, np.float32)[::2]), "contiguous"),
    ],
)
def test_a_struct_that_differs_from_its_declaration_is_refused(values, cause):
    with pytest.raises(TypeError, match=cause):
        kernels.struct("MinSumWeights", **values)


def test_a_call_that_differs_from_its_declaration_is_refused():
    weights, out = kernels.struct("MinSumWeights", **WEIGHTS), np.zeros(1, np.float32)
    with pytest.raises(TypeError, match="graph must be a Graph, not MinSumWeights"):
        kernels.function("nd_belief")(weights, weights)
    with pytest.raises(TypeError, match="takes graph, job"):
        kernels.function("nd_belief")(weights)
    with pytest.raises(TypeError, match="read-only"):
        kernels.function("nd_moments")(out, 1, 1, np.frombuffer(bytes(4), np.float32), out)


def test_a_positional_record_still_reaches_a_kernel():
    x, y = np.ones((1, 3, 2), np.float32), np.ones((1, 3, 1), np.float32)
    gru = kernels.function("nd_gru", "record f32* int f32* int int f32*")
    gru(kernels.record("int int int int", 2, 2, 1, 1), np.zeros(77, np.float32), 0, x, 1, 3, y)
    assert not y.any()


def test_complex_samples_reach_a_kernel_only_in_single_precision():
    turn_back, out = kernels.function("nd_turn_back"), np.empty(4, np.complex64)
    turn_back(np.ones(4, np.complex64), 4, np.array([0.25, 0, 0]), out)
    assert np.allclose(out, -1j, atol=1e-5)
    with pytest.raises(TypeError, match="not this complex128 one"):
        turn_back(np.ones(4, complex), 4, np.zeros(3), out)


def test_no_module_views_samples_as_another_type_without_converting_them():
    """NumPy 2 widens complex64 in a product with a float64 scalar, and the view is then garbage."""
    bare = re.compile(r"""\.view\((np\.(float32|complex64)|["'](f4|c8)["'])\)""")
    paths = [p for name in ("python", "gr-neuraldec") for p in (ROOT / name).rglob("*.py")]
    of_raw_bytes = {"formats.py", "model_file.py"}
    assert {p.name for p in paths if bare.search(p.read_text())} - of_raw_bytes == {"iq.py"}
