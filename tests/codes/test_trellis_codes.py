import numpy as np
import pytest

from neuraldec import ConvolutionalCode, get_code, load
from neuraldec.codes.interleavers import LTE_SIZES, qpp


def test_the_lte_encoder_reproduces_the_reference_codewords(data):
    u, x = (np.load(data / "vectors" / f"lte_turbo_k40_{part}.npy") for part in "ux")
    assert np.array_equal(load("tinyturbo-lte", k=40).encode(u) > 0, x)


def test_turbo_decoding_makes_the_reference_decoders_errors(data):
    u, y, theirs = (
        np.load(data / "vectors" / f"lte_turbo_k40_{p}.npy") for p in ("u", "y", "uhat")
    )
    ours = load("turbo", code="lte", iterations=10).decode(y, snr_db=0, invert=True)
    assert np.array_equal((ours != u).any(axis=1), (theirs != u).any(axis=1))


def test_every_lte_size_has_an_interleaver():
    assert len(LTE_SIZES) == 188
    assert all(len(set(qpp(k))) == k for k in LTE_SIZES)
    assert qpp(6144)[1] == 263 + 480
    with pytest.raises(ValueError, match="nearest is 104"):
        qpp(103)


def test_rsc_757_follows_its_recursion(rng):
    bits, state, wanted = rng.integers(0, 2, 100), [0, 0], []
    for bit in bits:
        fed = bit ^ state[0] ^ state[1]
        wanted += [bit, fed ^ state[1]]
        state = [fed, state[0]]
    assert np.array_equal(load("nrsc-757").encode(bits) > 0, wanted)


def test_the_turbo_code_is_two_such_encoders_and_the_published_interleaver(rng):
    bits, p = rng.integers(0, 2, (4, 100), np.uint8), np.random.RandomState(0).permutation(100)
    rsc, symbols = get_code("rsc-757"), load("deepturbo-757").encode(bits).reshape(4, 100, 3)
    assert np.array_equal(symbols[..., :2].reshape(4, -1), rsc.encode(bits))
    assert np.array_equal(symbols[..., 2], rsc.encode(bits[:, p])[:, 1::2])


@pytest.mark.parametrize("polys", [[0, 5], [1, 1], [1024, 7], "75", [], [7.5, 5]])
def test_bad_polynomials_are_refused(polys):
    with pytest.raises(ValueError, match="poly"):
        ConvolutionalCode(polys)
