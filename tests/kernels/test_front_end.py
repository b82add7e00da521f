"""The front end's kernels, against NumPy and torch."""

import numpy as np
import pytest
import torch
from numpy.lib.stride_tricks import sliding_window_view

from impairments import WIMAX, link
from neuraldec.families.front_end import CONTEXT
from neuraldec.models.front_end import ScalingNetwork
from neuraldec.modulation import constellation_of
from neuraldec.runtime.core.torch_backend import place
from neuraldec.runtime.front_end import filters, interference, stored
from neuraldec.runtime.front_end.block import MARGIN, SymbolBlock
from neuraldec.runtime.front_end.constellation import scaled_constellation
from neuraldec.runtime.front_end.llr_network import LlrNetwork, SymbolStatistics
from neuraldec.runtime.front_end.soft_decoder import SoftDecoder, is_trivial

COUNTS = [1, 15, 130, 2500]


def windows(x, first, length):
    padded = np.pad(x.astype(float), ((0, 0), (200, 200)))
    return sliding_window_view(padded, length, axis=1)[:, 200 + first :][:, : x.shape[1]]


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize(
    ("planes", "length", "first"), [(1, 1, 0), (1, 65, -32), (2, 9, 3), (2, 33, -40)]
)
def test_filters_and_correlations(count, planes, length, first, rng):
    x, other = rng.standard_normal((2, planes, count), np.float32)
    taps = rng.standard_normal((planes, planes, length), np.float32)
    expected = np.einsum("oij,itj->ot", taps, windows(x, first, length))
    assert np.allclose(filters.Filter(taps, first)(x), expected, atol=1e-4)
    expected = np.einsum("pt,qtj->pqj", other, windows(x, -(length // 2), length))
    assert np.allclose(filters.correlate(other, x, length // 2), expected, atol=1e-3)


@pytest.mark.parametrize(("planes", "reach"), [(1, 0), (1, 32), (2, 5)])
def test_the_covariance_of_windows_and_its_solution(planes, reach, rng):
    x = rng.standard_normal((planes, 5000), np.float32)
    runs = np.array([[reach, 40], [41, 42], [300, 5000 - reach]])
    rows = windows(x, -reach, 2 * reach + 1)[:, filters.mask_of(runs, 5000)]
    rows = np.hstack(list(rows))
    found = filters.covariance(x, runs, reach)
    assert np.allclose(found, rows.T @ rows / len(rows), atol=1e-5)
    assert np.allclose(filters.solve(found, rows[:3]) @ found, rows[:3], atol=1e-4)
    with pytest.raises(ValueError, match="inside the signal"):
        filters.covariance(x, runs + 1, reach)


@pytest.mark.parametrize("count", COUNTS)
def test_the_network_is_torchs(count, rng):
    tensors = stored.shipped().network
    seen = SymbolStatistics(
        *rng.exponential(1, (3, count)).astype("f4"), *rng.random((2, count), "f4")
    )
    context = rng.normal(0, 0.3, CONTEXT).astype("f4")
    inputs = (torch.tensor(each)[None] for each in (seen.features().T, context))
    expected = place(ScalingNetwork(), tensors, "cpu")(*inputs)[0].detach().numpy()
    assert np.allclose(LlrNetwork(tensors).scales(seen, context), expected, rtol=1e-3, atol=1e-6)


def test_the_features_are_of_the_neighbours(rng):
    misfit, distance, power = rng.random((3, 1500), "f4") * 5
    features = SymbolStatistics(misfit, distance, power).features()
    before, after = (windows(misfit[None] - 1, first, 8)[0].sum(1) + 8 for first in (-8, 1))
    far = (windows(power[None] - 1, -48, 97)[0].sum(1) - power + 1) / 96 + 1.02
    for row, value in ((4, (before + 1) / 9), (5, (after + 1) / 9), (11, far), (13, power + 0.25)):
        assert np.allclose(features[row], np.log2(value) / 2, atol=0.05)


def test_the_block_statistics(rng):
    misfit = rng.exponential(1, 1280).astype("f4")
    squares = [np.mean(misfit.reshape(-1, size).mean(1) ** 2) for size in (1, 4, 16, 128)]
    expected = np.log([misfit.mean(), *(squares / misfit.mean() ** 2)])
    assert np.allclose(SymbolStatistics(misfit, misfit, misfit).of_block()[:5], expected, atol=5e-3)


@pytest.mark.parametrize("name", ["bpsk", "8psk", "32apsk", "64qam"])
def test_points(name, rng):
    points = scaled_constellation(constellation_of(name, 0.75))
    z, llrs = rng.standard_normal((2, 37), "f4"), 3 * rng.standard_normal((37, points.bits), "f4")
    nearest = abs(filters.as_complex(z)[:, None] - points.points).min(1)
    assert np.allclose(points.distances(z), nearest**2 / 2, atol=1e-5)
    labels = np.arange(len(points.points))[:, None] >> np.arange(points.bits)[::-1] & 1
    chances = np.exp(llrs @ labels.T) / np.exp(llrs @ labels.T).sum(1, keepdims=True)
    means, variances = points.soft_symbols(llrs)
    assert np.allclose(filters.as_complex(means), mean := chances @ points.points, atol=1e-4)
    assert np.allclose(2 * variances, chances @ abs(points.points) ** 2 - abs(mean) ** 2, atol=1e-4)


@pytest.mark.parametrize("modulation", [None, "qpsk"])
def test_the_level_follows_a_step_and_not_a_pulse(modulation, rng):
    y = np.pad(link(WIMAX, 21, "", 10, rng, modulation)[1].ravel(), MARGIN)
    y[1000:1040] *= 8
    decoder, step = SoftDecoder(WIMAX, WIMAX.constellation(modulation), "bits", None), 64 * 40
    gains = np.where(np.arange(len(y)) < step, 1e-9, 1e-7).astype("f4")
    even = SymbolBlock(decoder, y * gains, np.zeros(1, "f4")).y[0]
    counts = (abs(y.real) > 0.1) & (abs(even) < 10)
    ratios = even[counts] / y.real[counts]
    assert 0.85 < ratios.min() / np.median(ratios) <= ratios.max() / np.median(ratios) < 1.15


@pytest.mark.parametrize("planes", [1, 2])
def test_pulses_are_blanked_under_a_carrier(planes, rng):
    carrier = 5 * np.cos(0.3 * np.arange(9001) - np.arange(planes)[:, None] * np.pi / 2)
    y = (carrier + rng.normal(size=carrier.shape)).astype("f4")
    y[:, 500:512] += 9 * rng.choice([-1, 1], (planes, 12))
    predictor = interference.tone_predictor(
        filters.covariance(y, np.array([[32, 8900]]), 32), planes
    )
    cleaned, keep = interference.blank_pulses(y, predictor)
    assert abs(cleaned - carrier)[:, 500:512].max() < 2 and keep[0, 600:8900].mean() > 0.99


@pytest.mark.parametrize("n", [63, 576, 20_000])
def test_trivial_rows(n, rng):
    rows = np.array([np.ones(n), np.resize([1, -1, -1], n), *rng.choice([-1, 1], (5, n))], "f4")
    assert is_trivial(rows).tolist() == [True, True] + [False] * 5
