"""Files and pipes of samples. The stock blocks convert no format, and block on a quiet pipe."""

import errno
import fcntl
import os
import select
import stat
import time
import weakref
from collections import deque
from typing import Any

import numpy as np
from gnuradio import gr

from neuraldec.common import standard_output
from neuraldec.link.air.dongle import Dongle
from neuraldec.link.air.sample_files import SampleFile

from ..scheduler.base import Block
from ..scheduler.queued import QueuedBlock
from ..scheduler.tags import Tag
from ..scheduler.workarounds import WORK_DONE

SAMPLES_A_CALL = 1 << 16
ABSURD_EXPONENT = 127 + 40  # of a float32; integers read as floats often have one
WAIT_SECONDS = 0.02  # so that a flowgraph can be stopped


def _opened(path: str, mode: str) -> Any:
    """Without waiting for the other end of a named pipe."""
    if mode == "wb" and (claimed := standard_output.claim(path)) is not None:
        return open(os.dup(claimed), mode, 0)
    if path == "-":
        return open(os.dup(0), mode, 0)
    return open(path, mode, 0, opener=lambda name, how: os.open(name, how | os.O_NONBLOCK, 0o666))


def _item_of(file: SampleFile) -> type:
    return np.float32 if file.is_real else np.complex64


class sample_source(Block, gr.sync_block):
    """A path of - is standard input."""

    def __init__(self, file: SampleFile, channel: int = 0) -> None:
        if not 0 <= channel < file.channels:
            raise ValueError(f"{file.path} has channels 0 to {file.channels - 1}, not {channel}")
        super().__init__(None, [_item_of(file)], 1, 1, SAMPLES_A_CALL)
        self.listen("wake", lambda _: None)
        self._file, self._channel, self._spans = file, channel, deque(file.spans)
        self._stream = file.stream or _opened(file.path, "rb")
        self.close = weakref.finalize(self, self._stream.close)
        self._place, self._partial, self._is_checked = 0, b"", file.dtype.kind != "f"

    def _read(self, most: int) -> bytes | None:
        """Empty at the end, and None if there is nothing yet."""
        while self._spans and self._spans[0][1] is not None and self._place >= self._spans[0][1]:
            self._spans.popleft()
        if not self._spans:
            return b""
        begin, end = self._spans[0]
        if self._place < begin:
            self._place = self._stream.seek(begin)
            return None
        if not select.select([self._stream], [], [], WAIT_SECONDS)[0]:
            return None
        data = self._stream.read(most if end is None else min(most, end - self._place))
        self._place += len(data or b"")
        return data

    def _check(self, samples: np.ndarray) -> None:
        exponents = samples.view(np.uint32) >> np.uint32(23) & np.uint32(255)
        self._is_checked = len(samples) > 256 and bool(exponents.any())
        if self._is_checked and np.mean(exponents > ABSURD_EXPONENT) > 0.02:
            self.faults.report(
                "format", f"{self._file.path} does not look like floats: is it cu8, cs8 or cs16?"
            )

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        stride = self._file.stride
        while (fresh := self._read(len(outputs[0]) * stride - len(self._partial))) != b"":
            if fresh is None:
                self.wake()  # or a source that gives nothing is left for a quarter of a second
                return 0
            data = self._partial + fresh
            count = len(data) // stride
            self._partial = data[count * stride :]
            if count:
                outputs[0][:count] = self._file.samples_of(data[: count * stride], self._channel)
                if not self._is_checked:
                    self._check(outputs[0][:count])
                return count
        if self._partial:
            self.faults.report("partial", f"{self._file.path} ends inside a sample")
        return WORK_DONE


class sample_sink(Block, gr.sync_block):
    """A path of - is standard output. A named pipe waits for its reader."""

    def __init__(self, file: SampleFile) -> None:
        super().__init__([_item_of(file)], None, 1, 1, SAMPLES_A_CALL)
        self._file, self._written = file, 0  # bytes of the next sample that have gone
        self._stream: Any = None
        self._open()

    def _open(self) -> None:
        try:
            self._stream = _opened(self._file.path, "wb")
        except OSError as error:
            if error.errno != errno.ENXIO or not stat.S_ISFIFO(os.stat(self._file.path).st_mode):
                raise
            return
        weakref.finalize(self, self._stream.close)
        if self._file.header:
            self._stream.write(self._file.header(None))

    def _fill_in_size(self) -> None:
        header, descriptor = self._file.header, self._stream.fileno()
        is_appended = fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_APPEND
        if header and stat.S_ISREG(os.fstat(descriptor).st_mode) and not is_appended:
            os.pwrite(descriptor, header(self._stream.tell() - len(header(None))), 0)

    def on_stop(self, finished: bool) -> None:
        if self._stream and not self._stream.closed:
            self._fill_in_size()
        if finished and self._stream:
            self._stream.close()

    def process(self, inputs: list[np.ndarray], outputs: list[np.ndarray]) -> int:
        if not self._stream:
            time.sleep(WAIT_SECONDS)
            self._open()
            return 0
        data = memoryview(self._file.bytes_of(inputs[0]))
        while self._written < len(data) and select.select([], [self._stream], [], WAIT_SECONDS)[1]:
            try:
                self._written += self._stream.write(data[self._written :]) or 0
            except OSError:
                if self._written < self._file.stride:
                    raise
                break  # what did go is counted, and the next call meets the error again
        count, self._written = divmod(self._written, self._file.stride)
        return count


class simulated_dongle(QueuedBlock):
    def __init__(self, dongle: Dongle) -> None:
        super().__init__(np.complex64, np.complex64, 1, 1, SAMPLES_A_CALL // 2, (1, 1))
        self._dongle = dongle

    def take(self, items: np.ndarray, tags: list[Tag]) -> None:
        self.emit(self._dongle(items))
