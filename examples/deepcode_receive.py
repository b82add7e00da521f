#!/usr/bin/env python3
"""Deepcode's receiving end. It adds the noise, and counts errors in deepcode_transmit.py's bits."""

import argparse
import sys

import numpy as np
from gnuradio import blocks, gr, neuraldec, zeromq


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="deepcode-0db")
    parser.add_argument("--snr-db", type=float, default=0.0)
    parser.add_argument("--forward", default="tcp://127.0.0.1:5556", help="stands in for a radio")
    parser.add_argument("--feedback", default="tcp://127.0.0.1:5557")
    parser.add_argument("--keys", help="a folder from `neuraldec keygen`, for two hosts")
    arguments = parser.parse_args()

    decoder = neuraldec.deepcode_decoder(arguments.model, arguments.feedback, keys=arguments.keys)
    radio, sink = zeromq.pull_source(gr.sizeof_float, 1, arguments.forward), blocks.vector_sink_b()
    top = gr.top_block()
    top.connect(radio, neuraldec.channel("awgn", arguments.snr_db), decoder, sink)
    neuraldec.run_until_done(top, sink)

    bits = np.array(sink.data(), np.uint8).reshape(-1, decoder.k)
    errors = np.count_nonzero(bits != np.random.default_rng(0).integers(0, 2, bits.shape, np.uint8))
    spoilt = sum(str(tag.key) == "feedback_fault" for tag in sink.tags())
    print(f"Received {len(bits)} frames, {spoilt} of them spoilt, with {errors} bit errors")
    return decoder.error is not None


if __name__ == "__main__":
    sys.exit(main())
