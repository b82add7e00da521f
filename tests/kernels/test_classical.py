"""The kernels against brute force."""

import numpy as np
import pytest

from helpers import transmit
from neuraldec import get_code, load
from neuraldec.codes.sparse import SparseMatrix
from neuraldec.link.air.detector import Detector
from neuraldec.runtime.conditioning.gain_noise import estimate_gain_noise
from neuraldec.runtime.decoders.osd import OrderedStatistics


def all_messages(k):
    return (np.arange(1 << k)[:, None] >> np.arange(k) & 1).astype(np.uint8)


@pytest.mark.parametrize("termination", ["terminated", "truncated"])
def test_bcjr_is_the_exact_posterior(termination):
    model = load("bcjr", k=8, termination=termination)
    y, messages = transmit(model, 20, 0)[1], all_messages(8)
    odds = np.exp(y @ model.encode(messages).T)
    assert np.allclose(
        model.decode(y, 0, output="llr"),
        np.log(odds @ messages / (odds @ (1 - messages))),
        atol=0.02,
    )


def test_the_finish_at_full_order_is_maximum_likelihood(rng):
    code = get_code("hamming-7-4")
    y, words = rng.standard_normal((300, 7), np.float32), code.encode(all_messages(4))
    misleading = rng.standard_normal((300, 7), np.float32)
    assert np.array_equal(
        OrderedStatistics(code, 4)(y, misleading), words[(y @ words.T).argmax(1)] > 0
    )


@pytest.mark.parametrize("checks", [40, 100, 200, 400])
def test_the_finish_gives_codewords_at_every_word_size(checks, rng):
    code = get_code(SparseMatrix.from_dense(rng.random((checks, checks + 20)) < 0.1))
    y = rng.standard_normal((5, code.n), np.float32)
    assert not (OrderedStatistics(code, 2)(y, y).astype(int) @ code.H.T % 2).any()


def test_the_finish_in_a_model_gives_codewords_and_agrees_with_its_llrs():
    model = load("nnms-polar-64-48", finish=True)
    y = transmit(model, 300, 4)[1]
    words = model.decode(y, output="codeword")
    assert not (words.astype(int) @ model.code.H.T % 2).any()
    assert np.array_equal(model.decode(y, output="llr") > 0, words[:, model.code.message_positions])


@pytest.mark.parametrize("gain", [1e-20, 1e-3, 1, 1e3, 1e20])
def test_levels_are_found_despite_an_impulse(gain):
    y = transmit(load("nnms-wimax-576-432"), 60, 6)[1] * np.float32(gain)
    y[::2, 5], y[1::4, 9] = 1e37, np.nan
    levels = estimate_gain_noise(y, 0.75)
    assert np.allclose(levels.unit * gain, 1, rtol=0.1)
    assert np.allclose(levels.snr_db, 6, atol=1.5)


def test_the_preamble_is_found_at_an_offset(rng):
    preamble = rng.choice([-1, 1], 192).astype("f4")
    samples = rng.standard_normal(2002, "f4").view("c8") * 0.3
    samples[301:685:2] += preamble * np.exp(2j * np.pi * 0.013 * np.arange(192))
    assert [round(peak) for peak in Detector(preamble, 2, 0.02).peaks(samples)] == [301]
