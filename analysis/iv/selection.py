"""Choose the simplest circuit that the points call for."""

import numpy as np

from analysis.iv.model import DIODE, OFFSET, PATCH, SHUNT, Circuit, current
from analysis.iv.noise import Noise, robust_sigma
from analysis.iv.points import ZERO_V, Points
from analysis.iv.regression import structure
from analysis.iv.solver import Solution, evaluate, solve

# The fall in χ² that earns a place in the circuit.
_GAIN_FOR_SHUNT = 9.0
_GAIN_FOR_FORM = 5.0
_GAIN_FOR_PATCH = 16.0
# Residuals more structured than this are worth the time that a second diode takes.
_SUSPICIOUS = 3.5
_POINTS_A_PARAMETER = 2
_FLATTEST_PATCH = 8.0
# A second diode about as steep as the first can mimic an Rs that changes, unless it stands out.
_PARALLEL_PATCH, _STANDS_OUT = 1.3, 0.8


def select_circuit(
    seed: Circuit, start_V: float, points: Points, noise: Noise, kT: float | None
) -> Solution:
    """Fit the main diode alone, then with an offset, a shunt and a second diode."""
    upper = points.take(points.voltage >= start_V)
    scale = scatter(evaluate(seed, DIODE, upper, noise), noise)
    anchor = solve(seed, DIODE, upper, noise, scale)
    scale = scatter(anchor, noise)
    free = (*DIODE, OFFSET) if _shows_offset(anchor.circuit, points, noise) else DIODE
    best = solve(anchor.circuit, free, points, noise, scale)
    candidates = [(0.0, best)]
    if points.size >= _POINTS_A_PARAMETER * (len(free) + 1):
        candidates += _with_shunt(anchor.circuit, free, points, noise, scale)
    if kT is not None and _shows_form(best, points, noise, kT):
        other = solve(best.circuit._replace(kT=kT), free, points, noise, scale)
        candidates.append((_GAIN_FOR_FORM, other))
    best = _cheapest(candidates, noise)
    enough = points.size >= _POINTS_A_PARAMETER * (len(free) + len(PATCH))
    if enough and (SHUNT in best.free or _is_suspicious(best, noise)):
        candidates += _with_patch(anchor.circuit, best, start_V, points, noise, scale)
        best = _cheapest(candidates, noise)
    return best


def scatter(solution: Solution, noise: Noise) -> float:
    """The residuals' spread: the noise, or the misfit where that is larger."""
    return max(robust_sigma(solution.residual), noise.relative)


def _cheapest(candidates: list[tuple[float, Solution]], noise: Noise) -> Solution:
    scale = min(scatter(solution, noise) for _, solution in candidates)
    return min(candidates, key=lambda entry: entry[0] + entry[1].cost(scale))[1]


def _is_suspicious(solution: Solution, noise: Noise) -> bool:
    outlying = np.abs(solution.residual) > 4 * scatter(solution, noise)
    return bool(np.any(outlying[1:] & outlying[:-1])) or structure(solution.residual) > _SUSPICIOUS


def _shows_offset(diode: Circuit, points: Points, noise: Noise) -> bool:
    """An offset is fitted only where it can be seen by itself, or it would absorb misfit."""
    lowest = current(diode.main_diode(), points.voltage[:1])[0]
    bare = points.voltage[0] <= ZERO_V or lowest < 3 * noise.floor
    return bool(bare) and points.size > _POINTS_A_PARAMETER * len(DIODE)


def _shows_form(solution: Solution, points: Points, noise: Noise, kT: float) -> bool:
    """The two forms of the diode equation differ only in the first few kT."""
    low = (points.voltage > 0) & (points.voltage < 3 * kT)
    visible = np.exp(solution.circuit.log_saturation) > 10 * noise.floor
    return bool(visible and low.any() and solution.circuit.nkT > kT)


def _with_shunt(
    diode: Circuit, free: tuple[int, ...], points: Points, noise: Noise, scale: float
) -> list[tuple[float, Solution]]:
    low = points.take(np.flatnonzero(points.voltage > 0)[:5])
    conductance = float(np.median((low.current - current(diode, low.voltage)) / low.voltage))
    start = diode._replace(shunt_conductance=max(conductance, 0.0))
    found = solve(start, (*free, SHUNT), points, noise, scale)
    valid = found.circuit.shunt_conductance > 0 and _is_leakage(found, points, noise)
    return [(_GAIN_FOR_SHUNT, found)] if valid else []


def _with_patch(
    diode: Circuit, rival: Solution, start_V: float, points: Points, noise: Noise, scale: float
) -> list[tuple[float, Solution]]:
    free = (*(index for index in rival.free if index != SHUNT), *PATCH)
    if SHUNT in rival.free:
        diode = rival.circuit._replace(shunt_conductance=0.0)
    starts = _patch_starts(diode, start_V, points, noise)
    if not starts:
        return []
    start = min(starts, key=lambda trial: evaluate(trial, free, points, noise).cost(10 * scale))
    # A wide loss first: at the start the whole low end may lie far off the model.
    found = solve(start, free, points, noise, 10 * scale)
    found = solve(found.circuit, free, points, noise, scale)
    return [(_GAIN_FOR_PATCH + _GAIN_FOR_SHUNT, found)] if _is_leakage(found, points, noise) else []


def _patch_starts(diode: Circuit, start_V: float, points: Points, noise: Noise) -> list[Circuit]:
    """Second diodes of several steepnesses through both ends of the low-bias excess current."""
    main = current(diode, points.voltage)
    excess = points.current - main
    clear = (points.voltage > 0) & (points.voltage <= start_V + 3 * diode.nkT)
    clear &= excess > np.maximum(3 * noise.sigma(points.current), 0.03 * main)
    if clear.sum() < 2:
        return []
    voltage, excess = points.voltage[clear], excess[clear]
    low, high = min(1, len(voltage) // 3), len(voltage) * 3 // 4
    starts = []
    for steepness in (1.0, 1.5, 2.5):
        nkT = steepness * diode.nkT
        for drop in (0.05, 0.3, 0.6, 0.85):
            resistance = drop * voltage[high] / excess[high]
            junction = max(voltage[low] - excess[low] * resistance, 0.1 * voltage[low]) / nkT
            log_saturation = np.log(excess[low]) - junction - np.log(-np.expm1(-junction))
            starts.append(
                diode._replace(
                    patch_log_saturation=float(log_saturation),
                    patch_nkT=nkT,
                    patch_log_resistance=float(np.log(resistance)),
                )
            )
    return starts


def _is_leakage(solution: Solution, points: Points, noise: Noise) -> bool:
    """An added path must show at low bias and fade, not mimic a bend of the main diode's."""
    circuit = solution.circuit
    biased = (points.voltage > ZERO_V) & (solution.model - circuit.offset > 2 * noise.floor)
    main = current(circuit.main_diode(), points.voltage[biased])
    share = 1 - main / (solution.model[biased] - circuit.offset)
    before_bend = main * circuit.resistance < 3 * circuit.nkT
    if circuit.patch_nkT > _FLATTEST_PATCH * circuit.nkT or not np.any(before_bend & (share < 0.2)):
        return False
    largest = share[before_bend].max()
    if 0 < circuit.patch_nkT < _PARALLEL_PATCH * circuit.nkT and largest < _STANDS_OUT:
        return False
    seen = largest > 0.5 or points.voltage[0] < 4 * circuit.nkT
    return bool(seen and share[-1] < min(0.2, largest / 3))
