#!/usr/bin/env python3
"""Deepcode or Bayescode with a radio as its forward path, and ZeroMQ for feedback.

A file cannot be the radio here, since the encoder waits for the decoder's answers.
"""

import argparse
import contextlib

import numpy as np
from gnuradio import blocks, gr, neuraldec
from gnuradio.neuraldec.radios import FILES, Radio, add_radio_arguments

WINDOW = 1024
ROUND = 2 * WINDOW  # symbols, and so the length of a burst

parser = argparse.ArgumentParser(description=__doc__)
add_radio_arguments(parser, snr_db=1.0)
parser.add_argument("--model", default="deepcode-0db-peak")
parser.add_argument("--frames", type=int, default=3 * WINDOW)
parser.add_argument("--feedback", default="tcp://127.0.0.1:5557")
parser.add_argument("--keys", help="a folder from `neuraldec keygen`, for two hosts")
arguments = parser.parse_args()

try:
    radio, top, sink = Radio(arguments), gr.top_block(), blocks.vector_sink_b()
except (ValueError, OSError) as error:
    raise SystemExit(str(error)) from None
if radio.kind in FILES:
    raise SystemExit("a feedback link needs a live radio")
link = dict(model=arguments.model, endpoint=arguments.feedback, keys=arguments.keys)
bursts = dict(frames_per_burst=1, vectors=False, **radio.rates)
bits = np.random.default_rng(0).integers(
    0, 2, (arguments.frames, neuraldec.load(arguments.model).k), np.uint8
)

transmit, receive = [], []
if radio.transmits:
    encoder = neuraldec.deepcode_encoder(window=WINDOW, **link)
    transmit = [
        blocks.vector_source_b(bits.ravel()),
        encoder,
        neuraldec.burst_transmitter(ROUND, **bursts),
    ]
if radio.receives:
    receive = [neuraldec.burst_receiver(ROUND, **bursts), neuraldec.deepcode_decoder(**link), sink]
radio.connect(top, transmit, receive)
with contextlib.suppress(KeyboardInterrupt):
    if radio.transmits:
        top.run()
    else:
        neuraldec.run_until_done(top, sink)

if radio.transmits:
    print(
        f"Sent {encoder.link.frames_sent} frames at rate {encoder.link.rate:.3f}, before the "
        "bursts' overhead"
    )
if radio.receives:
    decoded = np.array(sink.data())
    errors = np.count_nonzero(decoded != bits.ravel()[: len(decoded)])
    if not len(decoded):
        raise SystemExit(f"Received nothing: {receive[0].trouble() or 'the link never started'}")
    print(f"Received {len(decoded) // bits.shape[1]} frames with {errors} bit errors")
    if lost := sum(str(tag.key) == "feedback_fault" for tag in sink.tags()):
        print(f"The link lost {lost} of them, which came out as zeros")
