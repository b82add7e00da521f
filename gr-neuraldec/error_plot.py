import time
from collections import deque
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import pmt
from gnuradio import gr

from neuraldec.common.checks import real, whole
from neuraldec.common.signatures import shows_options
from neuraldec.evaluation.counts import Counts

from .support.scheduler.base import Block

MOST_POINTS = 10_000


class Reading(NamedTuple):
    at: float
    counts: Counts  # of the last `window` reports


@shows_options()
class error_plot(Block, gr.basic_block):
    """In: the stats messages of one `error_counter` for each label. Out: a Qt plot of their bit
    error rates over time.

    It also gives the latest rate with its count of errors. Where there was no error, a triangle
    stands at one over the number of bits. With several labels, the ports are stats0, stats1 and so
    on.

    Args:
        labels: A name for each curve.
        seconds: The length of the time axis.
        window: The number of reports over which each rate is taken.
        caption: A text to show under the plot.
    """

    def __init__(
        self,
        labels: Sequence[str] = ("Decoder",),
        seconds: float = 30,
        window: int = 10,
        caption: str = "",
    ) -> None:
        labels = [labels] if isinstance(labels, str) else [str(label) for label in labels]
        whole("the number of labels", len(labels), 1, 16)
        # Only a Qt flowgraph imports these. pyqtgraph then takes the binding that GNU Radio uses.
        import PyQt5.QtCore  # noqa: F401

        from .support.qt.rates_widget import RatesWidget

        super().__init__(None, None, 0, 0)
        self.readings = [deque[Reading](maxlen=MOST_POINTS) for _ in labels]
        reports = whole("window", window, 1, MOST_POINTS)
        self._totals = [deque([Counts()], maxlen=reports + 1) for _ in labels]
        self._widget = RatesWidget(labels, self.readings, real("seconds", seconds, 1, 1e6), caption)
        for i in range(len(labels)):
            self.listen(f"stats{i}" if len(labels) > 1 else "stats", partial(self._on_stats, i))

    def qwidget(self) -> Any:
        """The Qt widget, to add to a layout."""
        return self._widget

    def _on_stats(self, trace: int, message: Any) -> None:
        stats, totals = pmt.to_python(message), self._totals[trace]
        now = Counts(*(int(stats[name]) for name in Counts._fields[:4]))
        if now.bits <= totals[-1].bits:  # the counter was reset
            totals.clear()
            totals.append(Counts())
        totals.append(now)
        recent = Counts(*(new - old for new, old in zip(now, totals[0], strict=True)))
        self.readings[trace].append(Reading(time.monotonic(), recent))
