"""Maxoutbuf, which GRC sets with set_max_output_buffer."""

import time

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import neuraldec as nd
from gnuradio.neuraldec.measurements.feedback import free_endpoint

from flowgraphs import finish, run, running, source
from helpers import wait_until

WIMAX = "nnms-wimax-576-432"


def frames(model, *middle):
    edges = blocks.stream_to_vector(1, model.k), blocks.vector_to_stream(1, model.k)
    inner = (
        nd.pilot_inserter(model),
        nd.encoder(model),
        *middle,
        nd.decoder(model),
        nd.pilot_remover(model),
    )
    return [edges[0], *inner, edges[1]]


def deepcode():
    link = dict(endpoint=free_endpoint(), timeout=30)
    return [nd.deepcode_encoder(**link), nd.channel("awgn", 9), nd.deepcode_decoder(**link)]


ENDLESS = dict(k=100, termination="streaming")
CHAINS = {
    "frames": lambda m: frames(m, nd.channel("awgn", 15, m.n)),
    "bursts": lambda m: frames(m, nd.burst_transmitter(m), nd.burst_receiver(m)),
    "stream": lambda m: [nd.stream_encoder(m), nd.channel("awgn", 15), nd.stream_decoder(m)],
    "endless": lambda m: [
        nd.stream_encoder("viterbi", **ENDLESS),
        nd.stream_decoder("viterbi", **ENDLESS),
    ],
    "deepcode": lambda m: deepcode(),
}


@pytest.mark.parametrize("items", [1, 50, 4096, 10**6])
@pytest.mark.parametrize("name", CHAINS)
def test_every_block_runs_under_any_limit(name, items, rng):
    count = 200 if name in ("endless", "deepcode") else 432 * 50
    chain, bits = CHAINS[name](nd.load(WIMAX)), rng.integers(0, 2, count, np.uint8)
    for block in (block for block in chain if hasattr(block, "faults")):
        block.set_max_output_buffer(items)
    assert np.array_equal(run(source(bits), *chain)[0], bits)


def test_the_error_counters_trace_runs_under_a_limit():
    top, feed, sink = gr.top_block(), source(np.ones((500, 8), np.uint8)), blocks.vector_sink_f()
    counter = nd.error_counter(8, trace=True)
    counter.set_max_output_buffer(0, 16)
    top.connect(feed, counter, sink), top.connect(feed, (counter, 1))
    top.start()
    finish(top)
    assert len(sink.data()) == counter.frames == 500


def test_a_limit_on_a_users_hier_block_reaches_ours(rng):
    chain, bits = CHAINS["stream"](nd.load(WIMAX)), rng.integers(0, 2, 432 * 50, np.uint8)
    hier = gr.hier_block2("mine", *[gr.io_signature(1, 1, 1)] * 2)
    hier.connect(hier, *chain, hier)
    hier.set_max_output_buffer(64)
    assert np.array_equal(run(source(bits), hier)[0], bits)


class Stalled(gr.sync_block):
    def work(self, inputs, outputs):
        time.sleep(0.01)
        return 0


def test_the_limit_bounds_what_waits_before_a_slow_radio():
    """Counted in frames that went in while the radio took none; each is 7 ms at 100 kS/s."""
    top, feed = gr.top_block(), source(np.zeros((1, 432), np.uint8), repeat=True)
    encoder, transmitter = nd.encoder(WIMAX), nd.burst_transmitter(WIMAX)
    encoder.set_max_output_buffer(16), transmitter.set_max_output_buffer(4096)
    radio = Stalled("radio", [np.complex64], None)
    top.connect(feed, encoder, transmitter, radio)
    with running(top):
        wait_until(lambda: transmitter.frames_sent)
        time.sleep(0.5)
        assert 16 <= encoder.nitems_written(0) <= 64
        assert feed.nitems_written(0) - encoder.nitems_read(0) <= 256  # a stock block's own buffer
