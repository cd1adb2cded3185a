"""PyMeasure's plot frame and curve, fed from memory, so that no file is read while drawing."""

from types import SimpleNamespace
from typing import Any

import numpy as np
import pyqtgraph as pg
from pymeasure.display.curves import ResultsCurve
from pymeasure.display.widgets import PlotFrame
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QFrame

from acquisition.gui.style import INK, MUTED, label
from analysis.report.rounding import format_number, power_of_ten

_NOTHING = np.array([])
_DECADE_PIXELS = 24


class Trace(ResultsCurve):
    def __init__(self, **style: Any) -> None:
        self._columns = {"x": _NOTHING, "y": _NOTHING}
        super().__init__(SimpleNamespace(data=self._columns), "x", "y", connect="finite", **style)

    def draw(self, x: Any = _NOTHING, y: Any = _NOTHING) -> None:
        is_drawable = np.isfinite(x) & np.isfinite(y)
        if self.opts["symbol"] or not is_drawable.any():
            x, y = x[is_drawable], y[is_drawable]
        self._columns.update(x=x, y=y)
        self.update_data()


class _DecadeAxis(pg.AxisItem):
    """In log mode it has a tick a decade, and none of pyqtgraph's crowd between them."""

    def logTickValues(self, low: float, high: float, size: float, usual: Any) -> Any:
        if high - low < 2:
            return super().logTickValues(low, high, size, usual)
        step = max(1, int(np.ceil((high - low) * _DECADE_PIXELS / max(size, 1))))
        return [(step, list(range(step * int(np.ceil(low / step)), int(high // 1) + 1, step)))]

    def logTickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [
            power_of_ten(round(value)) if value % 1 == 0 else format_number(10**value, digits=3)
            for value in values
        ]


class Frame(PlotFrame):
    """``hint`` lies over the plot for as long as there is nothing to show."""

    LABEL_STYLE = {"font-size": "9pt", "color": INK}  # noqa: RUF012

    def __init__(self, hint: str) -> None:
        super().__init__("", "")
        self.timer.stop()  # curves are pushed, not polled
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setStyleSheet("")
        self.layout().setContentsMargins(0, 0, 0, 0)
        self.plot.setAxisItems({"left": _DecadeAxis("left"), "bottom": _DecadeAxis("bottom")})
        for side in ("left", "bottom"):
            axis = self.plot.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen("#aab1bd")
            axis.setTextPen(MUTED)
            axis.setStyle(maxTickLevel=0, hideOverlappingLabels=True)
            axis.setTickDensity(1.5)
            axis.setZValue(-1000)
        self.plot.getAxis("left").setWidth(54)
        self.plot.setMenuEnabled(False)
        self.plot.showGrid(x=True, y=True, alpha=0.25)
        self.plot.layout.setContentsMargins(0, 6, 12, 2)
        self.crosshairs.hide()
        self.hint = label(hint, "muted", wrap=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.hint.setMargin(20)
        self.layout().addWidget(self.hint, 1)
        self.set_empty(True)

    def set_empty(self, is_empty: bool) -> None:
        self.hint.setVisible(is_empty)
        self.plot_widget.setVisible(not is_empty)

    def name_axes(self, x_label: str, y_label: str) -> None:
        for side, text in (("bottom", x_label), ("left", y_label)):
            if self.plot.getAxis(side).labelText != text:
                self.plot.setLabel(side, text, **self.LABEL_STYLE)
            self.plot.getAxis(side).showLabel(bool(text))

    def update_coordinates(self, x: float, y: float) -> None:
        x, y = (
            10 ** min(value, 300) if self.plot.getAxis(side).logMode else value
            for side, value in (("bottom", x), ("left", y))
        )
        self.coordinates.setText(f"{format_number(x)}, {format_number(y)}")

    def enterEvent(self, event: QEvent) -> None:
        self.crosshairs.show()
        self.coordinates.show()

    def leaveEvent(self, event: QEvent) -> None:
        self.crosshairs.hide()
        self.coordinates.hide()
