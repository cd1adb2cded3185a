"""The procedures in a user's own PyMeasure script, with PyMeasure's own Worker."""

import math
from contextlib import closing
from itertools import pairwise
from threading import Thread

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymeasure.experiment import Procedure, Results, Worker

from procedures import (
    CFProcedure,
    CVProcedure,
    IVProcedure,
    Supervisor,
    TemperatureProcedure,
    points,
)
from procedures.temperature import Stability


@pytest.fixture
def bench(simulated_station):
    return simulated_station()


@pytest.fixture
def rack(bench):
    with closing(bench.rack()) as rack:
        yield rack


@pytest.fixture
def work(bench, tmp_path):
    def run(kind, abort_at=None, **parameters):
        procedure = kind(supervisor=Supervisor(bench.clock), **parameters)
        path = str(tmp_path / "rows.csv")
        worker = Worker(Results(procedure, path))
        if abort_at:
            readings = bench.simulator.audit.log_readings()
            worker.should_stop = lambda: len(readings) >= abort_at
        worker.start()
        Thread.join(worker)
        return procedure, Results.load(path).data

    return run


def test_an_i_v_sweep_keeps_each_readings_status(work, rack, bench):
    span = {"start": 0, "stop": 1.5, "step": 0.1, "round_trip_enabled": True}
    procedure, rows = work(IVProcedure, smu=rack["smu"], cryostat=rack["cryostat"], **span)
    assert procedure.status == Procedure.FINISHED and len(rows) == 31
    assert (rows["Status"] == "compliance").equals(rows["Current (A)"] > 0.999e-3)
    assert set(rows["Status"]) == {"ok", "compliance"}
    assert rows["Temperature (K)"].between(294.9, 295.1).all()
    assert not bench.simulator.bias_on("smu")


def test_an_abort_ramps_the_bias_off(work, rack, bench):
    procedure, rows = work(IVProcedure, abort_at=8, smu=rack["smu"], start=-5, stop=0, step=0.1)
    assert procedure.status == Procedure.ABORTED and 0 < len(rows) <= 8
    assert not bench.simulator.bias_on("smu") and bench.simulator.audit.max_step_V <= 0.1 + 1e-9


def test_every_c_v_point_is_a_fresh_reading_at_1_mhz(work, rack, bench):
    _, rows = work(CVProcedure, lcr=rack["lcr"], voltages=[0, -1, -1, -1, -2])
    assert rows["Capacitance (F)"].nunique() == 5 and set(rows["Frequency (Hz)"]) == {1e6}
    assert rows["Capacitance (F)"][0] > rows["Capacitance (F)"][1] > rows["Capacitance (F)"][4]
    assert not bench.simulator.bias_on("lcr")


def test_a_c_f_sweep_visits_each_frequency(work, rack):
    _, rows = work(CFProcedure, lcr=rack["lcr"], bias=-1, frequencies=[1e3, 1e5, 1e6])
    assert rows["Frequency (Hz)"].tolist() == [1e3, 1e5, 1e6]
    assert rows["Conductance (S)"].is_monotonic_increasing


def test_passing_through_the_band_on_an_overshoot_is_not_stable(work, rack):
    settings = {"target": 305, "rate": 10, "band": 0.3, "hold": 30, "drift": 0.2}
    procedure, rows = work(TemperatureProcedure, cryostat=rack["cryostat"], **settings)
    sample_K, time_s = rows["Temperature (K)"], rows["Time (s)"]
    assert procedure.status == Procedure.FINISHED and sample_K.max() > 305.3
    assert sample_K[time_s >= time_s.max() - 30].between(304.7, 305.3).all()


def test_a_misspelt_parameter_is_refused():
    with pytest.raises(TypeError, match="complience"):
        IVProcedure(complience=1e-6)


@given(st.floats(0.06, 5), st.booleans())
def test_a_drift_above_the_limit_is_never_stable(drift_K_min, is_falling):
    stability = Stability(300, band_K=50, drift_K_min=0.05, hold_s=20)
    slope_K_s = drift_K_min / (-60 if is_falling else 60)
    assert not any(stability.add(time_s, 300 + slope_K_s * time_s) for time_s in range(0, 100, 2))


def test_a_bad_reading_starts_the_hold_again():
    stability = Stability(300, band_K=0.2, drift_K_min=0.05, hold_s=20)
    verdicts = [stability.add(t, math.nan if t == 18 else 300.1) for t in range(0, 42, 2)]
    assert verdicts == [False] * 20 + [True]


@given(st.floats(-50, 50), st.floats(-50, 50), st.floats(0.01, 10))
def test_a_linear_sweep_hits_both_ends_and_never_oversteps(start, stop, step):
    values = points.linear(start, stop, step)
    assert (values[0], values[-1]) == (start, stop)
    assert all(min(start, stop) - 1e-9 <= value <= max(start, stop) + 1e-9 for value in values)
    assert all(abs(b - a) <= step * (1 + 1e-5) for a, b in pairwise(values))
