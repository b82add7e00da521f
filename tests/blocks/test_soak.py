"""Every family, with odd buffer sizes, lock/unlock and stop/start. `make soak` is longer."""

import os
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from gnuradio import blocks, gr
from gnuradio import neuraldec as nd
from gnuradio.neuraldec.measurements.feedback import free_endpoint

from flowgraphs import finish, source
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
    "nnms": (3000, lambda: framed(nd.nnms_decoder, "nnms-wimax-576-432")),
    "hyperbp": (3000, lambda: framed(nd.hyper_bp_decoder, "hyperbp-bch-63-51", finish=True)),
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


def soak(name, deadline):
    """Each pass is a finite stream that must arrive whole. Returns the passes made."""
    rng, (frames, make) = np.random.default_rng(list(name.encode())), CHAINS[name]
    k, chain = make()
    top, passes = gr.top_block(), 0
    feed = source(rng.integers(0, 2, frames * k, np.uint8))
    counter = nd.error_counter(k, vectors=False)
    top.connect(feed, *chain, (counter, 1))
    top.connect(feed, (counter, 0))
    while passes < 2 or time.monotonic() < deadline:
        feed.rewind(), counter.reset()
        top.start(int(rng.choice([997, 4096, 30_011, 10**7])))
        for _ in range(rng.integers(3)):
            time.sleep(rng.random() * 0.05)
            top.lock()
            top.unlock()
        wait_until(lambda: counter.frames == frames, 120)
        top.stop()
        finish(top)
        assert (name, counter.frames, counter.bit_errors) == (name, frames, 0)
        assert not any(getattr(block, "error", None) for block in chain)
        passes += 1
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
