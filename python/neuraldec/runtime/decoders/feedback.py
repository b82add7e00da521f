"""What a link needs of a feedback code, whichever it is."""

import hashlib
import json
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from neuraldec.runtime.core.model import Model

SYNC_SYMBOLS = 4096  # of the word that opens a link, on which the encoder first hears the noise


class Rounds(Protocol):
    """Frames that are being sent together. A round's symbols have a row for each frame."""

    @property
    def settings(self) -> Sequence[int]:
        """What the decoder must be told beside the symbols, once all rounds have been heard."""

    def symbols(self, round: int) -> np.ndarray:
        """Call it for each round in turn, once `rounds_heard_before` of them have been heard."""

    def hear(self, round: int, feedback: np.ndarray) -> None:
        """Takes a round's symbols as they were received, or an active model's report on them."""


class FeedbackModel(Model):
    """Its code has `round_sizes`, which are a frame's symbols in each round, and a `lag`."""

    is_active = False  # whether the first round comes back as a report, and not as an echo
    needs_exact_feedback = False
    most_frames = 1 << 30  # in flight

    def digest(self) -> bytes:
        """The same at both ends only if they hold the same weights and frame."""
        digest = hashlib.sha256(
            json.dumps([self.code.config(), self.config], sort_keys=True).encode()
        )
        for name in sorted(self.tensors):
            digest.update(self.tensors[name].astype("<f4").tobytes())
        digest.update(b"active" * self.is_active)  # a release without that would only echo
        return digest.digest()

    def sender(self) -> Callable[..., Rounds]:
        """Starts the bursts of one link, from their bits and any noise that was heard before."""
        raise NotImplementedError

    def rounds_heard_before(self, round: int) -> int:
        """How many must have been heard before this one is sent. The first always must."""
        return max(round + 1 - self.code.lag, min(round, 1))

    def check_settings(self, settings: Sequence[int]) -> None:
        """Raises ValueError unless an encoder of this model could have sent them."""
        if len(settings):
            raise ValueError(f"{self.name} has no settings")

    def decode_burst(self, y: np.ndarray, settings: Sequence[int], output: str) -> np.ndarray:
        """Bits or LLRs (frames, k), of what a link received at unit gain."""
        return self.decode(y, output=output)

    def check_feedback_noise(self, feedback_snr_db: Any) -> None:
        if self.needs_exact_feedback and feedback_snr_db is not None:
            raise ValueError(
                f"{self.name} needs feedback without errors, so it takes no feedback_snr_db. For "
                "noisy feedback use Deepcode: deepcode-0db-fb20db, deepcode-0db-fb10db or "
                "deepcode-0db-fb10db-active"
            )
