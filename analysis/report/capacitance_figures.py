"""The figures of a diode's C-V and C-f sweeps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.report.groups import Numbered, typical
from analysis.report.overlays import Overlay, chosen, with_excluded
from analysis.report.plot import Plot, Trace
from analysis.results import SweepResult


def _intercept_V(result: SweepResult) -> float | None:
    """Where 1/C² reaches zero, in measured volts, unless that would dwarf the sweep."""
    found, curve = result.best["intercept_V"], result.best.curves["mott_schottky"]
    if found is None:
        return None
    at_V = (result.polarity or 1) * found.value
    return at_V if np.abs(curve.x - at_V).min() < 2 * np.ptp(curve.x) else None


def _to_intercept(trace: Trace, result: SweepResult) -> Trace:
    at_V = _intercept_V(result)
    if at_V is None or trace.model is None:
        return trace
    # Beyond its intercept the line has no meaning, and short of it it needs no more points.
    inside = trace.model if trace.used is None else np.where(trace.used, trace.model, np.nan)
    farthest = np.nanargmax(inside)
    line = inside[farthest] * (trace.x - at_V) / (trace.x[farthest] - at_V)
    trace = replace(trace, model=np.where(line >= 0, line, np.nan))
    return trace.with_model_at(np.array([at_V]), np.zeros(1))


_CAPACITANCE = Overlay(
    "best",
    "capacitance",
    "Capacitance against voltage",
    "Corrected for series resistance where the loss was measured; excluded readings are as the "
    "meter gave them.",
    retouch=with_excluded,
)
_MOTT_SCHOTTKY = Overlay(
    "best",
    "mott_schottky",
    "Mott–Schottky plot",
    "The slope of 1/C² gives the doping, and a junction's intercept its built-in voltage.",
    retouch=_to_intercept,
)
profile = Overlay(
    "profile",
    "doping",
    "Doping profile",
    "The apparent doping from the local slope of 1/C², against the depletion width.",
    {"log_y": True, "least_y_span": 0.5},
)
against_frequency = Overlay(
    "best",
    "capacitance_frequency",
    "Capacitance against frequency",
    "The meter's Cp, with the fit of a junction behind a series resistance.",
    {"log_x": True},
    with_excluded,
)
conductance = Overlay(
    "best",
    "conductance_frequency",
    "Conductance against frequency",
    "The meter's G, with the same fit.",
    {"log_x": True, "log_y": True},
)
corrected = Overlay(
    "best",
    "corrected",
    "Junction capacitance against frequency",
    "Corrected for the fitted series resistance: what still changes is the junction's own.",
    {"log_x": True, "least_y_span": 0.05},
)


def against_voltage(sweeps: Sequence[Numbered]) -> Plot | None:
    """C-V, with the regions of a MIS capacitor."""
    plot = _CAPACITANCE(sweeps)
    shown, _ = chosen(_CAPACITANCE.having(sweeps))
    if plot is None or not all("regions_V" in entry.result.best.details for entry in shown):
        return plot
    entry = typical(shown)
    flat_band = entry.result.best["flat_band_V"]
    return replace(
        plot,
        caption=plot.caption
        + f" The regions are those of sweep {entry.number}." * (len(shown) > 1),
        window=None,
        regions={name: (a, b) for name, (a, b) in entry.result.best.details["regions_V"].items()},
        marks={"flat band": flat_band.value} if flat_band else {},
    )


def mott_schottky(sweeps: Sequence[Numbered]) -> Plot | None:
    plot = _MOTT_SCHOTTKY(sweeps)
    shown, _ = chosen(_MOTT_SCHOTTKY.having(sweeps))
    intercepts = [at_V for entry in shown if (at_V := _intercept_V(entry.result)) is not None]
    if plot is None or not intercepts:
        return plot
    return replace(plot, in_view=tuple((at_V, 0.0) for at_V in intercepts), reference_y=0)
