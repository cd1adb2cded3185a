from pytest import approx

from instruments.simulated.stage import Stage


def ramping(start_K, target_K, rate_K_min=5.0, heater_W=50.0):
    stage = Stage(start_K, 0.0)
    stage.set_heater(heater_W)
    stage.head_for(target_K, rate_K_min)
    return stage


def test_it_rests_until_the_heater_is_first_used_and_then_cools_without_it():
    stage = Stage(295.0, 0.0)
    stage.advance(1e6)
    assert stage.sample_K == 295.0
    stage.set_heater(50.0)
    stage.set_heater(0.0)
    stage.advance(2e6)
    assert stage.control_K == approx(77.0, abs=0.01)


def test_the_stage_lags_the_ramp_and_the_sample_trails_the_stage():
    stage = ramping(200.0, 250.0)
    stage.advance(300)
    assert stage.setpoint_K == approx(225.0)
    assert stage.setpoint_K - stage.control_K == approx(0.33, abs=0.05)
    assert stage.control_K - stage.sample_K == approx(1.25, abs=0.05)


def test_the_sample_overshoots_through_a_usual_band_and_then_settles():
    stage = ramping(400.0, 453.0)
    stage.advance(1200)
    assert stage.hottest_K == approx(454.0, abs=0.1)
    assert stage.control_K == approx(453.0, abs=0.005)
    assert stage.sample_K == approx(452.97, abs=0.005)


def test_a_small_heater_range_cannot_reach_a_high_setpoint():
    stage = ramping(100.0, 300.0, heater_W=5.0)
    stage.advance(1e4)
    assert stage.control_K == approx(139.5, abs=0.1)


def test_looking_at_the_stage_does_not_change_its_course():
    watched, unwatched = ramping(295.0, 80.0), ramping(295.0, 80.0)
    for step in range(1, 4001):
        watched.advance(step * 0.7)
    unwatched.advance(4000 * 0.7)
    assert watched.sample_K == unwatched.sample_K
