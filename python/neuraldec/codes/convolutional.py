"""Convolutional codes, feed-forward or recursive."""

from typing import Any

import numpy as np

from neuraldec.codes.polynomials import polynomials
from neuraldec.codes.trellis import Trellis, TrellisPass, encode_passes
from neuraldec.common.checks import one_of, whole

MOST_BITS = 1 << 20
TERMINATIONS = ("terminated", "truncated", "tailbiting", "streaming")
SETTLING_STEPS = 96  # after which a decoder has forgotten its start, even when punctured


class ConvolutionalCode:
    """A convolutional code, which sends one symbol for each polynomial at every step.

    Args:
        polys: The generators in gr-fec's notation, or a name such as "ccsds".
        feedback: A polynomial that makes the code recursive. A generator equal to it is systematic.
        k: The number of message bits in a frame.
        termination: As in gr-fec: "terminated", "truncated", "tailbiting" or "streaming".
        name: A name for messages and tables.
        padded: Zeros fill the tail up to whole bytes, as with gr-fec's Byte Padding.

    >>> code = ConvolutionalCode([7, 5], k=3, termination="truncated")
    >>> code.encode(np.array([[1, 0, 0]], np.uint8)).astype(int).tolist()
    [[1, 1, 1, -1, 1, 1]]
    """

    def __init__(
        self,
        polys: Any,
        feedback: int | None = None,
        k: int = 100,
        termination: str = "terminated",
        name: str = "convolutional",
        padded: bool = False,
    ) -> None:
        polys = polynomials(polys)
        self.trellis = Trellis.of_polynomials(polys, feedback)
        self.polys, self.feedback, self.name = [int(p) for p in polys], feedback, name
        self.k = whole("k", k, 1, MOST_BITS)
        self.termination = one_of("termination", termination, TERMINATIONS)
        if feedback and termination in ("tailbiting", "streaming"):
            raise ValueError(f"termination={termination!r} needs a code without feedback")
        tail = self.trellis.memory if termination == "terminated" else 0
        self.padded = bool(padded)
        self.padding = -tail * self.trellis.streams % 8 if padded else 0
        self.n = (self.k + tail) * self.trellis.streams + self.padding
        bit = np.concatenate([np.arange(self.k), np.full(tail, -1)])
        position = np.arange(self.n - self.padding).reshape(len(bit), -1)
        if termination == "tailbiting":
            trellis_pass = TrellisPass.circular(self.trellis, bit, position, SETTLING_STEPS)
        else:
            trellis_pass = TrellisPass(
                self.trellis, bit, position, termination != "streaming", tail > 0
            )
        self.passes = (trellis_pass,)

    def encode(self, bits: np.ndarray, before: np.ndarray | None = None) -> np.ndarray:
        """A streaming code's frames follow one another, and the bits `before` them."""
        if self.termination != "streaming":
            symbols = encode_passes(self.passes, bits, self.n)
            symbols[:, self.n - self.padding :] = -1
            return symbols
        memory, streams = self.trellis.memory, self.trellis.streams
        past = np.zeros(memory, np.uint8) if before is None else before[-memory:]
        stream = np.concatenate([past, bits.ravel()])[None]
        steps = np.arange(stream.size)
        trellis_pass = TrellisPass(
            self.trellis, steps, steps[:, None] * streams + np.arange(streams)
        )
        symbols = encode_passes([trellis_pass], stream, stream.size * streams)
        return symbols[0, memory * streams :].reshape(len(bits), self.n)

    def config(self) -> dict[str, Any]:
        names = ("name", "polys", "feedback", "k", "termination", *["padded"] * self.padded)
        return {"kind": "convolutional"} | {name: getattr(self, name) for name in names}
