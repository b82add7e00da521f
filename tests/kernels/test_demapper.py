import numpy as np
import pytest

from neuraldec import Constellation, load
from neuraldec.modulation import NAMES, constellation_of


def received(constellation, symbols, snr_db, rng, frames=4):
    bits = rng.integers(0, 2, (frames, symbols * constellation.bits), np.uint8)
    noise = rng.normal(size=(frames, symbols, 2)) @ [1, 1j] * np.sqrt(constellation.power / 2)
    return bits, constellation.map(bits) + noise * 10 ** (-snr_db / 20)


def exact_llrs(points, y, noise):
    bits = len(points).bit_length() - 1
    scores = -(abs(y[..., None] - points) ** 2) / noise
    ones = [np.arange(len(points)) >> bit & 1 == 1 for bit in reversed(range(bits))]
    total = np.logaddexp.reduce
    llrs = [total(scores[..., one], axis=-1) - total(scores[..., ~one], axis=-1) for one in ones]
    return np.stack(llrs, axis=-1).reshape(len(y), -1)


@pytest.mark.parametrize("name", [*NAMES, "random"])
def test_llrs_are_exact(name, rng):
    points = 30 * rng.normal(size=(32, 2)) @ [1, 1j]
    constellation = constellation_of(points if name == "random" else name, 0.75)
    assert name == "random" or constellation.power == pytest.approx(1)
    snr_db = 2.0 * constellation.bits
    bits, y = received(constellation, 37, snr_db, rng)
    wanted = exact_llrs(constellation.points, y, constellation.power * 10 ** (-snr_db / 10))
    found = constellation.demap(y, bits.shape[1], 0.5, snr_db)[0]
    assert np.allclose(found.clip(-50, 50), wanted.clip(-50, 50), atol=2e-3, rtol=1e-3)


def test_points_as_the_standards_print_them():
    """TS 38.211, 5.1.4 and 5.1.5, and IEEE 802.11's 16-QAM table."""
    assert constellation_of("16qam", 1).points[[0b0000, 0b0011, 0b1001]] * 10**0.5 == pytest.approx(
        [1 + 1j, 3 + 3j, -1 + 3j]
    )
    assert constellation_of("64QAM", 1).points[
        [0b000000, 0b001111, 0b100011]
    ] * 42**0.5 == pytest.approx([3 + 3j, 7 + 7j, -1 + 1j])
    assert constellation_of("wifi-16qam", 1).points[[0b0001, 0b1011]] * 10**0.5 == pytest.approx(
        [-3 - 1j, 3 + 1j]
    )


@pytest.mark.parametrize("name", ["nr-qpsk", "8psk", "16qam", "32apsk", "256qam"])
@pytest.mark.parametrize("gain", [1e-12, 1, 1e9])
@pytest.mark.parametrize("above_db", [0, 15])
def test_gain_and_noise_are_found(name, gain, above_db, rng):
    constellation = constellation_of(name, 0.75)
    snr_db = 2.7 * constellation.bits + above_db
    bits, y = received(constellation, 2000, snr_db, rng)
    y[:, 5], y[:, 6], y[:, 7], y[:, 8] = 1e4, np.nan, np.inf, 0
    with np.errstate(invalid="ignore"):
        llrs, found_db = constellation.demap(gain * y, bits.shape[1], 0.75)
    assert found_db == pytest.approx(snr_db, abs=0.8)
    assert not llrs.reshape(4, 2000, -1)[:, 5:9].any() and np.isfinite(llrs).all()


@pytest.mark.parametrize(
    ("name", "k", "n", "snr_db", "cost_db"),
    [
        ("16qam", 500, 1008, 6.5, 0.1),
        ("64qam", 600, 1800, 6.9, 0.1),
        ("256qam", 1800, 2400, 20.4, 0.15),
    ],
)
def test_estimating_costs_little(name, k, n, snr_db, cost_db, rng):
    model = load("nnms-nr", k=k, n=n, qm=constellation_of(name, 1).bits)
    x = model.encode(bits := rng.integers(0, 2, (800, k), np.uint8), modulation=name)
    noise = rng.normal(size=(*x.shape, 2)) @ [1, 1j] * np.sqrt(0.5) * 10 ** (-snr_db / 20)
    told = model.decode(x + noise, snr_db, modulation=name)
    alone = model.decode(5 * (x + noise * 10 ** (-cost_db / 20)), modulation=name)
    assert (alone != bits).any(axis=1).sum() <= (told != bits).any(axis=1).sum() > 20


@pytest.mark.parametrize(
    "name", ["nnms-bch-63-51", "nnms-wifi", "tinyturbo-lte", "trellis-ccsds-k7"]
)
@pytest.mark.parametrize("modulation", ["8psk", "64qam", [-3, -1, 3, 1]])
def test_any_binary_code_takes_any_constellation(name, modulation, rng):
    model = load(name)
    x = model.encode(bits := rng.integers(0, 2, (30, model.k), np.uint8), modulation=modulation)
    y = 7 * (x + 0.02 * rng.normal(size=x.shape))
    assert x.dtype == np.complex64 and np.array_equal(model.decode(y, modulation=modulation), bits)
    assert np.array_equal(model.decode(y[0], modulation=modulation), bits[0])
    assert model.decode(y[:0], modulation=modulation).shape == (0, model.k)


@pytest.mark.parametrize(
    "points", [[1, 2, 3], [1, 1], [0, np.nan], [[1, 2], [3, 4]], ["a", "b"], []]
)
def test_bad_points_are_refused(points):
    with pytest.raises(ValueError, match="points"):
        Constellation(points)


def test_a_wrong_length_is_explained():
    with pytest.raises(ValueError, match=r"4 bits a symbol.*\(frames, 486\)"):
        load("nnms-wifi").decode(np.zeros(1944, complex), modulation="16qam")


@pytest.mark.parametrize("name", ["16qam", "32apsk", "64qam", "256qam", "1024qam"])
@pytest.mark.parametrize(("k", "n"), [(100, 240), (1200, 1440), (1200, 3600)])
def test_clean_frames_that_are_short_or_mostly_padding(name, k, n, rng):
    model, bits = load("nnms-nr", k=k, n=n), rng.integers(0, 2, (40, k), np.uint8)
    bits[20:, k // 2 :] = 0
    x = model.encode(bits, modulation=name)
    y = 3 * (x + rng.normal(size=(*x.shape, 2)) @ [1, 1j] * 0.5**0.5 * 0.01)
    found = model.decode_with_status(y, modulation=name)
    assert np.array_equal(found.values, bits)
    assert np.median(found.snr_db) == pytest.approx(40, abs=1.5)


@pytest.mark.parametrize("size", [1e-8, 1, 1e8])
@pytest.mark.parametrize("gain", [0, 1e-44, 1e-37, 1e37, np.nan])
@pytest.mark.parametrize("snr_db", [None, -60, 300])
def test_llrs_are_finite_whatever_comes(size, gain, snr_db, rng):
    constellation = Constellation(size * constellation_of("64qam", 1).points)
    y = gain * rng.normal(size=(3, 50, 2)) @ [1, 1j]
    assert all(np.isfinite(part).all() for part in constellation.demap(y, 300, 0.5, snr_db))
