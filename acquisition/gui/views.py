"""The ways to plot each kind of sweep."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from acquisition.gui.snapshots import Entry
from analysis import Curve
from analysis.report.rounding import power_of_ten
from analysis.sweep import Array

_PREFIXES = {0: "", -3: "m", -6: "µ", -9: "n", -12: "p", -15: "f"}
_MOST_POINTS = 4000
_OVERFLOW = 1e9  # meters write 9.9e37


def _positive(values: Array) -> Array:
    return np.where(values > 0, values, np.nan)


@dataclass(frozen=True)
class View:
    """``shape`` turns the sweep's ``column`` into what is plotted; ``curve`` is the fit's own."""

    title: str
    quantity: str
    unit: str
    column: str
    curve: str
    shape: Callable[[Array], Array] = np.asarray
    log_y: bool = False
    against_frequency: bool = False

    @property
    def x_label(self) -> str:
        return "Frequency (Hz)" if self.against_frequency else "Voltage (V)"

    def readings(self, entry: Entry) -> tuple[Array, Array]:
        sweep = entry.sweep
        x = sweep.frequency_Hz if self.against_frequency else sweep.voltage_V
        y = getattr(sweep, self.column)
        if x is None or y is None:
            return np.array([]), np.array([])
        x, y = (np.where(np.abs(values) < _OVERFLOW, values, np.nan) for values in (x, y))
        stride = 1 + len(x) // _MOST_POINTS
        return x[::stride], self.shape(y[::stride])

    def fitted(self, entry: Entry) -> Curve | None:
        """The fit's points and model, in this view's coordinates."""
        curve = entry.fit.curves.get(self.curve)
        if curve is None or curve.model is None:
            return None
        # The I-V fit holds the current's size, whose sign is that of the voltage.
        sign = np.sign(curve.x) if self.column == "current_A" and not self.log_y else 1.0
        y, model = (self.shape(sign * values) for values in (curve.y, curve.model))
        used = np.ones(len(y), dtype=bool) if curve.used is None else curve.used
        return Curve(curve.x, y, self.x_label, self.quantity, model, used)

    def scale(self, curves: Iterable[Array]) -> tuple[float, str]:
        """What to divide the values by so that they are of a handy size, and the axis' label."""
        largest = max((np.abs(y[np.isfinite(y)]).max(initial=0.0) for y in curves), default=0.0)
        if self.log_y or not largest:
            return 1.0, f"{self.quantity} ({self.unit})"
        exponent = math.floor(math.log10(largest))
        if self.unit in ("A", "F") and (thousands := 3 * (exponent // 3)) in _PREFIXES:
            return 10.0**thousands, f"{self.quantity} ({_PREFIXES[thousands]}{self.unit})"
        return 10.0**exponent, f"{self.quantity} ({power_of_ten(exponent)} {self.unit})"


VIEWS = {
    "iv": (
        View(
            "log |I|",
            "|Current|",
            "A",
            "current_A",
            "fit",
            lambda I_A: _positive(np.abs(I_A)),
            log_y=True,
        ),
        View("I", "Current", "A", "current_A", "fit"),
    ),
    "cv": (
        View(
            "1/C²",
            "1/C²",
            "F⁻²",
            "capacitance_F",
            "capacitance",
            lambda C_F: _positive(C_F) ** -2.0,
        ),
        View("C", "Capacitance", "F", "capacitance_F", "capacitance"),
    ),
    "cf": (
        View(
            "C",
            "Capacitance",
            "F",
            "capacitance_F",
            "capacitance_frequency",
            against_frequency=True,
        ),
        View(
            "log G",
            "Conductance",
            "S",
            "conductance_S",
            "conductance_frequency",
            _positive,
            log_y=True,
            against_frequency=True,
        ),
    ),
}
