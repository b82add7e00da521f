#!/usr/bin/env python3
"""Sends seeded random frames with pilots in bursts, receives them, and counts the errors.

A receiver on a live radio runs until it has counted --frames, or until Ctrl-C. It fails if it
misses any. To send your own bytes, use `neuraldec send` and `neuraldec receive`.
"""

import argparse
import contextlib

import numpy as np
from gnuradio import blocks, gr, neuraldec
from gnuradio.neuraldec.radios import Radio, add_radio_arguments

PILOT_PERIOD = 20

parser = argparse.ArgumentParser(description=__doc__)
add_radio_arguments(parser, snr_db=7.0)
parser.add_argument("--model", default="nnms-wimax-576-432")
parser.add_argument("--frames", type=int, default=2000, help="pilots included")
parser.add_argument("--record", metavar="PATH", help="write the received pilots to SigMF")
arguments = parser.parse_args()

model, top = neuraldec.load(arguments.model), gr.top_block()


def frames_to_send() -> list[gr.basic_block]:
    bits = np.random.default_rng(0).integers(0, 2, (arguments.frames, model.k), np.uint8)
    source = blocks.vector_source_b(bits.ravel(), False, model.k)
    return [
        source,
        neuraldec.pilot_inserter(model, PILOT_PERIOD),
        blocks.head(model.k, arguments.frames),
    ]


counter = neuraldec.error_counter(model.k)
enough = blocks.head(gr.sizeof_float * model.n, arguments.frames)
try:
    radio = Radio(arguments)
    transmitter = neuraldec.burst_transmitter(model, **radio.rates)
    receiver = neuraldec.burst_receiver(model, fill_gaps=True, **radio.rates)
    radio.connect(
        top,
        [*frames_to_send(), neuraldec.encoder(model), transmitter],
        [receiver, enough, neuraldec.decoder(model), (counter, 1)],
    )
except (ValueError, OSError) as error:
    raise SystemExit(str(error)) from None
if radio.receives:
    top.connect(*frames_to_send(), (counter, 0))
    if arguments.record:
        top.connect(enough, neuraldec.pilot_recorder(model, arguments.record))
with contextlib.suppress(KeyboardInterrupt):
    neuraldec.run_until_done(top, counter) if radio.receives else top.run()

if not radio.receives:
    print(f"Sent {arguments.frames} frames; the bursts add {receiver.format.overhead:.0%}")
elif not receiver.frames_received:
    raise SystemExit(f"Received nothing: {receiver.trouble()}")
else:
    missed = max(arguments.frames - receiver.frames_received, 0)
    print(f"Received {receiver.frames_received} frames, and missed {missed}")
    print(f"BER {counter.ber:.2e} ({counter.bit_errors} errors), FER {counter.fer:.2e}")
    raise SystemExit(missed > 0)
