"""What every decoder promises."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import run_python, transmit
from neuraldec import load, shipped_models
from neuraldec.runtime.core.loading import PRETRAINED

FEED_FORWARD = [n for n in shipped_models() if not n.startswith(("deepcode", "bayescode"))]
BASELINES = {
    "minsum": dict(code="array-121-80"),
    "tuned-minsum": dict(code="bch-31-16"),
    "bp": dict(code="polar-64-48"),
    "viterbi": {},
    "bcjr": {},
    "turbo": {},
    "maxlog": {},
}
SYMMETRIC = ["nnms", "noms", "hyperbp", "shypernnms", "dhypernnms", "shypernoms", "dhypernoms"]


@pytest.fixture(scope="module", params=[*FEED_FORWARD, *BASELINES])
def model(request):
    return load(request.param, **BASELINES.get(request.param, {}))


def test_no_errors_at_30_db_whatever_the_gain(model):
    bits, y = transmit(model, 32, 30)
    assert np.mean(model.encode(bits) ** 2) == pytest.approx(1, abs=0.05)
    for decoded in (
        model.decode(y, 30),
        model.decode(1e-3 * y),
        model.decode(-1e3 * y, invert=True),
    ):
        assert decoded.dtype == np.uint8
        assert np.array_equal(decoded, bits)
    assert np.array_equal(model.decode(2000 * y, input="llr"), bits)


def test_a_frame_depends_on_nothing_beside_it(model):
    y = transmit(model, 19, 1)[1]
    together = model.decode(y, output="llr")
    y[0], y[1, 3], y[2, ::2], y[3] = np.nan, np.inf, -np.inf, 0
    spoilt = model.decode(y, output="llr")
    assert np.isfinite(spoilt).all()
    assert np.array_equal(spoilt[4:], together[4:])
    assert np.array_equal(model.decode(y[18], output="llr"), together[18])
    assert model.decode(y[:0]).shape == (0, model.k)


@pytest.mark.parametrize("name", shipped_models())
def test_shipped_files_say_how_they_were_trained(name):
    assert (PRETRAINED / f"{name}.safetensors").stat().st_size < 2_000_000
    runs = load(name).spec.training
    assert runs[-1]["command"].endswith(f"-o {name}.safetensors")
    assert all(
        run["command"].startswith("neuraldec train") and run["cpu_seconds"] > 0 for run in runs
    )


@pytest.mark.parametrize(
    "name", [*(f"{family}-bch-63-45" for family in SYMMETRIC), "nbp-bch-63-51"]
)
@pytest.mark.parametrize("backend", ["native", "torch"])
@settings(max_examples=4)
@given(st.integers(0, 10**6))
def test_errors_do_not_depend_on_the_codeword(name, backend, seed):
    model = load(name, backend=backend, precision="float")
    bits, y = transmit(model, 16, 3, seed=seed)
    signs = -model.encode(bits)  # turns the word sent into the zero word
    of_word, of_zero = model.decode(y, output="llr"), model.decode(y * signs, output="llr")
    assert np.allclose(
        of_word * signs[:, model.code.message_positions], of_zero, atol=0.05, rtol=0.02
    )


@pytest.mark.parametrize("name", ["nnms-bch-63-51", "hyperbp-bch-63-51", "nnms-wimax-576-432"])
@pytest.mark.parametrize("snr_db", [None, 30])
def test_one_weak_wrong_symbol_in_a_clean_frame_is_mended(name, snr_db):
    model = load(name)
    bits = transmit(model, model.n, 30)[0]
    y = model.encode(bits) * np.where(np.eye(model.n), -0.2, 1)
    assert np.array_equal(model.decode(y, snr_db), bits)


def test_threads_complex_input_and_known_fading(rng):
    model = load("nnms-wimax-576-432")
    y = transmit(model, 1000, 4)[1]
    wanted = model.decode(y)
    assert np.array_equal(load(model.name, threads=3).decode(y), wanted)
    assert np.array_equal(model.decode(y.view(np.complex64)), wanted)
    assert np.array_equal(model.decode(y + 1j * rng.standard_normal(y.shape)), wanted)
    h = rng.choice([-1, 1], y.shape)
    assert np.array_equal(model.decode(y * h, fading=h), wanted)


def test_native_decoding_imports_neither_torch_nor_gnu_radio():
    code = """
import sys, numpy, neuraldec
for name in neuraldec.shipped_models():
    model = neuraldec.load(name)
    model.decode(model.encode(numpy.zeros(model.k)))
print([name for name in ("torch", "gnuradio", "safetensors") if name in sys.modules])
"""
    assert run_python("-c", code).strip() == "[]"


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("nnms-bch-63-15", {}, "did you mean nnms-bch-63-"),
        ("nnms-bch-63-51", dict(iteration=3), "did you mean iterations"),
        ("nnms-bch-63-51", dict(iterations=0), "iterations must be"),
        ("nnms-bch-63-51", dict(k=10), "does not apply"),
        ("nnms-bch-63-51", dict(code="bch-63-45"), "holds its own code"),
        ("nnms-bch-63-51", dict(schedule="flooding"), "trained for the layered"),
        ("nnms-bch-63-51", dict(device="nowhere"), "cannot use the device"),
        ("nnms-bch-63-51", dict(puncture="12"), "puncture must be"),
        ("nnms-wimax-576-432", dict(finish=True, order=3), "lower the order"),
        ("shypernnms-bch-63-45", dict(iterations=9), "5 iterations only"),
        ("minsum", {}, "needs a code"),
        ("minsum", dict(code="array-1369-1260", finish=True), "too long for finish"),
        ("viterbi", dict(code="bch-63-51"), "cannot decode"),
        ("nrsc-757", dict(finish=True), "does not apply"),
        ("nrsc-757", dict(polys=[13, 11]), "trained for one polys"),
        ("nrsc-757", dict(k=10**9), "k must be"),
    ],
)
def test_bad_options_name_the_cause(name, options, cause):
    with pytest.raises((ValueError, TypeError, FileNotFoundError), match=cause):
        load(name, **options)


def test_bad_arrays_name_the_cause():
    model = load("nnms-bch-63-51")
    with pytest.raises(ValueError, match=r"\(frames, 63\)"):
        model.decode(np.zeros((2, 64)))
    with pytest.raises(ValueError, match="0 or 1"):
        model.encode(np.full(51, 255, np.uint8))
    with pytest.raises(ValueError, match="snr_db"):
        model.decode(np.zeros(63), float("nan"))


@pytest.mark.parametrize("name", ["trellis-ccsds-k7", "nnms-bch-63-51"])
def test_more_rows_of_fading_than_of_frames_are_refused(name):
    model = load(name)
    with pytest.raises(ValueError, match="20 rows, for 1 frames"):
        model.decode(np.ones(model.n), fading=np.ones((20, model.n)))


def test_syndrome_ok_is_the_status_under_the_name_that_the_blocks_use(rng):
    model = load("nnms-wimax-576-432")
    y = [model.encode(rng.integers(0, 2, model.k)), rng.normal(size=model.n)]
    assert model.decode_with_status(y).syndrome_ok.tolist() == [True, False]
