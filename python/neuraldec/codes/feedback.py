"""The frames of the feedback codes: what is sent when, and what the encoder has heard by then."""

from typing import Any

import numpy as np

from neuraldec.common.checks import whole

# The first four and last five steps have power weights of their own; the middle shares one.
HEAD, TAIL = 4, 5
GROUPS = HEAD + 1 + TAIL
MOST_BITS = 4096
USUAL_BITS, MOST_GROUP_BITS, MOST_ROUNDS = 50, 8, 64


class FeedbackCode:
    """The layout of a Deepcode frame: k + 1 uncoded symbols, the last a pad, and two parities for
    each.

    Feedback arrives `delay` symbols after each is sent, so a step hears the parities of `lag` steps
    before.
    """

    name = "deepcode"

    def __init__(self, k: int = USUAL_BITS, delay: int = 1) -> None:
        self.k = whole("k", k, GROUPS, MOST_BITS)
        self.delay = whole("delay", delay, 1, self.k + 1)
        self.steps, self.lag = self.k + 1, self.delay // 2 + 1
        self.n, self.round_sizes = 3 * self.steps, [self.steps] + [2] * self.steps
        middle = np.full(self.steps - HEAD - TAIL, HEAD)
        self.groups = np.concatenate([np.arange(HEAD), middle, np.arange(HEAD + 1, GROUPS)])

    def by_step(self, frames: np.ndarray) -> np.ndarray:
        """(frames, n) in the order sent to (frames, k + 1, 3)."""
        parities = frames[:, self.steps :].reshape(-1, self.steps, 2)
        return np.concatenate([frames[:, : self.steps, None], parities], axis=2)

    def as_sent(self, steps: np.ndarray) -> np.ndarray:
        return np.hstack([steps[:, :, 0], steps[:, :, 1:].reshape(-1, 2 * self.steps)])

    def config(self) -> dict[str, Any]:
        return {"kind": "feedback", "k": self.k, "delay": self.delay}


class GroupedFeedbackCode:
    """The layout of a Bayescode frame. Each round has one symbol for each group of `bits` bits.

    The default k is the fewest whole groups that hold a frame of Deepcode.
    """

    name, lag = "bayescode", 1

    def __init__(self, bits: int, rounds: int, k: int | None = None) -> None:
        self.bits = whole("bits", bits, 1, MOST_GROUP_BITS)
        self.rounds, self.messages = whole("rounds", rounds, 2, MOST_ROUNDS), 1 << self.bits
        self.k = whole("k", USUAL_BITS + -USUAL_BITS % self.bits if k is None else k, 1, MOST_BITS)
        if self.k % self.bits:
            raise ValueError(f"k must be a whole number of groups of {self.bits} bits, not {k}")
        self.groups = self.k // self.bits
        self.n, self.round_sizes = self.groups * self.rounds, [self.groups] * self.rounds

    def messages_of(self, bits: np.ndarray) -> np.ndarray:
        """Each group's number. Its bits are that number's Gray code, the highest first."""
        binary = np.bitwise_xor.accumulate(bits.reshape(-1, self.bits), axis=1)
        return binary.astype(np.int32) @ (1 << np.arange(self.bits, dtype=np.int32))[::-1]

    def config(self) -> dict[str, Any]:
        return {"kind": "grouped", "bits": self.bits, "rounds": self.rounds, "k": self.k}
