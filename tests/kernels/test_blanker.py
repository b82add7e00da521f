import numpy as np
import pytest

from neuraldec.link.air.blanking import Blanker, PulseFinder


def reference(x, block, threshold):
    """The same search, with explicit paths."""
    power, blocks = abs(x.astype(complex)) ** 2, range(0, len(x), block)
    spans = [power[max(min(b + block, len(x)) - block, 0) : b + block] for b in blocks]
    peaks = [np.convolve(span, np.ones(8) / 8, "valid").max() for span in spans]
    near = [sorted(peaks[max(b - 12, 0) : b + 13]) for b in range(len(peaks))]
    usual = np.repeat([each[len(each) // 2] for each in near], block)[: len(x)]
    clear, pulse, edge = (0, ()), (-np.inf, ()), 2
    for excess in power / (threshold * usual) - 1:
        stays_clear = max(clear, (pulse[0] - edge, pulse[1]))
        best = max(pulse, (clear[0] - edge, clear[1]))
        clear, pulse = (stays_clear[0], (*stays_clear[1], 0)), (best[0] + excess, (*best[1], 1))
    return np.array(max(clear, (pulse[0] - edge, pulse[1]))[1], bool)


def with_pulses(rng, count, dtype):
    is_on = np.convolve(rng.random(count) < 0.002, np.ones(30))[:count] > 0
    x = rng.normal(size=2 * count).view(complex) * np.where(is_on, 6, 1)
    return (x if dtype == "c8" else x.real).astype(dtype), is_on


@pytest.mark.parametrize("dtype", ["f4", "c8"])
@pytest.mark.parametrize("count", [9, 333, 3001])
def test_the_kernel_matches_a_plain_viterbi_search(dtype, count, rng):
    x, is_on = with_pulses(rng, count, dtype)
    hit = PulseFinder(256)(x)
    assert np.array_equal(hit, reference(x, 32, 10**0.3)) and np.mean(hit != is_on) < 0.02


def test_a_stream_does_not_depend_on_its_cuts_or_its_level(rng):
    x, finder = with_pulses(rng, 30_000, "c8")[0], PulseFinder(256)
    x[777], blanker = np.nan, Blanker(np.complex64, finder)
    hit = finder(x)
    for scale in (1, 2**-30, 2**30):
        parts = np.split(x * np.float32(scale), np.sort(rng.integers(0, len(x), 40)))
        y = np.concatenate([*map(blanker.push, parts), blanker.flush()])
        assert hit[777] and np.array_equal(y, np.where(hit, 0, x) * scale)
