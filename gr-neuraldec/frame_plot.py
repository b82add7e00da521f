import time
from collections import deque
from typing import Any, NamedTuple

import pmt
from gnuradio import gr

from neuraldec.common.checks import real
from neuraldec.common.signatures import shows_options

from .support.scheduler.base import Block

MOST_POINTS = 10_000


class FrameCounts(NamedTuple):
    at: float
    good: int
    bad: int
    ebn0_db: float


@shows_options()
class frame_plot(Block, gr.basic_block):
    """In: the stats messages of a `ccsds_decoder`. Out: a Qt plot of its counts of good and bad
    frames, and of their Eb/N0, over time.

    Args:
        seconds: The length of the time axis.
    """

    def __init__(self, seconds: float = 60) -> None:
        # Only a Qt flowgraph imports these. pyqtgraph then takes the binding that GNU Radio uses.
        import PyQt5.QtCore  # noqa: F401

        from .support.qt.frames_widget import FramesWidget

        super().__init__(None, None, 0, 0)
        self.readings = deque[FrameCounts](maxlen=MOST_POINTS)
        self._seconds = real("seconds", seconds, 1, 1e6)
        self._widget = FramesWidget(self.readings, self._seconds)
        self.listen("stats", self._on_stats)

    def qwidget(self) -> Any:
        """The Qt widget, to add to a layout."""
        return self._widget

    def _on_stats(self, message: Any) -> None:
        stats, readings = pmt.to_python(message), self.readings
        if not isinstance(stats, dict) or not stats.keys() >= {"good", "bad", "ebn0_db"}:
            raise ValueError("it is not from the stats port of a ccsds_decoder")
        reading = FrameCounts(time.monotonic(), stats["good"], stats["bad"], stats["ebn0_db"])
        # Close readings replace each other, so that those kept still span the axis.
        if len(readings) > 1 and reading.at < readings[-2].at + 2 * self._seconds / MOST_POINTS:
            readings[-1] = reading
        else:
            readings.append(reading)
