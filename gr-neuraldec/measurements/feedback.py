"""A feedback code between two processes, with both directions on loopback TCP."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import zmq
from gnuradio import gr, zeromq
from gnuradio import neuraldec as nd

from .arrays import collect, source


def free_endpoint() -> str:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


def _message(frames: int, k: int) -> np.ndarray:
    return np.random.default_rng(0).integers(0, 2, (frames, k), np.uint8)


class _PowerMeter(gr.sync_block):
    def __init__(self) -> None:
        super().__init__("power_meter", [np.float32], None)
        self.energy = self.peak = 0.0

    def work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        self.energy += float(np.square(inputs[0]).sum())
        self.peak = max(self.peak, float(abs(inputs[0]).max()))
        return len(inputs[0])


@contextmanager
def delayed(endpoint: str, seconds: float) -> Iterator[str]:
    """Another endpoint for an encoder, on which all that the decoder says is so much later."""
    if not seconds:
        yield endpoint
        return
    own, stop = free_endpoint(), threading.Event()

    def relay() -> None:
        with (
            zmq.Context() as context,
            context.socket(zmq.DEALER) as near,
            context.socket(zmq.DEALER) as far,
        ):
            near.linger = far.linger = 0
            near.bind(own)
            far.connect(endpoint)
            poller, held = zmq.Poller(), deque[tuple[float, bytes]]()
            for each in (near, far):
                poller.register(each, zmq.POLLIN)
            while not stop.is_set():
                wait = min(held[0][0] - time.monotonic(), 0.02) if held else 0.02
                ready = dict(poller.poll(max(int(1000 * wait), 0)))
                if near in ready:
                    far.send(near.recv())
                if far in ready:
                    held.append((time.monotonic() + seconds, far.recv()))
                while held and held[0][0] <= time.monotonic():
                    with suppress(zmq.Again):  # the encoder has gone
                        near.send(held.popleft()[1], zmq.NOBLOCK)

    (thread := threading.Thread(target=relay)).start()
    try:
        yield own
    finally:
        stop.set()
        thread.join()


def decoder_process(
    model: str, snr_db: float, forward: str, feedback: str, channel: dict[str, Any] | None = None
) -> dict[str, Any]:
    feedback_db = nd.load(model).config.get("feedback_snr_db")
    decoder = nd.deepcode_decoder(model, feedback, feedback_snr_db=feedback_db, timeout=10)
    radio = zeromq.pull_source(gr.sizeof_float, 1, forward)
    noise = nd.channel(snr_db=snr_db, **channel or {})
    bits = collect(radio, noise, decoder, dtype=np.uint8).reshape(-1, decoder.k)
    wrong = bits != _message(*bits.shape)
    return {
        "frames": len(bits),
        "bit_errors": int(np.count_nonzero(wrong)),
        "frame_errors": int(wrong.any(axis=1).sum()),
    }


def two_processes(
    model: str,
    snr_db: float,
    frames: int,
    window: int,
    channel: dict[str, Any] | None = None,
    delay: float = 0,
    decoder_environment: dict[str, str] | None = None,
) -> dict[str, Any]:
    """The counts, the message bits a second after the first burst, the latency and the rate.

    Also the peak amplitude, and the mean power: all the energy that was sent, over the frames' own
    symbols. `channel` has options of that block, and `delay` is in seconds.
    """
    forward, feedback = free_endpoint(), free_endpoint()
    request = dict(model=model, snr_db=snr_db, forward=forward, feedback=feedback, channel=channel)
    command = [sys.executable, "-m", __package__, "feedback-decoder"]
    pipes: dict[str, Any] = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    with (
        delayed(feedback, delay) as endpoint,
        subprocess.Popen(command, env=os.environ | (decoder_environment or {}), **pipes) as child,
    ):
        assert child.stdin and child.stdout
        child.stdin.write(json.dumps(request))
        child.stdin.close()
        encoder = nd.deepcode_encoder(model, endpoint, window=window, timeout=10)
        top, radio, meter = (
            gr.top_block(),
            zeromq.push_sink(gr.sizeof_float, 1, forward),
            _PowerMeter(),
        )
        top.connect(source(_message(frames, encoder.k)), encoder, radio)
        top.connect(encoder, meter)
        top.start()
        marks, latencies = [(0.0, 0)], []
        while marks[-1][1] < frames and not encoder.error and child.poll() is None:
            time.sleep(0.002)
            if encoder.link.frames_sent != marks[-1][1]:
                marks.append((time.perf_counter(), encoder.link.frames_sent))
                latencies.append(encoder.link.latency)
        if marks[-1][1] < frames:
            top.stop()
            child.kill()
        top.wait()
        counts = json.loads(child.stdout.read().splitlines()[-1])
    seconds, sent = np.subtract(marks[-1], marks[1])
    return counts | {
        "speed": sent * encoder.k / seconds,
        "latency": float(np.median(latencies)),
        "rate": encoder.link.rate,
        "power": meter.energy / (frames * encoder.n),
        "peak": meter.peak,
    }
