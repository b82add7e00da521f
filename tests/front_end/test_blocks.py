"""The front end in flowgraphs, in files and on the command line."""

import csv

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import neuraldec as nd

from flowgraphs import Feed, keyed, post, run, running, source, tag, through_pdus
from helpers import command, resident_mb, run_python, sent, streaming, wait_until
from impairments import WIMAX, impaired, link, wrong
from neuraldec import Channel, ChannelStream, FrontEnd, load
from neuraldec.evaluation.classical_weighing import clipped
from neuraldec.evaluation.receivers import Receiver, Stream
from neuraldec.evaluation.trisat import Pass
from neuraldec.pilots import pilot_bits
from neuraldec.runtime.core.model_file import read_spec, write_spec

ON = dict(front_end=True, synchronous=True)


@pytest.mark.parametrize(
    ("model", "modulation"),
    [
        (WIMAX, "real"),
        (WIMAX, "bpsk"),
        (WIMAX, "8psk"),
        (streaming(k=100), "real"),
        (streaming(k=100), "qpsk"),
    ],
)
def test_every_form_gives_the_same_however_it_is_cut(model, modulation, rng):
    # Only pilots could tell that a stream is late by a whole step.
    kinds = "colour carrier" if model.context and modulation == "qpsk" else "multipath carrier"
    bits, y = link(model, 130_000 // model.n, kinds, 17, rng, modulation)
    expected = model.decode(y, modulation=modulation, front_end=True)
    assert wrong(expected, bits).sum() <= 1
    for most in (10**7, 997):
        decoder = nd.stream_decoder(model, modulation=modulation, **ON)
        assert np.array_equal(run(source(y.ravel()), decoder, max_items=most)[0], expected.ravel())
    decoder = nd.decoder(model, modulation=modulation, **ON)
    assert np.array_equal(run(source(y), decoder, vlen=model.k)[0], expected)


@pytest.mark.parametrize(
    ("model", "modulation"),
    [(WIMAX, "real"), (WIMAX, "qpsk"), (streaming(k=300), "real"), (streaming(k=300), "qpsk")],
)
def test_tags_stay_with_their_frames(model, modulation, rng):
    _, y = link(model, 150, "carrier", 9, rng, modulation)
    rows, length = [0, 55, 56, 57, 149], y.shape[1]
    tags = [tag(row * length, "mine", row) for row in rows]
    decoder = nd.stream_decoder(model, modulation=modulation, status=True, **ON)
    out = run(source(y.ravel(), tags), decoder)[1]
    assert keyed(out, "mine") == {row * model.k: row for row in rows}
    assert np.median(list(keyed(out, "snr_db").values())) == pytest.approx(8.5, abs=1.5)
    assert model.context or list(keyed(out, "syndrome_ok").values()) == [True] * 150


def test_mind_decoder_takes_any_model_and_reports(rng):
    bits = np.array([pilot_bits(i, WIMAX.k) for i in range(400)])
    y = impaired(WIMAX.encode(bits), "multipath", 11, rng)
    top, store, sink = gr.top_block(), blocks.message_debug(), blocks.vector_sink_b(WIMAX.k)
    decoder = nd.mind_decoder(WIMAX, synchronous=True)
    top.connect(source(y, [tag(i, "pilot", i) for i in range(0, 400, 20)]), decoder, sink)
    top.msg_connect(decoder, "report", store, "store")
    with running(top):
        wait_until(lambda: len(sink.data()) == bits.size and store.num_messages())
    report = pmt.to_python(store.get_message(0))
    assert report["accepted"] and report["engaged"] and report["pilots"] == 3
    assert report["loss_after"] < report["loss_before"] and np.ptp(report["response_db"]) > 5
    assert wrong(np.array(sink.data()), bits).sum() <= 1


@pytest.mark.parametrize("model", [WIMAX, load("minsum", code="wimax-576-432", scale=0.75)])
def test_freeze_save_and_reset_on_a_live_stream(model, rng, tmp_path):
    """Nothing follows each batch, so this also shows that none waits for a whole piece."""
    top, feed, path = gr.top_block(), Feed(np.float32, model.n), tmp_path / "kept.safetensors"
    decoder, sink = nd.nnms_decoder(model, front_end=True), blocks.vector_sink_b(model.k)
    top.connect(feed, decoder, sink)

    def failed_share():
        bits, y = link(model, 90, "carrier", 9, rng)
        wanted = len(sink.data()) + bits.size
        feed.items += list(y)
        wait_until(lambda: len(sink.data()) == wanted)
        return wrong(np.array(sink.data()[-bits.size :]), bits).mean()

    def order(message, is_done):
        post(decoder, "control", pmt.to_pmt(message))
        wait_until(is_done)

    with running(top):
        order("freeze", lambda: decoder.front_end.frozen)
        assert failed_share() > 0.9
        order("unfreeze", lambda: not decoder.front_end.frozen)
        assert failed_share() < 0.1
        order(
            {"save": str(path), "freeze": True}, lambda: path.exists() and decoder.front_end.frozen
        )
        assert failed_share() < 0.1
        order("reset", lambda: decoder.front_end.link is None)
        assert failed_share() > 0.9
    bits, y = link(model, 20, "carrier", 9, rng)
    saved = FrontEnd(path)
    saved.frozen = True
    assert not wrong(model.decode(y, front_end=saved), bits).any()
    if model is WIMAX:
        assert nd.stream_decoder(path, front_end=True).front_end.link
    else:
        with pytest.raises(ValueError, match="is a front end, not a model"):
            load(path)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("link.noise", -np.eye(65)),
        ("link.noise", np.eye(4)),
        ("link.noise", np.eye(1001)),
        ("link.response", np.zeros((1, 1, 33))),
        ("link.response", np.ones((3, 3, 1))),
        ("link.offset", np.ones(3)),
        ("link.level", np.ones(2)),
        ("link.level", None),
        ("first.weight", np.ones((3, 3))),
        ("last.bias", np.full(1, 1e20)),
    ],
)
def test_a_damaged_file_is_refused(name, value, rng, tmp_path):
    front_end, path = FrontEnd(), tmp_path / "kept.safetensors"
    WIMAX.decode(link(WIMAX, 60, "carrier", 9, rng)[1], front_end=front_end)
    front_end.save(path)
    spec = read_spec(path)
    spec.tensors.pop(name) if value is None else spec.tensors.update({name: value})
    write_spec(path, spec)
    with pytest.raises(ValueError, match="is not a usable front end"):
        FrontEnd(path)


def test_pdus_share_what_is_learned(rng):
    bits, y = link(WIMAX, 200, "multipath", 12, rng)
    pdus = through_pdus(list(y.reshape(50, -1)), nd.pdu_decoder(WIMAX, front_end=True))
    assert wrong(np.array([values for _, values in pdus]), bits)[60:].sum() <= 1


def test_packets_of_any_length(rng):
    packets = [rng.integers(0, 2, rng.integers(200, 900), np.uint8) for _ in range(60)]
    sent = [load("viterbi", k=len(bits)).encode(bits) for bits in packets]
    starts = np.cumsum([0, *map(len, sent)])
    tags = [tag(int(start), "packet_len", len(x)) for start, x in zip(starts, sent, strict=False)]
    y = impaired(np.concatenate(sent), "carrier", 8, rng)
    decoded = run(source(y, tags), nd.stream_decoder("viterbi", variable=True, **ON))[0]
    later = np.concatenate(packets[20:])
    assert np.count_nonzero(decoded[-len(later) :] != later) < 10


@pytest.mark.parametrize("pattern", [None, "110110"])
def test_a_stream_that_starts_at_any_symbol(pattern, rng):
    bits, y = sent(rng, 60_000, 99, puncture=pattern)
    y = impaired(np.append(np.float32(1), y), "multipath carrier", 16, rng)
    decoded = run(source(y), nd.stream_decoder(streaming(puncture=pattern), align=True, **ON))[0]
    assert bits[100:-100].tobytes() in decoded.tobytes()


@pytest.mark.parametrize("model", [WIMAX, streaming(), load("tinyturbo-lte")])
def test_noise_alone_is_not_taken_for_a_signal(model, rng, caplog):
    decoder = nd.stream_decoder(model, status=True, **ON)
    tags = run(source(rng.standard_normal(600 * model.n, np.float32)), decoder)[1]
    assert not any(value for _, key, value in tags if key in ("lock", "syndrome_ok"))
    assert "frames failed" in caplog.text or "no lock" in caplog.text


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: nd.nnms_decoder(WIMAX, input="llr", **ON), "no LLRs"),
        (lambda: nd.nnms_decoder(WIMAX, fading=True, **ON), "no fading"),
        (
            lambda: nd.stream_decoder("trellis-ccsds-k7", k=101, puncture="1101", **ON),
            "puncture_restart",
        ),
        (lambda: nd.stream_decoder(streaming(), modulation="8psk", **ON), "modulation is one of"),
        (lambda: nd.stream_decoder(WIMAX, adapt=True), "front_end=True"),
        (lambda: nd.channel(drift=1e-3), "complex=True"),
    ],
)
def test_mistakes_are_named_at_once(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


@pytest.mark.parametrize(
    ("model", "flags", "modulation"),
    [
        (WIMAX, ["nnms-wimax-576-432"], None),
        (WIMAX, ["nnms-wimax-576-432", "--modulation", "bpsk"], "bpsk"),
        (streaming(k=100), ["trellis-ccsds-k7", "--termination", "streaming"], None),
    ],
)
def test_the_command(model, flags, modulation, rng, tmp_path, capsys, caplog):
    bits, y = link(model, 60_000 // model.n, "multipath carrier", 15, rng, modulation)
    y.tofile(tmp_path / "y")
    command("decode", *flags, tmp_path / "y", tmp_path / "plain")
    assert "try front_end" in caplog.text
    assert command("decode", *flags, "--front-end", tmp_path / "y", tmp_path / "bits") == 0
    assert wrong(np.fromfile(tmp_path / "bits", "u1"), bits).sum() <= 1
    assert "The front end equalises the symbols" in capsys.readouterr().err


def test_it_needs_no_torch():
    script = """
import sys, numpy as np
sys.modules["torch"] = sys.modules["scipy"] = None
import neuraldec
model, bits = neuraldec.load("mind-757"), np.random.default_rng(0).integers(0, 2, (200, 100))
y = neuraldec.ChannelStream(neuraldec.Channel(snr_db=9, carrier=2), 0)(model.encode(bits))
print((model.decode(y, front_end=True) != bits).sum())
"""
    assert int(run_python("-c", script)) < 10


def test_memory_stays_flat_while_it_adapts(rng):
    y = np.vstack([link(WIMAX, 150, *each, rng)[1] for each in (("multipath", 11), ("carrier", 7))])
    tags = [tag(i, "other", i) for i in range(0, len(y), 3)]
    top, decoder = gr.top_block(), nd.nnms_decoder(WIMAX, front_end=True)
    top.connect(source(y, tags, repeat=True), decoder, sink := blocks.null_sink(WIMAX.k))
    with running(top):
        wait_until(lambda: sink.nitems_read(0) > 4000)
        before = resident_mb()
        wait_until(lambda: sink.nitems_read(0) > 14_000)
        assert resident_mb() < before + 8
    assert decoder.front_end.accepted > 25 and not decoder.error


@pytest.mark.parametrize(
    "pulses", [{}, dict(pulses=0.08, pulse_deviation=4), dict(pulses=0.1, pulse_length=1)]
)
def test_trisat_beside_viterbi_behind_its_best_clipper(pulses, data):
    recorded, counts = Pass(data / "recordings"), np.zeros(5, int)
    plain, learned = (streaming(name, polys="nasa-dsn") for name in ("viterbi", "trellis-ccsds-k7"))
    for seed in range(4):
        y = ChannelStream(Channel(snr_db=4 if pulses else 300, **pulses), seed)(recorded.symbols)
        decoded = [plain.decode(clipped(y, 128, size), align=True) for size in (0.75, 1, 1.5, 2)]
        decoded += [run(source(y), nd.stream_decoder(learned, align=True, **ON))[0]]
        counts += list(map(recorded.recovered, decoded))
    assert counts[-1] > counts[:-1].max() + 3 if pulses else counts[-1] == 20


def test_training_it(tmp_path, rng, capsys):
    path = tmp_path / "mine.safetensors"
    assert command("train", "front-end", "--effort", 0.008, "-o", path) == 0
    bits, y = link(WIMAX, 400, "pulses", 8, rng)
    assert (
        wrong(WIMAX.decode(y, front_end=path), bits).mean()
        < 0.05
        < wrong(WIMAX.decode(y), bits).mean() / 6
    )
    assert (
        command("train", "front-end", "--init", path, "--effort", 1e-4, "-o", tmp_path / "more")
        == 0
    )
    assert command("info", tmp_path / "more") == command("info", "front-end") == 0
    assert capsys.readouterr().out.count("neuraldec train front-end") == 3


def test_a_sweep_with_it(tmp_path):
    how = "--channel", "awgn:carrier=1.4", "--snr", 7, "--frames", 300, "--workers", 1
    assert (
        command("ber", "nnms-wimax-576-432", "bp", "--front-end", *how, "--csv", tmp_path / "a")
        == 0
    )
    ours, plain = csv.DictReader((tmp_path / "a").read_text().splitlines())
    assert float(ours["fer"]) < 0.02 and float(plain["fer"]) > 0.9


def test_a_crossing_lies_where_three_frames_in_a_hundred_fail():
    stream = Stream(WIMAX, Channel(colour=0.8), seed=0)
    found = stream.crossing(Receiver(), 2000)
    assert 40 < stream.errors(Receiver(), found.snr_db, 2000, draw=9) < 85
    assert str(Stream(WIMAX, Channel(carrier=3), seed=0).crossing(Receiver(), 200)) == "never"


def test_the_channel_block_on_complex_symbols(rng):
    x = WIMAX.encode(rng.integers(0, 2, (50, WIMAX.k), np.uint8), modulation="qpsk")
    settings = dict(snr_db=9, taps=[1, 0.4j], carrier=1, pulses=0.02, drift=1e-4, iq_degrees=4)
    block = nd.channel(vlen=x.shape[1], seed=3, complex=True, **settings)
    y = run(source(x), block, dtype="complex64", vlen=x.shape[1])[0]
    assert np.allclose(y, ChannelStream(Channel(**settings), 3)(x), atol=1e-5)
