#!/usr/bin/env python3
"""Runs each neural method in a flowgraph, beside a classical decoder on the same Gaussian noise."""

import argparse
import secrets
import tempfile
import time
from typing import Any, NamedTuple

from gnuradio import analog, blocks, gr, neuraldec


class Comparison(NamedTuple):
    method: str
    model: str
    snr_db: float
    baseline_label: str
    baseline: str
    baseline_options: dict[str, Any]
    least_frames: int = 64


COMPARISONS = [
    Comparison(
        "NNMS",
        "nnms-wimax-576-432",
        5.5,
        "Tuned min-sum",
        "tuned-minsum",
        {"code": "wimax-576-432"},
    ),
    Comparison(
        "Hyper-BP", "hyperbp-bch-63-51", 7.5, "Tuned min-sum", "tuned-minsum", {"code": "bch-63-51"}
    ),
    Comparison("N-RSC", "nrsc-757", 2, "BCJR", "bcjr", {"code": "rsc-757", "k": 100}),
    Comparison(
        "DeepTurbo", "deepturbo-757", -0.5, "Turbo", "turbo", {"code": "turbo-757", "k": 100}
    ),
    Comparison(
        "TurboAE", "turboae-continuous", -0.5, "Turbo", "turbo", {"code": "turbo-757", "k": 100}
    ),
    Comparison(
        "Deepcode", "deepcode-0db-fb20db", 0, "Turbo", "turbo", {"code": "turbo-757", "k": 50}, 4096
    ),
    Comparison(
        "Bayescode", "bayescode-4-12", -1, "Turbo", "turbo", {"code": "turbo-757", "k": 52}, 4096
    ),
]
ROW = "{:<10}{:>6}  {:<17}{:>7}  {:<14}{:<17}{:>7}"
NOTES = """\
BER is the bit error rate, with the count of wrong bits. The speed, in message bits, is the whole
flowgraph's: source, encoder, channel, decoder and counter. On Gaussian noise, a neural decoder of a
classical code about equals the classical one at as many iterations. Deepcode and Bayescode win
because they have a feedback link, which the turbo code cannot use. Deepcode's feedback has an SNR
of 20 dB here, and Bayescode's is exact."""


def link(model: Any, snr_db: float, seed: int, feedback: str) -> list[Any]:
    channel = neuraldec.channel("awgn", snr_db, seed=seed)
    if not model.needs_feedback:
        return [neuraldec.stream_encoder(model), channel, neuraldec.stream_decoder(model)]
    decoder = neuraldec.deepcode_decoder(
        model, feedback, feedback_snr_db=model.config.get("feedback_snr_db")
    )
    return [neuraldec.deepcode_encoder(model, feedback), channel, decoder]


def run(model: Any, snr_db: float, frames: int, seed: int) -> tuple[Any, float]:
    """Returns the error counter, and the seconds that the flowgraph took."""
    top, errors = gr.top_block(), neuraldec.error_counter(model.k, vectors=False)
    bits = blocks.head(gr.sizeof_char, frames * model.k)
    with tempfile.TemporaryDirectory() as folder:
        top.connect(analog.random_uniform_source_b(0, 2, seed), bits, (errors, 0))
        top.connect(bits, *link(model, snr_db, seed, f"ipc://{folder}/feedback"), (errors, 1))
        began = time.perf_counter()
        top.run()
    if errors.bits != frames * model.k:
        raise SystemExit(f"{model.name} decoded {errors.bits} of {frames * model.k} bits")
    return errors, time.perf_counter() - began


def cells(errors: Any, seconds: float) -> tuple[str, str]:
    rate = f"{errors.ber:.1e} ({errors.bit_errors})"
    speed = errors.bits / seconds / 1e6
    return rate if errors.bit_errors else f"0 in {errors.bits:.1e}", f"{speed:.3g}"


def print_table(seconds: float = 1.0) -> None:
    """Each model gets as many frames as take it about that long."""
    gr.logging().set_default_level(gr.log_levels.warn)  # a first run logs into the table
    print(ROW.format("Method", "SNR dB", "BER", "Mbit/s", "Classical", "BER", "Mbit/s"), flush=True)
    for each in COMPARISONS:
        model, seed = neuraldec.load(each.model), 1 + secrets.randbelow(1 << 30)
        baseline, frames = neuraldec.load(each.baseline, **each.baseline_options), each.least_frames
        while (neural := run(model, each.snr_db, frames, seed))[1] < seconds / 2:
            frames = int(frames * min(seconds / neural[1], 16))
        classical = run(baseline, each.snr_db, frames, seed)
        row = each.method, each.snr_db, *cells(*neural), each.baseline_label, *cells(*classical)
        print(ROW.format(*row), flush=True)
    print(f"\n{NOTES}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1.0, help="for each model; default: 1")
    print_table(parser.parse_args().seconds)
