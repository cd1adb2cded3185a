"""C-f sweeps."""

import numpy as np
import pytest
from pytest import approx

from analysis.cv import analyze_cf
from tests.analysis.cv.devices import measured

HERTZ = np.geomspace(1e3, 2e6, 34)
S = 2j * np.pi * HERTZ


def swept(capacitance=2e-10, series=300.0, leakage=0.0, **fields):
    return measured(np.full(34, -1.0), capacitance, series, leakage, HERTZ, kind="cf", **fields)


def test_resistance_capacitance_and_leakage_are_separated():
    sweep = swept(leakage=1e-6)
    sweep.capacitance_F[[7, 20]] = 9.9e37, 3e-10
    result = analyze_cf(sweep)
    best = result.best
    assert (result.status, best.details["added"]) == ("ok", [])
    assert result.excluded == {"overflow": (7,), "glitch": (20,)}
    truth = {"series_resistance_ohm": 300, "capacitance_F": 2e-10, "conductance_S": 1e-6}
    for name, value in truth.items():
        assert abs(best[name].value - value) < 3 * best[name].stderr < 3e-3 * value
    assert best["corner_frequency_Hz"].value == approx(2.653e6, rel=1e-3)
    assert best["dispersion_per_decade"].value == approx(0, abs=2e-4)


def test_what_does_not_show_is_none_with_its_limit():
    result = analyze_cf(swept(series=0.0))
    assert result.best["series_resistance_ohm"] is None
    assert result.best["conductance_S"] is None
    assert "No series resistance shows" in result.notes[0]


@pytest.mark.parametrize(
    ("sweep", "added", "name", "value"),
    [
        (swept(series=300 + S * 2e-6), "inductance", "series_inductance_H", 2e-6),
        (swept(2e-10 + 5e-11 / (1 + S * 3e-6)), "traps", "trap_time_s", 3e-6),
        (swept(2e-10 * (S / 3e5) ** -0.01), "constant loss", "dispersion_per_decade", -0.023),
    ],
)
def test_the_circuit_grows_only_by_what_the_data_call_for(sweep, added, name, value):
    best = analyze_cf(sweep).best
    assert best.details["added"] == [added]
    assert best[name].value == approx(value, rel=0.02)
    assert best["series_resistance_ohm"].value == approx(300, rel=5e-3)


def test_without_the_loss_only_the_capacitance_is_given():
    result = analyze_cf(swept(conductance_S=None))
    assert result.best["series_resistance_ohm"] is None
    assert result.best["capacitance_F"].value * 1e12 == approx(200, rel=1e-3)


@pytest.mark.parametrize(
    ("sweep", "cause"),
    [
        (swept(1e-15), "not in contact"),
        (swept(series=0.5, leakage=1e3), "shorted"),
        (swept(frequency_Hz=None), "does not have a frequency"),
        (swept(frequency_Hz=np.full(34, 1e6)), "1 usable frequencies"),
    ],
)
def test_what_is_no_capacitor_is_refused(sweep, cause):
    result = analyze_cf(sweep)
    assert result.status == "refused"
    assert cause in result.notes[0]
