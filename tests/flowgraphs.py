import threading
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import pmt
from gnuradio import blocks, gr

from helpers import wait_until

_SOURCES = {
    "uint8": blocks.vector_source_b,
    "float32": blocks.vector_source_f,
    "complex64": blocks.vector_source_c,
    "int16": blocks.vector_source_s,
}
_SINKS = {
    "uint8": blocks.vector_sink_b,
    "float32": blocks.vector_sink_f,
    "complex64": blocks.vector_sink_c,
}


def tag(offset, key, value=True):
    return gr.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))


def source(values, tags=(), repeat=False):
    """Rows of a 2-D array are items."""
    vlen = values.shape[1] if values.ndim == 2 else 1
    return _SOURCES[values.dtype.name](values.ravel().tolist(), repeat, vlen, list(tags))


def finish(top, seconds=60):
    waiter = threading.Thread(target=top.wait, daemon=True)
    waiter.start()
    waiter.join(seconds)
    assert not waiter.is_alive(), "the flowgraph hangs"


def run(*chain, dtype="uint8", vlen=1, max_items=10_000_000):
    """The last block's output and its tags, as (offset, key, value)."""
    top, sink = gr.top_block(), _SINKS[dtype](vlen)
    top.connect(*chain, sink)
    top.start(max_items)
    finish(top)
    values = np.array(sink.data(), dtype)
    return values.reshape(-1, vlen) if vlen > 1 else values, tags_of(sink)


def tags_of(sink):
    return sorted(
        ((t.offset, str(t.key), pmt.to_python(t.value)) for t in sink.tags()), key=lambda t: t[:2]
    )


def keyed(tags, key):
    return {offset: value for offset, name, value in tags if name == key}


@contextmanager
def running(top):
    top.start()
    try:
        yield top
    finally:
        top.stop()
        finish(top)


def post(block, port, message):
    block.to_basic_block()._post(pmt.intern(port), message)


def through_pdus(pdus, *chain, count=None):
    """What comes out of a chain of message blocks, as (metadata, values)."""
    top, store = gr.top_block(), blocks.message_debug()
    for block, after in pairwise(chain):
        top.msg_connect(block, "out", after, "in")
    top.msg_connect(chain[-1], "out", store, "store")
    with running(top):
        for values in pdus:
            is_signed = values.dtype == np.int8  # which to_pmt takes for unsigned
            vector = pmt.init_s8vector(len(values), values) if is_signed else pmt.to_pmt(values)
            post(chain[0], "in", pmt.cons(pmt.make_dict(), vector))
        wait_until(lambda: store.num_messages() >= (count or len(pdus)), 20)
    messages = map(store.get_message, range(store.num_messages()))
    return [(pmt.to_python(pmt.car(m)), pmt.to_python(pmt.cdr(m))) for m in messages]


class Feed(gr.sync_block):
    """A live source: it gives what the test has put in, and never ends."""

    def __init__(self, dtype, vlen=1):
        super().__init__("feed", None, [dtype if vlen == 1 else (dtype, vlen)])
        self.items, self.idle = [], threading.Event()

    def work(self, inputs, outputs):
        count = min(len(self.items), len(outputs[0]))
        if count:
            outputs[0][:count] = self.items[:count]
            del self.items[:count]
        else:
            self.idle.wait(0.002)
        return count
