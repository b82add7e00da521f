"""Every family, with odd buffer sizes, lock/unlock and stop/start. `make soak` is longer."""

import ctypes
import gc
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import repeat

import numpy as np
from gnuradio import blocks, gr
from gnuradio import neuraldec as nd
from gnuradio.neuraldec.measurements.feedback import free_endpoint

from flowgraphs import finish, running
from helpers import wait_until

SECONDS = float(os.environ.get("NEURALDEC_SOAK_SECONDS", 12))


def framed(decoder, name, snr_db=20, middle=None, **options):
    model = nd.load(name, **options)
    encode = [
        blocks.stream_to_vector(1, model.k),
        nd.encoder(model),
        nd.channel("awgn", snr_db, model.n),
    ]
    around = (middle or (lambda _: ([], [], [])))(model)
    chain = [encode[0], *around[0], *encode[1:], *around[1], decoder(model), *around[2]]
    return model.k, [*chain, blocks.vector_to_stream(1, model.k)]


def streamed(name, **options):
    model = nd.load(name, **options)
    return model.k, [nd.stream_encoder(model), nd.channel("awgn", 20), nd.stream_decoder(model)]


def feedback():
    endpoint = free_endpoint()
    link = dict(endpoint=endpoint, timeout=30)
    return 50, [
        nd.deepcode_encoder(window=256, **link),
        nd.channel("awgn", 10),
        nd.deepcode_decoder(**link),
    ]


CHAINS = {
    "nnms": (300, lambda: framed(nd.nnms_decoder, "nnms-wimax-576-432")),
    "hyperbp": (300, lambda: framed(nd.hyper_bp_decoder, "hyperbp-bch-63-51", finish=True)),
    "nrsc": (1000, lambda: streamed("nrsc-757")),
    "trellis": (1000, lambda: streamed("trellis-ccsds-k7", k=200, termination="streaming")),
    "deepturbo": (150, lambda: framed(nd.deepturbo_decoder, "deepturbo-757")),
    "turboae": (80, lambda: framed(nd.turboae_decoder, "turboae-continuous")),
    "mind": (
        600,
        lambda: framed(
            nd.mind_decoder,
            "mind-757",
            middle=lambda m: ([nd.pilot_inserter(m)], [], [nd.pilot_remover(m)]),
        ),
    ),
    "bursts": (
        300,
        lambda: framed(
            nd.nnms_decoder,
            "nnms-ccsds-128-64",
            middle=lambda m: ([], [nd.burst_transmitter(m), nd.burst_receiver(m)], []),
        ),
    ),
    "front end": (
        300,
        lambda: framed(partial(nd.nnms_decoder, front_end=True), "nnms-wimax-576-288"),
    ),
    "deepcode": (500, feedback),
}


class Ends(gr.sync_block):
    """A live source of `bits`, or a sink into them. Each start begins with none."""

    def __init__(self, is_source):
        super().__init__("end", [np.uint8] * (not is_source), [np.uint8] * is_source)
        self.bits, self.started = bytearray(), threading.Event()

    def start(self):
        self.bits = bytearray()
        self.started.set()
        return True

    def work(self, inputs, outputs):
        if inputs:
            self.bits += inputs[0].tobytes()
            return len(inputs[0])
        part = self.bits[: len(outputs[0])]
        del self.bits[: len(part)]
        outputs[0][: len(part)] = np.frombuffer(part, np.uint8)
        time.sleep(0 if part else 0.01)
        return len(part)


class Soak:
    """Restarts in mid-stream, which empties GNU Radio's buffers. What follows must arrive whole."""

    def __init__(self, name):
        self.name, self.rng, self.passes = name, np.random.default_rng(list(name.encode())), 0
        self.frames, make = CHAINS[name]
        self.k, self.chain = make()
        self.top, self.feed, self.sink = gr.top_block(), Ends(True), Ends(False)
        self.top.connect(self.feed, *self.chain, self.sink)

    def send(self):
        assert self.feed.started.wait(60) and self.sink.started.wait(60)
        wanted = self.rng.integers(0, 2, self.frames * self.k, np.uint8).tobytes()
        self.feed.bits.extend(wanted + bytes(20 * self.k))  # more frames push out those held back
        wait_until(lambda: wanted in self.sink.bits, 100)
        assert self.sink.bits.find(wanted) % self.k == 0, self.name
        return wanted

    def restart(self):
        self.feed.started.clear(), self.sink.started.clear()
        if self.passes % 2:
            self.top.stop()
            finish(self.top)
            self.top.start(int(self.rng.choice([997, 4096, 30_011, 10**7])))
        else:
            self.top.lock()
            self.top.unlock()
        self.passes += 1

    def go_on(self, deadline):
        least = self.passes + 2
        self.feed.started.clear(), self.sink.started.clear()
        with running(self.top):
            while self.passes < least or time.monotonic() < deadline:
                self.feed.bits.extend(self.send())
                time.sleep(self.rng.random() * 0.03)
                self.restart()
            self.send()
        assert not any(getattr(block, "error", None) for block in self.chain), self.name


def held_mb():
    """What is allocated and not freed. The resident size also counts what malloc keeps spare."""

    class Heap(ctypes.Structure):
        _fields_ = [(name, ctypes.c_size_t) for name in (*"abcd", "mapped", *"ef", "used", *"gh")]

    gc.collect()
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype, python_objects = Heap, 64 * sys.getallocatedblocks()
    return (mallinfo().used + mallinfo().mapped + python_objects) / 2**20


def test_no_hang_no_lost_frame_and_flat_memory():
    soaks, memory, buffers = [Soak(name) for name in CHAINS], [], []
    with ThreadPoolExecutor(len(CHAINS)) as pool:
        for share in (1 / 3, 2 / 3):  # the first warms every cache
            list(pool.map(Soak.go_on, soaks, repeat(time.monotonic() + share * SECONDS)))
            memory.append(held_mb())
            buffers.append(gr.buffer_ncurrently_allocated())
    print({soak.name: soak.passes for soak in soaks}, f"passes; {np.round(memory, 1)} MB")
    assert memory[1] < memory[0] + 3
    assert buffers[1] <= buffers[0]
