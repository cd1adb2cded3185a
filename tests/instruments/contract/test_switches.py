"""What every switch does."""

import pytest

from instruments import NotSafeError, SettingError
from instruments.registry import built_in_for

pytestmark = pytest.mark.parametrize("model", built_in_for("switch"))


def test_exactly_the_route_is_closed_whatever_was_before(make_rig, model):
    rig = make_rig("switch", model)
    rig.inject("odd_state")
    for channels in (["1A01", "1B02"], ["1C01", "1B02"], []):
        assert rig.driver.review(channels) == []
        rig.driver.route(channels)
        assert rig.station.closed_channels == set(channels)
    assert rig.audit.rejected == []


def test_nothing_closes_beside_a_stuck_relay(make_rig, model):
    rig = make_rig("switch", model)
    rig.driver.route(["1A01"])
    rig.inject("stuck_relay", channel="1A01")
    with pytest.raises(SettingError, match="did not open"):
        rig.driver.route(["1C01"])
    assert rig.station.closed_channels == {"1A01"}
    with pytest.raises(NotSafeError):
        rig.driver.make_safe()
