"""Every family, with odd buffer sizes, lock/unlock and stop/start. `make soak` is longer."""

import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from gnuradio import blocks, gr
from gnuradio import neuraldec as nd
from gnuradio.neuraldec.measurements.feedback import free_endpoint

from flowgraphs import finish, running
from helpers import resident_mb, wait_until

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


def soak(name, deadline):
    """Restarts in mid-stream, which empties GNU Radio's buffers. What follows must arrive whole."""
    rng, (frames, make) = np.random.default_rng(list(name.encode())), CHAINS[name]
    k, chain = make()
    top, feed, sink, passes = gr.top_block(), Ends(True), Ends(False), 0
    top.connect(feed, *chain, sink)
    with running(top):
        while passes < 4 or time.monotonic() < deadline:
            assert feed.started.wait(60) and sink.started.wait(60)
            wanted = rng.integers(0, 2, frames * k, np.uint8).tobytes()
            feed.bits.extend(wanted + bytes(20 * k))  # more frames push out those held back
            wait_until(lambda: wanted in sink.bits, 100)  # noqa: B023
            assert sink.bits.find(wanted) % k == 0, name
            feed.bits.extend(wanted)
            time.sleep(rng.random() * 0.03)
            feed.started.clear(), sink.started.clear()
            if passes % 2:
                top.stop()
                finish(top)
                top.start(int(rng.choice([997, 4096, 30_011, 10**7])))
            else:
                top.lock()
                top.unlock()
            passes += 1
    assert not any(getattr(block, "error", None) for block in chain), name
    return passes


def test_no_hang_no_lost_frame_and_flat_memory():
    began = time.monotonic()
    with ThreadPoolExecutor(len(CHAINS)) as pool:
        results = [pool.submit(soak, name, began + SECONDS) for name in CHAINS]
        memory = []
        while not all(result.done() for result in results):
            time.sleep(0.2)
            memory.append(resident_mb())
    print({name: result.result() for name, result in zip(CHAINS, results, strict=True)}, "passes")
    middle, late = (max(part) for part in np.array_split(memory, 3)[1:])
    print(f"{middle:.0f} MB in the middle third, and {late:.0f} MB in the last")
    assert late < middle + 60
