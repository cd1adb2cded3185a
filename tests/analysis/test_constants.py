import math

import numpy as np
import pytest
from pytest import approx

from analysis import Sample, Sweep
from analysis.constants import resolve


def constants(sample, **fields):
    return resolve(sample, Sweep(source="a", kind="iv", voltage_V=np.zeros(0), **fields))


def test_the_sample_overrides_its_material_and_the_file():
    found = constants(
        Sample(material="Si", doping_type="p", permittivity=12, area_cm2=2), area_cm2=3
    )
    assert (found.richardson_A_cm2_K2, found.permittivity, found.area_cm2) == (32, 12, 2)


def test_densities_have_an_exact_area_of_one():
    found = constants(Sample(area_cm2=2, area_stderr_cm2=0.1), per_area=True)
    assert (found.area_cm2, found.area_stderr_cm2) == (1, 0)


def test_a_mass_alone_gives_the_richardson_constant():
    assert constants(Sample(effective_mass=0.22)).richardson_A_cm2_K2 == approx(26.44, abs=0.01)


@pytest.mark.parametrize("value", [0, -1, math.nan, math.inf])
def test_what_is_no_positive_number_is_unknown(value):
    assert constants(Sample(area_cm2=value), temperature_K=value).stated() == {}
