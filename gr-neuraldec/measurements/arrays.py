"""Arrays into and out of a flowgraph, through files: vector sinks hand back slow Python lists."""

import tempfile
import time
from typing import Any

import numpy as np
from gnuradio import blocks, gr


def source(values: np.ndarray, vlen: int = 1, repeat: bool = False) -> Any:
    with tempfile.NamedTemporaryFile() as stream:  # it stays readable while the block has it open
        values.tofile(stream.name)
        return blocks.file_source(values.itemsize * vlen, stream.name, repeat)


def timed_run(*chain: Any) -> float:
    top = gr.top_block()
    top.connect(*chain)
    began = time.perf_counter()
    top.run()
    return time.perf_counter() - began


def collect(*chain: Any, dtype: type, vlen: int = 1) -> np.ndarray:
    with tempfile.NamedTemporaryFile() as stream:
        sink = blocks.file_sink(np.dtype(dtype).itemsize * vlen, stream.name)
        timed_run(*chain, sink)
        sink.close()
        return np.fromfile(stream.name, dtype)
