import math
from dataclasses import replace

import pytest
from pytest import approx

from analysis.series import compare_diodes
from tests.analysis.series.made_up import SAMPLE, capacitance, forward

AREAS = (1e-4, 1e-3, 4e-3, 1e-2)


def sized(barrier=lambda area: 0.8, leakage=lambda area, edge: 1e-6 * area, areas=AREAS):
    return [
        forward(
            300,
            barrier(area),
            sample=replace(SAMPLE, area_cm2=area),
            leakage=leakage(area, 2 * math.sqrt(math.pi * area)),
            diode=f"{area:g}",
        )
        for area in areas
    ]


def test_one_diode_has_no_comparison():
    assert compare_diodes(sized(areas=[1e-3])) == {}


def test_published_gaas_with_and_without_titania():
    """Yahiaoui 2017. The uncertain A* is the same for both, and cancels."""
    bare = replace(SAMPLE, richardson_stderr_A_cm2_K2=10)
    coated = replace(bare, insulator_thickness_nm=5)
    fits = compare_diodes(
        [forward(300, 0.603, 1.618, coated, diode="a"), forward(300, 0.609, 1.658, bare, diode="b")]
    )
    shift = fits["diode a"]["barrier_shift_eV"]
    assert (shift.value, shift.stderr) == approx((-0.006, math.sqrt(2) * 1e-4), rel=1e-3)
    assert fits["diode a"]["ideality_shift"].value == approx(-0.04)
    assert fits["diode a"].details["reference"] == "b"
    assert fits["area_dependence"].details["status"] == "refused"


def test_diodes_meet_at_a_temperature_that_most_have():
    measured = {"a": (100, 200, 300), "b": (100, 200.5), "c": (400,)}
    results = [forward(t, t / 400, diode=name) for name in measured for t in measured[name]]
    fits = compare_diodes([*results, capacitance(200, 1.0, 1e17, diode="a")])
    assert [fits[f"diode {name}"].details["temperature_K"] for name in "ab"] == [200, 200.5]
    assert fits["diode a"]["doping_cm3"].value == 1e17
    assert fits["diode c"].details["status"] == "refused"


def test_a_barrier_that_falls_with_area():
    found = compare_diodes(sized(lambda area: 0.7 - 0.03 * math.log10(area)))["area_dependence"]
    assert found["barrier_per_decade_eV"].value == approx(-0.03)
    assert found.details["barrier_depends_on_area"] is True
    assert found.details["ideality_depends_on_area"] is False


def test_two_diodes_decide_nothing():
    found = compare_diodes(sized(lambda area: 0.8 - area, areas=AREAS[::3]))["area_dependence"]
    assert found.details["status"] == "doubtful"
    assert found.details["barrier_depends_on_area"] is None


@pytest.mark.parametrize(
    ("bulk", "rim", "scaling"), [(1e-6, 0, "area"), (0, 1e-8, "perimeter"), (1e-6, 1e-8, "both")]
)
def test_leakage_is_parted_into_area_and_edge(bulk, rim, scaling):
    fits = compare_diodes(sized(leakage=lambda area, edge: bulk * area + rim * edge))
    found = fits["leakage_scaling"]
    assert found.details["scales_with"] == scaling
    assert found["area_leakage_A_cm2"].value == approx(bulk, abs=1e-12)
    assert found["edge_leakage_A_cm"].value == approx(rim, abs=1e-14)


def test_leakage_that_ignores_size_and_leakage_in_the_noise():
    flat = compare_diodes(sized(leakage=lambda area, edge: 1e-9))["leakage_scaling"]
    assert flat.details["scales_with"] == "neither"
    lost = compare_diodes(sized(leakage=lambda area, edge: None))["leakage_scaling"]
    assert lost.details["status"] == "refused" and lost.notes
