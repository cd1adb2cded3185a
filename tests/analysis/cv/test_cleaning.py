"""Bad readings, repeated sweeps, and data that are no junction's."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from analysis.cv import analyze_cf, analyze_cv
from analysis.sample import Sample
from tests.analysis.cv.devices import REVERSE_V, SAMPLE, depletion_F, diode, measured, mos_F

COUNT = len(REVERSE_V)
THERE_AND_BACK_V = np.r_[REVERSE_V, REVERSE_V[::-1]]


def test_each_bad_reading_is_excluded_with_its_reason():
    sweep = diode(point_status=("ok",) * 5 + ("overload",) + ("ok",) * (COUNT - 6))
    sweep.capacitance_F[[10, 11, 30, 62]] *= [1.05, 0.7, 1.01, 0.9]
    sweep.conductance_S[20] = 3e-4
    sweep.capacitance_F[[35, 40, 45]] = np.nan, 9.9e37, -1e-10
    result = analyze_cv(sweep, SAMPLE)
    assert result.excluded == {
        "overload": (5,),
        "no reading": (35,),
        "overflow": (40,),
        "not capacitive": (45,),
        "glitch": (10, 11, 20, 30, 62),
    }
    assert result.status == "ok"
    assert result.best["doping_cm3"].value == approx(5e16, rel=5e-4)


def test_a_probe_that_lifts_is_reported():
    sweep = diode()
    sweep.capacitance_F[40:], sweep.conductance_S[40:] = 4e-13, 1e-9
    result = analyze_cv(sweep, SAMPLE)
    assert result.excluded == {"contact lost": tuple(range(40, COUNT))}
    assert "lost contact" in result.doubts[0]
    assert result.best["doping_cm3"].value == approx(5e16, rel=1e-3)


@pytest.mark.parametrize("voltage", [THERE_AND_BACK_V, np.repeat(REVERSE_V, 4)])
def test_repeated_voltages_are_averaged(voltage):
    result = analyze_cv(diode(voltage), SAMPLE)
    assert (result.status, result.excluded) == ("ok", {})
    single = analyze_cv(diode(), SAMPLE).best["doping_cm3"]
    assert result.best["doping_cm3"].stderr < 0.9 * single.stderr


def test_the_order_of_the_readings_does_not_matter():
    sweep, order = diode(series=500), np.random.default_rng(0).permutation(COUNT)
    names = ("voltage_V", "capacitance_F", "conductance_S")
    shuffled = replace(sweep, **{name: getattr(sweep, name)[order] for name in names})
    assert analyze_cv(shuffled, SAMPLE).best.values == analyze_cv(sweep, SAMPLE).best.values


def test_hysteresis_is_measured_and_the_first_half_fitted():
    shift = np.repeat([0.0, 0.05], COUNT)
    result = analyze_cv(measured(THERE_AND_BACK_V, depletion_F(THERE_AND_BACK_V - shift)), SAMPLE)
    assert "Hysteresis" in result.doubts[0]
    assert result.methods["hysteresis"]["voltage_shift_V"].value == approx(-0.05, abs=2e-3)
    assert min(result.excluded["hysteresis"]) >= COUNT - 1
    assert result.best["built_in_V"].value == approx(0.8, abs=1e-3)


def test_a_second_frequency_is_left_out():
    result = analyze_cv(diode(THERE_AND_BACK_V[:90], frequency=np.repeat([1e6, 1e4], [63, 27])))
    assert result.excluded == {"another frequency": tuple(range(63, 90))}
    assert result.status == "doubtful"


def constant(capacitance, conductance):
    noise = np.random.default_rng(0).normal(size=(2, COUNT))
    scatter = 1e-15 + 1e-4 * abs(capacitance) + 1e-4 * conductance / 6e6
    return diode(
        capacitance_F=capacitance + scatter * noise[0],
        conductance_S=conductance + 6e6 * scatter * noise[1],
    )


@pytest.mark.parametrize(
    ("sweep", "cause"),
    [
        (constant(0.0, 0.0), "not in contact"),
        (constant(8e-13, 0.0), "not in contact"),
        (constant(0.0, 2.0), "shorted"),
        (constant(-2e-7, 0.5), "shorted"),
        (constant(9.9e37, 9.9e37), "overflow"),
        (constant(1e-13, 1e-3), "resistor of 1000 Ω"),
        (constant(-1e-10, 1e-6), "negative"),
        (constant(1e-10, 1e-6), "flat"),
        (diode(REVERSE_V[:4]), "Too few points"),
        (diode(REVERSE_V[:0]), "Too few points"),
        (diode(np.zeros(20)), "Too few points"),
        (diode(capacitance_F=None), "does not have a capacitance"),
        (diode(np.linspace(0.1, 0.6, 20), leakage=0.02), "The junction conducts"),
    ],
)
def test_what_is_no_junction_is_refused_with_the_cause(sweep, cause):
    result = analyze_cv(sweep, SAMPLE)
    assert result.status == "refused"
    assert cause in result.notes[0]
    assert result.best.values == {"doping_cm3": None, "built_in_V": None, "barrier_eV": None}


def test_a_wrong_polarity_or_area_is_not_passed():
    assert analyze_cv(diode(), replace(SAMPLE, polarity="negative")).status == "refused"
    assert "check the area" in analyze_cv(diode(), replace(SAMPLE, area_cm2=2830.0)).doubts[0]


def mangled(seed):
    """A sweep with any mixture of shapes, scales and faults."""
    rng = np.random.default_rng(seed)
    count = rng.choice([5, 6, 8, 12, 30, 80])
    voltage = np.linspace(*rng.uniform(-5, 5, 2), count) * rng.choice([1, 1, 1e-3, 30])
    shapes = [
        depletion_F(-np.abs(voltage)),
        mos_F(voltage, 1e16, 4e-10, 0, inversion=rng.choice(["high", "low"])),
        1e-10 * np.exp(np.cumsum(rng.normal(size=count)) / 5),
        1e-10 * (1 + (voltage > voltage.mean())),
    ]
    capacitance = shapes[rng.integers(4)] * rng.choice([1, 1, 1e-3, 1e6])
    leakage = rng.choice([0, 1e-4]) * np.exp(np.clip(voltage, -9, 9))
    series, noise = rng.choice([0, 100, 1e4]), rng.choice([0, 1e-4, 0.1])
    voltage = voltage.round(rng.choice([0, 6, 6]))
    sweep = measured(voltage, capacitance, series, leakage, noise=noise, seed=seed)
    for column in (sweep.voltage_V, sweep.capacitance_F, sweep.conductance_S):
        column[rng.random(count) < rng.choice([0, 0, 0.1])] = rng.choice([0, np.nan, np.inf, -1])
    lacking = rng.choice(["conductance_S", "temperature_K", "window_V", "window_V"])
    return replace(replace(sweep, window_V=(-3, 1)), **{lacking: None})


def check_any_sweep(seed):
    sweep, structure = mangled(seed), [None, "mis", "pn"][seed % 3]
    sample = Sample(material="Si", metal="Al", area_cm2=1e-3, structure=structure)
    against_frequency = replace(
        sweep,
        kind="cf",
        voltage_V=np.zeros(len(sweep)),
        frequency_Hz=np.geomspace(1e3, 1e6, len(sweep)),
    )
    for result in (analyze_cv(sweep, sample), analyze_cf(against_frequency)):
        json.dumps(result.to_dict(), allow_nan=False)
        assert result.status == "ok" or result.doubts
        for found in filter(None, result.best.values.values()):
            assert np.isfinite(found.value)
            assert 0 <= found.stderr < np.inf


@given(st.integers(0, 2**31))
def test_any_sweep_gets_a_verdict(seed):
    check_any_sweep(seed)
