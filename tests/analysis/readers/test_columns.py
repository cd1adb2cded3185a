"""Headings, units, --columns, and the forms of an impedance."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from analysis.errors import InputError

from .curves import AMPS, BIAS, FARADS, V, assert_is_the_cv, assert_is_the_iv, notes, rows


@pytest.mark.parametrize(
    ("header", "per_volt", "per_ampere"),
    [
        ("V,I", 1, 1),
        ("v,i", 1, 1),
        ("V,A", 1, 1),
        ("V,mA", 1, 1e3),
        ("mV,uA", 1e3, 1e6),
        ("V,nA", 1, 1e9),
        ("U/V,I/mA", 1, 1e3),
        ("Ewe/V,<I>/mA", 1, 1e3),
        ("VOLTAGE (MV),CURRENT (MA)", 1e3, 1e3),
        ("voltage_mV,current_nA", 1e3, 1e9),
        ("voltage_v,current_ua", 1, 1e6),
        ("Voltage in V,Current in pA", 1, 1e12),
        ("Voltage V,Current mA", 1, 1e3),
        ("Volts,milliamps", 1, 1e3),
        ("VoltageV,CurrentmA", 1, 1e3),
        ("Spannung [V],Stromstärke [μA]", 1, 1e6),
        ('"Напряжение, В","Ток, мкА"', 1, 1e6),
        ("电压（V）,电流（mA）", 1, 1e3),
        ("Jännite (V),Virta (mA)", 1, 1e3),
        ("V_A,I_F", 1, 1),
        ("Vf,If (mA)", 1, 1e3),
        ("VF(V),IF(mA)", 1, 1e3),
        ("Vd,Id", 1, 1),
        ("AV,AI", 1, 1),
        ("VA,IA", 1, 1),
        ("V,I(V)", 1, 1),
        ("V(anode),I(D1)", 1, 1),
        ("ANODEV,ANODEI", 1, 1),
        ("Bias,Bias current", 1, 1),
        ("DC Bias (V),Leakage current (nA)", 1, 1e9),
        ("CH1 Voltage,CH1 Current", 1, 1),
        ("Source (V),Reading (A)", 1, 1),
        ("smua.Voltage,smua.Current", 1, 1),
        ("Voltage,Current\nmV,µA", 1e3, 1e6),
        ("A,B\nVoltage,Current\n(V),(mA)\n,dark", 1, 1e3),
        ("X,Y\nV,mA", 1, 1e3),
        ("Voltage,Current\nV,mA\nbias,current in the dark", 1, 1e3),
    ],
)
def test_headings(read, header, per_volt, per_ampere):
    (sweep,) = read(f"{header}\n{rows(V * per_volt, AMPS * per_ampere)}")
    assert_is_the_iv(sweep)
    assert not sweep.per_area


@pytest.mark.parametrize(
    ("heading", "scale"),
    [
        ("J", 1),
        ("J (A/cm²)", 1),
        ("J (A/cm^2)", 1),
        ("Current (mA/cm2)", 1e3),
        ("Current density (mA cm-2)", 1e3),
        ("J (A·cm⁻²)", 1),
        ("J/A cm^-2", 1),
        ("J_mA_cm2", 1e3),
        ("j_A_per_cm2", 1),
        ("J [A/m2]", 1e4),
        ("J (uA/mm²)", 1e4),
        ("J\n,mA/cm²", 1e3),
    ],
)
def test_densities(read, heading, scale):
    (sweep,) = read(f"V,{heading}\n{rows(V, AMPS * scale)}")
    assert_is_the_iv(sweep)
    assert sweep.per_area


@pytest.mark.parametrize(
    "other",
    [
        *("Set voltage (V)", "Vset", "abs(I)", "|I| (A)", "ln(I)", "log I", "dI/dV", "J (A/cm2)"),
        *("Current range (A)", "I error", "Heater current (A)", "Time (s)", "t (ms)", "t", "Index"),
        *("Resistance (Ohm)", "Power (W)", "1/C^2", "Timestamp", "Sensor voltage (V)", "Item"),
    ],
)
def test_columns_that_are_not_the_readings(read, other):
    (sweep,) = read(f"{other},Voltage (V),Current (A)\n{rows(np.linspace(1, 2, 15), V, AMPS)}")
    assert_is_the_iv(sweep)
    assert sweep.temperature_K is None


@pytest.mark.parametrize(
    "text",
    [
        "CathodeI,CathodeV,AnodeI,AnodeV\n" + rows(-AMPS, 0, AMPS, V),
        "V1,I2,I1\n" + rows(V, -AMPS, AMPS),
        "ID,Vd,Id\n" + rows(np.arange(1, 16), V, AMPS),
        "i,V,I\n" + rows(np.arange(15), V, AMPS),
    ],
)
def test_the_swept_terminal_is_chosen(read, text):
    (sweep,) = read(text)
    assert_is_the_iv(sweep)


@pytest.mark.parametrize(
    "heading", ["I (a.u.)", "I (?A)", "I (x1e-6 A)", "Current (V)", "J (A/mm)"]
)
def test_a_unit_that_cannot_be_used_is_asked_for(read, heading):
    text = f"V,{heading}\n{rows(V, AMPS * 1e6)}"
    with pytest.raises(InputError, match=r"column 2.*--columns"):
        read(text)
    assert_is_the_iv(read(text, columns="V,2:uA")[0])


def test_a_missing_unit_is_noted_doubted_or_asked_for(read):
    assert "Assumed V and A" in notes(read("V,I\n" + rows(V, AMPS))[0])
    assert "--columns" in read("V,I\n" + rows(V, AMPS * 1e3))[0].doubts[0]
    with pytest.raises(InputError, match="C:pF"):
        read("V,C\n" + rows(BIAS, FARADS * 1e12))
    assert_is_the_cv(read("V,C\n" + rows(BIAS, FARADS * 1e12), columns="C:pF")[0])


def test_a_unit_written_once_serves_like_columns(read):
    first, second = read("V,I 300K (mA),I 320K\n" + rows(V, AMPS * 1e3, AMPS * 2e3))
    assert_is_the_iv(first)
    assert_is_the_iv(second, 2)
    assert "assumed from column 2" in notes(second)


@pytest.mark.parametrize(
    "text",
    [rows(V, AMPS), rows(AMPS, V), rows(np.arange(15), V, AMPS, 300), "x,y\n" + rows(V, AMPS)],
)
def test_unnamed_columns_are_assumed_aloud(read, text):
    (sweep,) = read(text)
    assert_is_the_iv(sweep)
    assert "Assumed from the numbers" in notes(sweep)


def test_an_unnamed_capacitance(read):
    assert_is_the_cv(read(rows(BIAS, FARADS))[0])


@pytest.mark.parametrize(
    "text",
    [
        rows(V, AMPS * 1e3),
        rows(V, AMPS, AMPS * 2),
        rows(V, V[::-1]),
        "V,I\n" + rows(np.arange(15), V, AMPS),
        "V,ln(I)\n" + rows(V, np.log(np.abs(AMPS))),
        "Time (s),Current (A)\n" + rows(V + 1, AMPS),
        "Wavelength (nm),Counts\n" + rows(V + 500, AMPS),
    ],
)
def test_unclear_columns_are_asked_for(read, text):
    with pytest.raises(InputError, match="--columns"):
        read(text)


@pytest.mark.parametrize(
    "choice",
    ["3,2:mA", "I=2:mA,V=3", " Knob , METER:mA ", "v=knob,i=meter:mA", "knob,2:mA,T=4:K"],
)
def test_columns_option(read, choice):
    (sweep,) = read("Current,meter,knob,x\n" + rows(1 + V, AMPS * 1e3, V, 300), columns=choice)
    assert_is_the_iv(sweep)
    assert sweep.temperature_K == (300 if "T=" in choice else None)


@pytest.mark.parametrize(
    ("text", "choice"),
    [
        (rows(AMPS * 1e3, V, 300), "I:mA,V,T"),
        ("amps,volts\n" + rows(AMPS, V), "V,I"),
        ("I,V\n" + rows(V, AMPS), "1,2"),
        ("Current,Voltage\n" + rows(AMPS, V), "Current,Voltage"),
        ("V,I1,I2\n" + rows(V, -AMPS, AMPS), "V,I2"),
        ("V,I1,I2\n" + rows(V, -AMPS, AMPS), "I2"),
        ("V,I\n" + rows(np.arange(15), V, AMPS), "2,3"),
    ],
)
def test_columns_option_on_other_tables(read, text, choice):
    (sweep,) = read(text, columns=choice)
    assert_is_the_iv(sweep)


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ("1,9", "no column '9'.* 2 “I”"),
        ("0,1", "no column '0'"),
        ("V,Strom", "no column 'Strom'"),
        ("1,1", "twice"),
        ("V,I:furlong", "not a unit"),
        ("V,I:pF", "not a unit of current"),
        ("V,", "missing"),
        ("", "missing"),
    ],
)
def test_a_bad_columns_option(read, choice, message):
    with pytest.raises(InputError, match=message):
        read("V,I\n" + rows(V, AMPS), columns=choice)


OMEGA = 2 * np.pi * 1e6
SIEMENS = np.linspace(1e-4, 3e-4, 15)
IMPEDANCE = 1 / (SIEMENS + 1j * OMEGA * FARADS)
SERIES_F, SERIES_OHM = -1 / (OMEGA * IMPEDANCE.imag), IMPEDANCE.real
LOSS = -IMPEDANCE.real / IMPEDANCE.imag


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("C (pF),G (uS)", (FARADS * 1e12, SIEMENS * 1e6)),
        ("CAPACITANCE (NF),CONDUCTANCE (MS)", (FARADS * 1e9, SIEMENS * 1e3)),
        ("Cp_AB,Gp_AB", (FARADS, SIEMENS)),
        ("CP_AC,GP_AC", (FARADS, SIEMENS)),
        ("C_F,G_S", (FARADS, SIEMENS)),
        ("C,Loss (nS)", (FARADS, SIEMENS * 1e9)),
        ("Cp,D", (FARADS, LOSS)),
        ("Cp,tan δ", (FARADS, LOSS)),
        ("Cp,Q", (FARADS, 1 / LOSS)),
        ("Cp,Rp (kΩ)", (FARADS, 1e-3 / SIEMENS)),
        ("Cp,R (MOhm)", (FARADS, 1e-6 / SIEMENS)),
        ("Cs,Rs", (SERIES_F, SERIES_OHM)),
        ("Series capacitance (F),Resistance (ohm)", (SERIES_F, SERIES_OHM)),
        ("Cs,D", (SERIES_F, LOSS)),
        ("Cs,Rs,Cp,Rp", (SERIES_F, SERIES_OHM, FARADS, 1 / SIEMENS)),
        ("C,1/C^2,G/w (F),G", (FARADS, FARADS**-2, SIEMENS / OMEGA, SIEMENS)),
        ("C,C^-2 (F^-2),1/C2,G", (FARADS, FARADS**-2, FARADS**-2, SIEMENS)),
    ],
)
def test_every_form_of_an_impedance_gives_cp_and_g(read, header, columns):
    (sweep,) = read(f"Frequency: 1 MHz\nDCV_AB,{header}\n{rows(BIAS, *columns)}")
    assert_is_the_cv(sweep)
    assert_allclose(sweep.conductance_S, SIEMENS, rtol=1e-9)
    assert_allclose(sweep.frequency_Hz, 1e6)


def test_the_series_form_needs_a_frequency(read):
    text = "V,Cs,Rs\n" + rows(BIAS, SERIES_F, SERIES_OHM)
    with pytest.raises(InputError, match="--frequency"):
        read(text)
    assert_is_the_cv(read(text, frequency_Hz=1e6)[0])
    assert_is_the_cv(read(text, "cv_1MHz.csv")[0])


def test_a_resistance_of_unknown_circuit_is_asked_for(read):
    text = "V,C,R\n" + rows(BIAS, SERIES_F, SERIES_OHM)
    with pytest.raises(InputError, match='"Cs=2,Rs=3"'):
        read(text)
    assert_is_the_cv(read(text, columns="Cs=2,Rs=3", frequency_Hz=1e6)[0])


def test_without_a_frequency_d_gives_no_conductance(read):
    (sweep,) = read("V,Cs,D\n" + rows(BIAS, SERIES_F, LOSS))
    assert_is_the_cv(sweep)
    assert sweep.conductance_S is None
    assert sweep.frequency_Hz is None


@pytest.mark.parametrize(
    "text",
    [
        "V,C,f (kHz)\n" + rows(BIAS, FARADS, 10) + rows(BIAS, FARADS, 1000),
        "V,C,f (kHz)\n" + rows(np.repeat(BIAS, 2), np.repeat(FARADS, 2), [10, 1000] * 15),
        "V,C 10kHz (F),C (F) @ 1 MHz\n" + rows(BIAS, FARADS, FARADS),
        "V,10 kHz,1 MHz\n" + rows(BIAS, FARADS, FARADS),
    ],
)
def test_each_frequency_is_a_sweep(read, text):
    sweeps = read(text)
    assert [sweep.frequency_Hz[0] for sweep in sweeps] == [1e4, 1e6]
    for sweep in sweeps:
        assert_is_the_cv(sweep)


def test_capacitance_against_frequency(read):
    hertz = np.geomspace(100, 1e6, 15)
    (sweep,) = read("Bias: -1 V\nFrequency [Hz],C [nF]\n" + rows(hertz, FARADS * 1e9))
    assert (sweep.kind, sweep.voltage_V[0]) == ("cf", -1)
    assert_allclose(sweep.frequency_Hz, hertz)
    sweeps = read("V,f,C\n" + rows(0, hertz, FARADS) + rows(-1, hertz, FARADS))
    assert [(sweep.kind, sweep.label) for sweep in sweeps] == [("cf", "0 V"), ("cf", "-1 V")]
