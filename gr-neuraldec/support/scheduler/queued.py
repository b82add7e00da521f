"""A block whose output is not in step with its input."""

from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import gr

from ..framing.packer import Packer
from .base import Block
from .tags import Tag, read_tags, write_part
from .workarounds import EndWatcher


class QueuedBlock(Block, gr.basic_block):
    """Takes whatever input there is, and queues its output, so no frame need fit in a buffer.

    Subclasses give `take`, and call `emit`. Input waits until the queue is empty, which bounds it.
    """

    def __init__(
        self, in_sig: Any, out_sig: Any, k: int, n: int, batch: int, rate: tuple[int, int]
    ) -> None:
        super().__init__(
            in_sig if isinstance(in_sig, list) else [in_sig], [out_sig], k, n, batch, rate
        )
        self.set_tag_propagation_policy(gr.TPP_DONT)  # the scheduler would round them wrongly
        self._queue: deque[tuple[np.ndarray, Sequence[Tag]]] = deque()

    def emit(self, items: np.ndarray, tags: Sequence[Tag] = ()) -> None:
        """Any thread may call this. `items` must not be a view of the input buffer."""
        if len(items):
            self._queue.append((items, tags))

    def take(self, items: np.ndarray, tags: list[Tag]) -> None:
        raise NotImplementedError

    def room(self) -> int:
        """How many input items `take` will accept now."""
        return 2 * self.intake

    def unfinished(self) -> bool:
        """Whether to be called without input, and so to outlive the end of the input."""
        return False

    def idle(self) -> None:
        """Called in the place of `take` when there is nothing to take; it should wait a little."""

    def on_start(self) -> None:
        # Going on from the middle of a frame would misalign every block after this one.
        if waiting := sum(len(items) for items, _ in self._queue):
            self.faults.report("restart", f"a restart dropped {waiting} items that were waiting")
        self._queue.clear()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # In this order: another thread queues its output before it stops being unfinished.
        return [0 if self.unfinished() or self._queue or self.error else 1]

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        if not self._queue:
            if count := min(len(inputs[0]), self.room()):
                self.take(inputs[0][:count], read_tags(self, count))
                self.consume(0, count)
            else:
                self.idle()
        out, done = outputs[0], 0
        while self._queue and done < len(out):
            done, rest = write_part(self, out, done, *self._queue.popleft())
            if rest:
                self._queue.appendleft(rest)
        return done


class HoldingBlock(QueuedBlock):
    """If it `holds` anything until more comes, it gives `release`, for when nothing will.

    With a `packer`, the bits that it emits come out as bytes.
    """

    holds = False
    packer: Packer | None = None
    _watcher: EndWatcher | None = None
    _seen_end = False

    def release(self) -> None:
        """Emits whatever is held."""

    def emit(self, items: np.ndarray, tags: Sequence[Tag] = ()) -> None:
        super().emit(*(self.packer.push(items, list(tags)) if self.packer else (items, tags)))

    def emit_last_byte(self) -> None:
        if self.packer:
            super().emit(*self.packer.flush())

    def unfinished(self) -> bool:
        return self.packer is not None and self.packer.holds

    def to_basic_block(self) -> Any:
        self.keep_alive()
        if (self.holds or self.packer) and not self._watcher:
            self._watcher = EndWatcher(self)
        return (self._watcher.pair if self._watcher else self.gateway).to_basic_block()

    def on_start(self) -> None:
        super().on_start()
        self._seen_end = False
        if self.packer:
            self.packer.end()

    def idle(self) -> None:
        # The input was counted before this call, so only the next call knows that none is left.
        if self._seen_end:
            self.release()
            self.emit_last_byte()
        self._seen_end = bool(self._watcher and self._watcher.ended.wait(0.002))
