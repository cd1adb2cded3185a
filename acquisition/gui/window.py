"""The window's layout, its heartbeat, and its closing, which waits for a safe station."""

import gc
from pathlib import Path

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QShortcut
from PySide6.QtWidgets import QDialog, QFrame, QScrollArea, QVBoxLayout, QWidget

from acquisition.config.station import Station
from acquisition.gui.inbox import Inbox
from acquisition.gui.measurer import Measurer
from acquisition.gui.messages import Messages
from acquisition.gui.plan_panel import PlanPanel
from acquisition.gui.quick_panel import QuickPanel
from acquisition.gui.runs import Runs
from acquisition.gui.style import STYLE_SHEET, Line, button, card, row

_BEAT_MS = 40
_SIZE = (1340, 800)
_NO_STATION = (
    "Measuring is off, because no station was given. Start the window with --station FILE, or "
    "with --simulate to try it."
)
_FIRST_STEP = "Land the probes, and press Quick I-V or Quick C-V."


class Window(QWidget):
    """Call `shut_down` after it has closed."""

    closed = Signal()

    def __init__(
        self, station: Station | None, *, simulate: bool, out: Path, speed: float | None = None
    ) -> None:
        super().__init__()
        # Left to itself, Python collects in any thread, and Qt crashes if that frees a plot item.
        self._collector = GarbageCollector()
        self._inbox = Inbox()
        self._is_leaving = self._may_leave_unsafe = self._is_closed = False
        self.messages = Messages()
        self.measurer = Measurer(
            station,
            simulate=simulate,
            out=out,
            speed=speed,
            inbox=self._inbox,
            tell=self.messages.tell,
            on_run=lambda folder: self.runs.follow_own(folder),
        )
        station = self.measurer.station
        hint = _FIRST_STEP if station else f"Open a run to look at it.\n\n{_NO_STATION}"
        self.runs = Runs(self._inbox, self.measurer, self.messages, out, hint)
        self.quick = QuickPanel(self.measurer, self.messages)
        self.plans = PlanPanel(self._inbox, self.measurer, self.messages)
        self.station_line = Line("muted")
        self.station_line.say(_describe(station, simulate))
        self.make_safe = button(
            "Make safe",
            "Stop any run on this station: bias off, switch open, heater off.",
            "danger",
        )
        self.setWindowTitle("schottkylab" + " (simulated)" * simulate)
        self.setStyleSheet(STYLE_SHEET)
        self._lay_out()
        self._connect()
        self._heart = QTimer(self)
        self._heart.timeout.connect(self._beat)
        self._heart.start(_BEAT_MS)
        self._beat()

    def _lay_out(self) -> None:
        panels = QVBoxLayout(column := QWidget())
        panels.setContentsMargins(0, 0, 0, 0)
        panels.setSpacing(8)
        panels.addWidget(card(row(self.quick)))
        panels.addWidget(card(row(self.plans)))
        panels.addWidget(card(row(self.runs.temperature)), 1)
        side = QScrollArea()
        side.setWidget(column)
        side.setWidgetResizable(True)
        side.setFrameShape(QFrame.Shape.NoFrame)
        side.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        side.setFixedWidth(max(self.fontMetrics().averageCharWidth() * 50, 330))
        main = QVBoxLayout(right := QWidget())
        main.setContentsMargins(0, 0, 0, 0)
        main.setSpacing(8)
        main.addWidget(card(row(self.runs.bar), margin=6))
        main.addWidget(self.messages)
        main.addWidget(self.runs.view, 1)
        top = (*self.runs.buttons, self.station_line, self.make_safe)
        self.station_line.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 8, 8, 8)
        layout.setSpacing(8)
        layout.addLayout(row(*top, stretch=self.station_line))
        layout.addLayout(row(side, right, stretch=right), 1)
        room = self.screen().availableGeometry()
        self.resize(min(_SIZE[0], room.width()), min(_SIZE[1], room.height() - 40))
        self.quick.sample.inputs["name"].setFocus()

    def _connect(self) -> None:
        self.plans.loaded.connect(self.quick.adopt)
        for asking in (self.make_safe, self.messages.try_again):
            asking.clicked.connect(self._make_safe)
        self.messages.seen_to.clicked.connect(self.measurer.take_as_safe)
        self.messages.close_anyway.clicked.connect(lambda: self.leave("The window was closed."))
        self.messages.close_anyway.hide()
        QShortcut(Qt.Key.Key_Escape, self).activated.connect(self._escape)

    def open(self, path: Path) -> None:
        """Open a run folder, or load a plan file."""
        if path.is_dir():
            self.runs.open(path)
        else:
            self.plans.open(path)

    def leave(self, reason: str) -> None:
        """Stop safely and close, asking nothing. Any thread or signal handler may call this."""
        self._is_leaving = self._may_leave_unsafe = True
        self.measurer.retire(reason)

    def shut_down(self) -> None:
        """Wait for the station to be safe and the threads to end, even with no event loop."""
        self.measurer.retire("The window was closed.")
        self._heart.stop()
        self._inbox.await_errands()
        self.runs.close()
        self._inbox.deliver()
        self._collector.timer.stop()
        gc.enable()

    def closeEvent(self, event: QCloseEvent) -> None:
        self._inbox.deliver()
        if self.measurer.is_busy:
            self._is_leaving = True
            self.measurer.retire("The window was closed.")
            event.ignore()
        elif self.measurer.unconfirmed and not self._may_leave_unsafe:
            self._is_leaving = self.measurer.is_retired = False
            self.messages.close_anyway.show()
            event.ignore()
        else:
            for dialog in self.findChildren(QDialog):
                dialog.reject()
            self._is_closed = True
            event.accept()
            self.closed.emit()

    def _beat(self) -> None:
        """Also lets Python run its signal handlers, which it cannot while Qt is waiting."""
        self._inbox.deliver()
        measurer = self.measurer
        # A run looks only at its own meter, so it must not start while the other may be live.
        is_barred = measurer.is_busy or self._is_leaving or measurer.unconfirmed
        is_free = bool(measurer.station) and not is_barred
        self.quick.allow(is_free)
        self.plans.allow(is_free)
        self.runs.refresh(is_free=is_free, is_leaving=self._is_leaving)
        for asking in (self.make_safe, self.messages.try_again):
            asking.setEnabled(bool(measurer.station) and not measurer.is_making_safe)
        self.messages.sound_alarm(measurer.unconfirmed)
        if self._is_leaving and not (measurer.is_busy or self._is_closed):
            self.close()

    def _make_safe(self) -> None:
        self.messages.clear_notice()
        self.measurer.make_safe()

    def _escape(self) -> None:
        if self.measurer.is_quick:  # a stray key must not end a night's run
            self.measurer.stop("Aborted in the window.")


def _describe(station: Station | None, is_simulated: bool) -> str:
    if station is None:
        return "No station, so measuring is off: start with --station FILE or --simulate"
    name = "Simulated station" if is_simulated else station.path.name if station.path else "Station"
    models = ", ".join(spec.model for spec in station.specs().values())
    low_V, high_V = station.limits.voltage
    limits = f"{low_V:g} to {high_V:g} V, {1e3 * station.limits.current:g} mA".replace("-", "−")
    return f"{name}: {models}  ·  limits {limits}  "
