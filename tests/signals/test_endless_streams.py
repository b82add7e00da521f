"""A streaming code whose symbols come late, slip, pause, change their level, and end."""

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import neuraldec as nd

from flowgraphs import Feed, keyed, run, running, source
from helpers import sent, streaming, transmit, wait_until
from neuraldec.runtime.streams.streaming_decoder import StreamingDecoder

K7 = "trellis-ccsds-k7"
PATTERNS = [None, "1101", "110110", "1101100110", "11010101100110"]
SNRS_DB = dict(zip(PATTERNS, [4, 6, 7.5, 8.5, 9.5], strict=True))


def holds(decoded, bits):
    return bits.tobytes() in decoded.tobytes()


@pytest.mark.parametrize("puncture", PATTERNS)
def test_align_finds_every_phase_and_follows_a_slip(puncture, rng):
    bits, y = sent(rng, 8400, SNRS_DB[puncture], puncture=puncture)
    for late in range((puncture or "11").count("1")):
        slipped = np.delete(y, len(y) // 2)[late:]
        decoded, tags = run(
            source(slipped), nd.stream_decoder(streaming(puncture=puncture), align=True)
        )
        assert holds(decoded, bits[200:4000]) and holds(decoded, bits[4500:-50])
        assert list(keyed(tags, "lock").values())[-1] is True
        assert 2 <= len(keyed(tags, "phase")) <= 4


def test_a_stream_that_is_one_symbol_late_says_so(rng, caplog):
    y = sent(rng, 20_000, 5)[1]
    for late, locked in ((0, True), (1, False)):
        tags = run(source(y[late:]), nd.stream_decoder(streaming(), status=True))[1]
        assert list(keyed(tags, "lock").values()) == [locked]
        assert ("alignment of the symbols (align)" in caplog.text) != locked


@pytest.mark.parametrize("puncture", PATTERNS)
def test_noise_never_locks(puncture, rng):
    decoder = StreamingDecoder(streaming(puncture=puncture), align=True)
    decoder.add(rng.standard_normal(400_000, np.float32))
    decoder.decode(last=True)
    assert decoder.bits_out > 199_000 and decoder.bits_locked == 0


def test_a_burst_that_fills_30_percent_between_quiet_gaps(rng):
    counts = dict.fromkeys(["trellis-ccsds-k7", "viterbi"], 0)
    for _ in range(40):
        bits, y = sent(rng, 614, 5)
        gap = rng.normal(0, 0.1 * y.std(), 2 * 1434)
        start = 2 * rng.integers(1400)
        window = np.concatenate([gap[:start], y, gap[start:]]).astype(np.float32)
        for name in counts:
            counts[name] += holds(streaming(name).decode(window), bits[8:-8])
    assert counts == {"trellis-ccsds-k7": 40, "viterbi": 40}


@pytest.mark.parametrize("align", [False, True])
@pytest.mark.parametrize("count", [7, 100, 2048, 2049, 6143])
def test_the_end_of_a_stream_is_decoded(count, align, rng):
    bits, y = sent(rng, count, 12)
    decoded = run(source(y), nd.stream_decoder(streaming(), align=align and count > 7))[0]
    assert np.array_equal(decoded, bits)


@pytest.mark.parametrize(
    ("options", "how"),
    [
        ({}, {}),
        ({}, dict(align=True)),
        ({}, dict(output="llr")),
        (dict(puncture="110110"), dict(puncture_restart=False)),
    ],
)
def test_a_paused_stream_holds_back_at_most_256_bits(options, how, rng):
    model, (bits, y) = streaming(**options), sent(rng, 6000, 9, **options)
    decoder, given = StreamingDecoder(model, **how), 0
    for piece in np.array_split(y, 300):
        decoder.add(piece)
        decoder.decode()
        given += len(piece)
        assert given * len(bits) // len(y) - decoder.bits_out <= 256
    top, feed = gr.top_block(), Feed(np.float32)
    sink = blocks.vector_sink_f() if "output" in how else blocks.vector_sink_b()
    top.connect(feed, nd.stream_decoder(model, **how), sink)
    with running(top):
        feed.items += y.tolist()
        wait_until(lambda: len(sink.data()) >= len(bits) - 256, 10)
    assert np.array_equal(np.array(sink.data()) > 0, bits[: len(sink.data())])


@pytest.mark.parametrize(("channel", "most"), [("awgn", 1.05), ("t", 0.15), ("radar", 0.35)])
def test_a_stream_has_viterbis_errors_in_gaussian_noise_and_far_fewer_in_impulses(channel, most):
    bits, y = transmit(streaming(), 300, 2, channel)
    ours, plain = ((streaming(name).decode(y) != bits).sum() for name in (K7, "viterbi"))
    assert ours < most * plain
    few, reference = y[:2], streaming(backend="torch")
    assert (streaming().decode(few) != reference.decode(few)).mean() < 0.02


def test_packed_soft_and_framed_outputs_agree(rng):
    bits, y = sent(rng, 4096, 6)
    packed = run(source(y[1:]), nd.stream_decoder(streaming(), align=True, packed=True))[0]
    soft = nd.stream_decoder(streaming(), align=True, output="llr")
    assert holds(np.unpackbits(packed), bits[20:-20])
    assert holds(run(source(y[1:]), soft, dtype="float32")[0] > 0, bits[20:-20])
    framed = run(source(y.reshape(2, -1)), nd.trellis_decoder(streaming()), vlen=2048)[0]
    assert np.array_equal(framed.ravel(), bits)
    late, aligning = np.roll(y, 1).reshape(2, -1), nd.trellis_decoder(streaming(), align=True)
    assert holds(run(source(late), aligning, vlen=2048)[0], bits[20:2000])


def test_align_is_refused_for_a_code_with_frames():
    with pytest.raises(ValueError, match="streaming"):
        nd.stream_decoder("trellis-ccsds-k7", align=True)
