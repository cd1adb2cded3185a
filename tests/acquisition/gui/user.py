"""Someone at the window, with a mouse and a keyboard."""

import time

from PySide6.QtCore import QEventLoop, QPointF, Qt, QTimer
from PySide6.QtWidgets import QFileDialog, QLineEdit

AWKWARD_NAME = "<b>=1+1</b>/µ#1"
PATIENCE_S = 20
LEFT = Qt.MouseButton.LeftButton
SAMPLE = {"name": "Au/n-GaN", "material": "GaN", "type": "n", "diameter": "0.6 mm"}
IV = {"start": 0, "stop": 0.9, "step": 0.03, "compliance": 0.01}
CV = {"start": 0, "stop": -3, "step": 0.25}
SMU = {"model": "keithley2450", "address": "GPIB0::18::INSTR"}
LCR = {"model": "e4980a", "address": "GPIB0::17::INSTR"}


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self.view, self.bar, self.messages = window.runs.view, window.runs.bar, window.messages

    @property
    def numbers(self):
        return self.view.readout.numbers

    @property
    def notice(self):
        return self.messages.notice.text

    def until(self, condition):
        # Not qtbot.waitUntil, which builds an event loop and a timer a hundred times a second.
        loop, timer, end_s = QEventLoop(), QTimer(), time.monotonic() + PATIENCE_S
        timer.timeout.connect(loop.quit)
        timer.start(15)
        while not condition():
            assert time.monotonic() < end_s, self.messages.log.toPlainText()
            loop.exec()

    def click(self, button):
        self.until(lambda: button.isEnabled() and button.isVisible())
        self.qtbot.mouseClick(button, LEFT)

    def type(self, field, text):
        field.selectAll()
        self.qtbot.keyClick(field, Qt.Key.Key_Delete)
        if text.isascii():
            self.qtbot.keyClicks(field, text)
        else:  # QTest has no keys for the rest
            field.insert(text)

    def fill(self, form, **texts):
        for key, text in texts.items():
            self.type(form.inputs[key], str(text))

    def press_quick(self, kind, **settings):
        quick = self.window.quick
        self.fill(quick.sweeps[kind], **{"iv": IV, "cv": CV}[kind] | settings)
        self.click(quick.buttons[kind])

    def measure(self, kind, **settings):
        """A quick sweep, up to its final numbers."""
        known = set(self.view.table.rows)
        self.press_quick(kind, **settings)
        self.until(lambda: self.view.entry and self.view.entry.path not in known)
        self.await_end()
        return self.view.entry

    def await_end(self):
        self.until(lambda: not self.window.measurer.is_busy)
        self.until(lambda: not any(run.is_running for run in self.view.runs.values()))

    def pick_in_dialog(self, button, path):
        self.click(button)
        (dialog,) = [each for each in self.window.findChildren(QFileDialog) if each.isVisible()]
        name = dialog.findChild(QLineEdit, "fileNameEdit")
        name.setText(str(path))
        self.qtbot.keyClick(name, Qt.Key.Key_Return)

    def click_row(self, number, *, on_tick=False):
        table = self.view.table
        table.scrollToItem(item := table.topLevelItem(number - 1))
        place = table.visualItemRect(item)
        place.setWidth(22 if on_tick else 300)
        self.qtbot.mouseClick(table.viewport(), LEFT, pos=place.center())

    def table_column(self, heading):
        table = self.view.table
        headings = [table.headerItem().text(column) for column in range(table.columnCount())]
        return [row.text(headings.index(heading)) for row in table.rows.values()]

    def point_at(self, voltage_V):
        frame = self.view.plot.frame
        frame.grab()  # the axes take their range when they are painted
        middle = frame.plot.vb.viewRect().center().y()
        in_scene = frame.plot.vb.mapViewToScene(QPointF(voltage_V, middle))
        return frame.plot_widget.mapFromScene(in_scene)

    def drag(self, from_V, to_V, *, let_go=True):
        canvas = self.view.plot.frame.plot_widget.viewport()
        start, end = self.point_at(from_V), self.point_at(to_V)
        self.qtbot.mouseMove(canvas, start)
        self.qtbot.mousePress(canvas, LEFT, pos=start)
        for place in ((start + end) / 2, end):
            self.qtbot.mouseMove(canvas, place)
        if let_go:
            self.let_go(to_V)

    def let_go(self, voltage_V):
        canvas = self.view.plot.frame.plot_widget.viewport()
        self.qtbot.mouseRelease(canvas, LEFT, pos=self.point_at(voltage_V))
