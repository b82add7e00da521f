import pickle
from dataclasses import replace

import numpy as np
import pytest
import safetensors.numpy

from helpers import transmit
from neuraldec import load
from neuraldec.files import replacing
from neuraldec.runtime.loading import PRETRAINED
from neuraldec.runtime.model_file import read_spec, write_spec

GOOD = (PRETRAINED / "hyperbp-bch-31-16.safetensors").read_bytes()


@pytest.mark.parametrize("name", ["nnms-bch-63-51", "turboae-continuous"])
def test_our_reader_agrees_with_the_library(name):
    path = PRETRAINED / f"{name}.safetensors"
    theirs, ours = safetensors.numpy.load_file(path), read_spec(path).tensors
    assert ours.keys() == theirs.keys()
    assert all(np.array_equal(ours[key], theirs[key]) for key in ours)


def test_a_saved_model_keeps_its_code_and_weights(tmp_path):
    model = load("neuralbcjr-757", k=40, interleaver=np.arange(40)[::-1])
    model.save(tmp_path / "m.safetensors")
    again, y = load(tmp_path / "m.safetensors"), transmit(model, 4, 0)[1]
    assert np.array_equal(again.decode(y, output="llr"), model.decode(y, output="llr"))


def test_the_edge_order_that_stored_weights_rely_on():
    graph = load("minsum", code=[[1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 1, 1, 1]]).code.graph
    assert graph.edge_variables.tolist() == [0, 1, 2, 3, 4, 1, 2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (GOOD[:-9], "cut short"),
        (GOOD[:100], "cut short"),
        (b"", "not a safetensors"),
        (pickle.dumps({"weights": [1]}), "never loaded"),
        (safetensors.numpy.save({"w": np.ones(2)}), "some other program"),
        (GOOD.replace(b'"format_version":"1"', b'"format_version":"9"'), "newer"),
        (GOOD.replace(b'"family":"hyperbp"', b'"family":"futures"'), "this version lacks"),
        (GOOD.replace(b'\\"width\\":32', b'\\"width\\":99'), "damaged"),
        (GOOD[:-4] + np.float32("nan").tobytes(), "NaN"),
    ],
    ids=range(9),
)
def test_bad_files_are_refused(content, cause, tmp_path):
    (tmp_path / "m.safetensors").write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        load(tmp_path / "m.safetensors")


@pytest.mark.parametrize("name", ["nnms-bch-63-51", "nrsc-757", "deepcode-0db", "tinyturbo-lte"])
def test_no_tensor_of_the_wrong_size_reaches_a_kernel(name, tmp_path):
    spec = load(name).spec
    for key in (
        key
        for key, value in spec.tensors.items()
        if "weight" in key and value.ndim == 2 and len(value) > 12
    ):
        write_spec(
            tmp_path / "m", replace(spec, tensors=spec.tensors | {key: spec.tensors[key][:-3]})
        )
        with pytest.raises(ValueError, match=r"damaged|do not fit"):
            load(tmp_path / "m")
    write_spec(tmp_path / "m", replace(spec, tensors={}))
    with pytest.raises(ValueError, match="damaged"):
        load(tmp_path / "m")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "f").write_text("old")
    with pytest.raises(RuntimeError), replacing(tmp_path / "f") as stream:
        stream.write(b"new")
        raise RuntimeError
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
