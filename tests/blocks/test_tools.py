import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import neuraldec as nd

from flowgraphs import Feed, finish, post, run, running, source
from helpers import wait_until
from neuraldec import Channel, ChannelStream
from neuraldec.channels import KINDS


@pytest.mark.parametrize("kind", KINDS)
def test_the_channel_block_is_the_channel_however_it_is_cut(kind, rng):
    x = rng.choice([-1, 1], (300, 7)).astype(np.float32)
    y = run(source(x), nd.channel(kind, 3, 7, seed=4), dtype="float32", vlen=7, max_items=11)[0]
    assert np.array_equal(y, ChannelStream(Channel(kind, 3), 4)(x))


def test_the_channel_changes_while_running():
    top = gr.top_block()
    feed = Feed(np.float32)
    channel = nd.channel("awgn", 200)
    sink = blocks.vector_sink_f()
    top.connect(feed, channel, sink)
    with running(top):
        post(channel, "set", pmt.to_pmt({"snr_db": "loud"}))
        post(channel, "set", pmt.to_pmt({"gain": 2.0}))
        wait_until(lambda: channel.settings["gain"] == 2)
        feed.items.append(1)
        wait_until(lambda: len(sink.data()) == 1)
        post(channel, "set", pmt.cons(pmt.intern("dc"), pmt.from_double(3)))
        wait_until(lambda: channel.settings["dc"] == 3)
        feed.items.append(1)
        wait_until(lambda: len(sink.data()) == 2)
    assert np.allclose(sink.data(), [2, 8])
    assert channel.dropped == 1


@pytest.mark.parametrize("vectors", [True, False])
def test_the_error_counter(vectors):
    sent = np.zeros((40, 10), np.uint8)
    decoded = sent.copy()
    decoded[3, :4] = decoded[25, 9] = 1
    counter = nd.error_counter(10, vectors, report_every=10, window=1, trace=True)
    top, store, trace = gr.top_block(), blocks.message_debug(), blocks.vector_sink_f()
    for port, bits in enumerate((sent, decoded)):
        top.connect(source(bits if vectors else bits.ravel()), (counter, port))
    top.connect(counter, trace)
    top.msg_connect(counter, "stats", store, "store")
    top.start(7)
    finish(top)
    assert (counter.bits, counter.bit_errors, counter.frame_errors, counter.fer) == (
        400,
        5,
        2,
        0.05,
    )
    assert counter.history == [0.04, 0, 0.01, 0]
    assert np.allclose(
        trace.data(), np.repeat(np.log10([1e-8, 0.04, 1e-8, 0.01]), 10 if vectors else 100)
    )
    assert pmt.to_python(store.get_message(0))["bit_errors"] == 4
