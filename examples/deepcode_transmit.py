#!/usr/bin/env python3
"""Deepcode's sending end. Run deepcode_receive.py beside it; either may start first."""

import argparse
import sys

import numpy as np
from gnuradio import blocks, gr, neuraldec, zeromq


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="deepcode-0db")
    parser.add_argument("--frames", type=int, default=20_000)
    parser.add_argument("--window", type=int, default=2048, help="frames in flight")
    parser.add_argument("--forward", default="tcp://127.0.0.1:5556", help="stands in for a radio")
    parser.add_argument("--feedback", default="tcp://127.0.0.1:5557")
    parser.add_argument("--keys", help="a folder from `neuraldec keygen`, for two hosts")
    arguments = parser.parse_args()

    encoder = neuraldec.deepcode_encoder(
        arguments.model, arguments.feedback, window=arguments.window, keys=arguments.keys
    )
    bits = np.random.default_rng(0).integers(0, 2, (arguments.frames, encoder.k), np.uint8)
    top = gr.top_block()
    top.connect(
        blocks.vector_source_b(bits.ravel()),
        encoder,
        zeromq.push_sink(gr.sizeof_float, 1, arguments.forward),
    )
    top.run()
    link = encoder.link
    print(
        f"Sent {link.frames_sent} frames at rate {link.rate:.4f}; a burst took "
        f"{1e3 * link.latency:.0f} ms"
    )
    return encoder.error is not None


if __name__ == "__main__":
    sys.exit(main())
