#!/usr/bin/env python3
"""A satellite's soft symbols to its frames: CCSDS's K=7 code, sync word and randomiser.

The defaults are TRISAT's. Each frame is a Reed-Solomon codeword, which is printed as it came.
"""

import argparse
import sys

from gnuradio import blocks, gr, neuraldec

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("symbols", help="a file of float32 soft symbols, from a demodulator")
parser.add_argument("--polys", default="nasa-dsn", help="or ccsds, or such as '171,-133 octal'")
parser.add_argument("--frame-bytes", type=int, default=255, help="after the sync word")
arguments = parser.parse_args()

try:
    symbols = blocks.file_source(gr.sizeof_float, arguments.symbols)
    decoder = neuraldec.stream_decoder(
        "trellis-ccsds-k7",
        polys=arguments.polys,
        termination="streaming",
        k=8 * arguments.frame_bytes,
        sync="1ACFFC1D",
        randomizer="ccsds",
        packed=True,
    )
except (ValueError, RuntimeError) as error:
    sys.exit(f"{parser.prog}: {error}")

top, sink = gr.top_block(), blocks.vector_sink_b()
top.connect(symbols, decoder, sink)
top.run()

data = bytes(sink.data())
for start in range(0, len(data), arguments.frame_bytes):
    print(data[start : start + arguments.frame_bytes].hex())
print(f"{len(data) // arguments.frame_bytes} frames", file=sys.stderr)
sys.exit(not data)
