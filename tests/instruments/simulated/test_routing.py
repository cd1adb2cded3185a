"""What each meter reads on right and wrong routes."""

import pytest
from pytest import approx

from instruments.simulated import SimulatedSample
from tests.instruments.simulated.wire import SHUNTED

SAMPLES = {"a": SHUNTED, "b": SHUNTED.model_copy(update={"shunt_resistance": 2e4, "area": 2e-3})}
ROUTES = {"a": {"iv": ["1A01"], "cv": ["1B01"]}, "b": {"iv": ["1A02"], "cv": ["1B02"]}}
# 1e-3 cm² of 1e16 cm⁻³ silicon under a 1 eV barrier.
A_F = 32.8e-12


def read_both(lab):
    """The current at −1 V and the capacitance at 0 V."""
    smu, lcr = lab.open("smu"), lab.open("lcr")
    smu.send(":SOUR:VOLT:ILIM 0.1; :SOUR:VOLT -1; :OUTP ON")
    current_A = smu.number(":READ?")
    smu.send(":OUTP OFF")
    lcr.send(":FUNC:IMP CPG; :FREQ 1E6; :VOLT 0.03; :TRIG:SOUR BUS")
    return current_A, lcr.numbers("*TRG")[0]


def expect(current_A, capacitance_F):
    return approx(current_A, rel=0.01, abs=1e-10), approx(capacitance_F, rel=0.01, abs=1e-14)


@pytest.fixture
def matrix_lab(make_lab):
    return make_lab(
        "keithley707b", "keithley2450", "e4980a", routing="switch", routes=ROUTES, samples=SAMPLES
    )


@pytest.mark.parametrize(
    ("channels", "current_A", "capacitance_F"),
    [
        ("1A01", -1e-4, 0),
        ("1A02", -5e-5, 0),
        ("1B02", 0, 2 * A_F),
        ("1C05", 0, 0),
        ("1A01,1A02", -1.5e-4, 0),
        ("1B01,1B02", 0, 3 * A_F),
        ("1A01,1B01", -1.01e-2, 1e-9 + A_F),
    ],
)
def test_the_relays_decide_what_each_meter_sees(matrix_lab, channels, current_A, capacitance_F):
    matrix_lab.open().send(f'channel.close("{channels}")')
    assert read_both(matrix_lab) == expect(current_A, capacitance_F)
    assert matrix_lab.station.audit.meters_joined == (channels == "1A01,1B01")


def test_switching_under_bias_is_recorded(matrix_lab):
    matrix, smu = matrix_lab.open(), matrix_lab.open("smu")
    matrix.send('channel.close("1A01")')
    assert matrix_lab.station.audit.hot_switches == 0
    smu.send(":OUTP ON")
    matrix.send('channel.open("allslots")')
    assert matrix_lab.station.audit.hot_switches == 1


def test_the_matrix_lists_closed_channels_and_refuses_those_that_it_lacks(make_lab):
    matrix = make_lab("keithley708b").open()
    matrix.send('channel.close("1A01,2A01")')
    assert matrix.ask('print(channel.getclose("allslots"))') == "nil"
    assert matrix.number("print(errorqueue.count)") == 1
    matrix.send('channel.close("1B01,1A02")')
    assert matrix.ask('print(channel.getclose("allslots"))') == "1A02;1B01"


def test_a_relay_box_speaks_the_station_files_commands(make_lab):
    routes = {"": {"iv": ["k1"], "cv": ["k2"]}}
    lab = make_lab("relaybox", "keithley2450", "e4980a", routing="switch", routes=routes)
    box = lab.open()
    box.send("CLOSE k2; OPEN; CLOSE k1; SHUT k2")
    assert box.ask("CLOSED?") == "K1"
    assert read_both(lab) == expect(-1e-4, 0)


def test_manual_routing_has_one_meter_on_the_sample_at_a_time(make_lab):
    lab = make_lab("keithley2450", "e4980a", routing="manual", samples=SAMPLES)
    assert read_both(lab) == expect(-1e-4, 0)
    lab.station.recable("cv", "b")
    assert read_both(lab) == expect(0, 2 * A_F)
    with pytest.raises(ValueError, match="no simulated diode is named 'c'"):
        lab.station.recable("cv", "c")


def test_separate_meters_do_not_disturb_each_other(make_lab):
    assert read_both(make_lab("keithley2450", "e4980a")) == expect(-1e-4, A_F)


def test_four_wires_leave_out_the_leads(make_lab):
    leads = SimulatedSample(area=1e-3, barrier=1, shunt_resistance=90, lead_resistance=25)
    smu = make_lab("keithley2450", sample=leads).open()
    smu.send(":SOUR:VOLT:ILIM 0.1; :SOUR:VOLT -1; :OUTP ON")
    assert smu.number(":READ?") == approx(-1 / 125, rel=1e-3)
    smu.send(":SENS:CURR:RSEN ON")
    assert smu.number(":READ?") == approx(-1 / 100, rel=1e-3)
