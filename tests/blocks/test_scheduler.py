"""The behaviour of GNU Radio that the blocks are designed around."""

import gc
import weakref
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import neuraldec as nd

from flowgraphs import finish, keyed, run, running, source, tag
from helpers import resident_mb, run_python, transmit, wait_until
from neuraldec import load

WIMAX = "nnms-wimax-576-432"


def test_an_exception_in_work_ends_the_flowgraph_and_is_kept(caplog):
    encoder = nd.encoder(WIMAX)
    run(source(np.full((4, 432), 7, np.uint8), repeat=True), encoder, dtype="float32", vlen=576)
    assert "0 or 1" in str(encoder.error)
    assert "encoder stopped" in caplog.text


UNREFERENCED = """
import gc
from gnuradio import blocks, gr, neuraldec as nd
class Wrapper(gr.hier_block2):
    def __init__(self):
        super().__init__("wrapper", gr.io_signature(1, 1, 4), gr.io_signature(1, 1, 4))
        self.connect(self, nd.channel("awgn", 20), self)
m, top, sink = "nnms-bch-63-51", gr.top_block(), blocks.vector_sink_b()
top.connect(blocks.vector_source_b([1] * 510), nd.stream_encoder(m), Wrapper(),
    nd.burst_transmitter(m, vectors=False), nd.burst_receiver(m, vectors=False),
    nd.stream_decoder(m), sink)
gc.collect()
top.run()
print(sum(sink.data()))
"""


def test_blocks_that_nobody_refers_to_still_run():
    assert run_python("-c", UNREFERENCED).split()[-1] == "510"


def test_blocks_go_when_their_flowgraph_does():
    decoder = nd.stream_decoder(WIMAX)
    run(source(np.ones(576, np.float32)), decoder)
    alive = weakref.ref(decoder)
    del decoder
    gc.collect()
    assert alive() is None


def test_calls_stay_large_and_no_tail_is_lost_across_restarts():
    sizes = []

    class Watched(nd.nnms_decoder):
        def process(self, inputs, outputs):
            sizes.append(len(inputs[0]))
            return super().process(inputs, outputs)

    bits, y = transmit(load(WIMAX), 1001, 8)
    top, feed, sink = gr.top_block(), source(y), blocks.vector_sink_b(432)
    top.connect(feed, Watched(WIMAX), sink)
    for _ in range(2):
        top.start()
        finish(top)
        assert np.array_equal(sink.data(), bits.ravel())
        assert max(sizes) > 100
        feed.rewind(), sink.reset(), sizes.clear()


def test_frames_far_larger_than_a_default_buffer_come_out(rng):
    model, bits = load("viterbi", k=32_394), rng.integers(0, 2, 3 * 32_394, np.uint8)
    assert model.n == 64_800
    chain = nd.stream_encoder(model), nd.channel("awgn", 8, seed=0), nd.stream_decoder(model)
    assert np.array_equal(run(source(bits), *chain)[0], bits)


@pytest.mark.parametrize("max_items", [13, 10**6])
def test_tags_stay_in_their_frame_across_the_rate_change(max_items):
    y = transmit(load("nnms-bch-63-51"), 4, 10)[1].ravel()
    moved = run(
        source(y, [tag(i, "x", i) for i in range(len(y))]),
        nd.stream_decoder("nnms-bch-63-51"),
        max_items=max_items,
    )[1]
    assert len(moved) == len(y)
    assert all(offset // 51 == origin // 63 for offset, _, origin in moved)
    assert keyed(moved, "x")[51] in (63, 64)


def test_memory_stays_flat_over_a_billion_symbols():
    top, sink = gr.top_block(), blocks.null_sink(432)
    top.connect(source(transmit(load(WIMAX), 64, 7)[1], repeat=True), nd.nnms_decoder(WIMAX), sink)
    with running(top):
        wait_until(lambda: sink.nitems_read(0) * 576 > 1e8)
        early = resident_mb()
        wait_until(lambda: sink.nitems_read(0) * 576 > 1e9, 120)
        assert resident_mb() < early + 5


def test_the_install_brings_no_gnuradio_init():
    assert not (Path(nd.__file__).parent.parent / "__init__.py").exists()


@pytest.mark.parametrize("block", [nd.trellis_decoder, nd.stream_decoder])
def test_a_streaming_codes_decoder_is_of_the_class_that_was_asked_for(block):
    assert type(block("trellis-ccsds-k7", termination="streaming")) is block
