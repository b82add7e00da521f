#!/usr/bin/env python3
"""An outer turbo code over Deepcode with noisy feedback, joined by Deepcode's soft output."""

import argparse

import numpy as np
from gnuradio import blocks, digital, gr, neuraldec

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--frames", type=int, default=200, help="of 1000 bits")
parser.add_argument("--snr-db", type=float, default=-3.0)
parser.add_argument("--feedback", default="tcp://127.0.0.1:5557")
arguments = parser.parse_args()

INNER = "deepcode-0db-fb10db"
outer = neuraldec.load("turbo", code="turbo-lte", k=1000)
bits = np.random.default_rng().integers(0, 2, arguments.frames * outer.k, np.uint8)

source, coded = blocks.vector_source_b(bits), digital.binary_slicer_fb()
inner_decoder = neuraldec.deepcode_decoder(
    INNER, arguments.feedback, output="llr", feedback_snr_db=10
)
outer_decoder = neuraldec.stream_decoder(outer)
inner_errors, outer_errors = (neuraldec.error_counter(k, vectors=False) for k in (50, outer.k))

top = gr.top_block()
top.connect(
    source,
    neuraldec.stream_encoder(outer),
    coded,
    neuraldec.deepcode_encoder(INNER, arguments.feedback),
    neuraldec.channel("awgn", arguments.snr_db),
    inner_decoder,
    outer_decoder,
    (outer_errors, 1),
)
top.connect(source, (outer_errors, 0))
top.connect(coded, (inner_errors, 0))
top.connect(inner_decoder, digital.binary_slicer_fb(), (inner_errors, 1))
top.run()

for name, counter in (("Deepcode alone", inner_errors), ("With the outer code", outer_errors)):
    print(f"{name}: BER {counter.ber:.2e} ({counter.bit_errors} errors in {counter.bits} bits)")
