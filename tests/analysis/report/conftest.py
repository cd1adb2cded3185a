from dataclasses import replace

import pytest

from analysis import analyze
from tests.analysis.report.samples import AREA_CM2, SAMPLE, cv_sweep, iv_sweep


@pytest.fixture(scope="package")
def series():
    """I-V and C-V at five temperatures. At 300 K the five highest readings are at compliance."""
    status = ("ok",) * 96 + ("compliance",) * 5
    sweeps = [
        sweep
        for kelvin in (300, 200, 250, 350, 400)
        for sweep in (
            iv_sweep(kelvin, point_status=status if kelvin == 300 else None),
            cv_sweep(kelvin),
        )
    ]
    return analyze(sweeps, SAMPLE)


@pytest.fixture(scope="package")
def diodes():
    """Three sizes of diode, whose barrier falls by 20 meV with each tenfold area."""
    sizes = {"small": (0.1, 0.90), "medium": (1, 0.88), "large": (10, 0.86)}
    sweeps = [
        iv_sweep(barrier_eV=barrier, area=size * AREA_CM2, diode=name, source=f"{name}.csv")
        for name, (size, barrier) in sizes.items()
    ]
    samples = {name: replace(SAMPLE, area_cm2=size * AREA_CM2) for name, (size, _) in sizes.items()}
    return analyze(sweeps, samples)
