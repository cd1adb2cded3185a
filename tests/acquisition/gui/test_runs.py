"""Opening and watching runs, and choosing fit windows in them."""

import shutil
import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices

from acquisition import Campaign, Plan, Run, analyze_run, simulated_bench
from acquisition.extraction import publishing
from acquisition.gui import followed_run
from analysis import InputError
from analysis.readers import load_window
from analysis.report import format_estimate, temperature_colour
from instruments.clock import RealClock
from tests.acquisition.gui.conftest import NIGHT
from tests.acquisition.gui.user import IV, SAMPLE


@pytest.fixture(scope="module")
def _measured(tmp_path_factory):
    plan, folder = Plan.from_dict(NIGHT), tmp_path_factory.mktemp("night")
    return Campaign(plan, simulated_bench(plan), folder, extract=False).run().folder


@pytest.fixture
def finished(_measured, tmp_path):
    return Run(shutil.copytree(_measured, tmp_path / "night"))


def _open(user, run):
    user.pick_in_dialog(user.window.runs.open_run, run.folder)
    user.until(lambda: user.view.run and len(user.view.run.results.sweeps) == 6)


def test_a_finished_run_opens_with_no_station_and_follows_a_dragged_window(
    sit_down, finished, monkeypatch
):
    user = sit_down(simulate=False)
    assert "--station" in user.view.plot.frame.hint.text()
    assert not (user.window.quick.isEnabled() or user.window.make_safe.isEnabled())
    _open(user, finished)
    assert user.table_column("Verdict") == ["ok"] * 6
    assert "Gaussian" in user.view.findings.toPlainText()
    assert user.window.runs.temperature.sample.yData.max() == pytest.approx(340, abs=5)
    assert next(user.view.table.ticked())[1] == temperature_colour(300)

    user.click_row(3)
    path, automatic = user.view.entry.path, user.numbers
    data, series = path.read_bytes(), user.view.run.results
    user.drag(user.view.plot.region.getRegion()[1], 0.4, let_go=False)
    user.until(lambda: user.view.entry.fit.window_V[1] < 0.41)
    assert user.numbers != automatic and load_window(path, "") is None
    user.let_go(0.4)
    user.until(lambda: user.view.run.results is not series)
    assert load_window(path, "") == pytest.approx((0, 0.4), abs=0.01)
    assert path.read_bytes() == data
    offline = analyze_run(finished)
    assert user.numbers["ideality"] == format_estimate(offline.sweeps[2].best["ideality"])
    assert user.view.run.results.to_dict() == offline.to_dict()

    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: not opened.append(url.fileName()))
    monkeypatch.setattr(publishing, "write_report", lambda *_, **__: None)  # it takes seconds
    user.click(user.window.runs.report)
    user.until(lambda: opened == ["report.html"])
    assert finished.results()["sweeps"][2]["best"] == offline.to_dict()["sweeps"][2]["best"]

    user.click(user.view.readout.automatic)
    user.until(lambda: user.numbers == automatic and load_window(path, "") is None)
    user.until(lambda: user.view.plot.region.getRegion() == user.view.entry.fit.window_V)


def test_a_typed_window_and_what_can_be_wrong_with_one(sit_down, finished, monkeypatch):
    def type_edge(text):
        user.type(user.view.readout.edges[0], text)
        user.qtbot.keyClick(user.view.readout.edges[0], Qt.Key.Key_Return)

    def read_only(*_):
        raise InputError("the fit window cannot be saved")

    user = sit_down(simulate=False)
    user.window.open(finished.folder.parent)
    user.until(lambda: "not a run folder" in user.notice)
    _open(user, finished)
    path = user.view.entry.path
    type_edge("-2000 mV")
    user.until(lambda: user.view.plot.region.getRegion() == (-2, 0) == load_window(path, ""))
    assert user.table_column("Verdict")[-1] == "ok, own window"
    type_edge("low")
    assert "Fit window: 'low' is not a number" in user.notice
    type_edge("-0.1")
    user.until(lambda: user.view.entry.verdict == "refused" and load_window(path, "")[0] == -0.1)
    assert "window" in user.view.readout.notes.toPlainText()

    monkeypatch.setattr(followed_run, "save_window", read_only)
    type_edge("-2.5")
    user.until(lambda: "cannot be saved" in user.notice)
    assert user.view.entry.fit.window_V == (-2.5, 0)


def test_anothers_run_is_watched_and_steered_and_outlives_the_window(sit_down, tmp_path):
    endless = {"sample": SAMPLE, "measurements": [{"iv": IV | {"step": 1e-4, "delay": 1}}]}
    plan, folder = Plan.from_dict(endless), tmp_path / "theirs"
    bench = simulated_bench(plan, clock=RealClock(20))
    campaign = Campaign(plan, bench, folder, extract=False)
    (thread := threading.Thread(target=campaign.run)).start()
    try:
        user = sit_down(simulate=False)
        user.until((folder / "status.json").exists)
        user.window.open(folder)
        user.until(lambda: user.view.entry and len(user.view.entry.sweep))
        seen = len(user.view.entry.sweep)
        user.until(lambda: len(user.view.entry.sweep) > seen)
        user.click(user.bar.pause)
        user.until(lambda: "Paused" in user.bar.activity.whole_text)
        assert user.window.close() and Run(folder).is_running

        user.window.show()
        user.click(user.bar.pause)
        user.until(lambda: "Paused" not in user.bar.activity.whole_text)
        user.click(user.bar.abort)
        user.until(lambda: "The run stopped." in user.notice)
        assert not bench.simulator.bias_on("smu")
    finally:
        campaign.stop()
        thread.join()
