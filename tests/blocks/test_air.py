import numpy as np
import pytest
from gnuradio import channels
from gnuradio import neuraldec as nd
from gnuradio.neuraldec.measurements.air import impaired

from flowgraphs import keyed, run, source, tag
from neuraldec import load

N = 300


def on_air(x, tags=(), **settings):
    return run(
        source(x, tags),
        nd.burst_transmitter(x.shape[1], amplitude=1, **settings),
        dtype="complex64",
    )[0]


def receive(samples, *chain, n=N, max_items=10**7, **settings):
    receiver = nd.burst_receiver(n, **settings)
    return *run(
        source(samples), *chain, receiver, dtype="float32", vlen=n, max_items=max_items
    ), receiver


@pytest.mark.parametrize("modulation", ["qpsk", "bpsk"])
def test_at_0_db_every_frame_arrives_and_little_snr_is_lost(modulation, rng):
    model = load("turboae-half", k=150)  # its symbols are far from binary
    x = model.encode(rng.integers(0, 2, (203, 150)))
    samples = on_air(
        x, [tag(5, "pilot", 65535), tag(9, "pilot", 0), tag(11, "pilot", 40)], modulation=modulation
    )
    y, tags, _ = receive(samples, impaired(0, rng, modulation), modulation=modulation)
    assert y.shape == x.shape
    gain = np.mean(x * y)
    assert gain == pytest.approx(1, abs=0.08)
    assert -0.15 < 10 * np.log10(np.var(y / gain - x)) < 0.5
    assert keyed(tags, "frame_start") == {i: i for i in range(203)}
    assert keyed(tags, "pilot") == {5: 65535, 9: 0, 11: 40}


def test_a_long_burst_is_tracked_through_the_clocks_drift(rng):
    x = rng.choice([-1, 1], (2, 64_800)).astype(np.float32)
    settings = dict(frames_per_burst=2, sps=4, rolloff=0.25)
    channel = channels.channel_model(0.2, -0.003, 1 - 100e-6, [1j], 1)
    y = receive(on_air(x, **settings), channel, n=64_800, **settings)[0]
    assert np.mean((y - x) ** 2) < 0.03


def test_the_output_does_not_depend_on_the_cuts(rng):
    samples = on_air(rng.choice([-1, 1], (40, N)).astype(np.float32))
    samples += rng.standard_normal(2 * len(samples), np.float32).view(np.complex64)
    whole, cut = (receive(samples, max_items=items)[0] for items in (10**7, 3))
    assert len(whole) == 40
    assert np.allclose(whole, cut, atol=0.05)


@pytest.mark.parametrize(("start", "length"), [(1.5, 0.3), (1.6, 0.395), (1.3, 1.1)])
def test_after_a_gap_the_next_whole_burst_decodes_and_the_rest_is_accounted_for(start, length, rng):
    x = rng.choice([-1, 1], (80, N)).astype(np.float32)
    samples = on_air(x)
    burst = len(samples) // 5
    samples = np.delete(samples, slice(int(start * burst), int((start + length) * burst)))
    samples[100] = np.nan
    y, tags, receiver = receive(samples, impaired(16, rng), fill_gaps=True)
    wrong = set(np.flatnonzero((np.sign(y) != x).any(axis=1)))
    marked = {*keyed(tags, "damaged"), *keyed(tags, "lost")}
    assert wrong and wrong <= marked <= set(range(16, 16 * int(start + length + 1)))
    assert receiver.frames_lost == len(keyed(tags, "lost"))


def test_noise_alone_or_another_format_gives_no_frames(rng, caplog):
    noise = rng.standard_normal(3_000_000, np.float32).view(np.complex64)
    assert len(receive(noise)[0]) == 0
    assert len(receive(on_air(np.ones((400, N + 2), np.float32)))[0]) == 0
    assert "same settings" in caplog.text
