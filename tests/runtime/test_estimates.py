"""Inputs that mislead an estimate of the gain and noise."""

import numpy as np
import pytest

from helpers import command, transmit
from impairments import link, wrong
from neuraldec import load
from neuraldec.runtime.conditioning.formats import likely_format


@pytest.mark.parametrize("modulation", ["qpsk", "nr-qpsk", [1j, -1j], [3, -3]])
def test_a_constellation_of_real_symbols_loses_nothing_to_them(modulation, rng):
    model = load("nnms-nr", k=568, n=4712)
    points, (bits, y) = model.constellation(modulation), transmit(model, 400, -5.5)
    axes = [one * 1j**axis for axis, one in points.bit_axes]
    symbols = y.reshape(len(y), -1, points.bits) @ axes
    found = model.decode_with_status(symbols, modulation=modulation)
    assert wrong(found.values, bits).sum() == wrong(model.decode(y), bits).sum() <= 3
    assert abs(found.snr_db.mean() + 5.5 + 3 * (points.bits == 1)) < 0.7


@pytest.mark.parametrize(("modulation", "snr_db"), [(None, 2), ("qpsk", 2), ("16qam", 8)])
@pytest.mark.parametrize("missed", [[0], [0, 1]])
def test_transmissions_of_noise_alone_are_left_out(modulation, snr_db, missed, rng):
    model = load("nnms-nr", k=4000, n=4800, rv=[0, 1, 2, 3] if 1 in missed else [0, 2, 3])
    bits = rng.integers(0, 2, (20, model.k), np.uint8)
    y = model.encode(bits, modulation=modulation)
    y[:, : y.shape[1] // len(model.code.parts) * len(missed)] = 0
    y += link(model, 20, "", snr_db, np.random.default_rng(2), modulation)[1]
    y -= link(model, 20, "", 300, np.random.default_rng(2), modulation)[1]
    assert not wrong(model.decode(y, modulation=modulation), bits).any()


@pytest.mark.parametrize("size", [6, 10, 1000, np.inf])
@pytest.mark.parametrize("ones", [0, 0.5, 1])
def test_known_bits_may_have_any_size(size, ones, rng):
    model = load("nnms-wifi-1944-972")
    bits = rng.integers(0, 2, (100, model.k), np.uint8)
    bits[:, 200:] = rng.random(772) < ones
    y = model.encode(bits) + rng.normal(size=(100, model.n))
    y[:, 200:972] = size * (2.0 * bits[:, 200:] - 1)
    assert not wrong(model.decode(y), bits).any()


@pytest.mark.parametrize("fraction_bits", [1, 3])
@pytest.mark.parametrize(
    ("name", "modulation", "snr_db"),
    [("nnms-ar4ja", "qpsk", 1.9), ("nnms-wifi", "64qam", 11.8), ("nnms-wifi", "256qam", 16.3)],
)
def test_integer_llrs_need_no_scale(name, modulation, snr_db, fraction_bits, rng, tmp_path):
    model = load(name)
    bits, y = link(model, 200, "", snr_db, rng, modulation)
    llrs = model.demap(y, snr_db, modulation)[0] * 2**fraction_bits
    (stored := np.clip(llrs.round(), -127, 127).astype(np.int8)).tofile(tmp_path / "llrs")
    assert wrong(model.decode(stored, input="llr"), bits).sum() <= 2
    how = "--format", "int8", "--input", "llr"
    assert command("decode", name, *how, tmp_path / "llrs", tmp_path / "bits") == 0
    assert wrong(np.fromfile(tmp_path / "bits", np.uint8), bits).sum() <= 2


@pytest.mark.parametrize(
    ("size", "noise"), [(20, 10), (20, 2), (50, 20), (70, 45), (100, 15), (100, 50), (127, 0)]
)
def test_signed_bytes_are_told_from_unsigned_ones(size, noise, rng):
    y = np.clip(rng.normal(size * rng.choice([-1, 1], 30000), noise).round(), -127, 127)
    assert likely_format(y.astype(np.int8).tobytes()) == "int8"
    assert likely_format((y + 128).astype(np.uint8).tobytes()) == "uint8"


def test_meteors_bytes_are_signed(data):
    assert likely_format((data / "recordings/meteor_symbols.s8").read_bytes()) == "int8"
