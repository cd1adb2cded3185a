"""Doping, built-in voltage and barrier from the line through 1/C² against V."""

import math
from dataclasses import replace

import numpy as np

from analysis import physics
from analysis.constants import Constants
from analysis.cv import quantities
from analysis.cv.curves import fit_curves
from analysis.cv.doping_step import Step, fit_step
from analysis.cv.junction import Junction
from analysis.cv.quantities import DepletionLine, depletion_line, needs, widened
from analysis.cv.readings import FEWEST_POINTS
from analysis.cv.window import Window, chosen_window, is_straight, own_window
from analysis.iv.cleaning import Record
from analysis.iv.points import ZERO_V, Refusal
from analysis.results import Estimate, Fit
from analysis.sweep import Array

JUNCTION_VALUES = ("doping_cm3", "built_in_V", "barrier_eV")
# Diamond's, for a sample of no stated material.
_WIDEST_GAP_EV = 5.5
_UNCERTAIN = 0.1
_CAUSES = "non-uniform doping, deep traps, an interfacial layer or stray capacitance"


def mott_schottky(
    junction: Junction,
    constants: Constants,
    structure: str,
    window_V: tuple[float, float] | None,
    record: Record,
) -> Fit:
    """Fit (A/C)² = 2 (Vbi − V − kT)/(q ε N); a pn junction has 2kT, and no barrier."""
    window = Window(chosen_window(junction, window_V), "chosen") if window_V else None
    window = window or own_window(junction)
    line = depletion_line(junction, window.used)
    if not line.slope.value > 3 * line.slope.stderr:
        raise Refusal(
            "The capacitance does not fall steadily with reverse bias, so this is no depletion "
            "layer. Check the polarity and the window."
        )
    step = _step(junction, window, constants, structure)
    if step is None:
        record.doubts += _doubts_about_shape(junction, window)
        line = _allow_for_shape(junction, window, line)
        model, deeper = (
            line.at(junction.voltage) ** -0.5,
            _deeper(junction, window, line, constants),
        )
    else:
        record.doubts.append(_about_step(step))
        line, model, window = step.surface, step.model_F, Window(np.isfinite(step.model_F), "step")
        deeper = {
            "deep_doping_cm3": quantities.doping(step.deep_slope, constants),
            "step_depth_um": quantities.width_um(step.elastance, constants),
        }
    values = _values(line, constants, structure) | deeper
    if step is not None:
        values["depletion_width_um"] = _width_at_zero(junction, model, constants)
    record.doubts += _doubts_about_values(line, values, constants)
    record.notes += _reasons_for_nulls(constants, structure)
    return Fit(
        values=values,
        window_V=junction.window_V(window.used),
        details={"structure": structure, "shape": window.shape}
        | _fit_errors(line, constants, structure),
        curves=fit_curves(junction, model, window.used),
    )


def _step(junction: Junction, window: Window, constants: Constants, structure: str) -> Step | None:
    if window.shape not in ("bent", "bowed") or structure == "pn" or not constants.temperature_K:
        return None
    return fit_step(junction, physics.thermal_energy_eV(constants.temperature_K))


def _about_step(step: Step) -> str:
    ratio = step.surface.slope.value / step.deep_slope.value
    return (
        f"1/C² is not one straight line: it is that of a doping that steps to {ratio:.2g} times "
        "its value below a surface layer. The values are that layer's; see the doping profile."
    )


def _width_at_zero(junction: Junction, model_F: Array, constants: Constants) -> Estimate | None:
    if not junction.voltage[0] <= 0 <= junction.voltage[-1] + ZERO_V:
        return None
    elastance = float(np.interp(0.0, junction.voltage, 1 / model_F))
    stderr = elastance * float(np.interp(0.0, junction.voltage, junction.noise))
    return quantities.width_um(Estimate(elastance, stderr), constants)


def _values(
    line: DepletionLine, constants: Constants, structure: str
) -> dict[str, Estimate | None]:
    doping = quantities.doping(line.slope, constants)
    stated = Estimate(constants.doping_cm3, 0.0) if constants.doping_cm3 else None
    own_share = line.slope.stderr / line.slope.value * doping.value if doping else 0.0
    correlation = -line.correlation * own_share / doping.stderr if doping and doping.stderr else 0.0
    barrier = quantities.barrier(line.intercept, doping or stated, constants, correlation)
    at_zero = _elastance(line, 0.0)
    return {
        "doping_cm3": doping,
        "built_in_V": quantities.built_in(line.intercept, constants, 1 + (structure == "pn")),
        "barrier_eV": None if structure == "pn" else barrier,
        "intercept_V": line.intercept,
        "depletion_width_um": at_zero and quantities.width_um(at_zero, constants),
    }


def _fit_errors(line: DepletionLine, constants: Constants, structure: str) -> dict[str, float]:
    """The errors without what all the sweeps of a series have in common."""
    exact = replace(constants, area_stderr_cm2=0.0, temperature_stderr_K=0.0)
    values = _values(line, exact, structure)
    names = {"doping_cm3": "doping_fit_stderr_cm3", "barrier_eV": "barrier_fit_stderr_eV"}
    errors = {name: found.stderr for key, name in names.items() if (found := values[key])}
    return errors | {"doping_fit_relative_stderr": line.slope.stderr / line.slope.value}


def _elastance(line: DepletionLine, voltage: float) -> Estimate | None:
    """1/C on the line."""
    bending = line.intercept.value - voltage
    if bending <= 0:
        return None
    slope, intercept = line.slope.stderr / line.slope.value, line.intercept.stderr / bending
    relative = math.sqrt(max(slope**2 + intercept**2 + 2 * line.correlation * slope * intercept, 0))
    value = math.sqrt(line.slope.value * bending)
    return Estimate(value, value * relative / 2)


def _allow_for_shape(junction: Junction, window: Window, line: DepletionLine) -> DepletionLine:
    """Where the curve is not one line, other windows are as good: the errors must cover them."""
    if window.shape in ("straight", "chosen"):
        return line
    inside = np.flatnonzero(window.used)
    count = max(len(inside) // 2, FEWEST_POINTS - 1)
    parts = [inside[:count], inside[-count:]]
    if window.shape == "bent" and window.other is None and window.at_surface:
        parts.append(np.arange(max(inside[0] - len(inside), 0), inside[-1] + 1))
    rivals = [depletion_line(junction, np.isin(np.arange(junction.size), p)) for p in parts]
    intercepts = [rival.intercept.value for rival in rivals]
    if not window.at_surface:
        nearest = np.argsort(np.abs(junction.voltage))[:FEWEST_POINTS]
        surface = depletion_line(junction, np.isin(np.arange(junction.size), nearest))
        intercepts.append(surface.intercept.value)
    return line._replace(
        slope=widened(line.slope, *(rival.slope.value for rival in rivals)),
        intercept=widened(line.intercept, *intercepts),
    )


def _deeper(
    junction: Junction, window: Window, line: DepletionLine, constants: Constants
) -> dict[str, Estimate | None]:
    """The doping of a second straight part, and the depth at which the two lines cross."""
    if window.other is None:
        return {}
    deep = depletion_line(junction, window.other)
    values = {"deep_doping_cm3": quantities.doping(deep.slope, constants)}
    change = deep.slope.value - line.slope.value
    if abs(change) > 0.2 * line.slope.value:
        crossing = float((deep.at(np.zeros(1)) - line.at(np.zeros(1)))[0] / change)
        edges = junction.voltage[window.other][-1], junction.voltage[window.used][0]
        if (step := _elastance(line, crossing)) and edges[0] - 0.5 < crossing < edges[1] + 0.5:
            # The step lies somewhere in the bend between the two straight parts.
            bend = step.value * (edges[1] - edges[0]) / (line.intercept.value - crossing) / 12
            step = Estimate(step.value, math.hypot(step.stderr, bend))
            values["step_depth_um"] = quantities.width_um(step, constants)
    return values


def _doubts_about_shape(junction: Junction, window: Window) -> list[str]:
    if window.shape == "chosen" and not is_straight(junction.take(window.used)):
        return [f"1/C² is not straight within the chosen window ({_CAUSES})."]
    if window.shape != "bent":
        return []
    low, high = junction.window_V(window.used)
    meaning = (
        "The values are those near the surface"
        if window.at_surface
        else "This part does not reach zero bias, so its intercept may not be the built-in voltage"
    )
    return [
        f"1/C² is not one straight line ({_CAUSES}), and was fitted from {low:.3g} to {high:.3g} V "
        f"only. {meaning}; see the doping profile."
    ]


def _doubts_about_values(
    line: DepletionLine, values: dict[str, Estimate | None], constants: Constants
) -> list[str]:
    doubts, material = [], constants.material
    gap = material.gap_eV(constants.temperature_K or 300.0) if material else _WIDEST_GAP_EV
    height = values["barrier_eV"] or line.intercept
    if line.intercept.value <= 0:
        doubts.append(
            f"The intercept, {line.intercept.value:.2f} V, is not at forward bias, so it is no "
            "built-in voltage: the doping is not uniform, or this is a MIS capacitor."
        )
    elif height.value > gap:
        doubts.append(
            f"The intercept, {line.intercept.value:.2f} V, means a barrier above the band gap: "
            "suspect an insulating layer, stray capacitance or uncorrected series resistance."
        )
    if (relative := line.slope.stderr / line.slope.value) > _UNCERTAIN:
        doubts.append(f"The slope of 1/C², and so the doping, is uncertain by {relative:.0%}.")
    doping = values["doping_cm3"]
    if doping and not 1e10 < doping.value < 1e21:
        doubts.append(
            f"A doping of {doping.value:.1e} cm⁻³ is not plausible: check the area and the unit of "
            "the capacitance."
        )
    elif doping and (constants.fermi_depth_eV(doping.value) or 0.0) < 0 and values["barrier_eV"]:
        doubts.append("At this doping the semiconductor is degenerate, so the barrier is rough.")
    return doubts


def _reasons_for_nulls(constants: Constants, structure: str) -> list[str]:
    reasons = needs(constants, "The doping", "area_cm2", "permittivity")
    reasons += needs(constants, "The built-in voltage, the intercept plus kT,", "temperature_K")
    if structure == "pn":
        return [
            *reasons,
            "A pn junction has no Schottky barrier. Its doping is Na Nd/(Na + Nd), that of the "
            "lighter side if the other is much heavier.",
        ]
    if constants.doping_cm3 is None and not (constants.area_cm2 and constants.permittivity):
        return [*reasons, "The barrier needs the doping."]
    return reasons + needs(constants, "The barrier", "temperature_K", "effective_mass")
