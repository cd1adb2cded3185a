import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.report import format_estimate, temperature_colour
from analysis.report.rounding import format_quantity, format_temperature
from analysis.results import Estimate

FROM_UNICODE = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")


@pytest.mark.parametrize(
    ("value", "stderr", "unit", "text"),
    [
        (2.9612e-29, 1.23e-30, "A", "(2.96 ± 0.12)×10⁻²⁹ A"),
        (8.0012e16, 4.2e14, "cm⁻³", "(8.00 ± 0.04)×10¹⁶ cm⁻³"),
        (1.04321, 0.00211, "", "1.0432 ± 0.0021"),
        (1053.2, 48.0, "Ω", "1050 ± 50 Ω"),
        (0.827, 0.0097, "eV", "0.827 ± 0.010 eV"),
        (-0.99996, 0.0004, "V", "−1.0000 ± 0.0004 V"),
        (-1e-5, 0.02, "", "0.000 ± 0.020"),
        (9.9996e16, 6e14, "", "(1.000 ± 0.006)×10¹⁷"),
        (1.0, 1e-18, "", "1.0000000 ± 0.0000001"),
        (146.0, 0.0, "K", "146 K"),
        (math.nan, 1.0, "V", "—"),
        (1.0, math.inf, "V", "—"),
    ],
)
def test_a_value_is_rounded_to_its_error(value, stderr, unit, text):
    assert format_estimate(Estimate(value, stderr), unit) == text


def test_an_unknown_value_is_a_dash():
    assert format_estimate(None, "eV") == "—"


@given(st.floats(-10, 10), st.floats(1e-5, 1e3), st.integers(-250, 250))
def test_the_text_reads_back_within_a_fraction_of_the_error(mantissa, error, exponent):
    value, stderr = mantissa * 10.0**exponent, error * 10.0**exponent
    text = format_estimate(Estimate(value, stderr)).translate(FROM_UNICODE)
    shown, shown_error, power = re.fullmatch(r"\(?(\S+) ± ([\d.]+)(?:\)×10(\S+))?", text).groups()
    assert abs(float(f"{shown}e{power or 0}") - value) <= 0.15 * stderr
    assert float(f"{shown_error}e{power or 0}") / stderr == pytest.approx(1, abs=0.15)


def test_temperatures_have_colours_of_their_own():
    colours = [temperature_colour(kelvin) for kelvin in (*range(80, 455, 5), None)]
    assert len(set(colours)) == len(colours)
    assert all(re.fullmatch("#[0-9a-f]{6}", colour) for colour in colours)
    assert temperature_colour(4) == temperature_colour(75)
    assert temperature_colour(math.nan) == temperature_colour(None)


@pytest.mark.parametrize(
    ("key", "value", "stderr", "unit", "text"),
    [
        ("saturation_current_A", 2e-26, 4e-26, "A", "2×10⁻²⁶ A within a factor of 7.4"),
        ("saturation_current_A", 2e-9, 4e-10, "A", "(2.0 ± 0.4)×10⁻⁹ A"),
        ("capacitance_F", 3.39e-10, 5e-13, "F", "339.0 ± 0.5 pF"),
        ("corner_frequency_Hz", 1.07e7, 5e4, "Hz", "10.70 ± 0.05 MHz"),
    ],
)
def test_quantities_are_written_as_is_usual_for_them(key, value, stderr, unit, text):
    assert format_quantity(key, Estimate(value, stderr), unit) == text


def test_25_degrees_celsius_are_not_rounded_to_298_point_1():
    assert [format_temperature(t) for t in (298.15, 80.0647, 300.0184)] == [
        "298.15 K",
        "80.1 K",
        "300 K",
    ]
