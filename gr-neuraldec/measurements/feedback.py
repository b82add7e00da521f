"""Deepcode between two processes, with both the forward path and the feedback on loopback TCP."""

import json
import socket
import subprocess
import sys
import time
from typing import Any

import numpy as np
from gnuradio import gr, zeromq
from gnuradio import neuraldec as nd

from .arrays import collect, source


def free_endpoint() -> str:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


def _message(frames: int, k: int) -> np.ndarray:
    return np.random.default_rng(0).integers(0, 2, (frames, k), np.uint8)


def decoder_process(model: str, snr_db: float, forward: str, feedback: str) -> dict[str, Any]:
    feedback_db = nd.load(model).config["feedback_snr_db"]
    decoder = nd.deepcode_decoder(model, feedback, feedback_snr_db=feedback_db)
    radio = zeromq.pull_source(gr.sizeof_float, 1, forward)
    bits = collect(radio, nd.channel("awgn", snr_db), decoder, dtype=np.uint8).reshape(
        -1, decoder.k
    )
    wrong = bits != _message(*bits.shape)
    return {
        "frames": len(bits),
        "bit_errors": int(wrong.sum()),
        "frame_errors": int(wrong.any(axis=1).sum()),
    }


def two_processes(model: str, snr_db: float, frames: int, window: int) -> dict[str, Any]:
    """The counts, the message bits a second after the first burst, the latency and the rate."""
    forward, feedback = free_endpoint(), free_endpoint()
    request = json.dumps(dict(model=model, snr_db=snr_db, forward=forward, feedback=feedback))
    command = [sys.executable, "-m", __package__, "feedback-decoder"]
    encoder, top = nd.deepcode_encoder(model, feedback, window=window, timeout=10), gr.top_block()
    top.connect(
        source(_message(frames, encoder.k)), encoder, zeromq.push_sink(gr.sizeof_float, 1, forward)
    )
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as child:
        assert child.stdin and child.stdout
        child.stdin.write(request)
        child.stdin.close()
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
    }
