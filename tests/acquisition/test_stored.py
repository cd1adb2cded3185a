"""Run folders that a release has written open whole in every later one. Never edit them."""

import shutil
from pathlib import Path

import pytest

from acquisition import Campaign, Run, analyze_run, load_station

STORED = Path(__file__).parent / "stored"


@pytest.fixture
def format_1(tmp_path):
    """A simulated run that was stopped in its third sweep."""
    return Run(shutil.copytree(STORED / "format-1", tmp_path / "run"))


def test_format_1_opens_whole(format_1):
    assert format_1.state == "stopped"
    assert format_1.plan.temperatures == (296, 300)
    assert load_station(format_1.folder / "station.yaml").cryostat.model == "lakeshore336"
    sweeps = [(sweep.state, len(format_1.read(sweep))) for sweep in format_1.sweeps]
    assert sweeps == [("finished", 21), ("finished", 13), ("partial", 8)]
    assert not format_1.temperature_log().empty


def test_format_1_gives_its_stored_numbers(format_1):
    stored, fresh = format_1.results()["sweeps"], analyze_run(format_1).to_dict()["sweeps"]
    for number, key in [(0, "barrier_eV"), (0, "ideality"), (1, "doping_cm3")]:
        then, now = (sweeps[number]["best"][key]["value"] for sweeps in (stored, fresh))
        assert now == pytest.approx(then, rel=1e-3)


def test_format_1_resumes(format_1):
    run = Campaign.resume(format_1, extract=False).run()
    assert run.state == "finished"
    assert [sweep.state for sweep in run.sweeps[2:]] == ["partial", "finished", "finished"]
