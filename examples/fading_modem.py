#!/usr/bin/env python3
"""GNU Radio's own QPSK modem and a fading channel, received with and without the front end."""

import argparse
import sys

import numpy as np
from gnuradio import analog, blocks, channels, digital, filter, gr, neuraldec

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--frames", type=int, default=300)
parser.add_argument("--snr-db", type=float, default=18.0, help="the mean Es/N0")
parser.add_argument("--doppler", type=float, default=1e-4, help="in cycles a symbol")
parser.add_argument("--seed", type=int, help="of the messages and the channel")
arguments = parser.parse_args()

SAMPLES, ROLL_OFF = 2, 0.35
FRAMING = dict(sync="1ACFFC1D", randomizer="ccsds")
model, rng = neuraldec.load("nnms-wifi-648-486"), np.random.default_rng(arguments.seed)
qpsk, top = digital.constellation_qpsk().base(), gr.top_block()

# The transmitter. Three more frames at each end let the loops settle and the filters empty.
messages = rng.integers(0, 2, (arguments.frames + 6, model.k), np.uint8)
encoder = neuraldec.stream_encoder(model, output="packed", **FRAMING)
modulator = digital.generic_mod(qpsk, False, SAMPLES, True, ROLL_OFF)
top.connect(blocks.vector_source_b(messages.ravel()), encoder, modulator)

# Three paths that fade independently, and then noise and an offset of the clock.
delays, sizes = [3 + SAMPLES * delay for delay in (0, 1, 2.4)], [0.83, 0.5, 0.25]
seed, noise = int(rng.integers(1, 1 << 30)), np.sqrt(SAMPLES * 10 ** (-arguments.snr_db / 10))
doppler = arguments.doppler / SAMPLES
fading = channels.selective_fading_model(8, doppler, False, 4.0, seed, delays, sizes, 16)
channel = channels.channel_model(noise, 0, 1.00002, [1], seed)

# The receiver. The front end needs no Costas loop, and the decoder alone has one.
matched = filter.fir_filter_ccf(1, filter.firdes.root_raised_cosine(1, SAMPLES, 1, ROLL_OFF, 23))
timing = digital.symbol_sync_cc(digital.TED_GARDNER, SAMPLES, 0.005, 1.0, 1.0, 0.005, 1, qpsk)
top.connect(modulator, fading, channel, matched, analog.agc_cc(2e-3, 1, 1), timing)
alone = neuraldec.stream_decoder(model, modulation=qpsk, warn=False, **FRAMING)
helped = neuraldec.stream_decoder(model, modulation=qpsk, front_end=True, **FRAMING)
sinks = {"The decoder alone": blocks.vector_sink_b(), "With the front end": blocks.vector_sink_b()}
top.connect(timing, digital.costas_loop_cc(0.02, 4), alone, sinks["The decoder alone"])
top.connect(timing, helped, sinks["With the front end"])
top.run()

for name, sink in sinks.items():
    decoded = {row.tobytes() for row in np.array(sink.data(), np.uint8).reshape(-1, model.k)}
    right = sum(message.tobytes() in decoded for message in messages[3:-3])
    print(f"{name}: frames without an error, {right} of {arguments.frames}")
sys.exit(not right)
