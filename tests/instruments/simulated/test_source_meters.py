"""The twins, spoken to as their manuals prescribe and by PyMeasure's own classes."""

import re
import statistics

import pytest
from pymeasure.instruments import keithley
from pytest import approx
from pyvisa import VisaIOError

SET_UP_2400 = (
    "*RST; *CLS; :ROUT:TERM REAR; :SOUR:FUNC VOLT; :SOUR:VOLT:MODE FIX; :SOUR:VOLT:RANG 20; "
    ":SOUR:VOLT:LEV 0; :SENS:FUNC:CONC ON; :SENS:FUNC:ON 'VOLT','CURR'; :SENS:CURR:PROT 1e-3; "
    ":SENS:CURR:RANG:AUTO ON; :SENS:CURR:NPLC 1; :FORM:ELEM STAT,CURR,VOLT; :OUTP ON"
)
SET_UP_2450 = (
    '*RST; *CLS; :SOUR:FUNC VOLT; :SOUR:VOLT:RANG 20; :SOUR:VOLT 0; :SENS:FUNC "CURR"; '
    ":SENS:CURR:RANG:AUTO ON; :SOUR:VOLT:ILIM 1e-3; :SENS:CURR:NPLC 1; :OUTP ON"
)
SET_UP_2600 = (
    "smua.reset(); errorqueue.clear(); smua.source.func=smua.OUTPUT_DCVOLTS; "
    "smua.source.rangev=20; smua.source.levelv=0; smua.source.limiti=1e-3; "
    "smua.measure.autorangei=smua.AUTORANGE_ON; smua.source.output=smua.OUTPUT_ON"
)
SET_UP_B2900 = (
    '*RST; :SOUR1:FUNC:MODE VOLT; :SOUR1:VOLT:MODE FIX; :SENS1:FUNC "CURR"; '
    ":SENS1:CURR:PROT 1e-3; :SENS1:CURR:RANG:AUTO ON; :SENS1:CURR:NPLC 1; "
    ":FORM:ELEM:SENS CURR,VOLT; :OUTP1 ON"
)
SET_UP_6517B = (
    "*RST; *CLS; :SYST:ZCH ON; :SENS:FUNC 'CURR'; :FORM:ELEM READ; :SOUR:VOLT 0; "
    ":SOUR:VOLT:RANG 100; :SOUR:VOLT:LIM 5; :SOUR:VOLT:LIM:STAT ON; :SOUR:VOLT:MCON ON; "
    ":SENS:CURR:RANG:AUTO ON; :SENS:CURR:NPLC 1; :SYST:ZCH OFF; :OUTP ON"
)
# Set-up, setting a level, a query for voltage and current, the query for compliance.
_2400 = (SET_UP_2400, ":SOUR:VOLT:LEV {}", ":READ?", ":SENS:CURR:PROT:TRIP?")
_2450 = (SET_UP_2450, ":SOUR:VOLT {}", ':READ? "defbuffer1",SOUR,READ', ":SOUR:VOLT:ILIM:TRIP?")
_2600 = (
    SET_UP_2600,
    "smua.source.levelv={}",
    "i, v = smua.measure.iv() print(v, i)",
    "print(smua.source.compliance)",
)
_B2900 = (SET_UP_B2900, ":SOUR1:VOLT {}", ":MEAS? (@1)", ":SENS1:CURR:PROT:TRIP?")
DIALECTS = {
    "keithley2400": _2400, "keithley2410": _2400, "keithley2450": _2450, "keithley2470": _2450,
    "keithley2635b": _2600, "keithley2636b": _2600, "b2901": _B2900, "b2902": _B2900,
}  # fmt: skip


@pytest.fixture
def ready(make_lab):
    def make(model, **options):
        lab = make_lab(model, **options)
        meter = lab.open()
        meter.send(DIALECTS[model][0] if model in DIALECTS else SET_UP_6517B)
        return lab, meter

    return make


@pytest.mark.parametrize("model", DIALECTS)
def test_the_usual_sequence_measures_a_resistor_and_meets_the_limit(ready, model):
    (lab, meter), (_, level, read, tripped) = ready(model), DIALECTS[model]
    meter.send(level.format(-2))
    assert meter.numbers(read)[:2] == approx([-2, -2e-4], rel=1e-3)
    assert meter.ask(tripped) in ("0", "false")
    meter.send(level.format(-20))
    assert meter.numbers(read)[:2] == approx([-10, -1e-3], rel=1e-3)
    assert meter.ask(tripped) in ("1", "true")
    assert lab.station.audit.rejected == []
    assert lab.station.audit.max_current_A == 1e-3


@pytest.mark.parametrize(
    ("model", "message", "code"),
    [
        ("keithley2400", ":SOUR:VOLT:ILIM 1e-3", -113),
        ("keithley2400", ":SOUR:VOLT:RANG 1000", -222),
        ("keithley2400", ":SOUR:VOLT 22", -222),
        ("keithley2400", ":SENS:CURR:PROT 1e-10", -222),
        ("keithley2400", ":SENS:CURR:RANG 0.1", 824),
        ("keithley2400", ":OUTP OFF; :READ?", 803),
        ("keithley2450", ":SENS:CURR:PROT 1e-3", -113),
        ("keithley2450", ":FORM:ELEM VOLT,CURR", -113),
        ("keithley2450", ":SOURC:VOLT 1", -113),
        ("keithley2450", ":SOUR:VOLT", -109),
        ("keithley2450", ":SOUR:VOLT 1,5", -108),
        ("keithley2450", ":SENS:CURR:NPLC 25", -222),
        ("keithley2450", ":SENS:FUNC CURR", -104),
        ("keithley2450", ":FETC?", -230),
        ("keithley2470", ":SENS:CURR:RANG 1e-3; :SOUR:VOLT:ILIM 1e-5", -221),
        ("b2901", ":SOUR2:VOLT 1", -114),
        ("keithley6517b", ":SENS:CURR:PROT 1e-3", -113),
        ("keithley6517b", ":SOUR:VOLT 101", -222),
        ("keithley6517b", ":SYST:ZCOR:ACQ", -200),
    ],
)
def test_a_refusal_queues_its_error_and_sends_no_reply(ready, model, message, code):
    _, meter = ready(model)
    meter.send(message)
    assert [meter.error(), meter.error()] == [code, 0]


@pytest.mark.parametrize(
    ("message", "code"),
    [
        ("smua.source.limiti=0.000000", 1102),
        ("smua.source.limiti=2", 1101),
        ("smub.source.levelv=1", -286),
        ("smua.source.limiti=smua.NOTHING", -286),
        (":SYST:ERR?", -285),
    ],
)
def test_a_tsp_refusal_keeps_the_old_limit(ready, message, code):
    _, meter = ready("keithley2635b")
    meter.send(message)
    assert float(meter.ask("print(errorqueue.next())").split("\t")[0]) == code
    assert meter.ask("print(smua.source.limiti)") == "1.00000e-03"
    empty = "0.00000e+00\tQueue Is Empty\t0.00000e+00\t0.00000e+00"
    assert meter.ask("print(errorqueue.next())") == empty


def test_scpi_takes_long_forms_any_case_and_chains(ready):
    _, meter = ready("keithley2450")
    meter.send("source1:voltage:level:immediate -1;:Sens:Curr:NPLC 2;RSEN on")
    assert meter.ask(":SOUR:VOLT?;:CURR:NPLC?;RSEN?") == "-1.000000E+00;2.000000E+00;1"


def test_a_full_error_queue_ends_in_an_overflow(ready):
    _, meter = ready("keithley2400")
    meter.send("; ".join(["NONSENSE"] * 15))
    assert [meter.error() for _ in range(11)] == [-113] * 9 + [-350, 0]


def test_the_2400_prints_the_status_words_of_real_logs(ready):
    _, meter = ready("keithley2400")
    meter.send("*RST; :SOUR:VOLT -0.5; :OUTP ON")
    fields = meter.ask(":READ?").split(",")
    assert fields[::2] == ["-5.000000E-01", "+9.910000E+37", "+2.150800E+04"]
    meter.send(":SOUR:VOLT -5")
    assert meter.numbers(":READ?")[4] == 21516


def test_a_fixed_range_clamps_the_2400_and_overflows_the_2450(ready):
    old, new = ready("keithley2400")[1], ready("keithley2450")[1]
    for meter in (old, new):
        meter.send(":SENS:CURR:RANG 1e-5; :SOUR:VOLT -2")
    _, current_A, status = old.numbers(":READ?")
    assert current_A == approx(-1.05e-5, rel=1e-3)
    assert int(status) & (1 << 16 | 1 << 3) == 1 << 16
    assert new.number(":READ?") == 9.9e37


def test_a_range_change_rewrites_the_2450s_limit(ready):
    _, meter = ready("keithley2450")
    meter.send(":SENS:CURR:RANG 0.1")
    assert meter.number(":SOUR:VOLT:ILIM?") == approx(0.0106)


@pytest.mark.parametrize("model", ["keithley2400", "b2901"])
def test_measure_switches_the_output_on(make_lab, model):
    lab = make_lab(model)
    lab.open().ask(":MEAS:CURR?")
    assert lab.station.bias_on("smu")


@pytest.mark.parametrize("model", ["keithley2400", "keithley2450", "b2901", "keithley6517b"])
def test_fetch_repeats_the_last_reading(ready, model):
    _, meter = ready(model)
    first = meter.ask(":READ?")
    meter.send(":SOUR:VOLT -1")
    assert meter.ask(":FETC?") == first != meter.ask(":READ?")


def test_nothing_is_wired_to_a_second_channel(ready):
    _, meter = ready("keithley2636b")
    meter.send("smua.source.levelv=-1; smub.source.levelv=-1; smub.source.output=1")
    assert meter.number("print(smub.measure.i())") == approx(0, abs=1e-12)


def test_the_2400s_enable_line_counts_only_once_it_is_enabled(ready):
    lab, meter = ready("keithley2400")
    lab.inject("interlock_open")
    meter.send(":SENS:CURR:PROT 0.01; :SOUR:VOLT:RANG 200; :SOUR:VOLT -60")
    assert meter.numbers(":READ?")[0] == approx(-60, abs=0.01)
    meter.send(":OUTP OFF; :OUTP:ENAB ON; :OUTP ON")
    assert meter.error() == 802


def test_noise_falls_and_time_grows_with_the_integration_time(ready):
    lab, meter = ready("keithley2450")
    spreads_A, times_s = [], []
    for nplc in (0.1, 10):
        meter.send(f":SENS:CURR:NPLC {nplc}")
        start_s = lab.clock.monotonic()
        readings_A = [meter.number(":READ?") for _ in range(100)]
        spreads_A.append(statistics.stdev(readings_A))
        times_s.append((lab.clock.monotonic() - start_s) / 100)
    assert spreads_A[0] / spreads_A[1] == approx(10, rel=0.3)
    assert times_s[1] - times_s[0] == approx(3 * 9.9 / 50, abs=1e-3)
    assert spreads_A[1] < abs(statistics.mean(readings_A)) < 50e-12


def test_a_long_reading_outlasts_the_default_timeout(ready):
    _, meter = ready("keithley2450")
    meter.send(":SENS:CURR:NPLC 10; :SENS:CURR:AVER ON")
    with pytest.raises(VisaIOError, match="TMO"):
        meter.ask(":READ?")


def test_the_seed_decides_the_readings(ready):
    replies = [ready("keithley2450", seed=seed)[1].ask(":READ?") for seed in (1, 1, 2)]
    assert replies[0] == replies[1] != replies[2]


def test_the_electrometer_has_coarse_steps_a_voltage_limit_and_no_compliance(ready):
    _, meter = ready("keithley6517b")
    meter.send(":SOUR:VOLT -1.0037")
    assert meter.number(":SOUR:VOLT?") == -1.005
    meter.send(":SOUR:VOLT -50")
    assert meter.number(":READ?") == approx(-5e-4, rel=1e-3)
    meter.send(":SOUR:VOLT 2")
    assert meter.number(":READ?") == approx(0.0105, rel=1e-3)
    assert meter.ask(":SOUR:CURR:LIM?") == "1"


def test_the_electrometer_reads_nothing_real_without_meter_connect_or_under_zero_check(ready):
    _, meter = ready("keithley6517b")
    meter.send("*RST; :SENS:FUNC 'CURR'; :SOUR:VOLT -1; :OUTP ON")
    assert meter.ask(":READ?").startswith("+9.910000E+37ZADC,")
    meter.send(":SYST:ZCH OFF")
    reply = re.fullmatch(r"(\S+)NADC,\+\d{7}\.\d{6}secs,\+\d{5}RDNG#", meter.ask(":READ?"))
    assert abs(float(reply[1])) < 1e-14


def test_the_electrometer_as_ammeter_reads_the_source_meters_current(make_lab):
    lab = make_lab("keithley2400", "keithley6517b")
    lab.open("smu").send(SET_UP_2400 + "; :SOUR:VOLT -1e-7")
    ammeter = lab.open("ammeter")
    ammeter.send("*RST; :SENS:FUNC 'CURR'; :FORM:ELEM READ; :SYST:ZCH OFF")
    assert ammeter.number(":READ?") == approx(-1e-11, rel=1e-3, abs=0)


def test_pymeasures_own_class_drives_the_twin(make_lab):
    lab = make_lab("keithley2450")
    meter = keithley.Keithley2450("GPIB0::1::INSTR", visa_library=lab.station.visa_library)
    meter.apply_voltage(compliance_current=1e-3)
    meter.measure_current()
    meter.enable_source()
    meter.source_voltage = -1
    assert meter.current == approx(-1e-4, rel=1e-3)
    assert lab.station.audit.rejected == []
