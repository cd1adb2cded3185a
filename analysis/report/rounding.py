"""Numbers as a paper prints them."""

import math
from decimal import Decimal

from analysis.results import Estimate

UNKNOWN = "—"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DIGITS = 8
_PLAIN_EXPONENTS = range(-3, 5)


def format_estimate(estimate: Estimate | None, unit: str = "") -> str:
    """Write a value rounded to its error, such as ``(2.96 ± 0.12)×10⁻²⁹ A``.

    The error keeps two digits when they are below 35.5 and one otherwise, as the Particle Data
    Group does. A value with no error keeps four digits, and an unknown one is a dash.
    """
    if estimate is None or not (math.isfinite(estimate.value) and math.isfinite(estimate.stderr)):
        return UNKNOWN
    if estimate.stderr == 0:
        return format_number(estimate.value, unit)
    value, error = Decimal(float(estimate.value)), Decimal(abs(float(estimate.stderr)))
    exponent = max(abs(value), error).adjusted()
    last_place = error.adjusted() - (error.scaleb(-error.adjusted()) < Decimal("3.55"))
    step = Decimal(1).scaleb(max(last_place, exponent - _MOST_DIGITS + 1))
    value, error = value.quantize(step), max(error.quantize(step), step)
    exponent = max(abs(value), error).adjusted()
    if exponent in _PLAIN_EXPONENTS:
        text = f"{_digits(value)} ± {_digits(error)}"
    else:
        pair = f"{_digits(value.scaleb(-exponent))} ± {_digits(error.scaleb(-exponent))}"
        text = f"({pair})×{power_of_ten(exponent)}"
    return f"{text} {unit}".rstrip()


def format_number(value: float | None, unit: str = "", digits: int = 4) -> str:
    """Write a number that has no error, to at most ``digits`` significant digits."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    rounded = Decimal(f"{value:.{digits}g}").normalize()
    exponent = rounded.adjusted()
    if exponent in _PLAIN_EXPONENTS:
        text = _digits(rounded)
    else:
        text = f"{_digits(rounded.scaleb(-exponent))}×{power_of_ten(exponent)}"
    return f"{text} {unit}".rstrip()


def format_temperature(temperature_K: float | None) -> str:
    """Write a temperature to a tenth of a kelvin."""
    return format_number(None if temperature_K is None else round(temperature_K, 1), "K", 5)


def format_window(window_V: tuple[float, float] | None) -> str:
    """Write a range of voltages."""
    if window_V is None:
        return UNKNOWN
    low, high = (format_number(round(edge, 4), digits=3) for edge in window_V)
    return f"{low} to {high} V"


def power_of_ten(exponent: int) -> str:
    """Write 10 with a Unicode exponent."""
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def _digits(number: Decimal) -> str:
    return f"{number:zf}".replace("-", "−")
