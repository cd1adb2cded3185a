"""What every source-meter does, and the electrometer beside one."""

from dataclasses import replace

import pytest

from instruments import (
    LinkError,
    OutputDroppedError,
    SettingError,
    SourceSettings,
    Status,
    WrongInstrumentError,
)
from instruments.registry import built_in_for
from tests.instruments.contract.rig import SERIAL

SETTINGS = SourceSettings(max_voltage_V=5, compliance_A=5e-3)
WITH_COMPLIANCE = [model for model in built_in_for("smu") if model != "keithley6517b"]

every_model = pytest.mark.parametrize("model", built_in_for("smu"))


def switch_on(smu, settings=SETTINGS):
    smu.identify()
    smu.configure(settings)
    smu.enable_output()
    return smu


def read_at(smu, voltage_V):
    smu.set_bias(voltage_V)
    return smu.measure()


@pytest.fixture
def resistor(make_rig):
    """A rig whose diode is shorted by 10 kΩ, so that Ohm's law says what is right."""

    def make(*arguments, **options):
        rig = make_rig(*arguments, **options)
        rig.inject("leaky_diode", size=1e4)
        return rig

    return make


@every_model
@pytest.mark.parametrize("found_odd", [False, True])
def test_each_row_is_fresh_and_right_whatever_state_it_was_left_in(resistor, model, found_odd):
    rig = resistor("smu", model)
    if found_odd:
        rig.inject("odd_state")
    smu = switch_on(rig.driver)
    taken = rig.audit.log_readings()
    for voltage_V in (-1, -0.5, 0.1):
        reading = read_at(smu, voltage_V)
        assert reading.voltage_V == pytest.approx(voltage_V, abs=2e-3)
        assert reading.current_A == pytest.approx(voltage_V / 1e4, rel=0.02)
        assert reading.status is Status.OK
    assert len(taken) == 3
    assert rig.audit.rejected == []


@pytest.mark.parametrize("model", WITH_COMPLIANCE)
def test_a_reading_keeps_its_digits_whatever_format_was_left(resistor, model):
    rig = resistor("smu", model)
    rig.inject("odd_state")
    assert read_at(switch_on(rig.driver), -1.234).voltage_V == pytest.approx(-1.234, abs=5e-4)


@every_model
def test_a_restart_after_the_set_up_keeps_the_output_off(make_rig, model):
    rig = make_rig("smu", model)
    rig.driver.configure(SETTINGS)
    rig.inject("power_cycle")
    with pytest.raises(LinkError, match="restarted"):
        rig.driver.enable_output()
    assert not rig.station.bias_on("smu")
    assert read_at(switch_on(rig.driver), -1).status is Status.OK


@pytest.mark.parametrize("model", ["keithley2450", "keithley2470"])
def test_tsp_mode_is_named_with_its_remedy(make_rig, model):
    rig = make_rig("smu", model)
    rig.inject("tsp_mode")
    with pytest.raises(WrongInstrumentError, match=r"TSP mode.*Command Set > SCPI"):
        rig.driver.identify()


@pytest.mark.parametrize("model", WITH_COMPLIANCE)
def test_a_100_nA_limit_holds(resistor, model):
    rig = resistor("smu", model)
    smu = switch_on(rig.driver, replace(SETTINGS, compliance_A=1e-7, four_wire=True))
    reading = read_at(smu, 1)
    assert smu.has_compliance and reading.status is Status.COMPLIANCE
    assert reading.voltage_V < 0.01
    assert rig.audit.max_current_A == pytest.approx(1e-7)


@pytest.mark.parametrize("model", WITH_COMPLIANCE)
def test_a_refused_limit_prevents_output_on(make_rig, model):
    rig = make_rig("smu", model)
    rig.inject("refused_limit")
    for step in (lambda: rig.driver.configure(SETTINGS), rig.driver.enable_output):
        with pytest.raises(SettingError):
            step()
    assert not rig.station.bias_on("smu")


@every_model
@pytest.mark.parametrize("fault", ["output_drop", "power_cycle"])
def test_a_dropped_output_is_reported_and_stays_off(make_rig, model, fault):
    rig = make_rig("smu", model)
    smu = switch_on(rig.driver)
    read_at(smu, -1)
    rig.inject(fault)
    with pytest.raises(OutputDroppedError):
        read_at(smu, -1.1)
    with pytest.raises(SettingError):
        smu.enable_output()
    assert not rig.station.bias_on("smu")


@every_model
def test_a_long_integration_outlasts_the_timeout(make_rig, model):
    rig = make_rig("smu", model, timeout="100 ms")
    smu = switch_on(rig.driver, replace(SETTINGS, nplc=10))
    start_s = rig.clock.monotonic()
    assert read_at(smu, -1).status is Status.OK
    assert rig.clock.monotonic() - start_s > 0.1


@every_model
def test_a_late_reply_never_lands_in_another_row(resistor, model):
    rig = resistor("smu", model, SERIAL)
    smu = switch_on(rig.driver)
    for messages in (1, 2):
        rig.inject("late_reply", after_messages=messages)
        with pytest.raises(LinkError):
            read_at(smu, -1)
            read_at(smu, -1)
        smu.reconnect()
        assert read_at(smu, -2).current_A == pytest.approx(-2e-4, rel=0.02)


@every_model
def test_an_output_found_on_is_ramped_down(make_rig, model):
    rig = make_rig("smu", model)
    smu = switch_on(rig.driver)
    for tenths in range(31):
        smu.set_bias(-tenths / 10)
    rig.connect().configure(SETTINGS)
    assert not rig.station.bias_on("smu")
    assert rig.audit.max_step_V < 0.11


@every_model
def test_the_bias_is_off_within_two_seconds_from_200_V(make_rig, model):
    rig = make_rig("smu", model, SERIAL)
    switch_on(rig.driver, SourceSettings(max_voltage_V=200, compliance_A=1e-4)).set_bias(-200)
    start_s = rig.clock.monotonic()
    rig.connect().make_safe()
    assert rig.clock.monotonic() - start_s < 2
    assert not rig.station.bias_on("smu")


@every_model
def test_an_open_interlock_stops_a_high_voltage_before_it_starts(make_rig, model):
    rig = make_rig("smu", model)
    if model in ("keithley2400", "keithley2410"):
        # Only these leave it to their owner, whose choice must outlast a set-up.
        rig.driver.write(":OUTP:ENAB ON")
    rig.connect().configure(SETTINGS)
    rig.inject("interlock_open")
    with pytest.raises(SettingError, match=r"interlock is open.*Close the fixture's lid, or \w"):
        switch_on(rig.driver, SourceSettings(max_voltage_V=100, compliance_A=1e-4))
    assert not rig.station.bias_on("smu")


def test_the_electrometer_alone_flags_a_current_beyond_the_limit(resistor):
    smu = switch_on(resistor("smu", "6517B").driver, replace(SETTINGS, compliance_A=1e-5))
    assert not smu.has_compliance
    assert [read_at(smu, v).status for v in (-0.05, -0.2)] == [Status.OK, Status.COMPLIANCE]


@pytest.mark.parametrize("zero_correct", [False, True])
def test_the_electrometer_reads_in_series_with_a_source_meter(resistor, zero_correct):
    rig = resistor("ammeter", "6517B", beside={"smu": "2400"}, zero_correct=zero_correct)
    rig.inject("odd_state")
    rig.driver.configure_ammeter(SETTINGS)
    switch_on(rig.connect("smu")).set_bias(-1)
    assert rig.driver.measure_current() == (pytest.approx(-1e-4, rel=0.02), Status.OK)
    assert not rig.station.bias_on("ammeter")
    assert rig.audit.rejected == []
    rig.inject("power_cycle")
    with pytest.raises(LinkError):
        rig.driver.measure_current()
