import time
from typing import Any

from gnuradio import gr


def run_until_done(top: gr.top_block, last: Any) -> None:
    """Runs the flowgraph until the block `last` has finished, and then stops it.

    `top.run()` waits for every block, and a source that has fallen idle, such as a ZeroMQ one,
    never learns that those after it are done.
    """
    top.start()
    try:
        while not last.detail().done():
            time.sleep(0.01)
    finally:
        top.stop()
        top.wait()
