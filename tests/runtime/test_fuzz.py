"""A model file with damaged metadata is refused, or it runs. scripts/sanitize.sh runs this too."""

import copy
import random
from dataclasses import replace

import numpy as np
import pytest

from helpers import ONE_OF_EACH_FAMILY
from neuraldec import load
from neuraldec.families import FAMILIES
from neuraldec.runtime.core.loading import model_path
from neuraldec.runtime.core.model_file import write_spec

TRIALS = 120
ODD = [None, True, "", "cnn", [], {}, [[]], -1, 0, 1, 2, 3, 1.5, 511, 2**31, 10**400, float("nan")]


def damaged(value, rng):
    """A copy with one change, at any depth."""
    if isinstance(value, dict | list) and value and rng.random() < 0.85:
        value, choice = copy.copy(value), rng.random()
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if choice < 0.1:
            del value[key]
        elif choice < 0.2 and isinstance(value, list):
            value = rng.choice([value[:key], value + value, value[::-1], value[: len(value) // 2]])
        else:
            value[key] = damaged(value[key], rng)
        return value
    if isinstance(value, int | float) and rng.random() < 0.5:
        return rng.choice([value + 1, value - 1, 2 * value, -value, value // 2, float(value)])
    return rng.choice(ODD)


def runs(path):
    try:
        model = load(path)
    except ValueError as error:
        assert path.name in str(error)
        return False
    symbols = model.encode(np.ones((2, model.k), np.uint8))
    assert np.isfinite(model.decode(symbols, output="llr")).all()
    assert model.decode(symbols).shape == (2, model.k)
    return True


def test_every_family_is_fuzzed():
    trained = {name for name, family in FAMILIES.items() if family.recipe}
    assert {load(name).family for name in ONE_OF_EACH_FAMILY} == trained


@pytest.mark.parametrize("name", ONE_OF_EACH_FAMILY)
def test_damaged_metadata(name, tmp_path):
    spec, rng, path, ran = load(name).spec, random.Random(name), tmp_path / "fuzzed", 0
    for _ in range(TRIALS):
        part = rng.choice(["code"] * 5 + ["config"] * 5 + ["training", "family"])
        value = (
            rng.choice(list(FAMILIES)) if part == "family" else damaged(getattr(spec, part), rng)
        )
        write_spec(path, replace(spec, **{part: value}))
        ran += runs(path)
    assert 0 < ran < TRIALS / 2


@pytest.mark.parametrize("name", ["nnms-bch-31-16", "tinyturbo-lte"])
def test_damaged_bytes_in_the_header(name, tmp_path):
    good = model_path(name).read_bytes()
    rng = random.Random(name)
    path = tmp_path / "fuzzed"
    ran = 0
    for _ in range(1000):
        data = bytearray(good)
        data[rng.randrange(8 + int.from_bytes(good[:8], "little"))] = rng.choice(
            b'0123456789-.",[]{}e\xff'
        )
        path.write_bytes(data)
        ran += runs(path)
    assert 0 < ran < 500
