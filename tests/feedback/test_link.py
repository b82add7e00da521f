import gc
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest
import zmq
from gnuradio import blocks, channels, gr, zeromq
from gnuradio import neuraldec as nd
from gnuradio.neuraldec.measurements.feedback import free_endpoint, two_processes

from flowgraphs import Feed, keyed, run, running, source, tags_of
from helpers import ROOT, measure, wait_until
from neuraldec.feedback import make_keys
from neuraldec.feedback.sockets import Endpoint

MODEL, K, BAYESCODE = "deepcode-0db", 50, "bayescode-4-12"


@pytest.fixture
def endpoint():
    return free_endpoint()


@pytest.fixture(params=[MODEL, BAYESCODE])
def either_code(request):
    return request.param


def message(frames, k=K):
    return np.random.default_rng(0).integers(0, 2, (frames, k), np.uint8)


def send(frames, encoder, *rest, **how):
    """The decoded frames, and which of them are tagged as spoilt."""
    k = encoder.k
    decoded, tags = run(source(message(frames, k).ravel()), encoder, *rest, **how)
    return decoded.reshape(-1, k), [offset // k for offset in keyed(tags, "feedback_fault")]


def noise(snr_db=3):
    return nd.channel("awgn", snr_db, seed=0)


PATHS = {
    "direct": lambda: [],
    "delayed": lambda: [blocks.delay(4, 777)],
    "channel_model": lambda: [
        blocks.float_to_complex(),
        channels.channel_model(0, 0, 1, [-0.03]),
        blocks.complex_to_real(),
    ],
    "in blocks": lambda: [blocks.stream_to_vector(4, 100), blocks.vector_to_stream(4, 100)],
}


@pytest.mark.parametrize("path", PATHS)
def test_a_finite_source_arrives_whole_over_any_path(either_code, path, endpoint):
    encoder = nd.deepcode_encoder(either_code, endpoint, window=200)
    decoder = nd.deepcode_decoder(either_code, endpoint)
    decoded, spoilt = send(501, encoder, noise(), *PATHS[path](), decoder)
    assert np.array_equal(decoded, message(501, encoder.k))
    assert not spoilt
    assert 0.15 < encoder.link.rate < encoder.model.k / encoder.model.n


@pytest.mark.parametrize(
    ("model", "window"), [(MODEL, 1), ("deepcode-0db-delayed", 3), ("bayescode-3-9", 1)]
)
def test_small_windows_delayed_feedback_and_soft_output(model, window, endpoint):
    chain = (
        nd.deepcode_encoder(model, endpoint, window=window),
        noise(6),
        nd.deepcode_decoder(model, endpoint, output="llr"),
    )
    assert np.array_equal(send(5, *chain, dtype="float32")[0] > 0, message(5, chain[0].k))


def test_bayescode_between_two_simd_targets_at_an_unknown_gain():
    other = dict(NEURALDEC_SIMD="baseline")
    live = two_processes(BAYESCODE, 0, 8192, 2048, dict(gain=-0.02), decoder_environment=other)
    assert live["frames"] == 8192 and live["frame_errors"] < 3
    assert 0.97 < live["power"] <= 1.02 and live["peak"] <= 2.5


def test_bayescode_takes_quantised_feedback_but_no_noise_on_it(endpoint):
    with pytest.raises(ValueError, match="For noisy feedback use Deepcode"):
        nd.deepcode_decoder(BAYESCODE, endpoint, feedback_snr_db=20)
    decoder = nd.deepcode_decoder(BAYESCODE, endpoint, feedback_bits=6)
    decoded, spoilt = send(500, nd.deepcode_encoder(BAYESCODE, endpoint), noise(), decoder)
    assert np.array_equal(decoded, message(500, 52)) and not spoilt


def test_between_two_processes_the_error_rate_is_the_offline_models():
    live = two_processes("deepcode-m1db", -3, 8192, 2048)
    offline = measure("deepcode-m1db", -3, 8192)
    assert live["frames"] == 8192
    assert offline.frame_errors > 200
    assert live["frame_errors"] == pytest.approx(offline.frame_errors, rel=0.3)


@pytest.mark.parametrize("impairment", [dict(feedback_snr_db=3), dict(feedback_bits=3)])
def test_the_encoder_hears_only_what_the_link_brings(impairment, endpoint):
    decoder = nd.deepcode_decoder(MODEL, endpoint, **impairment)
    decoded, spoilt = send(500, nd.deepcode_encoder(MODEL, endpoint), noise(0), decoder)
    assert not spoilt
    assert np.mean(decoded != message(500)) > 1e-3


def test_active_feedback_halves_the_errors_of_passive_feedback(endpoint):
    errors = []
    for model in ("deepcode-0db-fb10db", "deepcode-0db-fb10db-active"):
        decoder = nd.deepcode_decoder(model, endpoint, feedback_snr_db=10)
        chain = (
            nd.deepcode_encoder(model, endpoint, window=3000),
            noise(0),
            *PATHS["channel_model"](),
        )
        decoded, spoilt = send(6000, *chain, decoder)
        errors.append(np.delete(decoded != message(6000), spoilt, axis=0).mean())
    assert 0 < errors[1] < 1e-3 < errors[0]


@pytest.mark.parametrize("other", ["deepcode-1db", BAYESCODE])
def test_different_models_are_refused(other, endpoint, caplog):
    encoder = nd.deepcode_encoder(other, endpoint)
    assert len(send(5, encoder, noise(), nd.deepcode_decoder(MODEL, endpoint))[0]) == 0
    assert "different model" in str(encoder.error)
    assert "refused an encoder" in caplog.text


def test_other_networks_need_keys_and_a_port_in_use_is_reported(endpoint):
    with pytest.raises(ValueError, match="CURVE keys"):
        nd.deepcode_decoder(MODEL, "tcp://*:5557")
    first = nd.deepcode_decoder(MODEL, endpoint)
    assert first.error is None
    with pytest.raises(OSError, match="in use"):
        nd.deepcode_decoder(MODEL, endpoint)
    del first
    gc.collect()  # a block that never ran gives its port back, and does not hang
    nd.deepcode_decoder(MODEL, endpoint).link.stop()


@pytest.fixture
def keys(tmp_path):
    for name in ("ours", "unknown encoder", "other decoder"):
        make_keys(tmp_path / name)
    (tmp_path / "unknown encoder/decoder.key").write_bytes(
        (tmp_path / "ours/decoder.key").read_bytes()
    )
    assert (tmp_path / "ours/encoder.key_secret").stat().st_mode & 0o077 == 0
    return lambda name: name and tmp_path / name


@pytest.mark.parametrize(
    ("encoders", "decoders"),
    [("unknown encoder", "ours"), ("other decoder", "ours"), (None, "ours"), ("ours", None)],
)
def test_wrong_keys_are_named_and_the_right_decoder_is_still_found(
    encoders, decoders, keys, endpoint
):
    encoder = nd.deepcode_encoder(MODEL, endpoint, keys=keys(encoders), timeout=1)
    decoder = nd.deepcode_decoder(MODEL, endpoint, keys=keys(decoders))
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(source(message(4).ravel()), encoder, noise(), decoder, sink)
    with running(top):
        wait_until(lambda: encoder.faults.counts and decoder.faults.counts)
        assert "CURVE keys" in next(iter(encoder.faults.counts))
        assert decoder.faults.counts["keys"] and not sink.data()
        decoder.link.stop()
        if encoders == "unknown encoder":
            (keys("ours") / "encoder.key").write_bytes(
                (keys(encoders) / "encoder.key").read_bytes()
            )
        right = keys("ours" if encoders == "unknown encoder" else encoders)
        decoder.link._endpoint = Endpoint("decoder", endpoint, right)
        decoder.link.start()
        wait_until(lambda: len(sink.data()) == 4 * K)
    assert np.array_equal(sink.data(), message(4).ravel())


def test_a_slow_decode_is_not_taken_for_a_dead_peer(endpoint):
    model, link = nd.load(MODEL), dict(endpoint=endpoint, timeout=1)
    quick = model.decode
    model.decode = lambda *arguments, **how: time.sleep(2) or quick(*arguments, **how)
    encoder = nd.deepcode_encoder(MODEL, window=20, **link)
    decoder = nd.deepcode_decoder(model, **link)
    decoded, spoilt = send(40, encoder, noise(), decoder)
    assert np.array_equal(decoded, message(40))
    assert not spoilt and not encoder.faults.counts and not decoder.faults.counts


def assert_good_or_marked(decoded, spoilt, frames, window):
    assert 0 < len(spoilt) < frames - window
    assert not decoded[spoilt].any()
    sent = message(frames, decoded.shape[1])
    assert np.array_equal(np.delete(decoded, spoilt, 0), np.delete(sent, spoilt, 0))


@contextmanager
def faulty_wire(decoder_endpoint, fault, victim):
    """A relay that mistreats the decoder's message of samples that has this number."""
    context, done, near_endpoint = zmq.Context(), threading.Event(), free_endpoint()
    near, far = context.socket(zmq.DEALER), context.socket(zmq.DEALER)
    near.bind(near_endpoint), far.connect(decoder_endpoint)

    def relay():
        count = 0
        while not done.is_set():
            for socket in zmq.select([near, far], [], [], 0.01)[0]:
                data = socket.recv()
                count += socket is far and data[5] == 4
                for part in (
                    fault(data) if socket is far and data[5] == 4 and count == victim else [data]
                ):
                    if (other := near if socket is far else far).poll(100, zmq.POLLOUT):
                        other.send(part)

    thread = threading.Thread(target=relay)
    thread.start()
    try:
        yield near_endpoint
    finally:
        done.set()
        thread.join()
        context.destroy(0)


FAULTS = {
    "lost": lambda data: [],
    "malformed": lambda data: [data[:-9]],
    "repeated": lambda data: [data, data],
    "late": lambda data: time.sleep(1.5) or [data],
}


@pytest.mark.parametrize(
    ("fault", "model", "victim"),
    [*((fault, MODEL, 80) for fault in FAULTS), ("lost", BAYESCODE, 8)],
)
def test_bad_feedback_marks_its_frames_and_the_link_recovers(
    fault, model, victim, endpoint, caplog
):
    with faulty_wire(endpoint, FAULTS[fault], victim) as relay:
        encoder = nd.deepcode_encoder(model, relay, window=20, timeout=1)
        decoded, spoilt = send(
            100, encoder, noise(), nd.deepcode_decoder(model, endpoint, timeout=1)
        )
    assert_good_or_marked(decoded, spoilt, 100, 20)
    assert "trying again" in caplog.text
    assert "are lost, and tagged" in caplog.text


def test_a_slip_in_the_forward_path_is_not_passed_off_as_frames(either_code, endpoint):
    class Slip(gr.basic_block):
        def general_work(self, inputs, outputs):
            left = 12_000 - self.nitems_read(0)
            count = min(len(inputs[0]), len(outputs[0]), left if left > 0 else 1 << 30)
            outputs[0][:count] = inputs[0][:count]
            self.consume(0, count if left else 1)
            return count if left else 0

    slip = Slip("slip", [np.float32], [np.float32])
    encoder = nd.deepcode_encoder(either_code, endpoint, window=20)
    assert_good_or_marked(
        *send(100, encoder, noise(), slip, nd.deepcode_decoder(either_code, endpoint)), 100, 20
    )


@contextmanager
def example(name, forward, feedback, *more):
    script = ROOT / "examples" / f"deepcode_{name}.py"
    command = [sys.executable, script, "--forward", forward, "--feedback", feedback, *more]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def test_the_encoder_is_killed_and_restarted(endpoint):
    forward, top, sink = free_endpoint(), gr.top_block(), blocks.vector_sink_b()
    decoder = nd.deepcode_decoder(MODEL, endpoint, timeout=1)
    top.connect(zeromq.pull_source(4, 1, forward), noise(), decoder, sink)
    with running(top):
        with example("transmit", forward, endpoint, "--window", "16") as first:
            wait_until(lambda: sink.data())
            while True:  # freeze it until it is caught inside a burst
                first.send_signal(signal.SIGSTOP)
                time.sleep(0.1)
                if decoder.link.inside_burst:
                    break
                first.send_signal(signal.SIGCONT)
                time.sleep(0.01)
        with example("transmit", forward, endpoint, "--window", "16", "--frames", "40") as second:
            assert second.wait(60) == 0
        wait_until(lambda: decoder.link.ended and sink.nitems_read(0) % (16 * K) == 8 * K)
    decoded, spoilt = np.reshape(sink.data(), (-1, K)), list(keyed(tags_of(sink), "feedback_fault"))
    before = len(decoded) - 56
    assert spoilt == list(range(before * K, (before + 16) * K, K))
    assert np.array_equal(decoded[:before], message(20_000)[:before])
    assert np.array_equal(decoded[-40:], message(40))


def test_the_decoder_starts_late_and_is_killed_and_restarted(endpoint, caplog):
    forward = free_endpoint()
    top = gr.top_block()
    feed = Feed(np.uint8)
    sent = blocks.vector_sink_f()
    encoder = nd.deepcode_encoder(MODEL, endpoint, window=16, timeout=1)
    top.connect(feed, encoder, zeromq.push_sink(4, 1, forward))
    top.connect(encoder, sent)
    feed.items += [1] * K * 16 * 1000
    with running(top):
        wait_until(lambda: "no decoder is listening" in caplog.text)
        while not keyed(tags_of(sent), "feedback_fault"):  # a kill between bursts spoils nothing
            with example("receive", forward, endpoint):
                target = encoder.link.frames_sent + 48
                wait_until(lambda: encoder.link.frames_sent >= target)  # noqa: B023
                time.sleep(0.01)
        began = time.monotonic()
    assert time.monotonic() - began < 1  # stopping does not wait for the dead peer
    assert [frames for _, frames in keyed(tags_of(sent), "feedback_fault").values()] == [16]
    assert encoder.error is None
