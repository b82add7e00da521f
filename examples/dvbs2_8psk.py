#!/usr/bin/env python3
"""Receives DVB-S2 8PSK at rate 3/4 from GNU Radio's own transmitter, at a gain it is not told.

The decoder takes whole frames of symbols, without their physical-layer headers, pilots and
scrambling. What it puts out is the BCH codeword.
"""

import argparse
import sys

import numpy as np
from gnuradio import analog, blocks, dtv, gr, neuraldec

K, GAIN = 48600, 0.03

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--snr-db", type=float, default=8.1, help="Es/N0; the standard gives 7.91")
parser.add_argument("--frames", type=int, default=100)
arguments = parser.parse_args()

bits = np.random.default_rng().integers(0, 2, arguments.frames * K, np.uint8)
frame = dtv.FECFRAME_NORMAL, dtv.C3_4
transmitter = [
    blocks.vector_source_b(bits.tolist()),
    dtv.dvb_ldpc_bb(dtv.STANDARD_DVBS2, *frame, dtv.MOD_OTHER),
    dtv.dvbs2_interleaver_bb(*frame, dtv.MOD_8PSK),
    dtv.dvbs2_modulator_bc(*frame, dtv.MOD_8PSK, dtv.INTERPOLATION_OFF),
]
noise, air = (
    analog.noise_source_c(analog.GR_GAUSSIAN, 10 ** (-arguments.snr_db / 20)),
    blocks.add_cc(),
)
decoder = neuraldec.stream_decoder("nnms-dvbs2-64800-48600", modulation="8psk", qm=3, status=True)

top, sink = gr.top_block(), blocks.vector_sink_b()
top.connect(*transmitter, air, blocks.multiply_const_cc(GAIN), decoder, sink)
top.connect(noise, (air, 1))
top.run()

wrong = (np.array(sink.data()) != bits).reshape(-1, K).any(axis=1)
status = {
    key: [gr.tag_to_python(tag).value for tag in sink.tags() if str(tag.key) == key]
    for key in ("snr_db", "iterations", "syndrome_ok")
}
print(
    f"{len(wrong)} frames, {wrong.sum()} wrong, {status['syndrome_ok'].count(False)} marked as "
    f"failed. Es/N0 {np.mean(status['snr_db']):.2f} dB, "
    f"{np.mean(status['iterations']):.1f} iterations."
)
sys.exit(bool(wrong.any()))
