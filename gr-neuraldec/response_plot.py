from typing import Any

import pmt
from gnuradio import gr

from .support.scheduler.base import Block


class response_plot(Block, gr.basic_block):
    """In: the report messages of a decoder that has a front end. Out: a Qt plot of the frequency
    response of its equaliser.

    Attributes:
        latest: The report that is shown.
    """

    def __init__(self) -> None:
        # Only a Qt flowgraph imports these. pyqtgraph then takes the binding that GNU Radio uses.
        import PyQt5.QtCore  # noqa: F401

        from .support.qt.response_widget import ResponseWidget

        super().__init__(None, None, 0, 0)
        self.latest: dict[str, Any] = {}
        self._widget = ResponseWidget(lambda: self.latest)
        self.listen("report", self._on_report)

    def qwidget(self) -> Any:
        """The Qt widget, to add to a layout."""
        return self._widget

    def _on_report(self, message: Any) -> None:
        report = pmt.to_python(message)
        if not isinstance(report, dict) or "response_db" not in report:
            raise ValueError("it is not the report of a decoder with front_end=True")
        self.latest = report
