"""PyMeasure's inputs as one section of a plan, so that they take what a plan file takes."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from pymeasure.display.inputs import BooleanInput, ListInput, StringInput
from pymeasure.experiment import BooleanParameter, ListParameter, Parameter
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from acquisition.gui.style import as_tooltip, label, set_flag

UNSTATED = "not stated"


class Field(NamedTuple):
    """A plan's key. It is a choice if it has ``choices``, and a tick if its default is a bool."""

    key: str
    title: str
    default: str | bool = ""
    tip: str = ""
    choices: tuple[str, ...] = ()
    example: str = ""


class Form(QWidget):
    """Rows of one or two fields. ``edited`` gives the key of one that the user has changed."""

    edited = Signal(str)

    def __init__(self, rows: Iterable[Iterable[Field]]) -> None:
        super().__init__()
        self.inputs: dict[str, Any] = {}
        self.fields: dict[str, Field] = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 4, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        grid.setColumnStretch(3, 1)
        for line, fields in enumerate(map(list, rows)):
            for place, field in enumerate(fields):
                widget = self._input(field)
                if isinstance(widget, BooleanInput):
                    grid.addWidget(widget, line, 2 * place, 1, 2)
                    continue
                title = label(field.title, "muted")
                title.setBuddy(widget)
                grid.addWidget(title, line, 2 * place)
                grid.addWidget(widget, line, 2 * place + 1, 1, 3 if len(fields) == 1 else 1)
        grid.setRowStretch(grid.rowCount(), 1)

    def values(self) -> dict[str, Any]:
        """The keys that are filled in."""
        values = {key: widget.value() for key, widget in self.inputs.items()}
        return {
            key: value
            for key, value in values.items()
            if str(value).strip() and not (value == UNSTATED and self.fields[key].choices)
        }

    def fill(self, values: Mapping[str, Any]) -> None:
        """Show these values, and the defaults for the other keys."""
        for key, widget in self.inputs.items():
            widget.setValue(values.get(key, self.fields[key].default))
            if isinstance(widget, StringInput):
                widget.setCursorPosition(0)
        self.mark(())

    def mark(self, wrong_keys: Iterable[str]) -> None:
        wrong_keys = set(wrong_keys)
        for key, widget in self.inputs.items():
            set_flag(widget, "wrong", key in wrong_keys)

    def _input(self, field: Field) -> Any:
        def changed() -> None:
            set_flag(widget, "wrong", False)
            self.edited.emit(field.key)

        if isinstance(field.default, bool):
            widget = BooleanInput(BooleanParameter(field.title, default=field.default))
        elif field.choices:
            widget = ListInput(ListParameter(field.title, field.choices, default=field.default))
            widget.setMinimumWidth(60)
            widget.activated.connect(changed)
        else:
            widget = StringInput(Parameter(field.title, default=field.default))
            widget.setPlaceholderText(field.example)
            widget.textEdited.connect(changed)
        widget.setToolTip(as_tooltip(field.tip))
        widget.setAccessibleName(field.title)
        self.inputs[field.key], self.fields[field.key] = widget, field
        return widget
