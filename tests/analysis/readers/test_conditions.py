"""Temperature and area, and tables that hold several sweeps."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from analysis.errors import InputError

from .curves import AMPS, BIAS, FARADS, IV, V, assert_is_the_iv, notes, rows, temperatures


@pytest.mark.parametrize(
    ("name", "kelvin"),
    [
        ("iv_300K.csv", 300),
        ("D3-77.5K-dark.txt", 77.5),
        ("iv_77p5K.csv", 77.5),
        ("iv_77,5 K.csv", 77.5),
        ("iv-200k", 200),
        ("IV300K.csv", 300),
        ("T=123_K.txt", 123),
        ("iv_T300.csv", 300),
        ("iv_25C.csv", 298.15),
        ("iv 25 °C.csv", 298.15),
        ("iv_-40C.csv", 233.15),
        ("iv_m40degC.csv", 233.15),
        ("annealed_200C_iv_80K.csv", 80),
        ("iv_300K_02.csv", 300),
        ("150K/iv.csv", 150),
        ("annealed 200C.csv", None),
        ("Ni_500C.csv", None),
        ("3C-SiC pad 2C T2.csv", None),
        ("load_10k_100kHz_100kOhm.csv", None),
        ("2024-05-06T10-32-00.csv", None),
        ("20240506T1032.csv", None),
        ("1N4148.csv", None),
    ],
)
def test_temperature_from_the_name(read, name, kelvin):
    assert read(IV, name)[0].temperature_K == approx(kelvin)


def test_in_the_name_of_a_cv_file_k_may_be_kilohertz(read):
    assert read("V,C\n" + rows(BIAS, FARADS), "cv_100k.csv")[0].temperature_K is None


@pytest.mark.parametrize(
    ("header", "kelvin", "area_cm2"),
    [
        ("# T = 77 K, Area = 0.5 mm2", 77, 0.005),
        ("Temperature (°C),-40\nContact area,2.5e-3,cm²", 233.15, 2.5e-3),
        ("Sample temperature: 25 deg C\nDiameter: 200 µm", 298.15, np.pi * 1e-4),
        ('Temperature [K]:,"300,5"\nArea [um^2]:,10000', 300.5, 1e-4),
        ("temperature_K=150\narea_cm2=0.01", 150, 0.01),
        ("Set temperature: 300 K\nTemperature: 296.2 K", 296.2, None),
        ("Anneal temperature: 400 C\nArea: 5", None, None),
        ("Au/n-GaN measured at 120 K", 120, None),
        ("Au/n-GaN annealed at 200 °C", None, None),
        ("Key,ba8f-77K1-25C\nTemperature: NaN", None, None),
        ("Temp 300", 300, None),
        ("Temperature (K),Area (cm2)\n250,0.01", 250, 0.01),
    ],
)
def test_conditions_from_the_header(read, header, kelvin, area_cm2):
    (sweep,) = read(f"{header}\n{IV}")
    assert (sweep.temperature_K, sweep.area_cm2) == (approx(kelvin), approx(area_cm2))


@pytest.mark.parametrize(
    ("name", "area_cm2"), [("a_0.5mm2.csv", 5e-3), ("d200um.csv", np.pi * 1e-4)]
)
def test_area_from_the_name(read, name, area_cm2):
    assert read(IV, name)[0].area_cm2 == approx(area_cm2)


def test_a_header_and_a_name_that_disagree_are_pointed_out(read):
    (sweep,) = read("T = 200 K\n" + IV, "iv_300K.csv")
    assert sweep.temperature_K == 200
    assert "the file's name has 300" in notes(sweep)


def test_two_temperatures_in_a_name_need_the_option(read):
    with pytest.raises(InputError, match="--temperature"):
        read(IV, "80K_300K.csv")
    assert read(IV, "80K_300K.csv", temperature_K=80)[0].temperature_K == 80


def test_a_temperature_that_may_be_kelvin_or_celsius_is_asked_for(read):
    text = "V,I,T\n" + rows(V, AMPS, 100) + rows(V, AMPS, 150)
    with pytest.raises(InputError, match='"T:K"'):
        read(text)
    assert temperatures(read(text, columns="T:K")) == [100, 150]
    assert temperatures(read(text, columns="T:C")) == approx([373.15, 423.15])
    single = "V,I,T\n" + rows(V, AMPS, 100)
    assert temperatures(read(single, temperature_K=100)) == [100]


def test_the_option_overrides_one_temperature_and_never_flattens_a_series(read):
    text = "V,I,T (K)\n" + rows(V, AMPS, 300)
    (sweep,) = read(text, temperature_K=295)
    assert sweep.temperature_K == 295
    assert "in place of the file's 300 K" in notes(sweep)
    series = read(text + rows(V, AMPS, 320), temperature_K=295)
    assert temperatures(series) == [300, 320]
    assert "--temperature is not used" in notes(series[0])


@pytest.mark.parametrize("kelvin", [0, -3, float("nan"), float("inf")])
def test_an_impossible_option(read, kelvin):
    with pytest.raises(InputError, match="--temperature must be above 0"):
        read(IV, temperature_K=kelvin)


@pytest.mark.parametrize(
    "text",
    [
        "V,I 300 K,I 320 K\n" + rows(V, AMPS, 2 * AMPS),
        "V,I_300K (mA),I_320K (mA)\n" + rows(V, 1e3 * AMPS, 2e3 * AMPS),
        "V,I (A) T=26.85°C,I (A) T=46.85°C\n" + rows(V, AMPS, 2 * AMPS),
        "Voltage (V),300 K,320 K\n" + rows(V, AMPS, 2 * AMPS),
        "V 300K 320K\n" + rows(V, AMPS, 2 * AMPS, separator=" "),
        "V,300,320\n" + rows(V, AMPS, 2 * AMPS),
        "V,T=300,T=320\n" + rows(V, AMPS, 2 * AMPS),
        "V300,I300,V320,I320\n" + rows(V, AMPS, V, 2 * AMPS),
        "I_300K,V_300K,I_320K,V_320K\n" + rows(AMPS, V, 2 * AMPS, V),
        "300 K,,320 K,\nV,I,V,I\n" + rows(V, AMPS, V, 2 * AMPS),
        "300,,320,\nV,I,V,I\n" + rows(V, AMPS, V, 2 * AMPS),
        "V,I,V,I\nV,mA,V,mA\n,300,,320\n" + rows(V, 1e3 * AMPS, V, 2e3 * AMPS),
        "V,I,V,I\n300 K,,320 K,\n" + rows(V, AMPS, V, 2 * AMPS),
        "Voltage,Current,Current\nV,A,A\n,300 K,320 K\n" + rows(V, AMPS, 2 * AMPS),
        "A,B,C\nV,A,A\n--,300 K,320 K\n" + rows(V, AMPS, 2 * AMPS),
        "V,I,T,,V,I,T\n" + rows(V, AMPS, 300, "", V, 2 * AMPS, 320),
        "T (K),V,I\n" + rows([300, 320] * 15, np.repeat(V, 2), np.c_[AMPS, 2 * AMPS].ravel()),
        "T (K),V,I\n300" + rows("", V, AMPS) + "320" + rows("", V, 2 * AMPS),
        "V,I\n# T = 300 K\n" + rows(V, AMPS) + "\n# T = 320 K\n" + rows(V, 2 * AMPS),
        "300 K\nV,I\n" + rows(V, AMPS) + "\n320 K\nV,I\n" + rows(V, 2 * AMPS),
        "Setpoint (K),Sample temperature (K),V,I\n"
        + rows(301, 300, V, AMPS)
        + rows(321, 320, V, 2 * AMPS),
    ],
)
def test_a_table_of_two_temperatures(read, text):
    first, second = sweeps = read(text)
    assert temperatures(sweeps) == approx([300, 320])
    assert [sweep.label for sweep in sweeps] == ["300 K", "320 K"]
    assert_is_the_iv(first)
    assert_is_the_iv(second, 2)


def test_pairs_of_different_length(read):
    text = "V,I 300K,V,I 320K\n" + rows(V, AMPS, V, AMPS) + "--,--,0.55,0.1\n,,0.6,0.2\n"
    assert [len(sweep) for sweep in read(text)] == [15, 17]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    step_K=st.sampled_from([1, 2, 5, 25, -10]),
    count=st.integers(1, 6),
    jitter=st.sampled_from([0, 0.01, 0.05]),
    shape=st.sampled_from(["up", "there and back", "up, then down"]),
    seed=st.integers(0, 1000),
)
def test_a_jittering_temperature_column_gives_one_sweep_a_setpoint(
    read, step_K, count, jitter, shape, seed
):
    random = np.random.default_rng(seed)
    text, means = "T (K),V,I\n", []
    for index in range(count):
        order = {"up": np.r_[:15], "there and back": np.r_[:15, 14:-1:-1]}.get(
            shape, np.r_[:15][:: (-1) ** index]
        )
        readings = 200 + step_K * (index + random.normal(0, jitter, len(order)))
        text += rows(readings, V[order], AMPS[order])
        means.append(readings.mean())
    assert temperatures(read(text)) == approx(means)


@pytest.mark.parametrize(
    ("readings", "kelvin"),
    [
        ([300, 301] * 7 + [300], 300.467),
        ([300] * 7 + [0] + [300] * 7, 300),
        ([300] * 7 + [900] + [300] * 7, 300),
    ],
)
def test_a_flickering_or_glitching_sensor_does_not_split_a_sweep(read, readings, kelvin):
    (sweep,) = read("T (K),V,I\n" + rows(readings, V, AMPS))
    assert sweep.temperature_K == approx(kelvin, abs=1e-3)


def test_a_drifting_sweep_is_doubted(read):
    (sweep,) = read("T (K),V,I\n" + rows(np.linspace(300, 310, 15), V, AMPS))
    assert "moved by 10.0 K" in sweep.doubts[0]


def test_a_temperature_visited_twice_gives_two_sweeps(read):
    sweeps = read("T (K),V,I\n" + "".join(rows(kelvin, V, AMPS) for kelvin in (300, 320, 300)))
    assert [sweep.label for sweep in sweeps] == ["300 K, sweep 1", "320 K", "300 K, sweep 2"]


def test_repeats_are_split_and_other_orders_are_not(read):
    assert [len(sweep) for sweep in read(IV + rows(V, AMPS))] == [15, 15]
    shuffled = np.random.default_rng(1).permutation(15)
    for order in (np.r_[:15, 14:-1:-1], np.r_[4:-1:-1, 4:15], np.r_[4:15, 4:-1:-1], shuffled):
        (sweep,) = read("V,I\n" + rows(V[order], AMPS[order]))
        assert sweep.voltage_V.tolist() == V[order].tolist()


def test_a_column_of_diodes(read):
    sweeps = read("Diode,V,I\n" + rows("A1", V, AMPS) + rows("B2", V[::-1], AMPS[::-1]))
    assert [sweep.diode for sweep in sweeps] == ["A1", "B2"]


def test_columns_under_the_same_conditions_do_not_share_a_series(read):
    sweeps = read("V,I pad1,I pad2\n" + rows(V, AMPS, AMPS))
    assert [(sweep.diode, sweep.label) for sweep in sweeps] == [("pad 1",) * 2, ("pad 2",) * 2]
    sweeps = read("V1,I1,T1 (K),V2,I2,T2 (K)\n" + rows(V, AMPS, 300, V, AMPS, 320))
    assert [(sweep.diode, sweep.temperature_K) for sweep in sweeps] == [("", 300), ("", 320)]


@pytest.mark.parametrize("entries", ["Freq=1MHz; Level=30mV; T=250K", "f = 1 MHz, T = 250 K"])
def test_entries_just_above_the_headings_are_no_headings(read, entries):
    (sweep,) = read(f"{entries}\nV,C,D\n" + rows(BIAS, FARADS, 0.01))
    assert (sweep.temperature_K, sweep.frequency_Hz[0]) == (250, 1e6)


def test_conditions_below_the_table(read):
    assert temperatures(read(IV + "\nTemperature,250 K\n")) == [250]


def test_numbers_in_headings_that_may_not_be_temperatures(read):
    text = "V,I25,I50\n" + rows(V, AMPS, AMPS)
    assert temperatures(read(text)) == [None, None]
    assert '"T:C"' in notes(read(text)[0])
    assert temperatures(read(text, columns="T:C")) == approx([298.15, 323.15])
