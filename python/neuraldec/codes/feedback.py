"""The frame of a Deepcode: what is sent when, and what the encoder has heard by then."""

from typing import Any

import numpy as np

from neuraldec.common.checks import whole

# The first four and last five steps have power weights of their own; the middle shares one.
HEAD, TAIL = 4, 5
GROUPS = HEAD + 1 + TAIL
MOST_BITS = 4096


class FeedbackCode:
    """The layout of a Deepcode frame: k + 1 uncoded symbols, the last a pad, and two parities for
    each.

    Feedback arrives `delay` symbols after each is sent, so a step hears the parities of `lag` steps
    before.
    """

    name = "deepcode"

    def __init__(self, k: int = 50, delay: int = 1) -> None:
        self.k = whole("k", k, GROUPS, MOST_BITS)
        self.delay = whole("delay", delay, 1, self.k + 1)
        self.steps, self.lag = self.k + 1, self.delay // 2 + 1
        self.n = 3 * self.steps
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
