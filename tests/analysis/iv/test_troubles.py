"""A good diode in an untidy sweep is still found, and what was done is recorded."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.iv_families import SAMPLE
from tests.analysis.iv.curves import (
    DIODE,
    VOLTAGE,
    analyse,
    assert_recovers,
    noisy,
    readings,
    says,
)

THERE_AND_BACK = np.r_[VOLTAGE, VOLTAGE[::-1]]


def assert_clean(result, polarity=1):
    assert (result.status, result.polarity) == ("ok", polarity), result.notes
    assert_recovers(result.best)


@pytest.mark.parametrize("current", [readings(), DIODE.current(VOLTAGE)], ids=["noisy", "exact"])
def test_a_clean_diode_is_ok_with_nothing_to_say(current):
    result = analyse(current=current)
    assert_clean(result)
    assert (result.notes, result.excluded) == ((), {})


@pytest.mark.parametrize(
    "voltage",
    [
        pytest.param(VOLTAGE[::-1], id="downwards"),
        pytest.param(VOLTAGE[::6], id="coarse"),
        pytest.param(VOLTAGE[VOLTAGE >= 0], id="forward only"),
        pytest.param(VOLTAGE[VOLTAGE >= 0.2], id="from 0.2 V"),
        pytest.param(np.repeat(VOLTAGE[::2], 3), id="repeated voltages"),
        pytest.param(np.random.default_rng(0).permutation(VOLTAGE), id="shuffled"),
        pytest.param(np.r_[np.linspace(-200, 0, 200), np.linspace(0, 1.2, 200)], id="segmented"),
        pytest.param(THERE_AND_BACK, id="there and back"),
    ],
)
def test_any_order_and_spacing_of_voltages(voltage):
    result = analyse(voltage)
    assert_clean(result)
    assert result.excluded == {}


@pytest.mark.parametrize(
    ("voltage_sign", "change", "note"),
    [
        (-1, np.negative, None),
        (1, np.abs, "no sign"),
        (-1, np.abs, "no sign"),
        (1, np.negative, "reversed"),
    ],
)
def test_polarity_and_the_currents_sign(voltage_sign, change, note):
    result = analyse(voltage_sign * VOLTAGE, change(readings()))
    assert_clean(result, voltage_sign)
    assert result.best.window_V == tuple(sorted((0, voltage_sign * 1.5)))
    assert says(result, note) if note else result.notes == ()


@pytest.mark.parametrize(("breakdown_V", "slope_V"), [(35.0, 0.7), (3.0, 0.02)])
def test_breakdown_is_not_taken_for_the_forward_branch(breakdown_V, slope_V):
    voltage = np.r_[np.linspace(-1.5 * breakdown_V, -1.01, 200), VOLTAGE[VOLTAGE < 0.8]]
    avalanche = np.minimum(1e-9 * np.exp((-voltage - breakdown_V) / slope_V), 0.1)
    assert_clean(analyse(voltage, readings(voltage) - avalanche))


@pytest.mark.parametrize("told", ["nothing", "limit", "status"])
def test_points_at_compliance_are_left_out(told):
    limited = readings() >= 5e-3
    facts = {
        "nothing": {},
        "limit": {"compliance_A": 5e-3},
        "status": {"point_status": tuple(np.where(limited, "compliance", "ok").tolist())},
    }
    result = analyse(current=np.minimum(readings(), 5e-3), **facts[told])
    assert_clean(result)
    assert result.excluded == {"compliance": tuple(np.flatnonzero(limited))}


def test_bad_readings_are_recorded_each_with_its_reason():
    current = readings()
    current[[115, 130, 200]] *= [5, 0.1, -1]
    current[[140, 150, 120]] = 9.9e37, np.nan, current[119]
    result = analyse(current=current)
    assert_clean(result)
    assert result.excluded == {
        "glitch": (115, 130, 200),
        "overflow": (140,),
        "no reading": (150,),
        "repeated reading": (120,),
    }


def test_readings_of_three_digits_are_not_taken_for_repeats():
    voltage = np.linspace(0, 3, 601)
    result = analyse(voltage, np.array([float(f"{i:.2e}") for i in DIODE.current(voltage)]))
    assert_clean(result)
    assert result.excluded == {}


@pytest.mark.parametrize("voltage", [VOLTAGE, VOLTAGE[::4] + 0.02], ids=["through 0 V", "past 0 V"])
@pytest.mark.parametrize("offset", [5e-7, -5e-7])
def test_a_fixed_ranges_offset_is_subtracted_and_is_no_leakage(voltage, offset):
    result = analyse(voltage, readings(voltage, relative=1e-4, floor=2e-8) + offset)
    assert_clean(result)
    assert result.best["offset_A"].value == pytest.approx(offset, rel=0.05)
    assert result.methods["rectification"]["leakage_A"] is None
    assert says(result, "offset")


def test_a_diode_behind_a_large_resistor_is_no_resistor():
    diode = replace(DIODE, series_resistance_ohm=1e4)
    voltage = np.linspace(0, 20, 401)
    assert_recovers(analyse(voltage, readings(voltage, diode)).best, diode)


def test_equal_halves_show_no_hysteresis():
    assert analyse(THERE_AND_BACK).methods["hysteresis"].details == {"significant": False}


@pytest.mark.parametrize(("change", "status"), [(0.04, "ok"), (0.3, "doubtful")])
def test_hysteresis_is_measured_and_the_first_half_fitted(change, status):
    current = readings(THERE_AND_BACK)
    current[len(VOLTAGE) :] *= 1 + change
    result = analyse(THERE_AND_BACK, current)
    assert result.status == status
    assert says(result, "Hysteresis")
    assert result.methods["hysteresis"]["current_change"].value == pytest.approx(change, abs=0.005)
    assert min(result.excluded["hysteresis"]) >= len(VOLTAGE)
    assert_recovers(result.best)


def test_a_lost_contact_is_left_out_and_doubted():
    current = readings()
    current[180:200] = noisy(np.zeros(20))
    result = analyse(current=current)
    assert result.status == "doubtful"
    assert result.excluded["contact lost"] == tuple(range(180, 200))
    assert_recovers(result.best)


@pytest.mark.parametrize("sign", [1, -1])
def test_every_method_takes_the_users_window(sign):
    result = analyse(sign * VOLTAGE, sign * readings(), window_V=(sign * 0.2, sign * 0.6))
    assert_clean(result, sign)
    methods = [result.methods[name] for name in ("standard", "cheung", "norde", "gromov", "osvald")]
    assert {fit.window_V for fit in (result.best, *methods)} == {
        tuple(sorted((sign * 0.2, sign * 0.6)))
    }
    assert len(result.excluded["outside the chosen window"]) == 151 - 41


@pytest.mark.parametrize("window", [(-1.0, -0.5), (0.3, 0.32), (1.4, 1.5)])
def test_a_useless_window_is_refused_as_such(window):
    result = analyse(window_V=window)
    assert result.status == "refused"
    assert "window" in result.notes[0]


def test_without_an_area_only_the_barrier_is_missing():
    result = analyse(sample=replace(SAMPLE, area_cm2=None))
    assert result.status == "ok"
    assert result.best["barrier_eV"] is None
    assert result.best["saturation_current_A"].value == pytest.approx(DIODE.saturation_A, rel=0.01)
    assert says(result, "A barrier needs an area")


def test_without_a_temperature_nkT_stands_for_n():
    result = analyse(temperature_K=None)
    assert result.status == "ok"
    assert (result.best["barrier_eV"], result.best["ideality"]) == (None, None)
    assert result.best["nkT_eV"].value == pytest.approx(1.2 * 0.025852, rel=0.002)
    assert_recovers(result.best, names=("series_resistance_ohm",))
    assert says(result, "needs the temperature")
