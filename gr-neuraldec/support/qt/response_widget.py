"""The window of `response_plot`. Only Qt's own thread touches it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5 import Qt

from .plots import COLOURS, REDRAW_MS


class ResponseWidget(pyqtgraph.PlotWidget):
    def __init__(self, latest: Callable[[], dict[str, Any]]) -> None:
        if not Qt.QApplication.instance():  # Qt itself would abort the process
            raise RuntimeError("response_plot needs a Qt flowgraph: make a QApplication first")
        super().__init__(background="w", enableMenu=False)
        self._latest = latest
        self.setMinimumSize(340, 260)
        self.setLabel("bottom", "Frequency, in symbol rates")
        self.setLabel("left", "Equaliser's gain, dB")
        for side in ("bottom", "left"):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setTextPen("k")
        self.setRange(xRange=(-0.5, 0.5), yRange=(-30, 15))
        self.showGrid(x=True, y=True, alpha=0.2)
        self.setTitle("No report yet", color="k")  # a long title would push the plot out of view
        self._curve = self.plot(pen=pyqtgraph.mkPen(COLOURS[0], width=2))
        self._curve.curve.setSegmentedLineMode("off")  # which fails on a curve with no points
        self._timer = Qt.QTimer(self, timeout=self._redraw)
        self._timer.start(REDRAW_MS)

    def _redraw(self) -> None:
        if report := self._latest():
            gains = report["response_db"]
            self._curve.setData(np.arange(len(gains)) / len(gains) - 0.5, gains)
            state = "engaged" if report["engaged"] else "bypassed"
            self.setTitle(f"Front end {state}", color="k")
