"""Recognise what is not a diode in the dark before any diode is fitted to it."""

import numpy as np

from analysis.iv.noise import Noise, robust_sigma
from analysis.iv.points import ZERO_V, Points, Refusal, despike, merge_repeats, outline
from analysis.sweep import Array

_SHORT_OHM = 5.0
_OPEN_OHM = 1e11
_LEAST_RECTIFICATION = 3.0
# Below a few kT even a perfect diode is linear and symmetric.
_NONLINEAR_V = 0.1
_NEGLIGIBLE_A = 2e-10


def require_diode(points: Points, per_area: bool) -> None:
    """Refuse an open circuit, a short, a resistor and a contact that does not rectify."""
    voltage, current = outline(points.voltage, points.current)
    _refuse_resistor(voltage, current, robust_sigma(np.diff(points.current, 2)) / 2.5, per_area)
    _require_rectification(voltage, current)


def zero_bias_current(points: Points, noise: Noise) -> float | None:
    """The current at 0 V, if the sweep has one and it is too large for a meter's offset."""
    voltage, current = outline(points.voltage, points.current, most=points.size)
    nearest = int(np.argmin(np.abs(voltage)))
    if abs(voltage[nearest]) > 0.03 or len(voltage) < 5:
        return None
    near = slice(max(nearest - 1, 0), max(nearest - 1, 0) + 3)
    slope = np.ptp(current[near]) / np.ptp(voltage[near])
    level = float(current[nearest])
    # What the distance from 0 V, and a source that is a millivolt or two out, can explain.
    explained = slope * (abs(voltage[nearest]) + 2 * ZERO_V) + 6 * noise.floor
    if abs(level) < max(explained, _NEGLIGIBLE_A):
        return None
    fixed_range = abs(level) < 1e-4 * current.max() and abs(level) < 100 * noise.floor
    return None if fixed_range else level


def reading_at_zero(points: Points) -> float:
    """A first guess of the offset: the reading at 0 V, or zero if there is none."""
    at_zero = despike(points.current)[np.abs(points.voltage) <= ZERO_V]
    return float(np.median(at_zero)) if at_zero.size else 0.0


def require_signal(points: Points) -> None:
    """Refuse a sweep in which the current does not depend on the voltage."""
    _, current = merge_repeats(points.voltage, points.current)
    _, shape = outline(points.voltage, points.current)
    scatter = robust_sigma(np.diff(current, 2)) / np.sqrt(6) if len(current) > 7 else 0.0
    if np.ptp(shape) <= 6 * scatter:
        raise Refusal(
            f"The sweep is all noise (about {max(scatter, np.abs(shape).max()):.1g} A): a probe "
            "is open, or the bias is too low for the diode to conduct."
        )


def _refuse_resistor(voltage: Array, current: Array, scatter: float, per_area: bool) -> None:
    slope, intercept = np.polyfit(voltage, current, 1)
    departure = np.quantile(np.abs(current - slope * voltage - intercept), 0.9)
    if departure > max(0.01 * np.ptp(current), 2 * scatter) or slope <= 0:
        return
    resistance = 1 / slope
    if resistance > _OPEN_OHM and not per_area:
        raise Refusal(f"Only {resistance:.1g} Ω of leakage is seen: a probe is open.")
    if abs(intercept) > 0.1 * np.abs(current).max():
        raise Refusal(
            f"The curve is a straight line ({resistance:.3g} Ω) that misses the origin: the sweep "
            "has no exponential part. Sweep from 0 V."
        )
    if np.abs(voltage).max() < _NONLINEAR_V:
        raise Refusal("The curve is still a straight line: sweep to a higher forward bias.")
    if resistance < _SHORT_OHM and not per_area:
        raise Refusal(
            f"The probes are shorted: the curve is a straight line of {resistance:.3g} Ω."
        )
    raise Refusal(f"This is a resistor of {resistance:.4g} Ω: it does not rectify.")


def _require_rectification(voltage: Array, current: Array) -> None:
    reach = min(voltage[-1], -voltage[0])
    # Leakage can hide a diode at low bias, so judge only near the end of the forward branch.
    if reach < max(_NONLINEAR_V, 0.7 * voltage[-1]):
        return
    reverse, zero, forward = np.interp([-reach, 0.0, reach], voltage, current)
    rise, fall = forward - zero, zero - reverse
    if rise < fall / _LEAST_RECTIFICATION:
        raise Refusal(
            "More current flows in the reverse direction than in the forward one: check the "
            "polarity that was given."
        )
    if rise < _LEAST_RECTIFICATION * fall and current.max() - zero < 10 * fall:
        raise Refusal(
            f"The contact does not rectify: at ±{reach:.3g} V the forward current is only "
            f"{rise / fall:.2g} times the reverse one."
        )
