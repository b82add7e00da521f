"""Draws error rates. GNU Radio's time sink cannot scroll, and has no logarithmic axis."""

import textwrap
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph
from PyQt5 import Qt

from neuraldec.evaluation.counts import Counts

from .plots import COLOURS, REDRAW_MS, FittingWidget, time_plot


def _short(rate: float) -> str:
    return f"{rate:.1e}".replace("e-0", "e-").replace("e+00", "")


def describe(counts: Counts) -> str:
    if not counts.bit_errors:
        return f"no errors in {counts.bits:,} bits"
    frames = f"{counts.frame_errors:,} of {counts.frames:,} frames wrong"
    return f"BER {_short(counts.ber)}, with {frames}"


class RatesWidget(FittingWidget):
    def __init__(
        self, labels: Sequence[str], readings: Sequence[Any], seconds: float, caption: str
    ) -> None:
        super().__init__("error_plot")
        self._labels, self._readings, self._seconds = labels, readings, seconds
        self._plot, layout = self._new_plot(), Qt.QVBoxLayout(self)
        self.lines, self._curves = [], []
        for i in range(len(labels)):
            colour, line = COLOURS[i % len(COLOURS)], Qt.QLabel()
            line.setTextFormat(Qt.Qt.PlainText)
            line.setStyleSheet(
                f"color: {colour}; background: white; font-weight: bold; padding: 2px"
            )
            line.setSizePolicy(Qt.QSizePolicy.Ignored, Qt.QSizePolicy.Fixed)
            layout.addWidget(line)
            self.lines.append(line)
            rates = self._plot.plot(pen=pyqtgraph.mkPen(colour, width=2), connect="finite")
            rates.curve.setSegmentedLineMode("off")  # which fails on a curve with no points
            bounds = self._plot.plot(
                pen=None, symbol="t", symbolSize=6, symbolPen=colour, symbolBrush=None
            )
            self._curves.append((rates, bounds))
        layout.setSpacing(0)
        layout.addWidget(self._plot, 1)
        wrapped = textwrap.fill(caption, 80)  # Qt's own wrapping would make the window scroll
        layout.addWidget(Qt.QLabel(wrapped, textFormat=Qt.Qt.PlainText, margin=4))
        self._timer = Qt.QTimer(self, timeout=self.redraw)
        self._timer.start(REDRAW_MS)
        self.redraw()

    def _new_plot(self) -> Any:
        plot = time_plot("Bit error rate", self._seconds)
        plot.setMinimumSize(660, 320)
        plot.getAxis("left").setTicks([[(-i, f"1e-{i}" if i else "1") for i in range(16)]])
        return plot

    def redraw(self) -> None:
        now, lowest = time.monotonic(), -3.0
        for label, readings, line, (rates, bounds) in zip(
            self._labels, self._readings, self.lines, self._curves, strict=True
        ):
            every = list(readings)
            line.setText(
                f"{label}: {describe(every[-1].counts) if every else 'waiting for frames'}"
            )
            shown = [reading for reading in every if reading.at > now - self._seconds]
            ago = np.array([at - now for at, _ in shown])
            clean = np.array([not counts.bit_errors for _, counts in shown], bool)
            decades = np.log10([max(c.bit_errors, 1) / max(c.bits, 1) for _, c in shown])
            rates.setData(ago, np.where(clean, np.nan, decades))
            bounds.setData(ago[clean], decades[clean])
            lowest = min(lowest, np.floor(decades.min(initial=0)))
        self._plot.setYRange(lowest, 0, padding=0.04)
