"""Outside files: each is read as its README says, and its analysis says what is expected."""

import numpy as np
import pytest
from pytest import approx

from analysis import Sample, analyze_sweep
from analysis.readers import expand_paths, read_file

from .curves import notes, temperatures

CELSIUS = [4, 10, 20, 30, 40, 50, 60, 70, 80, 90]
# Kind, points of each sweep, temperatures, and the last reading of the first sweep.
MEASURED = {
    "1n5819.csv": ("iv", [37], [None], (0.302, 26.5e-3)),
    "C-V_SAMPLE_f1_T=123_K.txt": ("cv", [65], [123], (0.7, 2.417944e-8)),
    "C-V_SAMPLE_f1_T=203_K.txt": ("cv", [65], [203], (0.7, 8.243101e-08)),
    "C-V_SAMPLE_f1_T=303_K.txt": ("cv", [65], [303], (0.7, 1.457683e-07)),
    "easyexpert-diode.csv": ("iv", [101], [None], (40, 1.61065e-4)),
    "easyexpert-failed.csv": ("iv", [101], [None], (1, -0.0500026)),
    "easyexpert-mos-cv.csv": ("cv", [51], [None], (5, 1.75736e-11)),
    "easyexpert-short-1n4148.csv": ("iv", [31], [298.15], (1.5, 0.0499995)),
    "gan-ivt-extract.csv": (
        "iv",
        [81, 81, 81, 41, 81, 81, 69],
        [80, 120, 160, 200, 240, 300, 400],
        (-0.10, 1.63266e-09),
    ),
    "iccap-cv.mdm": ("cv", [36], [None], (3, 1.025e-10)),
    "iccap-iv.mdm": ("iv", [391], [None], (-0.9, -0.0038817)),
    "keithley2450-buffer.csv": ("iv", [211], [None], (9.99911022, 0.09346072)),
    "keithley4200.xls": ("iv", [201] * 2 + [401] * 6, [None] * 8, (-1, -9.553607e-8)),
    "kickstart_121.1K.csv": ("iv", [50], [121.1], (4.9995222, 0.03953655)),
    "labview-decimal-comma.lvm": ("iv", [20], [None], (0.95, 0.028227)),
    "origin-wide.dat": ("iv", [51] * 10, [c + 273.15 for c in CELSIUS], (0.772, 4.228e-3)),
    "pymeasure-not-rectifying.csv": ("iv", [50], [None], (0.5, 4.178735e-9)),
    "schottky-jvt.xlsx": ("iv", [704] * 11, list(range(300, 401, 10)), (1.499999, 6.386392)),
    "wc-sic-jvt-extract.csv": (
        "iv",
        [58, 61, 61, 58, 61],
        [298.15, 323.15, 348.15, 373.15, 398.15],
        (0.640, 2.3714e-02),
    ),
}


@pytest.mark.parametrize("name", MEASURED)
def test_a_measured_file_opens_with_no_option(reference, name):
    kind, points, kelvin, last = MEASURED[name]
    sweeps = read_file(reference / "measured" / name)
    assert [(sweep.kind, len(sweep)) for sweep in sweeps] == [(kind, count) for count in points]
    assert temperatures(sweeps) == approx(kelvin)
    readings = sweeps[0].current_A if kind == "iv" else sweeps[0].capacitance_F
    assert (sweeps[0].voltage_V[-1], readings[-1]) == approx(last, rel=1e-6, abs=0)
    assert all(sweep.per_area == (name == "schottky-jvt.xlsx") for sweep in sweeps)


@pytest.mark.parametrize("folder", ["spice-iv", "tcad-cv"])
def test_computed_files_read_as_numpy_reads_them(reference, folder):
    paths = [path for path in expand_paths([reference / folder]) if path.name != "truth.csv"]
    assert len(paths) == len((reference / folder / "truth.csv").read_text().splitlines()) - 1
    for path in paths:
        (sweep,) = read_file(path)
        table = np.loadtxt(path, delimiter=",", skiprows=1)
        arrays = (sweep.voltage_V, sweep.current_A, sweep.capacitance_F, sweep.conductance_S)
        arrays += (sweep.frequency_Hz, np.full(len(sweep), sweep.temperature_K))
        found = np.column_stack([array for array in arrays if array is not None])
        table[table > 9e37] = np.nan
        np.testing.assert_array_equal(found, table)


def test_what_headers_say(reference):
    (cell,) = read_file(reference / "measured/C-V_SAMPLE_f1_T=123_K.txt")
    assert (cell.area_cm2, cell.frequency_Hz[0]) == (0.57, 1e5)
    assert cell.conductance_S[0] == approx(1 / 2370.886)
    (mos,) = read_file(reference / "measured/easyexpert-mos-cv.csv")
    assert mos.conductance_S[0] == approx(2 * np.pi * 1e5 * 2.96769e-11 * 0.0189781)
    assert read_file(reference / "measured/easyexpert-short-1n4148.csv")[0].compliance_A == 0.05
    assert "°C is assumed" in notes(read_file(reference / "measured/origin-wide.dat")[0])


@pytest.fixture
def analysed(reference):
    """One sweep of a measured file, at room temperature unless the file knows better."""

    def read_and_analyze(name, index=0, **sample):
        path = reference / "measured" / name
        sweep = read_file(path)[index]
        if sweep.temperature_K is None:
            sweep = read_file(path, temperature_K=298.15)[index]
        return analyze_sweep(sweep, Sample(**sample))

    return read_and_analyze


@pytest.mark.parametrize(
    ("name", "index", "sample", "ideality", "barrier_eV"),
    [
        ("schottky-jvt.xlsx", 0, {"richardson_A_cm2_K2": 40.8}, (1.08, 0.03), (1.17, 0.02)),
        ("schottky-jvt.xlsx", 10, {"richardson_A_cm2_K2": 40.8}, (1.01, 0.03), (1.23, 0.02)),
        (
            "wc-sic-jvt-extract.csv",
            4,
            {"area_cm2": 1, "richardson_A_cm2_K2": 146},
            (1.05, 0.04),
            (1.072, 0.015),
        ),
        ("1n5819.csv", 0, {}, (1.043, 0.02), None),
        ("easyexpert-short-1n4148.csv", 0, {}, (1.9, 0.1), None),
    ],
)
def test_from_file_to_the_expected_numbers(analysed, name, index, sample, ideality, barrier_eV):
    best = analysed(name, index, **sample).best
    assert best["ideality"].value == approx(ideality[0], abs=ideality[1])
    if barrier_eV:
        assert best["barrier_eV"].value == approx(barrier_eV[0], abs=barrier_eV[1])
    else:
        assert best["barrier_eV"] is None


@pytest.mark.parametrize(
    ("name", "index", "status", "words"),
    [
        ("easyexpert-failed.csv", 0, "refused", "compliance"),
        ("pymeasure-not-rectifying.csv", 0, "refused", "does not rectify"),
        ("keithley4200.xls", 3, "doubtful", "at 0 V"),
        ("gan-ivt-extract.csv", 0, "doubtful", "far from ideal"),
    ],
)
def test_from_file_to_the_expected_verdict(analysed, name, index, status, words):
    result = analysed(name, index)
    assert result.status == status
    assert words in " ".join(result.notes)


@pytest.mark.parametrize("name", ["easyexpert-diode.csv", "iccap-iv.mdm"])
def test_forward_at_negative_voltage(analysed, name):
    assert analysed(name).polarity == -1
