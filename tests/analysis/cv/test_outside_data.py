"""Curves from DEVSIM and from real meters."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from analysis.cv import analyze_cv
from analysis.readers import read_file
from analysis.sample import Sample
from tests.analysis.cv.devices import SAMPLE

JUNCTIONS = ["uniform-125K", "uniform-300K", "uniform-453K", "series-resistance", "p-type"]


def tcad(reference, name):
    truth = pd.read_csv(reference / "tcad-cv" / "truth.csv", index_col="file").loc[f"{name}.csv"]
    return analyze_cv(read_file(reference / "tcad-cv" / f"{name}.csv")[0], SAMPLE), truth


@pytest.mark.parametrize("name", JUNCTIONS)
def test_tcad_diodes(reference, name):
    result, truth = tcad(reference, name)
    assert result.status == "ok"
    assert result.best["doping_cm3"].value == approx(truth.doping_cm3, rel=0.01)
    assert result.best["built_in_V"].value == approx(truth.built_in_V, abs=0.01)
    assert result.best["barrier_eV"].value == approx(truth.barrier_eV, abs=0.01)


def test_tcad_step(reference):
    result, truth = tcad(reference, "step")
    assert result.best["doping_cm3"].value == approx(truth.doping_cm3, rel=0.01)
    assert result.best["step_depth_um"].value == approx(0.2, rel=0.02)
    profile = result.methods["profile"].curves["doping"]
    share = np.interp([0.14, 0.2, 0.4], profile.x, profile.y) / truth.doping_cm3
    assert share == approx([1.0, 0.7, 0.4], abs=0.04)


def test_tcad_capacitor(reference):
    result, truth = tcad(reference, "mis")
    assert result.best["oxide_capacitance_F"].value / truth.oxide_capacitance_F == approx(1, 0.02)
    assert result.best["doping_cm3"].value == approx(truth.doping_cm3, rel=0.05)
    assert result.best["flat_band_V"].value == approx(truth.flat_band_V, abs=0.05)


def test_a_measured_mos_capacitor(reference):
    sweep = read_file(reference / "measured" / "easyexpert-mos-cv.csv")[0]
    result = analyze_cv(replace(sweep, temperature_K=295.0))
    assert (result.best.details["structure"], result.polarity) == ("mis", -1)
    assert 1 < result.best["oxide_capacitance_F"].value / sweep.capacitance_F.max() < 1.03
    assert -2.4 < result.best["flat_band_V"].value < -1.6
    assert "inversion" in result.best.details["regions_V"]


def test_measured_junctions_that_are_not_straight_are_doubted(reference):
    folder = reference / "measured"
    cells = sorted(folder.glob("C-V_SAMPLE_*.txt"))
    assert len(cells) == 3
    for path, polarity in [*((cell, 1) for cell in cells), (folder / "iccap-cv.mdm", -1)]:
        result = analyze_cv(read_file(path)[0], Sample(permittivity=10))
        assert (result.best.details["structure"], result.polarity) == ("schottky", polarity)
        assert "not one straight line" in result.doubts[0]
        if path in cells:
            assert 5e15 < result.best["doping_cm3"].value < 5e16
