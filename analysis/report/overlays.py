"""One method's curve from each of a diode's sweeps, on common axes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.report.colours import distinct_colour, temperature_colour
from analysis.report.groups import Numbered
from analysis.report.plot import MOST_POINTS, Plot, Trace, evenly
from analysis.report.rounding import format_temperature, format_window
from analysis.results import Curve, Fit, SweepResult

MOST_CURVES = 12
VOLTAGE = "Voltage (V)"
# Sound readings that a fit did not use. Every other reason marks a bad reading.
_MERELY_OUTSIDE = ("outside the chosen window", "low-bias leakage", "Rs not constant")


@dataclass(frozen=True)
class Overlay:
    """Which curve a figure shows, and how."""

    name: str
    method: str
    curve: str
    title: str
    caption: str
    log_x: bool = False
    log_y: bool = False
    frame_used: bool = False
    reference_y: float | None = None
    forward_only: bool = False

    def fit_of(self, result: SweepResult) -> Fit:
        return result.best if self.method == "best" else result.methods.get(self.method, Fit())


def overlay(kind: Overlay, sweeps: Sequence[Numbered]) -> Plot | None:
    """Plot the sweeps that have this curve, or an even choice of them."""
    having = [entry for entry in sweeps if kind.curve in kind.fit_of(entry.result).curves]
    if not having:
        return None
    shown, left_out = chosen(having)
    fits = [kind.fit_of(entry.result) for entry in shown]
    curves = [fit.curves[kind.curve] for fit in fits]
    traces = [_trace(kind, e.result, curve) for e, curve in zip(shown, curves, strict=True)]
    x_label = " or ".join(dict.fromkeys(curve.x_label for curve in curves))
    y_label = " or ".join(dict.fromkeys(curve.y_label for curve in curves))
    window_V = fits[0].window_V if len(fits) == 1 else None
    if kind.forward_only:
        x_label, window_V = "Forward voltage (V)", window_V and (abs(window_V[0]), abs(window_V[1]))
    return Plot(
        title=kind.title,
        caption=" ".join(filter(None, [kind.caption, _windows(fits), left_out, thinning(shown)])),
        x_label=x_label,
        y_label=as_density(y_label, shown),
        traces=identified(traces, shown),
        log_x=kind.log_x,
        log_y=kind.log_y,
        frame_used=kind.frame_used,
        reference_y=kind.reference_y,
        window=window_V if x_label == VOLTAGE or kind.forward_only else None,
    )


def chosen(sweeps: Sequence[Numbered], most: int = MOST_CURVES) -> tuple[list[Numbered], str]:
    """The sweeps that one figure can hold, and a sentence that says so if some are left out."""
    if len(sweeps) > most:
        sweeps_shown = [entry for entry in sweeps if entry.result.sweep.in_series] or sweeps
        shown = [sweeps_shown[index] for index in evenly(len(sweeps_shown), most)]
        return shown, f"{len(shown)} of the {len(sweeps)} sweeps are drawn, evenly chosen."
    return list(sweeps), ""


def identified(traces: Sequence[Trace], sweeps: Sequence[Numbered]) -> list[Trace]:
    """Give each sweep's trace its label, colour and marker."""
    temperatures = [format_temperature(entry.temperature_K) for entry in sweeps]
    one_source = len({entry.result.sweep.source for entry in sweeps}) == 1
    by_temperature = len(set(temperatures)) > 1 or len(sweeps) == 1
    named = []
    for index, (trace, entry) in enumerate(zip(traces, sweeps, strict=True)):
        label, sweep = temperatures[index], entry.result.sweep
        if not (by_temperature and entry.temperature_K):
            label = sweep.label if one_source and sweep.label else entry.name
        elif temperatures.count(label) > 1:
            label += f" (sweep {entry.number})"
        colour = temperature_colour(entry.temperature_K)
        colour = colour if by_temperature else distinct_colour(index)
        named.append(replace(trace, label=label, colour=colour, variant=index).thinned())
    return named


def from_curve(curve: Curve) -> Trace:
    """A fit's curve as a trace with no name yet."""
    return Trace(
        label="",
        x=np.asarray(curve.x, dtype=float),
        y=np.asarray(curve.y, dtype=float),
        model=None if curve.model is None else np.asarray(curve.model, dtype=float),
        used=None if curve.used is None else np.asarray(curve.used, dtype=bool),
    )


def as_measured(result: SweepResult) -> Trace:
    """A sweep's own readings, with the bad ones marked."""
    sweep = result.sweep
    x = sweep.frequency_Hz if sweep.kind == "cf" else sweep.voltage_V
    y = np.asarray(sweep.current_A if sweep.kind == "iv" else sweep.capacitance_F, dtype=float)
    excluded = np.zeros(len(sweep), dtype=bool)
    for reason, points in result.excluded.items():
        excluded[list(points)] |= reason not in _MERELY_OUTSIDE
    # Meters write 9.9e37 for an overflow.
    y = np.where(np.abs(y) < 1e9, np.abs(y) if sweep.kind == "iv" else y, np.nan)
    return Trace(label="", x=np.asarray(x, dtype=float), y=y, excluded=excluded)


def as_density(label: str, sweeps: Sequence[Numbered]) -> str:
    """Correct the unit of current or capacitance where the files held densities."""
    if not all(entry.result.sweep.per_area for entry in sweeps):
        return label
    for unit in ("A", "F"):
        label = label.replace(f" ({unit})", f" ({unit}/cm²)")
    return label


def thinning(sweeps: Sequence[Numbered]) -> str:
    long = any(len(entry.result.sweep) > MOST_POINTS for entry in sweeps)
    return "Long sweeps are thinned here; the fits used every point." if long else ""


def _trace(kind: Overlay, result: SweepResult, curve: Curve) -> Trace:
    trace = from_curve(curve)
    if kind.method == "best" and kind.curve in ("fit", "capacitance"):
        trace = _with_excluded(trace, as_measured(result))
    if kind.forward_only:
        trace = replace(trace, x=trace.x * (result.polarity or 1))
        trace = trace.select(trace.x > 0)
    return trace


def _with_excluded(trace: Trace, readings: Trace) -> Trace:
    """Mark the bad readings. A curve that was thinned or cleaned gets them back from the sweep."""
    if np.array_equal(trace.x, readings.x, equal_nan=True):
        return replace(trace, excluded=readings.excluded)
    bad = readings.select(readings.excluded)
    count, added = len(trace.x), len(bad.x)
    return replace(
        trace,
        x=np.r_[trace.x, bad.x],
        y=np.r_[trace.y, bad.y],
        model=None if trace.model is None else np.r_[trace.model, np.full(added, np.nan)],
        used=None if trace.used is None else np.r_[trace.used, np.zeros(added, dtype=bool)],
        excluded=np.arange(count + added) >= count,
    )


def _windows(fits: Sequence[Fit]) -> str:
    windows = [fit.window_V for fit in fits if fit.window_V]
    if not windows:
        return ""
    if len(set(map(format_window, windows))) == 1:
        return f"Window: {format_window(windows[0])}."
    whole = (min(map(min, windows)), max(map(max, windows)))
    return f"The windows, listed in the tables, lie within {format_window(whole)}."
