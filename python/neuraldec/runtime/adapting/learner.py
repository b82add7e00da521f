"""Adapts a model from a stream's pilots, beside its decoding."""

import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from neuraldec.common.checks import whole
from neuraldec.common.faults import FaultLog
from neuraldec.families import resolve
from neuraldec.runtime.adapting.adaptive import HOLD_OUT_EVERY, AdaptiveModel, Update
from neuraldec.runtime.adapting.pilot_frames import Pilots, screen_pilots

BUSY_SHARE = 0.4  # of its thread's time, so that decoding keeps its speed on a small machine


class Learner:
    """Tries an update after each `every` pilots, on the latest `memory` of them.

    Every fourth pilot is held out for good, so that no update is judged on what it has seen.
    """

    def __init__(
        self,
        model: AdaptiveModel,
        report: Callable[[Update], None],
        faults: FaultLog,
        steps: int = 2,
        every: int = 16,
        memory: int = 96,
        synchronous: bool = False,
    ) -> None:
        resolve(
            "runtime", "adapting.guard:guarded_steps"
        )  # a missing torch is reported now, not mid-stream
        self.model, self.synchronous, self.frozen = model, synchronous, False
        self.steps, self.every = whole("steps", steps, 1, 1000), whole("every", every, 2, 4096)
        self.memory = max(whole("memory", memory, 2, 4096), self.every)
        self.accepted = self.refused = self.screened_out = 0
        self._report, self._faults = report, faults
        self._queue: deque[tuple[np.ndarray, np.ndarray, dict[str, Any]]] = deque(
            maxlen=self.memory
        )
        self._recent: Pilots | None = None
        self._seen = self._resets = 0
        self._swap, self._wake = threading.Lock(), threading.Event()
        self._thread: threading.Thread | None = None

    @property
    def due_after(self) -> int:
        """How many more pilots make an update due."""
        return max(self.every - len(self._queue), 1)

    def add(self, y: np.ndarray, bits: np.ndarray, **how: Any) -> None:
        """Takes one pilot frame. When the queue is full, the oldest makes way."""
        if self.frozen:
            return
        self._queue.append((y.copy(), bits, how))
        if len(self._queue) >= self.every:
            self._update() if self.synchronous else self._wake.set()

    def reset(self) -> None:
        self.replace_model(self.model)
        self.model.reset()

    def replace_model(self, model: AdaptiveModel) -> None:
        """Forgets the pilots so far, and any update that is under way."""
        with self._swap:
            self._resets += 1
            self._queue.clear()
            self._recent, self.model = None, model

    def start(self) -> None:
        if not self.synchronous:
            self._thread = threading.Thread(target=self._run, name="neuraldec-learner")
            self._thread.daemon = True
            self._thread.start()

    def stop(self) -> None:
        thread, self._thread = self._thread, None
        self._wake.set()
        if thread:
            thread.join()

    def _run(self) -> None:
        rest_until = 0.0
        while self._thread is threading.current_thread():
            self._wake.wait(0.05)
            self._wake.clear()
            if len(self._queue) >= self.every and (began := time.monotonic()) > rest_until:
                try:
                    self._update()
                except Exception as error:
                    self._faults.report("adaptation", f"an update failed: {error!r}")
                rest_until = began + (time.monotonic() - began) / BUSY_SHARE
            elif self._thread and time.monotonic() < rest_until:
                time.sleep(0.01)

    def _take_queue(self) -> Pilots | None:
        taken = [self._queue.popleft() for _ in range(len(self._queue))]
        if not taken:
            return None
        y, bits, hows = zip(*taken, strict=True)
        how = dict(hows[-1])
        if how.get("fading") is not None:
            how["fading"] = np.stack([each["fading"] for each in hows])
        fresh = screen_pilots(self.model, np.stack(y), np.stack(bits), **how)
        if left_out := len(taken) - fresh.frames:
            self.screened_out += left_out
            self._faults.report(
                "bad pilots", f"left out {left_out} pilots that do not match their tags"
            )
        self._seen += fresh.frames
        recent = fresh if self._recent is None else self._recent.joined(fresh)
        self._recent = recent.rows(slice(-self.memory, None))
        return self._recent if fresh.frames else None

    def _update(self) -> None:
        with self._swap:
            pilots, resets = self._take_queue(), self._resets
        update = Update(False, 0)
        if pilots is not None:
            held_out = np.arange(self._seen - pilots.frames, self._seen) % HOLD_OUT_EVERY == 1
            parts = pilots.rows(~held_out), pilots.rows(held_out)
            update, tensors = self.model.try_update(*parts, self.steps)
            with self._swap:
                if self.frozen or resets != self._resets:
                    update = update._replace(accepted=False, reverted=False)
                if update.accepted or update.reverted:
                    self.model.set_tensors(tensors)
        self.accepted += update.accepted
        self.refused += not update.accepted
        self._report(update)
