"""The 16-bit turbo kernel, against torch and against the float kernel that torch also checks."""

import numpy as np
import pytest

from helpers import transmit
from neuraldec import load

CORRECTED = dict(scale=0.9, correction=0.75, iterations=2, early_stop=False)
CODES = [
    (dict(code="lte", k=40), 0),
    (dict(code="lte", k=504, n=900, rv=1), 1),
    (dict(code="lte", k=6144), -1),
    (dict(code="lte", k=104, n=1000), -5),
    (dict(code="turbo-lte", k=1001), -1),
    (dict(code="lte", k=208, polys=[11, -13, 15]), -3),
    (dict(code="lte", k=208, polys=[15, 13, 11, 9]), -4),
    (dict(code="turbo-lte", k=333, polys=[31, 17]), -1),
    (dict(code="ccsds-turbo", rate="1/2"), 1),
    (dict(code="ccsds-turbo", rate="1/4"), -2.5),
    (dict(code="ccsds-turbo", rate="1/6", k=3568), -4.5),
]


def gaps(ours, theirs):
    return abs(np.tanh(ours / 8) - np.tanh(theirs / 8))


@pytest.mark.parametrize(
    ("options", "snr_db"), [({}, 0), (dict(k=48, n=100), 1), (dict(polys=[25, 27, 21]), -4)]
)
def test_both_kernels_match_torch(options, snr_db):
    y = transmit(load("tinyturbo-lte", **options), 35, snr_db)[1]
    reference, floats, shorts = (
        load("tinyturbo-lte", iterations=2, early_stop=False, **options, **how).decode(
            y, snr_db, output="llr"
        )
        for how in (dict(backend="torch"), dict(precision="float"), {})
    )
    assert np.median(gaps(floats, reference)) < 1e-4
    assert 1e-4 < np.mean(gaps(shorts, reference)) < 0.045


@pytest.mark.parametrize(("code", "snr_db"), CODES)
def test_windows_and_integers_follow_the_floats_in_any_batch(code, snr_db):
    model = load("maxlog", **code, **CORRECTED)
    y = transmit(model, 1 + 3000 // model.k, snr_db)[1]
    ours = model.decode(y, snr_db, output="llr")
    gap = gaps(ours, model.with_options(precision="float").decode(y, snr_db, output="llr"))
    assert 1e-4 < gap.mean() < 0.045 and gap[:, :8].mean() < 0.08 and gap[:, -8:].mean() < 0.08
    assert np.array_equal(model.decode(y, snr_db), ours > 0)
    stopping, y = load("maxlog", **code, scale=0.75), transmit(model, 5, snr_db + 1)[1]
    together = stopping.decode_with_status(y, output="llr")
    alone = stopping.decode_with_status(y[3:4], output="llr")
    assert all(np.array_equal(a, b) for a, b in zip(together.rows([3]), alone, strict=True))


@pytest.mark.parametrize("code", [CODES[i][0] for i in (2, 6, 10)])
def test_the_largest_inputs_overflow_nothing(code):
    model = load("maxlog", **code, scale=1.5, correction=4, iterations=8, early_stop=False)
    bits = np.random.default_rng(0).integers(0, 2, (3, model.k), np.uint8)
    bits[0], bits[1] = 0, 1
    llrs = model.decode(1e30 * model.encode(bits), snr_db=0, output="llr")
    assert (llrs * (2.0 * bits - 1)).min() > 60
    # No codeword is near these, so the metrics move as far as they can.
    noise = 1e30 * np.random.default_rng(0).choice([-1, 1], (2, model.n))
    assert abs(model.decode(noise, snr_db=0, output="llr")).max() < 700


@pytest.mark.parametrize("polys", [[7, 5], [13, 3], [37, 51]])
def test_other_codes_take_the_float_kernel(polys):
    model = load("maxlog", code="turbo-lte", polys=polys, **CORRECTED)
    y = transmit(model, 2, 0)[1]
    reference = model.with_options(backend="torch").decode(y, output="llr")
    assert gaps(model.decode(y, output="llr"), reference).max() < 1e-3


@pytest.mark.parametrize("polys", [[13, 11], [11, -13, 15], [25, 27], [25, 27, 21, 31]])
@pytest.mark.parametrize("termination", ["terminated", "truncated"])
def test_with_nothing_to_round_and_one_window_the_integers_are_exact(polys, termination):
    model = load("maxlog", k=64, polys=polys, termination=termination, iterations=1)
    llrs = np.random.default_rng(0).integers(-16, 17, (37, model.n)) / 8
    shorts, floats = (
        model.with_options(precision=precision).decode(llrs / 2, snr_db=0, output="llr")
        for precision in ("reduced", "float")
    )
    assert np.array_equal(shorts, floats) and shorts.any()
