"""Models that retune themselves from pilots."""

from typing import Any, NamedTuple

import numpy as np

from neuraldec.common.checks import whole
from neuraldec.families import resolve
from neuraldec.runtime.adapting.pilot_frames import Pilots, screen_pilots
from neuraldec.runtime.core.model import Model

HOLD_OUT_EVERY = 4


class Update(NamedTuple):
    """The losses are cross-entropies on the held-out pilots, with the old and the tried weights."""

    accepted: bool
    pilots: int
    loss_before: float = float("nan")
    loss_after: float = float("nan")
    reverted: bool = False  # to the weights that were loaded


class AdaptiveModel(Model):
    def adapt(self, y: Any, bits: Any, steps: int = 1, **how: Any) -> Update:
        """Retunes the weights on pilot frames `y` whose message `bits` are known. This needs torch.

        It takes gradient steps on three quarters of the pilots, and keeps them if the rest gain.
        The keywords are `snr_db`, `input`, `invert` and `fading`, as for `decode`.
        """
        pilots = screen_pilots(self, y, bits, **how)
        held_out = np.arange(pilots.frames) % HOLD_OUT_EVERY == 1
        update, tensors = self.try_update(pilots.rows(~held_out), pilots.rows(held_out), steps)
        if update.accepted or update.reverted:
            self.set_tensors(tensors)
        return update

    def try_update(self, training: Pilots, held_out: Pilots, steps: int) -> tuple[Update, Any]:
        """The verdict on some steps and the weights they lead to; the model is left as it is."""
        steps = whole("steps", steps, 1, 100_000)
        if not training.frames or not held_out.frames:
            return Update(False, training.frames + held_out.frames), None
        return resolve("runtime", "adapting.guard:guarded_steps")(self, training, held_out, steps)

    def reset(self) -> None:
        """Goes back to the weights that were loaded."""
        self.set_tensors(self.spec.tensors)
