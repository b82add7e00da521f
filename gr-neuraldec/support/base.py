"""The defences that every block needs against GNU Radio's Python gateway."""

import ctypes
import sys
import threading
from collections.abc import Callable
from types import FrameType
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from neuraldec.faults import FaultLog, log

WORK_DONE = -1  # gr.WORK_DONE is not an int, and returning it hangs the flowgraph
MOST_BUFFER_BYTES = 1 << 24

_kept_for_good: set[Any] = set()


def port(dtype: Any, length: int = 1) -> Any:
    return dtype if length == 1 else (dtype, length)


def batch_frames(model: Any) -> int:
    """Frames a call that fill the SIMD lanes and make Python's share of the time small."""
    return max(1, min(max(model.BATCH_SYMBOLS // model.n, 32), MOST_BUFFER_BYTES // (4 * model.n)))


class KeptAlive:
    """C++ does not own a block's Python half, and crashes if that is collected while connected.

    So the flowgraph that connects a block is made to hold it. Where there is no such owner, as
    inside someone else's hier block, the block lives until the program ends.
    """

    def keep_alive(self, caller: FrameType | None) -> None:
        while caller and not isinstance(caller.f_locals.get("self"), gr.hier_block2):
            caller = caller.f_back
        owner = caller.f_locals["self"] if caller else None
        if not isinstance(owner, gr.top_block | KeptAlive):
            _kept_for_good.add(self)
        elif owner is not self:
            vars(owner).setdefault("_neuraldec_blocks", set()).add(self)


class Block(KeptAlive):
    """Mixed in before a gateway class. Subclasses give `process` in the place of `work`.

    `error` is None, or the exception that stopped the block. `faults.counts` holds what it
    survived.
    """

    INPUT_PORTS: tuple[str, ...] = ()
    OUTPUT_PORTS: tuple[str, ...] = ()

    def __getattr__(self, name: str) -> Any:
        return super().__getattr__(name)  # type: ignore[misc]

    def __init__(self, in_sig: Any, out_sig: Any, k: int, n: int, batch: int = 1) -> None:
        """`batch` is the output items that a call should be able to take."""
        super().__init__(type(self).__name__, in_sig, out_sig)  # type: ignore[call-arg]
        self.k, self.n, self._batch = k, n, batch
        self.error: Exception | None = None
        self.faults = FaultLog(type(self).__name__)
        self._thread_state: tuple[int, int] | None = None
        # Buffers are sized from the output multiple before start(), which then drops it to one
        # so that a lone frame is never held back.
        self.set_output_multiple(batch)

    def to_basic_block(self) -> Any:
        self.keep_alive(sys._getframe(1))
        return self.gateway.to_basic_block()

    def start(self) -> bool:
        # The gateway makes and frees a Python thread state for each call, which maps and unmaps
        # memory. Holding a reference from start() to stop(), on the block's thread, avoids that.
        self._thread_state = ctypes.pythonapi.PyGILState_Ensure(), threading.get_ident()
        self.set_output_multiple(1)
        self.guarded(self.on_start)
        return True

    def stop(self) -> bool:
        self.guarded(self.on_stop, self.detail().done())
        self.set_output_multiple(self._batch)
        held, self._thread_state = self._thread_state, None
        if held and held[1] == threading.get_ident():
            ctypes.pythonapi.PyGILState_Release(held[0])
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [noutput_items] * ninputs

    def on_start(self) -> None:
        """Every start breaks the streams: GNU Radio empties its buffers even on an unlock."""

    def on_stop(self, finished: bool) -> None:
        """`finished` is true when the stream ended by itself."""

    def work(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        return WORK_DONE if self.error else self.guarded(self.process, inputs, outputs)

    general_work = work

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        raise NotImplementedError

    def guarded(self, action: Callable[..., Any], *arguments: Any) -> Any:
        """An exception that reached the scheduler would hang the flowgraph for ever."""
        try:
            return action(*arguments)
        except Exception as error:
            self.error = self.error or error
            log.error("%s stopped: %s", self.faults.source, error)
            return WORK_DONE

    def listen(self, name: str, handler: Callable[[Any], None]) -> None:
        """An exception that escaped a handler would silently end all later messages."""

        def survive(message: Any) -> None:
            try:
                handler(message)
            except Exception as error:
                self.faults.report("dropped", f"dropped a message on '{name}': {error}")

        survive.__name__ = f"_on_{name}"  # the gateway looks a handler up by its name
        setattr(self, survive.__name__, survive)
        self.message_port_register_in(pmt.intern(name))
        self.set_msg_handler(pmt.intern(name), survive)
        self.INPUT_PORTS = (*self.INPUT_PORTS, name)

    def announce(self, name: str) -> None:
        self.message_port_register_out(pmt.intern(name))
        self.OUTPUT_PORTS = (*self.OUTPUT_PORTS, name)

    def publish(self, name: str, message: Any) -> None:
        self.message_port_pub(pmt.intern(name), message)

    @property
    def dropped(self) -> int:
        """Messages that could not be used."""
        return self.faults.counts["dropped"]
