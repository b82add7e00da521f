"""Arrays into and out of a flowgraph, through files: vector sinks hand back slow Python lists."""

import tempfile
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ..running import run_until_done


def source(values: np.ndarray, vlen: int = 1, repeat: bool = False) -> Any:
    with tempfile.NamedTemporaryFile() as stream:  # it stays readable while the block has it open
        values.tofile(stream.name)
        return blocks.file_source(values.itemsize * vlen, stream.name, repeat)


def collect(*chain: Any, dtype: type, vlen: int = 1) -> np.ndarray:
    with tempfile.NamedTemporaryFile() as stream:
        sink = blocks.file_sink(np.dtype(dtype).itemsize * vlen, stream.name)
        top = gr.top_block()
        top.connect(*chain, sink)
        run_until_done(top, sink)
        sink.close()
        return np.fromfile(stream.name, dtype)
