"""gr-fec's pattern runs on across frames; this project's frames restart it. Both decode."""

import numpy as np
import pytest
from gnuradio import digital, fec
from gnuradio import neuraldec as nd

from flowgraphs import run, source
from helpers import command
from neuraldec import load

PATTERNS = ["1101", "110110", "1101100110", "11010101100110"]


def from_gr_fec(bits, k, termination, pattern, padded=False):
    mode = getattr(fec, f"CC_{termination.upper()}")
    encoder = fec.cc_encoder_make(k, 7, 2, [79, -109], 0, mode, padded)
    chain = fec.extended_encoder(encoder, None, pattern), digital.chunks_to_symbols_bf([-1, 1])
    return run(source(bits), *chain, dtype="float32")[0]


def noisy(y, rng):
    return (y + rng.normal(0, 0.25, len(y))).astype(np.float32)


@pytest.mark.parametrize("k", [83, 2048])
@pytest.mark.parametrize("termination", ["streaming", "terminated"])
@pytest.mark.parametrize("pattern", PATTERNS)
def test_the_pattern_runs_on(pattern, termination, k, rng, tmp_path):
    bits = rng.integers(0, 2, 9 * k, np.uint8)
    y, options = from_gr_fec(bits, k, termination, pattern), dict(termination=termination, k=k)
    model = load("trellis-ccsds-k7", puncture=pattern, **options)
    decoded = run(source(noisy(y, rng)), nd.stream_decoder(model))[0]
    # gr-fec drops the last, partial round of its pattern.
    assert len(decoded) > len(bits) - 7 and np.array_equal(decoded[:-7], bits[: len(decoded) - 7])

    ours = run(source(bits), nd.stream_encoder(model, puncture_restart=False), dtype="float32")[0]
    assert np.array_equal(ours[: len(y)], y) and len(ours) < len(y) + len(pattern)

    noisy(y, rng).tofile(tmp_path / "y")
    flags = "--k", k, "--termination", termination, "--puncture", pattern
    assert command("decode", "trellis-ccsds-k7", *flags, tmp_path / "y", tmp_path / "out") == 0
    assert np.array_equal(np.fromfile(tmp_path / "out", "u1")[: 9 * k - 14], bits[:-14])


@pytest.mark.parametrize("termination", ["streaming", "terminated"])
@pytest.mark.parametrize("pattern", PATTERNS)
def test_frames_that_restart_the_pattern_still_decode(pattern, termination, rng):
    model = load("trellis-ccsds-k7", puncture=pattern, termination=termination, k=503)
    bits = rng.integers(0, 2, (6, model.k), np.uint8)
    decoded = run(source(noisy(model.encode(bits).ravel(), rng)), nd.stream_decoder(model))[0]
    assert np.array_equal(decoded[:-7], bits.ravel()[:-7]) and len(decoded) == bits.size


def test_a_block_codes_pattern_runs_on_too(rng):
    model = load("nnms-wimax-576-288", puncture="1111110")
    bits = rng.integers(0, 2, (14, model.k), np.uint8)
    whole = source(load("nnms-wimax-576-288").encode(bits).ravel())
    chain = (
        fec.puncture_ff(7, 0b1111110, 0),
        nd.channel("awgn", 8, seed=0),
        nd.stream_decoder(model),
    )
    assert np.array_equal(run(whole, *chain)[0], bits.ravel())


@pytest.mark.parametrize("pattern", ["11", *PATTERNS])
@pytest.mark.parametrize("k", [80, 2048])
def test_byte_padding(k, pattern, rng):
    bits = rng.integers(0, 2, 21 * k, np.uint8)
    y = from_gr_fec(bits, k, "terminated", pattern, padded=True)
    decoder = nd.stream_decoder("trellis-ccsds-k7", k=k, puncture=pattern, padded=True)
    assert np.array_equal(run(source(noisy(y, rng)), decoder)[0], bits)
