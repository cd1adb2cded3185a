"""The samples' capacitance beside DEVSIM's solutions of Poisson's equation."""

import math

import numpy as np
import pandas as pd
import pytest

from instruments.simulated import SimulatedSample
from instruments.simulated.diode import Diode

AREA_CM2 = 2.83e-3


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("uniform-125K.csv", {}),
        ("uniform-453K.csv", {}),
        ("series-resistance.csv", {"series_resistance": 300}),
        ("p-type.csv", {"type": "p"}),
        ("mis.csv", {"structure": "mis"}),
    ],
)
def test_the_capacitance_agrees_to_half_a_percent(reference, name, changes):
    truth = pd.read_csv(reference / "tcad-cv" / "truth.csv", index_col="file").loc[name]
    solved = pd.read_csv(reference / "tcad-cv" / name)
    parameters = {"material": "GaN", "area": AREA_CM2, "effective_mass": 0.22, **changes}
    parameters["doping"] = truth.doping_cm3
    if name == "mis.csv":
        parameters["flat_band"] = truth.flat_band_V
        parameters["oxide_thickness"] = 3.9 * 8.854188e-7 * AREA_CM2 / truth.oxide_capacitance_F
    else:
        parameters["barrier"] = truth.barrier_eV
    diode = Diode(SimulatedSample(**parameters))
    ratios = [
        diode.admittance(bias_V, kelvin, hertz).imag / (2 * math.pi * hertz) / capacitance_F
        for bias_V, capacitance_F, _, hertz, kelvin in solved.to_numpy()
    ]
    assert np.sqrt(np.mean((np.array(ratios) - 1) ** 2)) < 0.005
