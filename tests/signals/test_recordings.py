"""Real passes: TRISAT's frames, and Voyager 1's bits."""

import re
from importlib.util import find_spec

import numpy as np
import pytest
from gnuradio import fec
from gnuradio import neuraldec as nd

from flowgraphs import keyed, run, source
from helpers import ROOT, command, run_python

FRAME_SYMBOLS, MENDED_BYTES = 2 * (32 + 2040), 16


@pytest.fixture
def trisat(data):
    lines = (data / "recordings" / "trisat_codewords.txt").read_text().splitlines()
    places, words = zip(*(line.split() for line in lines), strict=True)
    symbols = np.fromfile(data / "recordings" / "trisat_symbols.f32", np.float32)
    return symbols, list(map(int, places)), [np.frombuffer(bytes.fromhex(w), "u1") for w in words]


def recovered(frames, words):
    return sum(any((f != word).sum() <= MENDED_BYTES for f in frames) for word in words)


def decoder():
    return nd.stream_decoder(
        "trellis-ccsds-k7", polys="nasa-dsn", termination="streaming", align=True
    )


def frames_of(y, viterbi=None):
    sync = nd.frame_sync("1ACFFC1D", 2040, "ccsds", format="bits")
    soft = run(source(y.astype(np.float32)), viterbi or decoder(), sync, dtype="float32")[0]
    return np.packbits(soft > 0).reshape(-1, 255)


def test_the_example_prints_the_five_frames(trisat, data):
    lines = run_python(ROOT / "examples/trisat.py", data / "recordings/trisat_symbols.f32").split()
    assert len(lines) == 5
    assert recovered([np.frombuffer(bytes.fromhex(line), "u1") for line in lines], trisat[2]) == 5


@pytest.mark.parametrize("gain", [1e-6, -1, 3e4])
@pytest.mark.parametrize("gap_db", [0, 10, 20, 30, np.inf])
def test_bursts_at_odd_and_even_places(gap_db, gain, trisat, rng):
    symbols, places, words = trisat
    parts = []
    for gap, place in zip([3001, 700, 1501, 9000, 301], places, strict=True):
        burst = symbols[place : place + FRAME_SYMBOLS]
        parts += [rng.normal(0, burst.std() * 10 ** (-gap_db / 20), gap), burst]
    frames = frames_of(gain * np.concatenate(parts))
    assert recovered(frames, words) == len(frames) == 5


@pytest.mark.parametrize("first", [0, 1])
def test_cut_just_after_the_last_frame(first, trisat):
    symbols, places, words = trisat
    assert recovered(frames_of(symbols[first : places[-1] + FRAME_SYMBOLS + 100]), words) == 5


def test_lock_is_tagged_around_the_pass(trisat):
    symbols, places, _ = trisat
    (start, gained), (end, lost) = list(keyed(run(source(symbols), decoder())[1], "lock").items())[
        -2:
    ]
    assert gained and not lost
    assert start < places[0] / 2 and (places[-1] + FRAME_SYMBOLS) / 2 - 48 < end


def test_with_added_noise_it_recovers_as_many_as_gr_fec(trisat, rng):
    """gr-fec is told the phase, and gets symbols of amplitude one."""
    symbols, places, words = trisat
    symbols = symbols / abs(symbols[places[0] : places[-1]]).mean()
    totals = []
    for sigma in (0.3, 0.6, 0.7, 0.8, 0.85):
        ours = theirs = 0
        for _ in range(12):
            y = (symbols + rng.normal(0, sigma, len(symbols))).astype(np.float32)
            ours += recovered(frames_of(y), words)
            viterbi = fec.cc_decoder.make(2048, 7, 2, [-109, 79], 0, -1, fec.CC_STREAMING, False)
            theirs += recovered(
                frames_of(np.pad(y, (0, 9000)), fec.extended_decoder(viterbi, None, puncpat="11")),
                words,
            )
        totals.append((ours, theirs))
    assert all(ours >= theirs for ours, theirs in totals), totals
    assert totals[0][1] == 60 and totals[-1][1] < 30


@pytest.mark.parametrize("align", [[], ["--align"]])
def test_voyager_through_the_command(align, data, tmp_path, capsys):
    path, out = data / "recordings" / "voyager1_symbols.f32", tmp_path / "bits"
    code = "trellis-ccsds-k7", "--polys", "nasa-dsn", "--termination", "streaming"
    assert command("decode", *code, *align, path, out) == 0
    assert re.search(r"Decoded 3671 bits, 9\d % of them in lock", capsys.readouterr().err)
    ours, theirs = np.fromfile(out, "u1"), np.fromfile(path.with_name("voyager1_bits.u8"), "u1")
    received = np.count_nonzero(np.fromfile(path, np.float32)) // 2  # the file ends in erasures
    assert received > 3600 and np.array_equal(ours[:received], theirs[:received])


def test_the_manuals_flowgraph_with_gr_satellites(data):
    if not find_spec("satellites"):
        pytest.skip("gr-satellites is not installed")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/real-signals.md").read_text(), re.S)
    assert run_python("-c", blocks[1], cwd=data / "recordings").splitlines()[-1] == "5 frames"
