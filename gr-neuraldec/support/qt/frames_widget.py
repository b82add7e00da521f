"""The window of `frame_plot`. Only Qt's own thread touches it."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5 import Qt

from .plots import COLOURS, REDRAW_MS, FittingWidget, time_plot


class FramesWidget(FittingWidget):
    def __init__(self, readings: Sequence[Any], seconds: float) -> None:
        super().__init__("frame_plot")
        self._readings, self._seconds, layout = readings, seconds, Qt.QVBoxLayout(self)
        self.line = Qt.QLabel(textFormat=Qt.Qt.PlainText, margin=2)
        self.line.setStyleSheet("color: black; background: white; font-weight: bold")
        layout.setSpacing(0)
        layout.addWidget(self.line)
        levels, counts = (self._new_plot(title) for title in ("Eb/N0 (dB)", "Frames so far"))
        levels.setLimits(minYRange=2)
        counts.addLegend(labelTextColor="k")
        self._curves = [
            plot.plot(pen=pyqtgraph.mkPen(COLOURS[colour], width=2), name=name, connect="finite")
            for plot, colour, name in ((counts, 2, "Good"), (counts, 1, "Bad"), (levels, 0, None))
        ]
        for curve in self._curves:
            curve.curve.setSegmentedLineMode("off")  # which fails on a curve with no points
        for plot in (levels, counts):
            layout.addWidget(plot, 1)
        self._timer = Qt.QTimer(self, timeout=self.redraw)
        self._timer.start(REDRAW_MS)
        self.redraw()

    def _new_plot(self, title: str) -> Any:
        plot = time_plot(title, self._seconds)
        plot.setMinimumSize(660, 220)
        plot.getAxis("left").enableAutoSIPrefix(False)
        plot.getAxis("left").setWidth(64)
        return plot

    def redraw(self) -> None:
        if not (every := list(self._readings)):
            self.line.setText("Waiting for frames")
            return
        _, good, bad, ebn0_db = every[-1]
        self.line.setText(f"{good:,} good frames, {bad:,} bad, Eb/N0 {ebn0_db:z.1f} dB")
        ago, *columns = np.array(every).T - [[time.monotonic()], [0], [0], [0]]
        for curve, values in zip(self._curves, columns, strict=True):
            curve.setData(ago[ago > -self._seconds], values[ago > -self._seconds])
