"""What is done against the grain of GNU Radio, each with its reason and what it buys.

The figures are medians of paired runs with GNU Radio 3.10.5. What buys under 5 % is not here.
"""

import ctypes
import sys
import threading
from abc import ABCMeta
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

WORK_DONE = -1  # gr.WORK_DONE is not an int, and returning it hangs the flowgraph

_kept_for_good: set[Any] = set()


class ShowsInterface(ABCMeta):
    """Keeps the many methods that only the scheduler calls out of `help` and the manual."""

    INTERFACE = "__init__ close front_end model qwidget reset send set set_model set_snr_db trouble"

    def __dir__(cls) -> list[str]:
        return [name for name in ShowsInterface.INTERFACE.split() if hasattr(cls, name)]


class KeptAlive(metaclass=ShowsInterface):
    """C++ does not own a block's Python half, and crashes if that is collected while connected.

    `connect` tells a block nothing but to give its C++ half, so the flowgraph that is to hold the
    block is found on the call stack. Holding every block for good instead would cost a sweep 3 MB
    for each decoder that it builds. That is left for a block inside someone else's hier block,
    which may itself be collected.
    """

    def keep_alive(self) -> None:
        caller: Any = sys._getframe(2)  # of to_basic_block
        while caller and not isinstance(caller.f_locals.get("self"), gr.hier_block2):
            caller = caller.f_back
        owner = caller.f_locals["self"] if caller else None
        if not isinstance(owner, gr.top_block | KeptAlive):
            _kept_for_good.add(self)
        elif owner is not self:
            vars(owner).setdefault("_neuraldec_blocks", set()).add(self)


def ask_for_buffers(gateway: Any, in_items: int, out_items: int) -> None:
    """Default buffers give a few frames a call. With these, NNMS is 8 times as fast.

    A block cannot size its input's buffer, but the scheduler makes room for twice a decimator's
    ratio. So it poses as one until `start()`, which must set its true rate. A large output multiple
    would do the same, but stops the flowgraph from starting under a smaller Maxoutbuf.
    """
    gateway.set_relative_rate(1, in_items)
    for port in range(gateway.output_signature().max_streams() if out_items else 0):
        gateway.set_min_output_buffer(port, 2 * out_items)  # without a port, it logs a line


class ThreadState:
    """The gateway makes and frees a Python thread state for each call, which maps and unmaps
    memory. Holding one from `start()` to `stop()`, on the block's thread, makes NNMS 6 % faster.
    """

    def __init__(self) -> None:
        self._state, self._thread = ctypes.pythonapi.PyGILState_Ensure(), threading.get_ident()

    def release(self) -> None:
        if self._thread == threading.get_ident():
            ctypes.pythonapi.PyGILState_Release(self._state)


class _Pair(gr.gr_python.hier_block2_pb):
    """A block and its watcher as one. That has no queues, so `_post` goes to the block."""

    def __init__(self, block: Any, watcher: Any) -> None:
        super().__init__(block.name(), block.input_signature(), block.output_signature())
        self._inner = inner = block.gateway.to_basic_block()
        outputs = [(inner, self)] * bool(block.output_signature().max_streams())
        for source, sink in ((self, inner), *outputs, (self, watcher.to_basic_block())):
            self.primitive_connect(source, 0, sink, 0)
        for name in block.INPUT_PORTS:
            self.primitive_message_port_register_hier_in(pmt.intern(name))
            self.primitive_msg_connect(self, name, inner, name)
        for name in block.OUTPUT_PORTS:
            self.primitive_message_port_register_hier_out(pmt.intern(name))
            self.primitive_msg_connect(inner, name, self, name)

    def _post(self, port: Any, message: Any) -> None:
        self._inner._post(port, message)


class EndWatcher(gr.sync_block):
    """A Python block cannot see that its input has ended, so would keep its last frames for ever.

    The scheduler stops a sink as soon as its input ends, so this one stands beside the block and
    sets `ended`. `pair` is what a flowgraph connects in the block's place.
    """

    def __init__(self, block: Any) -> None:
        super().__init__("end_watcher", list(block.in_sig()), None)
        self.ended, self._watched = threading.Event(), block.gateway
        self.pair = _Pair(block, self)

    def start(self) -> bool:
        self.ended.clear()
        return True

    def work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        # Reading on alone would keep an endless source running after the flowgraph has finished.
        return WORK_DONE if self._watched.detail().done() else len(inputs[0])

    def stop(self) -> bool:
        if self.detail().done():
            self.ended.set()
        return True
