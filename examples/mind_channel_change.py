#!/usr/bin/env python3
"""An echo and a DC offset appear in mid-stream. Plots the BER of three decoders over time."""

import argparse

import numpy as np
from gnuradio import blocks, gr, neuraldec
from matplotlib.figure import Figure

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--frames", type=int, default=12_000)
parser.add_argument("--plot", default="mind_channel_change.png")
arguments = parser.parse_args()

MODEL, SNR_DB, SPAN = "mind-757", 4.0, 200
model = neuraldec.load(MODEL)
change = arguments.frames // 3
bits = np.random.default_rng().integers(0, 2, arguments.frames * model.k, np.uint8)


class ChangingChannel(neuraldec.channel):
    """Changes at a known frame; `set` could as well be called from a slider."""

    def __init__(self) -> None:
        super().__init__("awgn", SNR_DB, model.n)

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        left = change - self.nitems_read(0)
        if left == 0:
            self.set(echo=0.3, dc=0.5)
        count = left if left > 0 else None
        return super().process([inputs[0][:count]], [outputs[0][:count]])


top = gr.top_block()
pilots, encoder = neuraldec.pilot_inserter(MODEL, period=20), neuraldec.encoder(MODEL)
top.connect(blocks.vector_source_b(bits, False, model.k), pilots, encoder)

received = ChangingChannel()
top.connect(encoder, received)

decoders = {
    "Viterbi": neuraldec.trellis_decoder("viterbi", code="rsc-757"),
    "MIND, frozen": neuraldec.mind_decoder(MODEL, adapt=False),
    "MIND, adapting": neuraldec.mind_decoder(MODEL, synchronous=True),
}
counters = {name: neuraldec.error_counter(model.k, report_every=SPAN) for name in decoders}
for name, decoder in decoders.items():
    top.connect(pilots, (counters[name], 0))
    top.connect(received, decoder, (counters[name], 1))
top.run()

figure = Figure(figsize=(7, 4), layout="constrained")
axes = figure.subplots()
for name, counter in counters.items():
    history = np.array(counter.history)
    axes.semilogy(SPAN * np.arange(1, len(history) + 1), history, label=name)
    before, after = history[: change // SPAN].mean(), history[-len(history) // 4 :].mean()
    print(f"{name}: BER {before:.2e} before the change, {after:.2e} at the end")
axes.axvline(change, color="grey", linestyle=":")
axes.set(
    xlabel="Frame", ylabel="Bit error rate", title="An echo and a DC offset appear; 5 % pilots"
)
axes.legend()
figure.savefig(arguments.plot, dpi=100)
