"""What extraction gives back, and its JSON form."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from analysis.sample import Sample
from analysis.sweep import Array, Sweep

RESULTS_FORMAT = 1
Verdict = Literal["ok", "doubtful", "refused"]


@dataclass(frozen=True, slots=True)
class Estimate:
    """A value and its standard error, in the unit that its name carries."""

    value: float
    stderr: float


Values = Mapping[str, Estimate | None]


@dataclass(frozen=True, slots=True, eq=False)
class Curve:
    """Points in a method's own coordinates, for plotting. Not part of the JSON.

    ``model`` is the fitted line at each ``x`` and ``used`` marks the points inside the window.
    Where each point is a whole sweep, ``y_error`` is its own standard error, without what all the
    sweeps have in common, and ``temperature_K`` is where it was measured.
    """

    x: Array
    y: Array
    x_label: str
    y_label: str
    model: Array | None = None
    used: Any = None
    y_error: Array | None = None
    temperature_K: Array | None = None


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Fit:
    """One method's answer. A value that cannot be determined is None, with the reason in notes.

    ``window_V`` is in measured volts. ``details`` holds plain JSON facts, such as a mechanism.
    """

    values: Values = field(default_factory=dict)
    window_V: tuple[float, float] | None = None
    notes: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    curves: Mapping[str, Curve] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Estimate | None:
        return self.values.get(name)

    def to_dict(self) -> dict[str, Any]:
        entry: dict[str, Any] = {name: _quantity(found) for name, found in self.values.items()}
        entry.update(self.details)
        if self.window_V is not None:
            entry["window_V"] = [float(edge) for edge in self.window_V]
        if self.notes:
            entry["notes"] = list(self.notes)
        return entry


@dataclass(frozen=True, kw_only=True, eq=False)
class SweepResult:
    """Everything extracted from one sweep.

    ``polarity`` is the sign of the measured voltage that is forward bias. ``excluded`` maps each
    reason to the indices of the sweep's points that were left out for it. ``constants`` are the
    area and material constants that were used. ``doubts`` are those of the ``notes`` that explain a
    status other than "ok".
    """

    sweep: Sweep
    sample: Sample
    status: Verdict
    notes: tuple[str, ...] = ()
    best: Fit = field(default_factory=Fit)
    methods: Mapping[str, Fit] = field(default_factory=dict)
    polarity: int | None = None
    excluded: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    constants: Mapping[str, float] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        sweep = self.sweep
        return {
            "source": sweep.source,
            "label": sweep.label,
            "diode": sweep.diode,
            "kind": sweep.kind,
            "temperature_K": sweep.temperature_K,
            "points": len(sweep),
            "status": self.status,
            "in_series": sweep.in_series and self.status != "refused",
            "notes": list(self.notes),
            "read_as": list(sweep.notes),
            "polarity": self.polarity,
            "excluded": {reason: list(points) for reason, points in self.excluded.items()},
            "constants": dict(self.constants),
            "best": self.best.to_dict(),
            "methods": {name: fit.to_dict() for name, fit in self.methods.items()},
        }


@dataclass(frozen=True, kw_only=True, eq=False)
class Results:
    """All sweeps, and the fits across them.

    ``diodes`` holds each diode's temperature series by the diode's name; ``series`` is that of the
    only diode, and empty when there are several. ``comparison`` sets the diodes side by side.
    """

    sweeps: tuple[SweepResult, ...] = ()
    series: Mapping[str, Fit] = field(default_factory=dict)
    diodes: Mapping[str, Mapping[str, Fit]] = field(default_factory=dict)
    comparison: Mapping[str, Fit] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The content of ``results.json``."""
        return {
            "format": RESULTS_FORMAT,
            "sweeps": [result.to_dict() for result in self.sweeps],
            "series": _fits(self.series),
            "diodes": {name: _fits(series) for name, series in self.diodes.items()},
            "comparison": _fits(self.comparison),
            "notes": list(self.notes),
        }


def _fits(fits: Mapping[str, Fit]) -> dict[str, Any]:
    return {name: fit.to_dict() for name, fit in fits.items()}


def _quantity(estimate: Estimate | None) -> dict[str, float] | None:
    if estimate is None or not (math.isfinite(estimate.value) and math.isfinite(estimate.stderr)):
        return None
    return {"value": float(estimate.value), "stderr": float(estimate.stderr)}
