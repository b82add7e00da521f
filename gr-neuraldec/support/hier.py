"""Hier blocks around one of our own, and the only way for a Python block to see its input end."""

import sys
import threading
from typing import Any

import numpy as np
from gnuradio import gr

from .base import WORK_DONE, Block, KeptAlive
from .queued import QueuedBlock


class Hier(KeptAlive, gr.hier_block2):
    """Shows the attributes of its `core` block, such as k, n and error, as its own."""

    def __init__(self, core: Any, in_size: int, out_size: int, name: str | None = None) -> None:
        self.core = core
        core.faults.source = name = name or type(self).__name__
        signatures = gr.io_signature(1, 1, in_size), gr.io_signature(1, 1, out_size)
        gr.hier_block2.__init__(self, name, *signatures)

    def to_basic_block(self) -> Any:
        self.keep_alive(sys._getframe(1))
        return self._impl.to_basic_block()

    def __getattr__(self, name: str) -> Any:
        if name == "core":
            raise AttributeError(name)
        try:
            return gr.hier_block2.__getattr__(self, name)
        except AttributeError:
            return getattr(self.core, name)


class HoldingBlock(QueuedBlock):
    """Holds frames until later ones come, and so must be told when none will: see `watch_end`."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.input_ended = threading.Event()
        self._seen_end = False

    def release(self) -> None:
        """Emits whatever is held."""
        raise NotImplementedError

    def on_start(self) -> None:
        super().on_start()
        self._seen_end = False

    def idle(self) -> None:
        # The input was counted before this call, so only the next call knows that none is left.
        if self._seen_end:
            self.release()
        self._seen_end = self.input_ended.wait(0.002)


class _EndWatcher(Block, gr.sync_block):
    """The scheduler stops a sink as soon as its input is finished."""

    def __init__(self, holder: HoldingBlock) -> None:
        super().__init__(list(holder.in_sig()), None, holder.k, holder.n)
        self._holder, self._ended = holder, holder.input_ended

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        # Reading on alone would keep an endless source running after the flowgraph has finished.
        return WORK_DONE if self._holder.detail().done() else len(inputs[0])

    def on_start(self) -> None:
        self._ended.clear()

    def on_stop(self, finished: bool) -> None:
        if finished:
            self._ended.set()


def watch_end(hier: Hier) -> None:
    """Connects the hier block's input to its core, a HoldingBlock."""
    hier.connect(hier, hier.core)
    hier.connect(hier, _EndWatcher(hier.core))


def wrapped(core: HoldingBlock, name: str) -> Hier:
    in_size, out_size = (next(iter(ports)).itemsize for ports in (core.in_sig(), core.out_sig()))
    hier = Hier(core, in_size, out_size, name)
    watch_end(hier)
    hier.connect(core, hier)
    for name in core.INPUT_PORTS:
        hier.message_port_register_hier_in(name)
        hier.msg_connect(hier, name, core, name)
    for name in core.OUTPUT_PORTS:
        hier.message_port_register_hier_out(name)
        hier.msg_connect(core, name, hier, name)
    return hier
