"""Leakage at a reverse bias, and the ratio of forward to reverse current."""

import math

import numpy as np

from analysis.iv.noise import Noise
from analysis.iv.points import ZERO_V, Points, outline
from analysis.results import Estimate, Fit
from analysis.sweep import Array

_USUAL_BIAS_V = 1.0
_ROUNDING = 1.001


def rectification(points: Points, noise: Noise, offset: float, bias_V: float | None) -> Fit:
    """Both at the chosen bias: by default 1 V, or as far as the sweep goes both ways."""
    voltage, current = outline(points.voltage, points.current - offset, most=points.size)
    values: dict[str, Estimate | None] = {"leakage_A": None, "rectification_ratio": None}
    reverse_reach, forward_reach = -float(voltage[0]), float(voltage[-1])
    bias = abs(bias_V) if bias_V else min(_USUAL_BIAS_V, reverse_reach, forward_reach)
    if reverse_reach <= ZERO_V:
        return _fit(values, {}, "The sweep has no reverse bias.")
    if bias > reverse_reach * _ROUNDING:
        return _fit(values, {}, f"The sweep does not reach {bias:g} V of reverse bias.")
    details = {"bias_V": bias}
    leakage, forward = -_current_at(-bias, voltage, current), _current_at(bias, voltage, current)
    # The offset that was subtracted is itself uncertain by about the floor.
    stderr = math.hypot(noise.relative * leakage, math.sqrt(2) * noise.floor)
    if leakage < 3 * stderr:
        limit = max(leakage, 0.0) + 3 * stderr
        note = f"The leakage at {bias:g} V is lost in the noise: it is below {limit:.1g} A."
        return _fit(values, details | {"leakage_limit_A": limit}, note)
    values["leakage_A"] = Estimate(leakage, stderr)
    if bias > forward_reach * _ROUNDING:
        return _fit(values, details, f"No usable reading reaches {bias:g} V of forward bias.")
    ratio = forward / leakage
    relative = math.hypot(stderr / leakage, noise.relative)
    values["rectification_ratio"] = Estimate(ratio, abs(ratio) * relative)
    return Fit(values=values, details=details)


def _fit(values: dict[str, Estimate | None], details: dict[str, float], note: str) -> Fit:
    return Fit(values=values, details=details, notes=(note,))


def _current_at(bias: float, voltage: Array, current: Array) -> float:
    """Interpolate between the two nearest readings, in ln I where they have one sign."""
    right = int(np.clip(np.searchsorted(voltage, bias), 1, len(voltage) - 1))
    pair, ends = current[right - 1 : right + 1], voltage[right - 1 : right + 1]
    if pair[0] * pair[1] <= 0:
        return float(np.interp(bias, ends, pair))
    return float(np.sign(pair[0]) * np.exp(np.interp(bias, ends, np.log(np.abs(pair)))))
