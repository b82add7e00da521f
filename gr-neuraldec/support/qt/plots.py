"""What the plots share."""

from typing import Any

import pyqtgraph
from PyQt5 import Qt

COLOURS = ("#0060b0", "#d04800", "#008050", "#9040a0", "#806000", "#000000")
REDRAW_MS = 200

pyqtgraph.setConfigOption("exitCleanup", False)  # it would poke at every object of the program


def time_plot(title: str, seconds: float) -> Any:
    """Of the latest seconds, with now at the right."""
    plot = pyqtgraph.PlotWidget(background="w", enableMenu=False)
    plot.setMouseEnabled(False, False)
    plot.hideButtons()
    plot.setXRange(-seconds, 0, padding=0.02)
    plot.showGrid(True, True, 0.2)
    for side, label in (("left", title), ("bottom", "Time (s)")):
        plot.getAxis(side).setTextPen("k")
        plot.setLabel(side, label)
    plot.getAxis("bottom").setTickSpacing(levels=[(seconds / 6, 0)])
    return plot


class FittingWidget(Qt.QWidget):
    def __init__(self, block: str) -> None:
        if not Qt.QApplication.instance():  # Qt itself would abort the process
            raise RuntimeError(f"{block} needs a Qt flowgraph: make a QApplication first")
        super().__init__()

    def showEvent(self, event: Any) -> None:
        Qt.QTimer.singleShot(0, self._fit_window)

    def _fit_window(self) -> None:
        """GRC puts its widgets in a scroll area, whose window opens too small for them."""
        window = self.window()
        if (area := window.findChild(Qt.QScrollArea)) and area.widget():
            wanted = (
                area.widget().minimumSizeHint() + window.size() - area.size() + Qt.QSize(24, 24)
            )
            window.resize(window.size().expandedTo(wanted.boundedTo(self.screen().availableSize())))
