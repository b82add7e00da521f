"""What every block has: its buffers, its errors and its message ports."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pmt

from neuraldec.common.faults import FaultLog, log

from .workarounds import WORK_DONE, KeptAlive, ThreadState, ask_for_buffers

MOST_BUFFER_BYTES = 1 << 24


def port(dtype: Any, length: int = 1) -> Any:
    return dtype if length == 1 else (dtype, length)


def batch_frames(model: Any) -> int:
    """Frames a call that fill the SIMD lanes and make Python's share of the time small."""
    return max(1, min(max(model.BATCH_SYMBOLS // model.n, 32), MOST_BUFFER_BYTES // (4 * model.n)))


class Block(KeptAlive):
    """Mixed in before a gateway class. Subclasses give `process` in the place of `work`.

    `error` is None, or the exception that stopped the block. `faults.counts` holds what it
    survived.
    """

    INPUT_PORTS: tuple[str, ...] = ()
    OUTPUT_PORTS: tuple[str, ...] = ()

    def __getattr__(self, name: str) -> Any:
        return super().__getattr__(name)  # type: ignore[misc]

    def __init__(
        self,
        in_sig: Any,
        out_sig: Any,
        k: int,
        n: int,
        batch: int = 1,
        rate: tuple[int, int] = (1, 1),
    ) -> None:
        """`batch` is the output items that a call should take; `rate` is (output, input) items."""
        super().__init__(type(self).__name__, in_sig, out_sig)  # type: ignore[call-arg]
        self.k, self.n, self._rate = k, n, rate
        self.error: Exception | None = None
        self.faults = FaultLog(type(self).__name__)
        self._thread_state: ThreadState | None = None
        self._whole_batch = batch
        self._set_batch(batch)

    def _set_batch(self, batch: int) -> None:
        self.batch, self.intake = batch, -(-batch * self._rate[1] // self._rate[0])
        ask_for_buffers(self.gateway, self.intake, batch)

    def set_max_output_buffer(self, *port_and_items: int) -> None:
        """Shrinks the input's buffer and the work of a call to match, so as to bound latency."""
        items = port_and_items[-1]
        self._set_batch(min(self._whole_batch, -(-items // 2)) if items > 0 else self._whole_batch)
        self.gateway.set_max_output_buffer(*port_and_items)

    def to_basic_block(self) -> Any:
        self.keep_alive()
        return self.gateway.to_basic_block()

    def start(self) -> bool:
        self._thread_state = ThreadState()
        self.set_relative_rate(*self._rate)
        self.guarded(self.on_start)
        return True

    def stop(self) -> bool:
        self.guarded(self.on_stop, self.detail().done())
        ask_for_buffers(self.gateway, self.intake, 0)  # for the next start
        held, self._thread_state = self._thread_state, None
        if held:
            held.release()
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

    def wake(self) -> None:
        """From any thread, has the scheduler call a block that listens on "wake"."""
        self.gateway.to_basic_block()._post(pmt.intern("wake"), pmt.PMT_NIL)

    def announce(self, name: str) -> None:
        self.message_port_register_out(pmt.intern(name))
        self.OUTPUT_PORTS = (*self.OUTPUT_PORTS, name)

    def publish(self, name: str, message: Any) -> None:
        self.message_port_pub(pmt.intern(name), message)

    @property
    def dropped(self) -> int:
        """Messages that could not be used."""
        return self.faults.counts["dropped"]
