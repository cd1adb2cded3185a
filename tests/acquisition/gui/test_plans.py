"""A plan from the window: load, check, start, pause, abort, resume."""

from acquisition import Run
from tests.acquisition.gui.user import CV, IV, SAMPLE


def test_a_plan_is_paused_aborted_and_resumed_to_its_end(sit_down, plan_file, no_online_extraction):
    user = sit_down(speed=400)
    plans = user.window.plans
    user.pick_in_dialog(plans.load, plan_file(temperatures=[300, 310], measurements=[{"iv": IV}]))
    user.click(plans.check)
    user.until(lambda: "The station is ready" in user.notice)
    assert "I-V at 2 temperatures, 300 to 310 K" in plans.summary.text()

    user.click(plans.start)
    user.click(user.bar.pause)
    user.until(lambda: user.bar.activity.whole_text.startswith("Paused"))
    assert user.bar.pause.text() == "Continue" and not plans.start.isEnabled()
    campaign = user.window.measurer.campaign
    user.click(user.bar.abort)
    user.await_end()
    run = Run(campaign.folder)
    assert (run.state, run.reason) == ("stopped", "Aborted in the window.")
    assert campaign.bench.simulator.setpoint_K == 295

    user.click(user.bar.resume)
    user.until(lambda: user.table_column("Verdict").count("ok") == 2)
    user.await_end()
    assert run.state == "finished" and len(run.history.finished_steps()) == 2
    user.until(lambda: "2 of 2 sweeps done" in user.bar.detail.text())
    assert user.window.runs.temperature.sample.yData.max() > 309
    assert not user.bar.resume.isVisible()


def test_a_plan_fills_the_form_and_is_never_started_unseen(sit_down, plan_file, tmp_path):
    user = sit_down()
    plans, quick = user.window.plans, user.window.quick
    user.window.open(plan_file(temperatrues=[300]))
    user.until(lambda: "did you mean 'temperatures'?" in user.notice)
    assert not plans.start.isEnabled()

    sample = SAMPLE | {"richardson": 30}
    user.window.open(plan_file(sample=sample, measurements=[{"cv": CV | {"frequency": "100 kHz"}}]))
    user.until(lambda: plans.plan)
    assert quick.sweeps["cv"].inputs["frequency"].text() == "100 kHz"
    assert "richardson" in quick.inherited_note.text()
    user.click(quick.buttons["cv"])
    measured = user.window.measurer.campaign.plan
    assert measured.sample == plans.plan.sample
    assert measured.measurements == plans.plan.measurements
    user.await_end()

    plan_file(temperatures=[300, 900])
    user.click(plans.start)
    user.until(lambda: "900 K is beyond the limit" in user.notice)
    plan_file(temperatures=[250])
    user.click(plans.start)
    user.until(lambda: "has changed" in user.notice)
    assert "at 250 K" in plans.summary.text() and not quick.inherited_note.isVisible()
    assert len(list((tmp_path / "runs").iterdir())) == 1
