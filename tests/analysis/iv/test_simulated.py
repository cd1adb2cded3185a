"""The simulated samples, read through a driver with the meter's ranges, offset and noise."""

import numpy as np
import pytest

from analysis.iv import analyze_iv
from analysis.sample import Sample
from instruments import connect, parse_spec
from instruments.clock import VirtualClock
from instruments.roles import SourceSettings
from instruments.simulated import SimulatedSample, SimulatedStation
from tests.analysis.iv.curves import sweep_of


def measure(simulated, temperature_K):
    spec = parse_spec("smu", {"model": "keithley2450", "address": "GPIB0::18::INSTR"})
    clock = VirtualClock()
    with SimulatedStation(
        {"smu": spec}, clock=clock, samples={"": simulated}, temperature_K=temperature_K
    ) as station:
        smu = connect("smu", spec, clock=clock, visa_library=station.visa_library)
        smu.identify()
        smu.configure(SourceSettings(max_voltage_V=2, compliance_A=0.01))
        smu.enable_output()
        readings = []
        for bias_V in np.linspace(-2, 2, 201).round(6).tolist():
            smu.set_bias(bias_V)
            readings.append(smu.measure())
        smu.close()
    sweep = sweep_of(
        np.array([reading.voltage_V for reading in readings]),
        np.array([reading.current_A for reading in readings]),
        temperature_K,
        point_status=tuple(str(reading.status) for reading in readings),
    )
    sample = Sample(
        material=simulated.material, area_cm2=simulated.area_cm2, structure=simulated.structure
    )
    return analyze_iv(sweep, sample)


@pytest.mark.parametrize(
    ("preset", "temperature_K"),
    [
        *(("Au/n-GaN", kelvin) for kelvin in (80, 125, 200, 300, 400, 453)),
        ("WC/4H-SiC", 298),
        ("WC/4H-SiC", 398),
        ("PtSi/n-Si", 300),
        ("PtSi/n-Si", 453),
        ("Au/n-GaAs", 300),
        ("Au/TiO2/n-GaAs", 300),
        ("Si pn", 300),
    ],
)
def test_each_sample_gives_back_its_parameters(preset, temperature_K):
    simulated = SimulatedSample.model_validate(preset)
    result, truth = measure(simulated, temperature_K), simulated.truth(temperature_K)
    found = {name: estimate and estimate.value for name, estimate in result.best.values.items()}
    assert result.status == "ok", result.notes
    assert found["barrier_eV"] == pytest.approx(truth.get("barrier_eV"), abs=5e-4)
    assert found["ideality"] == pytest.approx(truth["ideality"], rel=1e-3)
    assert found["series_resistance_ohm"] == pytest.approx(truth["series_resistance_ohm"], rel=0.01)
