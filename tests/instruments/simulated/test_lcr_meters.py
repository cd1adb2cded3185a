import math

import pytest
from pytest import approx

from instruments.simulated import SimulatedSample

SET_UP = (
    "*RST; *CLS; :FORM ASC; :DISP:PAGE MEAS; :FUNC:IMP CPG; :FREQ 1E6; :VOLT 0.03; :AMPL:ALC OFF; "
    ":FUNC:IMP:RANG:AUTO ON; :APER MED,1; :CORR:LENG 1; :CORR:OPEN:STAT ON; :CORR:SHOR:STAT ON; "
    ":TRIG:SOUR BUS; :INIT:CONT ON; :BIAS:VOLT 0; :BIAS:STAT ON"
)
# Deep in accumulation this is 339 pF in series with 20 Ω.
CAPACITOR = {"preset": "MIS", "flat_band": -100}


@pytest.fixture
def ready(make_lab):
    def make(model="e4980a", sample=CAPACITOR):
        lab = make_lab(model, sample=SimulatedSample.model_validate(sample))
        meter = lab.open()
        meter.send(SET_UP)
        return lab, meter

    return make


@pytest.mark.parametrize("model", ["e4980a", "e4980al", "hp4284a"])
def test_the_usual_sequence_measures_a_capacitor_in_either_form(ready, model):
    lab, meter = ready(model)
    loss = 2e6 * math.pi * 339e-12 * 20
    parallel_F = 339e-12 / (1 + loss**2)
    assert meter.numbers("*TRG") == approx([parallel_F, loss**2 / 20, 0], rel=5e-3, abs=0)
    meter.send(":FUNC:IMP CSRS; :TRIG:IMM")
    assert meter.numbers(":FETC?") == approx([339e-12, 20, 0], rel=5e-3, abs=0)
    assert lab.station.audit.rejected == []


def test_a_reset_puts_a_volt_of_signal_on_the_sample(ready):
    lab, meter = ready()
    assert lab.station.audit.max_level_V == 0.03
    meter.send("*RST")
    assert lab.station.audit.max_level_V == 1.0


@pytest.mark.parametrize(
    ("model", "message", "code"),
    [
        ("e4980a", ":BIAS:VOLT -41", -222),
        ("e4980a", ":CORR:LENG 3", -222),
        ("e4980a", ":OUTP:HPOW ON", -113),
        ("e4980a", ":FETC?", -230),
        ("e4980a", ":TRIG:SOUR HOLD; *TRG", -211),
        ("e4980al", ":BIAS:VOLT -1", -222),
        ("e4980al", ":FREQ 2MHZ", -222),
        ("hp4284a", ":BIAS:VOLT -1", -222),
        ("hp4284a", ":BIAS:RANG:AUTO 1", -113),
    ],
)
def test_a_refusal_queues_its_error(ready, model, message, code):
    _, meter = ready(model)
    meter.send(message)
    assert [meter.error(), meter.error()] == [code, 0]


def test_the_4284a_needs_high_power_for_bias_and_has_fixed_frequencies(ready):
    _, meter = ready("hp4284a")
    meter.send(":OUTP:HPOW ON; :BIAS:VOLT -10; :FREQ 700KHZ")
    assert meter.number(":BIAS:VOLT?") == -10
    assert meter.number(":FREQ?") == approx(2e6 / 3, rel=1e-5)


@pytest.mark.parametrize("source", ["BUS", "INT"])
def test_an_untriggered_fetch_gives_the_previous_bias(ready, source):
    _, meter = ready(sample="GaN")
    at_zero_F = meter.numbers("*TRG")[0]
    meter.send(f":TRIG:SOUR {source}; :BIAS:VOLT -5")
    assert meter.numbers(":FETC?")[0] == at_zero_F
    meter.send(":TRIG:IMM")
    assert meter.numbers(":FETC?")[0] < at_zero_F / 2


def test_bias_has_no_compliance_but_its_hundred_ohms(ready):
    lab, meter = ready(sample="GaAs")
    meter.send(":BIAS:VOLT 5")
    assert lab.station.audit.max_current_A == approx(0.0444, rel=0.01)
    meter.send(":BIAS:VOLT 20")
    capacitance_F, _, status = meter.numbers("*TRG")
    assert status == 3 and abs(capacitance_F) < 1


def test_a_range_that_is_too_high_overloads(ready):
    _, meter = ready()
    meter.send(":FUNC:IMP:RANG 100000; :COMP ON")
    assert meter.ask("*TRG") == "+9.90000E+37,+9.90000E+37,+1,+0"


def test_an_open_correction_removes_the_stray_capacitance(ready):
    _, meter = ready(sample=CAPACITOR | {"stray_capacitance": "5 pF"})
    before_F = meter.numbers("*TRG")[0]
    meter.resource.timeout = 60_000
    meter.send(":CORR:OPEN")
    assert before_F - meter.numbers("*TRG")[0] == approx(5e-12, abs=1e-13)
