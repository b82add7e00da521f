"""The turbo codes of CCSDS and LTE, and a user's own."""

import logging

import numpy as np
import pytest

from helpers import transmit
from neuraldec import Channel, ChannelStream, TurboCode, get_code, load
from neuraldec.evaluation.recordings import lunar_frames
from neuraldec.runtime.synced.framing import Framing


def bits_of(text, count=None):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))[:count]


def lost(model, y, bits, **how):
    return int((model.decode(y, **how) != bits).any(axis=1).sum())


def check_vector(model, message, sent):
    bits, symbols = bits_of(message, model.k), 2.0 * bits_of(sent, model.n) - 1
    assert np.array_equal(model.encode(bits), symbols)
    return np.array_equal(model.decode(symbols), bits)


def test_all_16_ccsds_codes_match_another_encoder(data):
    lines = [line.split() for line in (data / "vectors/ccsds_turbo.txt").read_text().splitlines()]
    assert len(lines) == 16
    for k, n, *vector in lines:
        model = load("tinyturbo-ccsds", k=int(k), rate=f"1/{int(n) // int(k)}")
        assert model.n == int(n) and check_vector(model, *vector)


def test_lte_rate_matching_matches_another_encoder(data):
    lines = (data / "vectors/lte_rate_matched.txt").read_text().splitlines()
    assert len(lines) == 32
    for k, n, rv, *vector in map(str.split, lines):
        model = load("tinyturbo-lte", k=int(k), n=int(n), rv=int(rv))
        # At a high rate, the other versions hold too few systematic bits to be decoded alone.
        assert check_vector(model, *vector) or (rv != "0" and model.n < 2 * model.k)


@pytest.mark.parametrize("how", [{}, dict(front_end=True)])
def test_the_lunar_frame_decodes_from_all_three_stations(data, how):
    model, heard = load("tinyturbo-ccsds", k=1784, rate="1/4"), [*lunar_frames(data / "recordings")]
    assert len(heard) == 3
    for _, y, bits in heard:
        assert np.array_equal(model.decode(y, randomizer="ccsds", **how), bits)


@pytest.mark.parametrize(
    ("rate", "marker"),
    [
        ("1/2", "034776C7272895B0"),
        ("1/3", "25D5C0CE8990F6C9461BF79C"),
        ("1/4", "034776C7272895B0FCB88938D8D76A4F"),
        (1 / 6, "25D5C0CE8990F6C9461BF79CDA2A3F31766F0936B9E40863"),
    ],
)
def test_each_rate_has_the_standards_marker(rate, marker):
    model = load("maxlog", code="ccsds-turbo", rate=rate)
    assert np.array_equal(Framing(model, "ccsds").word, bits_of(marker))


@pytest.mark.parametrize(
    ("name", "options", "snr_db", "frames"),
    [
        ("tinyturbo-ccsds", dict(rate="1/2"), 0.85, 150),
        ("tinyturbo-ccsds", dict(rate="1/6"), -5.05, 100),
        ("tinyturbo-lte", dict(k=6144), -1.42, 60),
    ],
)
def test_a_tenth_of_a_decibel_makes_up_for_log_map(name, options, snr_db, frames):
    model = load(name, **options)
    bits, y = transmit(model, frames, snr_db)
    exact = lost(load("turbo", code=model.code), y, bits, snr_db=snr_db)
    assert exact > frames / 8
    assert lost(model, 0.01 * transmit(model, frames, snr_db + 0.1)[1], bits) < exact
    assert lost(model, y, bits) < lost(load("maxlog", code=model.code, scale=0.75), y, bits)
    assert lost(model, transmit(model, frames, 30)[1], bits) == 0


@pytest.mark.parametrize("name", ["tinyturbo-lte", "turbo"])
def test_harq_combines_transmissions_of_different_gains(name):
    options = dict(k=512, n=700) | ({"code": "lte"} if name == "turbo" else {})
    both, first = load(name, rv=[0, 2], **options), load(name, **options)
    bits, y = transmit(both, 20, 1.0)
    y[:, 700:] *= 0.02
    assert lost(first, y[:, :700], bits) == 20 and lost(both, y, bits) == 0


def test_a_bit_that_is_sent_many_times_gains_from_each():
    model = load("tinyturbo-lte", k=40, n=13200)
    bits, y = transmit(model, 20, -16)
    y[:, 5], y[:, 137], y[:, 7] = np.inf, -np.inf, np.nan
    assert lost(model, y, bits, snr_db=-16) == 0


def test_the_large_llrs_of_qam_and_of_fading_are_not_taken_for_impulses():
    model, rng = load("tinyturbo-lte", k=1056), np.random.default_rng(0)
    bits = rng.integers(0, 2, (40, model.k), np.uint8)
    y = model.encode(bits, modulation="64qam")
    y = y + 10 ** (-7.9 / 20) * rng.normal(0, 0.5**0.5, (*y.shape, 2)) @ [1, 1j]
    assert lost(model, y, bits, modulation="64qam") <= 1
    stream = ChannelStream(Channel.parse("rayleigh").at(0.2), 0)
    assert lost(model, stream(model.encode(bits)), bits, snr_db=0.2, fading=stream.fading) <= 3


@pytest.mark.parametrize("input", ["symbols", "llr"])
def test_the_learned_metric_still_withstands_impulses(input):
    model = load("tinyturbo-ccsds", rate="1/3")
    bits, y = transmit(model, 12, 0.5, "radar")
    assert lost(model, 2.2 * y, bits, input=input) == 0
    assert lost(load("maxlog", code=model.code, scale=0.9, correction=0.8), y, bits) > 9


def test_on_gaussian_noise_the_metric_changes_nothing():
    model = load("tinyturbo-ccsds", k=8920)
    plain, y = load("maxlog", code=model.code), transmit(model, 4, 0.7)[1]
    plain.set_tensors({name: model.tensors[name] for name in ("weights", "corrections")})
    assert np.array_equal(model.decode(y, output="llr"), plain.decode(y, output="llr"))


def test_several_parities_are_sent_in_order_and_survive_a_file(tmp_path):
    model = load("tinyturbo-lte", k=104, polys=[13, 11, 15])
    bits = transmit(model, 3, 0)[0]
    steps = model.encode(bits)[:, : 5 * 104].reshape(3, 104, 5)
    for column, parity in ((1, 11), (2, 15)):
        alone = TurboCode([13, parity], 104, interleaver="qpp").encode(bits).reshape(3, 104, 3)
        assert np.array_equal(steps[..., [0, column, column + 2]], alone)
    for each in (model, load("tinyturbo-lte", k=104, n=[200, 90], rv=[0, 3])):
        each.save(tmp_path / "own.safetensors")
        assert np.array_equal(load(tmp_path / "own.safetensors").encode(bits), each.encode(bits))
    assert model.resized(40).n == 5 * 40 + 18


@pytest.mark.parametrize(
    ("polys", "meant"),
    [
        ([13, 15], "13,15 octal"),
        ([0o13, 0o15], "13,15 octal"),
        ("23,33,25", "23,33,25 octal"),
        *((polys, None) for polys in ([13, 11], [25, 27], "13,15 octal", "13,15 decimal")),
    ],
)
def test_a_standards_octal_polynomials_get_a_warning(polys, meant, caplog):
    with caplog.at_level(logging.WARNING):
        get_code("turbo-lte", polys=polys)
    assert f'polys="{meant}"' in caplog.text if meant else not caplog.text


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("tinyturbo-ccsds", dict(k=1115), "1115 bytes"),
        ("tinyturbo-ccsds", dict(rate="1/5"), "1/6"),
        ("tinyturbo-ccsds", dict(rv=1), "does not apply"),
        ("tinyturbo-lte", dict(rate="1/2"), "does not apply"),
        ("tinyturbo-lte", dict(k=512, n=400), "cannot carry"),
        ("tinyturbo-lte", dict(rv=4), "rv"),
        ("turbo", dict(n=200), "rate matching"),
    ],
)
def test_a_code_that_does_not_exist_is_refused(name, options, cause):
    with pytest.raises(ValueError, match=cause):
        load(name, **options)
