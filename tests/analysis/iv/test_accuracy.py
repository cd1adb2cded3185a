"""The best fit against curves whose parameters are known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from analysis import physics
from analysis.iv import analyze_iv, provisional_fit
from benchmarks.iv_families import (
    FAMILIES,
    MEDIAN_ERROR,
    QUANTITIES,
    SAMPLE,
    draw_case,
    is_right,
    read_cases,
    recombining,
)
from tests.analysis.iv.curves import (
    DIODE,
    VOLTAGE,
    analyse,
    analyse_diode,
    assert_recovers,
    noisy,
    readings,
    says,
    sweep_of,
    through_changing_resistance,
)


def score(case):
    result = analyze_iv(case.sweep, SAMPLE)
    best, limit = result.best, case.limit["barrier_eV"]
    error = {name: abs(best[name].value - case.truth[name]) for name in QUANTITIES}
    return {
        "ok": result.status == "ok",
        "right": is_right(case, {name: best[name].value for name in QUANTITIES}),
        "error": error["barrier_eV"] / limit / MEDIAN_ERROR,
        "stated": best["barrier_eV"].stderr / limit,
        **{name: error[name] <= 1.96 * best[name].stderr for name in QUANTITIES},
    }


def assert_at_the_limit(cases):
    scores = pd.DataFrame(map(score, cases))
    assert scores["right"].mean() >= 0.98
    assert scores["ok"].mean() >= 0.98
    assert scores["error"].median() <= 1.3
    assert scores["stated"].median() <= 2
    assert scores[list(QUANTITIES)].mean().min() >= 0.9


def test_curves_from_ngspice_are_fitted_at_the_statistical_limit(reference):
    assert_at_the_limit(read_cases(reference / "spice-iv"))


def test_generated_curves_are_fitted_at_the_statistical_limit():
    assert_at_the_limit(draw_case(family, seed) for family in FAMILIES for seed in range(10))


def test_errors_cover_the_truth_when_the_noise_is_correlated():
    exact, covered = DIODE.current(VOLTAGE), []
    for seed in range(40):
        white = np.random.default_rng([1, seed]).normal(size=len(exact))
        drifting = exact * (1 + 0.01 * lfilter([1], [1, -0.85], white))
        barrier = provisional_fit(sweep_of(current=noisy(drifting, seed=seed)), SAMPLE)[
            "barrier_eV"
        ]
        covered.append(abs(barrier.value - DIODE.barrier_eV) < 1.96 * barrier.stderr)
    assert np.mean(covered) >= 0.9


@pytest.mark.parametrize("growth", [lambda u: 1 + u / 5, lambda u: (1 + u / 3) ** -0.5])
def test_a_changing_resistance_does_not_drag_the_fit(growth):
    result = analyse(current=noisy(through_changing_resistance(growth)))
    assert_recovers(result.best, names=("barrier_eV", "ideality"))
    assert result.best.details["added"] == []
    assert result.excluded["Rs not constant"][-1] == len(VOLTAGE) - 1
    assert result.status == "ok"


def test_a_meters_range_changes_cost_no_points():
    exact = DIODE.current(VOLTAGE)
    decade = np.floor(np.log10(np.abs(exact) + 1e-8))
    result = analyse(current=noisy(exact * (1 + 4e-4 * (-1) ** decade), relative=1e-4))
    assert result.best.window_V == (0.0, 1.5)


def test_a_shunt_is_added_and_measured():
    best = analyse_diode(replace(DIODE, shunt_ohm=1e6)).best
    assert_recovers(best)
    assert best.details["added"] == ["shunt"]
    assert best["shunt_resistance_ohm"].value == pytest.approx(1e6, rel=0.01)


def test_the_main_diode_is_given_beside_a_low_barrier_patch():
    patch = replace(DIODE, barrier_eV=0.75, ideality=1.5, series_resistance_ohm=1e6)
    diode = replace(DIODE, barrier_eV=1.0, patch=patch)
    best = analyse_diode(diode).best
    assert_recovers(best, diode)
    assert best.details["added"] == ["second diode"]
    assert best["second_ideality"].value == pytest.approx(1.5, rel=0.02)


@pytest.mark.parametrize("share", [0.01, 0.3])
@pytest.mark.parametrize(("shunt_ohm", "added"), [(np.inf, []), (1e7, ["shunt"])])
def test_the_main_diode_is_given_beside_recombination(share, shunt_ohm, added):
    diode = recombining(replace(DIODE, barrier_eV=1.0, ideality=1.05, shunt_ohm=shunt_ohm), share)
    best = analyse_diode(diode).best
    assert_recovers(best, diode)
    assert set(best.details["added"]) - {"offset"} == {*added, "recombination"}
    assert best["recombination_ideality"].value == pytest.approx(2.0, rel=0.02)


def test_rhodericks_form_is_recognised():
    current = physics.rhoderick_current_A(VOLTAGE, np.log(DIODE.saturation_A), 1.2, 50.0, 300.0)
    best = analyse(current=noisy(current)).best
    assert_recovers(best)
    assert (best.details["form"], best.details["added"]) == ("rhoderick", [])


def test_reverse_leakage_does_not_move_the_fit():
    leaky = readings() * np.exp(-8 * np.minimum(VOLTAGE, 0))
    plain = analyse().best["barrier_eV"]
    assert analyse(current=leaky).best["barrier_eV"].value == pytest.approx(
        plain.value, abs=plain.stderr / 2
    )


def test_without_a_bend_rs_is_null_with_a_limit():
    result = analyse_diode(replace(DIODE, series_resistance_ohm=1e-3), VOLTAGE[VOLTAGE < 0.35])
    assert result.best["series_resistance_ohm"] is None
    assert result.best.details["series_resistance_limit_ohm"] > 1e-3
    assert says(result, "no clear bend")
    assert_recovers(result.best, names=("barrier_eV", "ideality"))


@pytest.mark.parametrize(
    ("given", "barrier_stderr"),
    [
        ({"area_stderr_cm2": 2.83e-4}, 0.025852 * 0.1),
        ({"richardson_stderr_A_cm2_K2": 5.28}, 0.025852 * 0.2),
        ({"temperature_stderr_K": 1.0}, 0.8 / 300 + 2 * 8.617e-5),
    ],
)
def test_the_samples_uncertainties_propagate(given, barrier_stderr):
    best = analyse(sample=replace(SAMPLE, **given)).best
    assert best["barrier_eV"].stderr == pytest.approx(barrier_stderr, rel=0.01)
    assert best.details["barrier_fit_stderr_eV"] < 1e-4


def test_the_provisional_fit_waits_for_a_diode_and_ends_as_the_final_one():
    current = readings()
    so_far = [
        provisional_fit(sweep_of(VOLTAGE[:n], current[:n]), SAMPLE) for n in (3, 60, 102, 130)
    ]
    assert so_far[:3] == [None] * 3
    assert_recovers(so_far[3], names=("barrier_eV", "ideality"))
    assert provisional_fit(sweep_of(), SAMPLE).values == analyse().best.values


def test_a_long_sweep_is_fitted_and_its_curves_stay_short():
    result = analyse(np.linspace(-1, 1.5, 10_000))
    assert_recovers(result.best)
    assert result.status == "ok"
    assert len(result.best.curves["fit"].x) <= 1500
