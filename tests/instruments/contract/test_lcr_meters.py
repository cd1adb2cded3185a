"""What every LCR meter does."""

from dataclasses import replace

import pytest

from instruments import LcrSettings, OutputDroppedError, SettingError, Status
from instruments.registry import built_in_for

SETTINGS = LcrSettings(max_bias_V=5)
UNBIASED = LcrSettings(max_bias_V=0)

every_model = pytest.mark.parametrize("model", built_in_for("lcr"))


def switch_on(lcr, settings=UNBIASED):
    lcr.identify()
    lcr.configure(settings)
    lcr.enable_output()
    return lcr


def capacitance_at(lcr, voltage_V):
    lcr.set_bias(voltage_V)
    reading = lcr.measure()
    assert reading.status is Status.OK
    return reading.capacitance_F


@pytest.mark.parametrize("model", [name for name in built_in_for("lcr") if name != "e4980al"])
def test_each_row_is_fresh_and_right_whatever_state_it_was_left_in(make_rig, model):
    clean, odd = make_rig("lcr", model), make_rig("lcr", model)
    odd.inject("odd_state")
    curves = []
    for rig in (clean, odd):
        lcr = switch_on(rig.driver, SETTINGS)
        curves.append([capacitance_at(lcr, voltage_V) for voltage_V in (0, -2, -4)])
        assert rig.audit.rejected == []
        assert rig.audit.max_level_V <= SETTINGS.level_V
    # A depletion layer's 1/C² is linear in the bias; a repeated reading would break that.
    first, middle, last = (capacitance_F**-2 for capacitance_F in curves[0])
    assert last > 2 * first and middle == pytest.approx((first + last) / 2, rel=0.03)
    assert curves[1] == pytest.approx(curves[0], rel=0.01, abs=0)


@every_model
def test_without_the_bias_option_only_zero_bias_is_allowed(make_rig, model):
    rig = make_rig("lcr", model)
    rig.inject("missing_bias_option")
    [finding] = rig.driver.review(SETTINGS)
    assert finding.blocking and "001" in finding.message
    with pytest.raises(SettingError):
        rig.driver.configure(SETTINGS)
    lcr = switch_on(rig.driver)
    assert lcr.set_frequency(1e4) == 1e4
    assert capacitance_at(lcr, 0) > 0
    assert rig.audit.rejected == []


@pytest.mark.parametrize("fault", ["output_drop", "power_cycle"])
@every_model
def test_a_dropped_bias_is_reported_and_stays_off(make_rig, model, fault):
    rig = make_rig("lcr", model)
    lcr = switch_on(rig.driver)
    rig.inject(fault)
    with pytest.raises(OutputDroppedError):
        capacitance_at(lcr, 0)
    assert not rig.station.bias_on("lcr")


@every_model
def test_long_averaging_outlasts_the_timeout(make_rig, model):
    rig = make_rig("lcr", model)
    lcr = switch_on(rig.driver, replace(UNBIASED, integration="long", averages=128))
    lcr.set_frequency(20)
    assert capacitance_at(lcr, 0) > 0
    assert rig.clock.monotonic() > 10


@every_model
def test_a_correction_runs_with_the_bias_off(make_rig, model):
    rig = make_rig("lcr", model, cable_length=1)
    lcr = switch_on(rig.driver)
    lcr.measure_correction("open")
    lcr.measure_correction("short")
    assert not rig.station.bias_on("lcr")
    assert rig.audit.rejected == []


def test_no_reading_is_taken_for_a_bias_that_is_not_on(make_rig):
    lcr = make_rig("lcr", "e4980a").driver
    lcr.configure(SETTINGS)
    with pytest.raises(SettingError, match="enable the bias"):
        capacitance_at(lcr, -2)


@every_model
def test_making_it_safe_lowers_the_test_signal(make_rig, model):
    rig = make_rig("lcr", model)
    rig.inject("power_cycle")
    assert float(rig.driver.ask(":VOLT?")) == 1
    rig.driver.make_safe()
    assert float(rig.driver.ask(":VOLT?")) == 0.02
