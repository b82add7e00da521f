#!/usr/bin/env python3
"""A spacecraft's soft symbols to its frames: CCSDS's 64-bit sync word, randomiser and AR4JA code.

Each frame that meets all of the code's checks is printed in hex. Without a file, it receives a
made-up pass, upside down and with noise before it.
"""

import argparse
import sys
from typing import Any

import numpy as np
from gnuradio import blocks, gr, neuraldec

from neuraldec import Model

FRAMING: dict[str, Any] = dict(sync="ccsds", randomizer="ccsds")

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("symbols", nargs="?", help="a file of float32 soft symbols, from a demodulator")
parser.add_argument("--size", default="2048-1024", help="N-K; `neuraldec list ar4ja` has them")
arguments = parser.parse_args()


def made_up_pass(model: Model, frames: int = 5) -> np.ndarray:
    texts = (f"Frame {number}".encode().ljust(model.k // 8) for number in range(frames))
    bits = np.unpackbits(np.frombuffer(b"".join(texts), np.uint8)).reshape(frames, -1)
    sent = np.append(np.zeros(777), model.encode(bits, **FRAMING))
    noise = np.random.default_rng(0).normal(0, (model.n / model.k / 5) ** 0.5, len(sent))
    return -0.1 * (sent + noise)  # at an Eb/N0 of 4 dB


try:
    decoder = neuraldec.stream_decoder(
        f"nnms-ar4ja-{arguments.size}", packed=True, status=True, **FRAMING
    )
    if arguments.symbols:
        symbols = blocks.file_source(gr.sizeof_float, arguments.symbols)
    else:
        symbols = blocks.vector_source_f(made_up_pass(decoder.model).tolist())
except (ValueError, RuntimeError, OSError) as error:
    sys.exit(f"{parser.prog}: {error}")

top, sink = gr.top_block(), blocks.vector_sink_b()
top.connect(symbols, decoder, sink)
top.run()

data, tags = bytes(sink.data()), map(gr.tag_to_python, sink.tags())
good = [tag.offset for tag in tags if tag.key == "syndrome_ok" and tag.value]
for start in good:
    print(data[start : start + decoder.k // 8].hex())
print(f"{len(good)} good frames of {8 * len(data) // decoder.k}", file=sys.stderr)
sys.exit(not good)
