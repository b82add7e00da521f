"""Connects a decoder block's pilot tags and message ports to a learner."""

from typing import Any

import numpy as np
import pmt

from neuraldec import Decoded, FrontEnd, Model
from neuraldec.runtime.adapting.adaptive import AdaptiveModel, Update
from neuraldec.runtime.adapting.learner import Learner
from neuraldec.runtime.front_end import Report

from ..scheduler.base import Block
from ..scheduler.tags import Tag, bits_of_pilot
from .coding import Decoding, HasModel

OF_LEARNING = "adapt", "steps", "every", "memory"  # the options that only concern the weights


class AdaptingDecoding(Decoding):
    """Learns from frames tagged as pilots. A front end takes them in the place of the weights.

    Args:
        adapt: Retune the model's weights on pilots, which needs torch. None does so for the MIND
            models only.
        pilot_key: The key of the tag that marks a pilot, which is a frame of known bits.
        pilot_seed: The seed of the pilot sequence, as given to the Pilot Inserter.
        steps: The number of gradient steps in one update of the weights.
        every: The number of pilots between updates.
        memory: How many of the latest pilots an update uses.
        synchronous: Make runs repeat exactly. The weights then adapt in the stream's own thread,
            and the front end waits up to five seconds for each whole block of symbols.
    """

    learner: Learner | None = None

    def __init__(
        self,
        block: str,
        source: Any,
        *,
        adapt: bool | None = None,
        pilot_key: str = "pilot",
        pilot_seed: int = 0,
        steps: int = 2,
        every: int = 16,
        memory: int = 96,
        synchronous: bool = False,
        **options: Any,
    ) -> None:
        self._learning = steps, every, memory, synchronous
        self._key, self._seed = pilot_key, pilot_seed
        self.adapts, self.synchronous = adapt, synchronous
        super().__init__(block, source, **options)

    def _wanted_front_end(self, given: Any) -> Any:
        if self.adapts is None:
            self.adapts = self.model.family.startswith("mind") and not self.framing
        if self._block == "mind_decoder" and not isinstance(self.model, AdaptiveModel):
            given = given or self.adapts  # there is no other way for it to adapt
        self.adapts = self.adapts and not given
        if self.adapts and self.framing:
            raise ValueError("sync, randomizer and differential need adapt=False, or a front end")
        return given

    def _check(self, model: Model) -> None:
        super()._check(model)
        if self.adapts and not isinstance(model, AdaptiveModel):
            raise ValueError(
                f"{model.name} cannot adapt; mind, trellis and tinyturbo models can, and any model "
                "takes front_end=True"
            )

    def attach(self, block: Block) -> None:
        super().attach(block)
        self._owner = block
        block.listen("control", self._on_control)
        block.announce("report")
        if self.front_end:
            self.front_end.on_report, self.front_end.faults = self._report, block.faults
        if self.adapts and isinstance(self.model, AdaptiveModel):
            self.learner = Learner(self.model, self._report, block.faults, *self._learning)

    def set_model(self, source: Any, **options: Any) -> None:
        super().set_model(source, **options)
        if self.learner and isinstance(self.model, AdaptiveModel):
            self.learner.replace_model(self.model)

    def start(self) -> None:
        if self.learner:
            self.learner.start()

    def stop(self) -> None:
        self.monitor.conclude()
        if self.learner:
            self.learner.stop()

    def _report(self, update: Update | Report) -> None:
        self._owner.publish("report", pmt.to_pmt(update._asdict()))

    def _on_control(self, message: Any) -> None:
        """A symbol, a (command . value) pair, or a dict of them."""
        given = pmt.to_python(message)
        commands = (
            {given: True}
            if isinstance(given, str)
            else dict([given] if isinstance(given, tuple) else given)
        )
        if not (learner := self.front_end or self.learner):
            raise ValueError("this block does not adapt")
        for command, value in commands.items():
            if command == "reset":
                learner.reset()
            elif command in ("freeze", "unfreeze"):
                learner.frozen = command == "freeze" and value not in (False, 0)
            elif command == "save" and isinstance(value, str):
                self.front_end.save(value, self.model) if self.front_end else self.model.save(value)
            else:
                raise ValueError(f"{command!r} is not reset, freeze, unfreeze or (save . path)")

    def pilot_bits(self, tag: Tag) -> np.ndarray | None:
        """If the tag marks a pilot to learn from."""
        if not (self.learner or self.front_end) or tag.key != self._key:
            return None
        if self.framing.has_word or self.framing.differential:  # its bits are not what was sent
            return None
        try:
            return bits_of_pilot(tag.value, self.model.k, self._seed)
        except ValueError as error:
            self._owner.faults.report("bad tag", f"{error}; this one is ignored")
            return None

    def learn(self, bits: np.ndarray, frame: np.ndarray, fading: np.ndarray | None = None) -> None:
        if self.learner:
            self.learner.add(frame, bits, fading=fading, **self.how)

    def decode(
        self, frames: np.ndarray, tags: list[Tag], fading: np.ndarray | None = None
    ) -> Decoded:
        """`tags` count frames. A synchronous update applies from the frame after its last pilot."""
        parts, done = [], 0

        def decode_until(end: int) -> None:
            nonlocal done
            if end > done:
                parts.append(self(frames[done:end], None if fading is None else fading[done:end]))
                done = end

        for tag in tags:
            if self.learner and (bits := self.pilot_bits(tag)) is not None:
                if self.learner.synchronous and self.learner.due_after == 1:
                    decode_until(tag.offset + 1)
                self.learn(
                    bits, frames[tag.offset], None if fading is None else fading[tag.offset].copy()
                )
        decode_until(len(frames))
        return Decoded.joined(parts)


class IsDecoder(HasModel):
    @property
    def learner(self) -> Learner | None:
        return self.coding.learner

    @property
    def front_end(self) -> FrontEnd | None:
        """The block's `FrontEnd`, if it has one."""
        return self.coding.front_end

    def set_snr_db(self, snr_db: float | None) -> None:
        """Changes `snr_db` while the block runs. None goes back to estimating it."""
        self.coding.set_snr_db(snr_db)
