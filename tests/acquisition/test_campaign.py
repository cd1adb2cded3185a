import json
import math
from datetime import datetime

import pandas as pd
import pytest
from pymeasure.experiment import Results

import acquisition
from acquisition import (
    Campaign,
    Notice,
    Plan,
    Progress,
    ProvisionalFit,
    RowMeasured,
    SweepAnalysed,
    analyze_run,
)
from analysis import InputError
from analysis.readers import save_window
from instruments import InstrumentError
from procedures import CVProcedure, IVProcedure
from tests.acquisition.nights import (
    CV,
    CV_POINTS,
    IV,
    IV_POINTS,
    mentions,
    plan,
    room_plan,
    states,
    station,
)


def test_a_campaign_measures_each_sweep_at_each_temperature_and_parks(night):
    tonight = night(plan())
    run = tonight.run()
    assert (run.state, run.reason, run.attention) == ("finished", "", [])
    assert [(s.kind, s.target_K) for s in run.sweeps] == [
        ("iv", 290), ("cv", 290), ("iv", 300), ("cv", 300)
    ]  # fmt: skip
    rows = run.data()
    assert len(rows) == 2 * (IV_POINTS + CV_POINTS)
    assert (rows["Temperature (K)"] - rows["Target (K)"]).abs().max() <= 0.5
    assert rows["Temperature (K)"].nunique() > 4
    assert rows["Time (s)"].is_monotonic_increasing
    assert all(datetime.fromisoformat(stamp).utcoffset() is not None for stamp in rows["Timestamp"])
    tonight.assert_safe()
    tonight.assert_rows_are_readings()
    assert tonight.simulator.heater_on and tonight.simulator.setpoint_K == 295
    assert tonight.simulator.audit.max_step_V <= 0.1 + 1e-9
    assert tonight.simulator.audit.rejected == []


def test_pymeasure_and_pandas_open_the_sweep_files(night):
    run = night(room_plan(sample={"name": "<b>=1+1</b>/µ#1\nx: y"})).run()
    for sweep, kind in zip(run.sweeps, (IVProcedure, CVProcedure), strict=True):
        loaded = Results.load(str(run.sweep_path(sweep)))
        assert isinstance(loaded.procedure, kind)
        assert loaded.procedure.biases_V() == run.read(sweep).iloc[:, 1].tolist()
        table = pd.read_csv(run.sweep_path(sweep), comment="#")
        assert len(table) == len(loaded.data) == len(run.read(sweep))
        assert {"Voltage (V)", "Temperature (K)", "Status"} <= set(table)


def test_a_row_is_on_disk_before_a_subscriber_gets_it_as_a_dataframe(night):
    tonight, seen = night(room_plan(measurements=[IV])), []

    def compare(event):
        on_disk = acquisition.Run(tonight.campaign.folder).read(event.sweep)
        seen.append(on_disk["Current (A)"].tolist() == event.data["Current (A)"].tolist())

    tonight.campaign.subscribe(compare, RowMeasured)
    tonight.run()
    assert seen == [True] * IV_POINTS


def test_a_failing_subscriber_does_not_end_the_run(night):
    tonight = night(room_plan())
    tonight.campaign.subscribe(lambda event: 1 / 0)
    assert tonight.run().state == "finished"


def test_online_extraction_streams_fits_and_agrees_with_analyze(night):
    fine = {"iv": IV["iv"] | {"start": 0, "step": 0.02}}
    tonight = night(plan(temperatures=[280, 295, 310], measurements=[fine, CV]), extract=True)
    run = tonight.run()
    order = [type(e) for e in tonight.events if isinstance(e, ProvisionalFit | SweepAnalysed)]
    assert order[0] is ProvisionalFit and order.count(SweepAnalysed) == 6
    truth = tonight.simulator.samples[""].truth(280)
    provisional = [e.fit for e in tonight.of_kind(ProvisionalFit) if e.sweep.target_K == 280][-1]
    assert provisional["ideality"].value == pytest.approx(truth["ideality"], abs=0.02)
    has_gaussian = [
        bool("gaussian" in event.series and event.series["gaussian"]["sigma_eV"])
        for event in tonight.of_kind(SweepAnalysed)
    ]
    assert has_gaussian == [False] * 4 + [True] * 2
    assert run.results() == json.loads(json.dumps(analyze_run(run.folder).to_dict()))
    assert run.results() == json.loads(json.dumps(tonight.campaign.results.to_dict()))
    measured_K = run.read(run.sweeps[0])["Temperature (K)"].mean()
    assert run.table()["temperature_K"][0] == pytest.approx(measured_K, abs=1e-4)
    assert abs(measured_K - 280) > 1e-3


def test_a_window_saved_during_the_run_reaches_its_results(night):
    tonight = night(room_plan(), extract=True)
    path = tonight.campaign.folder / "sweeps" / "0001_iv.csv"
    run = tonight.at_row(IV_POINTS + 1, lambda: save_window(path, "", (0.2, 0.5))).run()
    assert run.results()["sweeps"][0]["best"]["window_V"] == pytest.approx([0.2, 0.5], abs=0.06)
    assert run.results() == json.loads(json.dumps(analyze_run(run).to_dict()))
    path.with_name("0001_iv.csv.window.json").write_text("{")
    assert "Delete this file" in analyze_run(run).sweeps[0].sweep.notes[-1]


def test_a_failing_extraction_leaves_the_measurement_alone(night, monkeypatch):
    monkeypatch.setattr("analysis.Analysis.add", lambda *_: 1 / 0)
    tonight = night(room_plan(), extract=True)
    assert states(tonight.run()) == ["finished"] * 2
    complaints = [e.message for e in tonight.of_kind(Notice) if "extraction failed" in e.message]
    assert len(complaints) == 1


def test_the_extraction_knows_only_the_plans_sample(night):
    entries = room_plan(sample={}, measurements=[IV], simulation={"sample": "Au/n-GaN"})
    best = night(entries, extract=True).run().results()["sweeps"][0]["best"]
    assert best["barrier_eV"] is None and best["ideality"]


def test_progress_runs_from_nothing_to_all(night):
    tonight = night(plan())
    tonight.run()
    progress = tonight.of_kind(Progress)
    assert (progress[0].fraction, progress[0].sweeps_total) == (0, 4)
    assert (progress[-1].fraction, progress[-1].sweeps_done, progress[-1].time_left_s) == (1, 4, 0)
    assert all(0 <= p.fraction <= 1 and math.isfinite(p.time_left_s) for p in progress)


def test_an_existing_run_is_never_overwritten(night):
    tonight = night(room_plan())
    run = tonight.run()
    before = {path: path.read_bytes() for path in run.folder.rglob("*.csv")}
    with pytest.raises(InputError, match=r"already exists.*resume"):
        Campaign(tonight.campaign.plan, tonight.bench, run.folder)
    with pytest.raises(InputError, match="already exists"):
        tonight.campaign.run()
    assert before == {path: path.read_bytes() for path in run.folder.rglob("*.csv")}


def test_a_station_that_fails_its_check_leaves_no_folder(simulated_station, tmp_path):
    loaded = Plan.from_dict(plan("missing_bias_option"))
    bench = simulated_station(loaded)
    with pytest.raises(InstrumentError, match="option"):
        Campaign(loaded, bench, tmp_path / "run").run()
    assert not (tmp_path / "run").exists() and not bench.simulator.heater_on


@pytest.mark.parametrize(
    ("finish", "heater_on", "setpoint_K"),
    [({"park": 280}, True, 280), ("hold", True, 290), ("off", False, None), (None, False, None)],
)
def test_a_stopped_run_ends_in_the_plans_end_state(night, finish, heater_on, setpoint_K):
    tonight = night(plan(finish=finish))
    run = tonight.at_row(20, tonight.campaign.stop).run()
    assert (run.state, states(run)) == ("stopped", ["partial"])
    tonight.assert_safe()
    assert tonight.simulator.audit.max_step_V <= 0.1 + 1e-9
    assert tonight.simulator.heater_on == heater_on
    assert setpoint_K is None or tonight.simulator.setpoint_K == pytest.approx(setpoint_K, abs=0.6)


def test_an_unexpected_error_ends_with_the_bias_off(night, monkeypatch):
    tonight = night(plan())
    run = tonight.at_row(20, lambda: monkeypatch.setattr(IVProcedure, "_read", None)).run()
    assert run.state == "failed" and "TypeError" in (run.folder / "error.log").read_text()
    assert len(run.read(run.sweeps[0])) == 20
    tonight.assert_safe()


def test_a_plan_without_temperatures_leaves_the_cryostat_alone(night):
    tonight = night(room_plan())
    rows = tonight.run().data()
    assert not tonight.simulator.heater_on
    assert rows["Temperature (K)"].between(294.9, 295.1).all()


def test_without_a_cryostat_the_ambient_temperature_is_used(night):
    entries = room_plan(measurements=[IV], ambient="25 degC")
    run = night(entries, station(cryostat=None), extract=True).run()
    assert run.data()["Temperature (K)"].isna().all()
    assert run.results()["sweeps"][0]["temperature_K"] == 298.15


def test_a_pause_rests_the_bias_and_loses_no_point(night):
    tonight, biases = night(room_plan(measurements=[IV])), []

    def go_on_after_a_minute(progress):
        if progress.paused:
            biases.append(tonight.simulator.ports["smu"].twin.bench.drives["iv"].voltage_V)
            if len(biases) == 30:
                tonight.campaign.proceed()

    tonight.campaign.subscribe(go_on_after_a_minute, Progress)
    run = tonight.at_row(20, tonight.campaign.pause).run()
    assert biases[1:] == [0] * 29
    assert len(run.data()) == IV_POINTS
    tonight.assert_rows_are_readings()


def test_a_run_starts_at_its_time_and_checks_the_station_again(night):
    tonight = night(room_plan({"kind": "tsp_mode", "after_s": 30}))
    at = tonight.bench.clock.now() + pd.Timedelta(minutes=2)
    run = Campaign(
        tonight.campaign.plan, tonight.bench, tonight.campaign.folder, at=at, extract=False
    ).run()
    assert datetime.fromisoformat(run.history.sessions[0]["start"]) >= at
    assert run.state == "failed" and "TSP" in run.reason and not run.sweeps


def test_a_run_stopped_before_its_start_can_be_resumed(night):
    tonight = night(room_plan(start_at="03:00"))
    tonight.campaign.subscribe(lambda event: tonight.campaign.stop(), Progress)
    assert tonight.run().state == "stopped"
    assert tonight.resume().state == "finished"


def test_the_latest_finish_stops_the_run_safely(night):
    tonight = night(plan())
    until = tonight.bench.clock.now() + pd.Timedelta(seconds=100)
    campaign = Campaign(
        tonight.campaign.plan, tonight.bench, tonight.campaign.folder, until=until, extract=False
    )
    run = campaign.run()
    assert run.state == "stopped" and mentions(run, "latest finish")
    assert 0 <= (datetime.fromisoformat(run.history.ending["time"]) - until).total_seconds() < 3
    tonight.assert_safe()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at": "2020-01-01 10:00"}, "--at: .* has passed"),
        ({"at": "25:00"}, "--at: .* is not a time"),
        ({"at": "2099-01-02 10:00", "until": "2099-01-01 10:00"}, "--until: .* before the start"),
    ],
)
def test_impossible_times_are_refused(night, options, message):
    with pytest.raises(InputError, match=message):
        night(room_plan(), **options)


def test_every_public_name_resolves():
    assert all(getattr(acquisition, name) for name in acquisition.__all__)
