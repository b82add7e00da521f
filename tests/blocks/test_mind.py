import resource
import sys
import threading

import numpy as np
import pmt
import pytest
import sigmf
from gnuradio import blocks, gr
from gnuradio import neuraldec as nd

from flowgraphs import finish, keyed, post, run, running, source, tag
from helpers import transmit, wait_until
from neuraldec import load, recording_thread
from neuraldec.pilots import pilot_bits
from neuraldec.pilots.recordings import read_pilots

MIND, UNSEEN = "mind-757", "echo:echo=0.3,dc=0.5"


def test_the_pilot_sequence_is_fixed():
    assert np.packbits(pilot_bits(3, 32, seed=7)).tobytes().hex() == "0ad661e1"


@pytest.mark.parametrize("vectors", [True, False])
def test_pilots_go_in_tagged_and_come_out_again(vectors, rng):
    bits, items = rng.integers(0, 2, (10, 8), np.uint8), 1 if vectors else 8
    shaped, how = bits if vectors else bits.ravel(), dict(vlen=8 // items, max_items=3)
    mixed, tags = run(
        source(shaped, [tag(4 * items, "x")]),
        nd.pilot_inserter(8, 4, seed=2, vectors=vectors),
        **how,
    )
    assert keyed(tags, "pilot") == {4 * i * items: i for i in range(4)}
    assert keyed(tags, "x") == {6 * items: True}
    assert np.array_equal(mixed.reshape(-1, 8)[::4], [pilot_bits(i, 8, 2) for i in range(4)])
    both = nd.pilot_inserter(8, 4, vectors=vectors), nd.pilot_remover(8, vectors=vectors)
    back, tags = run(source(shaped, [tag(4 * items, "x")]), *both, **how)
    assert np.array_equal(back, shaped)
    assert tags == [(4 * items, "x", True)]


def test_synchronous_adaptation_is_the_same_in_every_form_and_halves_the_errors(rng):
    bits, results = rng.integers(0, 2, (900, 100), np.uint8), []
    for vectors, value, max_items in (
        (True, "index", 10**6),
        (True, "bits", 37),
        (False, "index", 10**6),
    ):
        encoder, decoder = (
            (nd.encoder, nd.mind_decoder) if vectors else (nd.stream_encoder, nd.stream_decoder)
        )
        results.append(
            run(
                source(bits if vectors else bits.ravel()),
                nd.pilot_inserter(MIND, 5, value=value, vectors=vectors),
                encoder(MIND),
                nd.channel(UNSEEN, 4, 200 if vectors else 1, seed=0),
                decoder(MIND, synchronous=True),
                nd.pilot_remover(MIND, vectors=vectors),
                vlen=100 if vectors else 1,
                max_items=max_items,
            )[0].reshape(-1, 100)
        )
    assert all(np.array_equal(results[0], other) for other in results[1:])
    wrong = results[0] != bits
    assert wrong[-300:].mean() < wrong[:60].mean() / 2


def test_the_standard_code_adapts_as_an_endless_stream(rng):
    bits, code = rng.integers(0, 2, 60_000, np.uint8), dict(k=200, termination="streaming")
    model = "trellis-ccsds-k7"
    decoded = run(
        source(bits),
        nd.pilot_inserter(200, 4, vectors=False),
        nd.stream_encoder(model, **code),
        nd.channel("awgn", 3, dc=0.7, seed=0),
        nd.stream_decoder(model, adapt=True, synchronous=True, **code),
        nd.pilot_remover(200, vectors=False),
    )[0]
    assert np.mean((decoded != bits)[-20_000:]) < np.mean((decoded != bits)[:9000]) / 2


def test_background_adaptation_and_its_ports(tmp_path):
    bits, y = transmit(load(MIND), 400, 4, UNSEEN)
    tags = [tag(i, "pilot", bits[i]) for i in range(0, 400, 5)] + [
        tag(1, "pilot", "nonsense"),
        tag(2, "pilot", 99),
    ]
    top, decoder, reports = gr.top_block(), nd.mind_decoder(MIND), blocks.message_debug()
    top.connect(source(y, tags, repeat=True), decoder, blocks.null_sink(100))
    top.msg_connect(decoder, "report", reports, "store")
    with running(top):
        wait_until(lambda: decoder.learner.accepted >= 3 and reports.num_messages())
        post(decoder, "control", pmt.intern("freeze"))
        post(decoder, "control", pmt.cons(pmt.intern("save"), pmt.intern(str(tmp_path / "m"))))
        wait_until((tmp_path / "m").exists)
        post(decoder, "control", pmt.intern("explode"))
        post(decoder, "control", pmt.intern("reset"))
        wait_until(lambda: decoder.model.tensors is decoder.model.spec.tensors)
    report = pmt.to_python(reports.get_message(0))
    assert report["accepted"] and report["loss_after"] < report["loss_before"]
    assert np.mean(load(tmp_path / "m").decode(y) != bits) < 0.7 * np.mean(
        decoder.model.decode(y) != bits
    )
    assert decoder.learner.screened_out and decoder.faults.counts["bad tag"]
    assert (decoder.dropped, decoder.error) == (1, None)


def test_recorded_pilots_are_valid_sigmf(tmp_path):
    y = transmit(load(MIND), 9, 4)[1]
    top = gr.top_block()
    top.connect(
        source(y, [tag(2, "pilot", 0), tag(7, "pilot", 1)]), nd.pilot_recorder(MIND, tmp_path / "r")
    )
    top.start()
    finish(top)
    sigmf.sigmffile.fromfile(str(tmp_path / "r")).validate()
    symbols, bits = read_pilots(tmp_path / "r", 100, 200)
    assert np.array_equal(symbols, y[[2, 7]])
    assert np.array_equal(bits, [pilot_bits(0, 100), pilot_bits(1, 100)])


def record_beside_a_sink(recorder, frames=3000):
    y, top, sink = transmit(load(MIND), frames, 4)[1], gr.top_block(), blocks.null_sink(800)
    feed = source(y, [tag(i, "pilot", i) for i in range(0, frames, 10)])
    top.connect(feed, recorder), top.connect(feed, sink)
    top.start(50)
    wait_until(lambda: sink.nitems_read(0) == frames)
    return top


def test_recording_needs_no_sigmf(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "sigmf", None)
        finish(record_beside_a_sink(nd.pilot_recorder(MIND, tmp_path / "r")))
    assert len(read_pilots(tmp_path / "r", 100, 200)[0]) == 300


def test_a_full_disk_ends_the_recording_but_not_the_receiver(tmp_path, caplog):
    recorder = nd.pilot_recorder(MIND, tmp_path / "r")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    add = recorder._writer.add

    def add_to_a_small_disk(*pilot):
        resource.setrlimit(resource.RLIMIT_FSIZE, (800 * 20 + 100, limits[1]))
        try:
            add(*pilot)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)

    recorder._writer.add = add_to_a_small_disk
    finish(record_beside_a_sink(recorder))
    assert "disk full" in str(recorder.error) and "stopped recording" in caplog.text
    assert len(read_pilots(tmp_path / "r", 100, 200)[0]) == recorder.recorded == 20


def test_a_disk_that_hangs_holds_up_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(recording_thread, "MOST_WAITING_SYMBOLS", 2000)
    monkeypatch.setattr(recording_thread, "STOP_SECONDS", 0.2)
    recorder, never = nd.pilot_recorder(MIND, tmp_path / "r"), threading.Event()
    recorder._writer.add = lambda *pilot: never.wait(60)
    finish(record_beside_a_sink(recorder), 30)
    never.set()
    assert recorder.faults.counts["unrecorded"] > 250 and "does not answer" in str(recorder.error)
