"""The frame, stream and PDU forms."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import neuraldec as nd

from flowgraphs import Feed, keyed, post, run, running, source, tag
from helpers import transmit, wait_until
from neuraldec import load

BCH = "nnms-bch-63-51"
FAMILIES = [
    (nd.nnms_decoder, "nnms-wimax-576-432", 4.5, {}),
    (nd.nnms_decoder, BCH, 5, dict(finish=True, puncture="1111111110")),
    (nd.hyper_bp_decoder, "hyperbp-bch-63-51", 5, {}),
    (nd.nrsc_decoder, "nrsc-757", 2, dict(k=70)),
    (nd.trellis_decoder, "trellis-ccsds-k7", 1, dict(k=64)),
    (nd.trellis_decoder, "tinyturbo-lte", -1, dict(k=48)),
    (nd.deepturbo_decoder, "deepturbo-757", -1, {}),
    (nd.turboae_decoder, "turboae-continuous", -1, {}),
    (nd.mind_decoder, "mind-757", 2, {}),
]


def pdu(values, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.to_pmt(values.ravel()))


def through_pdus(block, messages, expected):
    top, store = gr.top_block(), blocks.message_debug()
    top.msg_connect(block, "out", store, "store")
    with running(top):
        for message in messages:
            post(block, "in", message)
        wait_until(lambda: store.num_messages() == expected)
    got = [store.get_message(i) for i in range(expected)]
    return [(pmt.to_python(pmt.car(m)), pmt.to_python(pmt.cdr(m))) for m in got]


@pytest.mark.parametrize(
    ("block", "name", "snr_db", "options"), FAMILIES, ids=[f[1] for f in FAMILIES]
)
def test_every_form_gives_the_same_bits(block, name, snr_db, options):
    model = load(name, **options)
    bits, y = transmit(model, 41, snr_db)
    wanted, symbols = model.decode(y), model.encode(bits)
    assert 0 < np.mean(wanted != bits) < 0.15
    assert np.array_equal(run(source(y), block(name, **options), vlen=model.k)[0], wanted)
    assert np.array_equal(
        run(source(y.ravel()), nd.stream_decoder(model), max_items=997)[0], wanted.ravel()
    )
    assert np.array_equal(through_pdus(nd.pdu_decoder(model), [pdu(y)], 1)[0][1], wanted.ravel())
    assert np.array_equal(
        run(source(bits), nd.encoder(model), dtype="float32", vlen=model.n)[0], symbols
    )
    stream = run(source(bits.ravel()), nd.stream_encoder(model), dtype="float32", max_items=997)[0]
    assert np.array_equal(stream, symbols.ravel())
    assert np.array_equal(
        through_pdus(nd.pdu_encoder(model), [pdu(bits)], 1)[0][1], symbols.ravel()
    )


@pytest.mark.parametrize("max_items", [1, 61, 10**6])
@pytest.mark.parametrize("k", [20, 300])
def test_an_endless_code_loses_nothing_however_it_is_cut(k, max_items):
    model = load("trellis-ccsds-k7", k=k, termination="streaming")
    bits, y = transmit(model, 3000 // k, 1.5)
    symbols = run(
        source(bits.ravel()), nd.stream_encoder(model), dtype="float32", max_items=max_items
    )[0]
    assert np.array_equal(symbols, model.encode(bits).ravel())
    wanted = model.decode(y)
    assert np.array_equal(
        run(source(y.ravel()), nd.stream_decoder(model), max_items=max_items)[0], wanted.ravel()
    )
    decoded, tags = run(
        source(y, [tag(7, "x")]), nd.trellis_decoder(model), vlen=k, max_items=max_items
    )
    assert np.array_equal(decoded, wanted)
    assert tags == [(7, "x", True)]


def test_status_comes_as_tags_and_as_metadata():
    model = load(BCH)
    y = transmit(model, 30, 5)[1]
    wanted = model.decode_with_status(y)
    by_frame = run(source(y), nd.nnms_decoder(BCH, status=True), vlen=51)[1]
    by_item = run(source(y.ravel()), nd.stream_decoder(BCH, status=True))[1]
    pdus = through_pdus(nd.pdu_decoder(BCH), [pdu(frame, own=1) for frame in y], 30)
    for key, values in zip(("syndrome_ok", "iterations", "snr_db"), wanted[1:], strict=True):
        assert len(set(values)) > 1
        assert keyed(by_frame, key) == dict(enumerate(values.tolist()))
        assert keyed(by_item, key) == {51 * i: value for i, value in enumerate(values.tolist())}
        assert [metadata[key] for metadata, _ in pdus] == values.tolist()
    assert pdus[0][0]["own"] == 1


def test_soft_codeword_complex_and_fading_ports(rng):
    model = load("nnms-polar-64-48")
    y, h = transmit(model, 10, 5)[1], rng.random((10, 64), np.float32)
    soft = run(source(y), nd.nnms_decoder(model, output="llr", snr_db=5), dtype="float32", vlen=48)[
        0
    ]
    assert np.array_equal(soft, model.decode(y, 5, output="llr"))
    words = run(source(-y.ravel()), nd.stream_decoder(model, output="codeword", invert=True))[0]
    assert np.array_equal(words, model.decode(y, output="codeword").ravel())
    for modulation, items in (
        ("qpsk", y.view(np.complex64)),
        ("bpsk", (y + 1j * h).astype(np.complex64)),
    ):
        assert np.array_equal(
            run(source(items), nd.nnms_decoder(model, modulation=modulation), vlen=48)[0],
            model.decode(y),
        )
        assert np.array_equal(
            run(source(items.ravel()), nd.stream_decoder(model, modulation=modulation))[0],
            model.decode(y).ravel(),
        )
    top = gr.top_block()
    decoder = nd.nnms_decoder(model, fading=True)
    sink = blocks.vector_sink_b(48)
    top.connect(source(y), decoder, sink)
    top.connect(source(h), (decoder, 1))
    top.run()
    assert np.array_equal(sink.data(), model.decode(y, fading=h).ravel())


@pytest.mark.parametrize("max_items", [5, 10**6])
def test_a_stream_realigns_on_tags_and_logs_partial_frames(max_items, caplog):
    bits, y = transmit(load(BCH), 5, 12)
    stream = np.concatenate([y[0], y[4, :20], y[1], y[2], y[4, :9], y[3], y[4, :30]])
    tags = [tag(83, "packet_len", 135), tag(218, "frame_start")]
    decoder = nd.stream_decoder(BCH)
    decoded, moved = run(source(stream, tags), decoder, max_items=max_items)
    assert np.array_equal(decoded, bits[:4].ravel())
    assert moved == [(51, "packet_len", 102), (153, "frame_start", True)]
    assert decoder.faults.counts["partial"] == 3
    assert "ended inside a frame, 30 of 63" in caplog.text
    waiting = nd.stream_decoder(BCH, wait_for_tag=True)
    assert np.array_equal(
        run(source(stream, tags), waiting, max_items=max_items)[0], bits[1:4].ravel()
    )


def test_the_stream_encoder_fills_the_last_frame_of_a_packet(rng):
    bits = rng.integers(0, 2, 120, np.uint8)
    tags = [tag(0, "packet_len", 60), tag(60, "packet_len", 60)]
    decoded, moved = run(
        source(bits, tags),
        nd.stream_encoder(BCH),
        nd.channel("awgn", 15, seed=0),
        nd.stream_decoder(BCH),
    )
    assert np.array_equal(decoded.reshape(2, 102), np.pad(bits.reshape(2, 60), ((0, 0), (0, 42))))
    assert keyed(moved, "packet_len") == {0: 102, 102: 102}


def test_a_bad_pdu_is_dropped_and_later_ones_still_arrive(caplog):
    bits, y = transmit(load(BCH), 1, 12)
    decoder = nd.pdu_decoder(BCH)
    bad = [pmt.intern("text"), pdu(y[0, :10]), pdu(bits), pmt.cons(pmt.from_long(1), pmt.PMT_NIL)]
    assert np.array_equal(through_pdus(decoder, [*bad, pdu(y)], 1)[0][1], bits[0])
    assert (decoder.dropped, decoder.error) == (4, None)
    assert "not whole frames of 63" in caplog.text


def test_a_lone_frame_comes_at_once_and_the_model_can_change_while_running():
    first, second = load(BCH), load("nbp-bch-63-51")
    y = transmit(first, 1, 4)[1]
    top, feed, sink = gr.top_block(), Feed(np.float32, 63), blocks.vector_sink_f(51)
    decoder = nd.nnms_decoder(BCH, output="llr")
    top.connect(feed, decoder, sink)
    with running(top):
        feed.items += list(y)
        wait_until(lambda: len(sink.data()) == 51)
        with pytest.raises(ValueError, match="k=45"):
            decoder.set_model("nnms-bch-63-45")
        for name in ("no-such-model", second.name):
            post(decoder, "model", pmt.intern(name))
        wait_until(lambda: decoder.model.name == second.name)
        feed.items += list(y)
        wait_until(lambda: len(sink.data()) == 102)
    assert np.array_equal(
        sink.data(), np.ravel([m.decode(y, output="llr") for m in (first, second)])
    )
    assert decoder.dropped == 1


def test_the_wrong_block_names_the_right_one():
    for block, name, right in (
        (nd.nnms_decoder, "nrsc-757", "nrsc_decoder"),
        (nd.turboae_encoder, BCH, "cannot run"),
        (nd.stream_encoder, "deepcode-0db", "deepcode_encoder"),
    ):
        with pytest.raises(ValueError, match=right):
            block(name)
