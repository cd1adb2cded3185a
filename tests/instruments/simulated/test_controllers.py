import pytest
from pymeasure.instruments.oxfordinstruments import ITC503, MercuryiTC
from pytest import approx

LOOP = "DEV:MB1.T1:TEMP:LOOP"


@pytest.mark.parametrize(
    ("model", "heater_on"),
    [("lakeshore331", "RANGE 3"), ("lakeshore335", "RANGE 1,3"), ("lakeshore336", "RANGE 1,3")],
)
def test_a_lake_shore_ramps_and_its_setpoint_query_moves(make_lab, model, heater_on):
    lab = make_lab(model)
    controller = lab.open()
    controller.send(f"RAMP 1,0,5; SETP 1,295; RAMP 1,1,5; {heater_on}; SETP 1,320")
    lab.clock.sleep(60)
    assert controller.number("SETP? 1") == approx(300, abs=0.01)
    assert controller.ask("RAMPST? 1") == "1"
    assert controller.number("KRDG? B") < controller.number("KRDG? A") - 0.5
    lab.clock.sleep(900)
    assert controller.ask("RAMPST? 1") == "0"
    assert controller.number("KRDG? B") == approx(320, abs=0.02)
    assert lab.station.audit.rejected == []


def test_a_ramp_starts_from_the_old_setpoint(make_lab):
    lab = make_lab("lakeshore336")
    controller = lab.open()
    controller.send("RAMP 1,1,5; SETP 1,300")
    lab.clock.sleep(60)
    assert controller.number("SETP? 1") == approx(5, abs=0.01)


def test_the_off_command_of_a_335_heats_on_a_331(make_lab):
    lab = make_lab("lakeshore331")
    lab.open().send("RANGE 1,0")
    assert lab.station.heater_on


@pytest.mark.parametrize(
    ("model", "message", "events"),
    [
        ("lakeshore331", "TLIMIT A,400", "032"),
        ("lakeshore335", "RANGE 0", "032"),
        ("lakeshore335", "KRDG? C", "016"),
        ("lakeshore336", "SYST:ERR?", "032"),
        ("lakeshore336", "SETP 1,4530", "016"),
        ("lakeshore336", "RAMP 1,1,200", "016"),
    ],
)
def test_a_lake_shore_refusal_only_sets_an_event_bit(make_lab, model, message, events):
    controller = make_lab(model).open()
    assert controller.ask("*ESR?") == "128"
    controller.send(message)
    assert controller.ask("*ESR?") == events


def test_a_setpoint_is_in_the_inputs_units(make_lab):
    lab = make_lab("lakeshore336")
    lab.open().send("INTYPE A,1,0,0,0,2; SETP 1,100")
    assert lab.station.setpoint_K == approx(373.15)


def test_a_manual_output_is_added_in_closed_loop(make_lab):
    lab = make_lab("lakeshore336")
    lab.open().send("MOUT 1,20; SETP 1,100; RANGE 1,3")
    lab.clock.sleep(3600)
    assert lab.station.sample_temperature_K > 110


def test_a_running_sweep_table_overrides_the_mercurys_setpoint(make_lab):
    lab = make_lab("mercuryitc")
    controller = lab.open()
    for setting in ("TSET:200", "SWMD:ON", "TSET:300"):
        assert controller.ask(f"SET:{LOOP}:{setting}").endswith(":VALID")
    assert lab.station.setpoint_K == 200


def test_the_temperature_limit_cuts_the_heater_with_no_host(make_lab):
    lab = make_lab("lakeshore336")
    controller = lab.open()
    controller.send("TLIMIT A,310; SETP 1,295; RAMP 1,1,5; RANGE 1,3; SETP 1,400")
    lab.clock.sleep(3600)
    assert controller.ask("RANGE? 1") == "0"
    assert 305 < lab.station.audit.max_temperature_K < 312


def test_the_itc503_answers_settings_and_refuses_them_in_local_mode(make_lab):
    lab = make_lab("itc503")
    controller = lab.open()
    assert controller.ask("*IDN?") == "?*IDN?"
    assert controller.ask("T300") == "?T300"
    assert [controller.ask(one) for one in ("C3", "S0", "H1", "T300", "A1", "L1")] == [*"CSHTAL"]
    controller.send("$T900")
    assert controller.ask("X") == "X0A1C3S00H1L1"
    assert controller.ask("R0") == "R+500.0"


def test_manual_mode_alone_does_not_switch_an_oxford_heater_off(make_lab):
    lab = make_lab("itc503")
    controller = lab.open()
    controller.send("$C3; $T300; $A1")
    lab.clock.sleep(600)
    controller.ask("A0")
    assert lab.station.heater_on
    controller.ask("O0")
    assert not lab.station.heater_on


@pytest.mark.parametrize(
    ("message", "ending"),
    [
        (f"SET:{LOOP}:TSET:300", "TSET:300:VALID"),
        (f"SET:{LOOP}:TSET:4530", "TSET:4530:INVALID"),
        (f"SET:{LOOP}:ENAB:on", ":INVALID"),
        ("READ:DEV:DB7.T1:TEMP:SIG:TEMP", ":NOT_FOUND"),
        (f"READ:{LOOP}:RSET", "RSET:1.0000K/m"),
        ("read:sys:cat", ":INVALID"),
    ],
)
def test_the_mercury_echoes_each_message_with_its_verdict(make_lab, message, ending):
    assert make_lab("mercuryitc").open().ask(message).endswith(ending)


def test_pymeasures_own_classes_drive_the_oxford_twins(make_lab):
    old_lab, new_lab = make_lab("itc503"), make_lab("mercuryitc")
    old = ITC503("GPIB0::1::INSTR", visa_library=old_lab.station.visa_library)
    old.control_mode, old.heater_gas_mode, old.temperature_setpoint = "RU", "AM", 250
    new = MercuryiTC("GPIB0::1::INSTR", visa_library=new_lab.station.visa_library)
    new.TS_MB.control_loop_temperature_setpoint = 250
    new.TS_MB.control_loop_PID_enabled = True
    for lab in (old_lab, new_lab):
        lab.clock.sleep(1800)
        assert lab.station.audit.rejected == []
    assert [old.temperature_1, new.TS_MB.temperature] == approx([250, 250], abs=0.02)
