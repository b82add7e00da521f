#!/usr/bin/env python3
"""Coded frames through GNU Radio's own BPSK modem, with offsets in frequency and timing."""

import argparse
import sys

import numpy as np
from gnuradio import blocks, channels, digital, filter, gr, neuraldec

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--model", default="nnms-wimax-576-288", help="any whose symbols are bits")
parser.add_argument("--frames", type=int, default=200)
parser.add_argument("--snr-db", type=float, default=5.0, help="of the real symbols")
arguments = parser.parse_args()

WORD, SAMPLES, ROLL_OFF = "034776C7272895B0", 4, 0.35
IDLE_BYTES = 500  # at each end: the loops settle on the first, and the filters empty on the last
model, rng = neuraldec.load(arguments.model), np.random.default_rng()
messages = rng.integers(0, 2, (arguments.frames, model.k), np.uint8)
top = gr.top_block()

# The transmitter: a sync word in front of each frame's code bits.
framed = neuraldec.stream_encoder(model, output="bits", sync=WORD)
top.connect(blocks.vector_source_b(messages.ravel()), framed)

idle = rng.integers(0, 2, 8 * IDLE_BYTES, np.uint8)
burst = blocks.stream_mux(
    gr.sizeof_char, [len(idle), arguments.frames * (4 * len(WORD) + model.n), len(idle)]
)
for port, part in enumerate([blocks.vector_source_b(idle), framed, blocks.vector_source_b(idle)]):
    top.connect(part, (burst, port))
bpsk = digital.constellation_bpsk().base()
modulator = digital.generic_mod(bpsk, False, SAMPLES, True, ROLL_OFF)

# Half of the noise is in the real part, and the matched filter keeps 1 / SAMPLES of that.
noise = np.sqrt(2 * SAMPLES * 10 ** (-arguments.snr_db / 10))
channel = channels.channel_model(noise, 2e-4, 1.00005, [np.exp(2j)], int(rng.integers(1, 1 << 30)))
top.connect(burst, blocks.pack_k_bits_bb(8), modulator, channel)

# The receiver. The Costas loop may settle upside down, which the sync word shows.
matched = filter.fir_filter_ccf(1, filter.firdes.root_raised_cosine(1, SAMPLES, 1, ROLL_OFF, 45))
timing = digital.symbol_sync_cc(digital.TED_GARDNER, SAMPLES, 0.005, 1.0, 1.0, 0.01, 1, bpsk)
carrier = digital.costas_loop_cc(0.01, 2)
decoder = neuraldec.stream_decoder(model, sync=WORD)
sink = blocks.vector_sink_b()
top.connect(channel, matched, timing, carrier, blocks.complex_to_real(), decoder, sink)
top.run()

sent = {message.tobytes() for message in messages}
decoded = np.array(sink.data(), np.uint8).reshape(-1, model.k)
right = sum(frame.tobytes() in sent for frame in decoded)
print(f"Sent {len(messages)} frames, found {len(decoded)}, and decoded {right} without an error")
sys.exit(not right)
