#!/usr/bin/env python3
"""Sends a file through an encoder, a noisy channel and a neural min-sum decoder, and checks it."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, digital, gr, neuraldec
from gnuradio.neuraldec.measurements.speed import sustained

from neuraldec import kernels


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "file", nargs="?", type=Path, default=Path(__file__), help="default: this script"
    )
    parser.add_argument("--model", default="nnms-wimax-576-432")
    parser.add_argument("--snr-db", type=float, default=7.5)
    arguments = parser.parse_args()
    model = neuraldec.load(arguments.model)
    data = arguments.file.read_bytes()
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    frames = max(-(-len(bits) // model.k), 1)

    with tempfile.TemporaryDirectory() as folder:
        sent, received = Path(folder) / "sent", Path(folder) / "received"
        np.pad(bits, (0, frames * model.k - len(bits))).tofile(sent)
        source = blocks.file_source(model.k, str(sent))
        encoder = neuraldec.encoder(model)
        channel = neuraldec.channel("awgn", arguments.snr_db, vlen=model.n, seed=0)
        decoder = neuraldec.nnms_decoder(model)
        sink = blocks.file_sink(model.k, str(received))
        coded, uncoded = neuraldec.error_counter(model.k), neuraldec.error_counter(model.n)

        top = gr.top_block()
        top.connect(source, encoder, channel, decoder, sink)
        top.connect(source, (coded, 0))
        top.connect(decoder, (coded, 1))
        for port, symbols in enumerate((encoder, channel)):
            signs = blocks.vector_to_stream(gr.sizeof_float, model.n), digital.binary_slicer_fb()
            top.connect(symbols, *signs, blocks.stream_to_vector(1, model.n), (uncoded, port))
        began = time.perf_counter()
        top.run()
        seconds = time.perf_counter() - began
        sink.close()
        intact = np.packbits(np.fromfile(received, np.uint8)[: len(bits)]).tobytes() == data

    print(f"{arguments.file.name}: {len(data)} bytes in {frames} frames of {model.name}")
    print(
        f"Channel at {arguments.snr_db} dB SNR: BER {uncoded.ber:.2e} ({uncoded.bit_errors} errors)"
    )
    print(f"Decoded: BER {coded.ber:.2e} ({coded.bit_errors} errors), FER {coded.fer:.2e}")
    print(f"Whole flowgraph, with start-up and noise: {uncoded.bits / seconds / 1e6:.0f} Msymbol/s")
    alone = sustained(arguments.model, {}, arguments.snr_db, 0.5) or 0
    print(f"Decoder block on the {kernels.target()} kernels: {alone / 1e6:.0f} Msymbol/s")
    print("The file came back intact." if intact else "The file came back with errors.")
    return not intact


if __name__ == "__main__":
    sys.exit(main())
