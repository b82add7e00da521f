import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
import safetensors.numpy
import safetensors.torch
import torch

from helpers import ONE_OF_EACH_FAMILY, transmit
from neuraldec import load
from neuraldec.common.files import replacing
from neuraldec.runtime.core.loading import PRETRAINED
from neuraldec.runtime.core.model_file import read_spec, write_spec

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


@pytest.mark.parametrize("name", ONE_OF_EACH_FAMILY)
def test_each_tensor_must_be_there_and_of_its_size(name):
    spec = load(name).spec
    assert len(spec.tensors) >= 2
    for key, value in list(spec.tensors.items())[:40]:
        others = {other: tensor for other, tensor in spec.tensors.items() if other != key}
        for changed in ({}, {key: value[:-1]}, {key: value[..., None]}, {key: value + np.nan}):
            with pytest.raises(ValueError, match=f"damaged: the tensor {key}"):
                load(replace(spec, tensors=others | changed))


def with_table(change):
    return "turboae-continuous", lambda s: dict(code=s.code | {"table": change(s.code["table"])})


def with_config(name, **changes):
    return name, lambda s: dict(config=s.config | changes)


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        (*with_table(lambda table: table[:1]), "table"),
        (*with_table(lambda table: table[:-1]), "a row for each window"),
        (*with_table(lambda table: table[:16]), "its network gives"),
        (*with_table(lambda table: [[float("nan")] * 3, *table[1:]]), "finite"),
        (*with_table(lambda table: [[0, 0, 0]] * 32), "unit power"),
        (*with_config("turboae-continuous", iterations=0), "iterations"),
        (*with_config("deepturbo-757", stages=6), "no place"),
        (*with_config("tinyturbo-lte", iterations=0), "iterations"),
        (*with_config("nnms-bch-63-51", rule="offset"), "rule"),
        (*with_config("nnms-bch-63-51", schedule="Layered"), "schedule"),
        (*with_config("deepcode-0db", peak=-1), "peak"),
        (*with_config("deepcode-0db", delay=50), "delay"),
        ("deepcode-0db", lambda s: dict(tensors=s.tensors | {"power": np.zeros(10)}), "power"),
        ("nrsc-757", lambda s: dict(training=[{}]), "training record"),
        ("nrsc-757", lambda s: dict(code=load("turbo").code.config()), "cannot decode"),
    ],
)
def test_a_model_that_could_only_decode_at_chance_is_refused(name, changes, cause, tmp_path):
    spec = load(name).spec
    write_spec(tmp_path / "m", replace(spec, **changes(spec)))
    with pytest.raises(ValueError, match=f"damaged: .*{cause}"):
        load(tmp_path / "m")


def with_offsets(change):
    size = int.from_bytes(GOOD[:8], "little")
    header = json.loads(GOOD[8 : 8 + size])
    first, second = (header[f"f.layers.{i}.bias"] for i in (1, 2))
    first["data_offsets"] = change(first["data_offsets"], second["data_offsets"])
    text = json.dumps(header).encode()
    return len(text).to_bytes(8, "little") + text + GOOD[8 + size :]


@pytest.mark.parametrize(
    "content",
    [
        with_offsets(lambda own, other: [-128, 0]),
        with_offsets(lambda own, other: other),
        with_offsets(lambda own, other: [own[0] + 4, own[1] + 4]),
        with_offsets(lambda own, other: [float(offset) for offset in own]),
        GOOD + bytes(4),
    ],
    ids=["negative", "the same", "overlapping", "fractional", "left over"],
)
def test_offsets_that_the_library_refuses_are_refused(content, tmp_path):
    with pytest.raises(safetensors.SafetensorError):
        safetensors.numpy.load(content)
    (tmp_path / "m").write_bytes(content)
    with pytest.raises(ValueError, match="not a usable model"):
        read_spec(tmp_path / "m")


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float16, torch.float64])
def test_weights_that_torch_stored_in_another_type(dtype, tmp_path):
    with safetensors.safe_open(PRETRAINED / "nrsc-757.safetensors", "pt") as stored:
        tensors = {name: stored.get_tensor(name).to(dtype) for name in stored.keys()}  # noqa: SIM118
        safetensors.torch.save_file(tensors, tmp_path / "m", stored.metadata())
    model = load(tmp_path / "m")
    assert all(np.array_equal(model.tensors[name], t.float()) for name, t in tensors.items())
    bits, y = transmit(model, 20, 9)
    assert np.array_equal(model.decode(y), bits)


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "f").write_text("old")
    with pytest.raises(RuntimeError), replacing(tmp_path / "f") as stream:
        stream.write(b"new")
        raise RuntimeError
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
