"""The exact exchange of the switches."""

import pytest

from instruments import NotSafeError, SettingError, WrongInstrumentError
from tests.instruments.drivers.exchanges import TSP_NO_ERROR, TSP_QUIET
from tests.instruments.scripted import Bench

IDENTITY = f"{TSP_QUIET}\n*IDN? -> Keithley Instruments Inc., Model 707B, 1234567, 1.2.0"
OPEN_ALL = 'channel.open("allslots")'
BOX = {"open_all": "ROUT:OPEN:ALL", "close": "ROUT:CLOS (@{channel})"}


def closed(reply):
    return f'*OPC? -> 1\nprint(channel.getclose("allslots")) -> {reply}'


def routing(reply):
    return f"""
        {OPEN_ALL}
        {IDENTITY}
        {closed("nil")}
        *CLS
        channel.close("1B01,1A02")
        {TSP_NO_ERROR}
        {closed(reply)}
    """


def test_the_matrix_breaks_before_it_makes():
    with Bench("switch", "707B").exchange(routing("1A02;1B01")) as switch:
        switch.route(["1B01", "1a02"])


def test_a_wrong_route_is_opened_again():
    script = routing("1A02") + OPEN_ALL
    with Bench("switch", "707B").raises(SettingError, "did not close", script) as switch:
        switch.route(["1B01", "1A02"])


def test_nothing_closes_while_a_relay_sticks():
    script = f"{OPEN_ALL}\n{IDENTITY}\n{closed('1A01')}"
    with Bench("switch", "707B").raises(SettingError, "did not open", script) as switch:
        switch.route(["1B01"])


def test_an_empty_slot_is_found_at_review():
    script = f"""
        {IDENTITY}
        print(slot[1].idn) -> 7174A,8x12 Low Current Matrix,01.00a,1
        print(slot[2].idn) -> Empty Slot
    """
    with Bench("switch", "707B").exchange(script) as switch:
        [finding] = switch.review(["1A01", "2A01"])
    assert "slot 2 holds no card" in finding.message


@pytest.mark.parametrize(
    "channel", ['1A01") reset("', "1;*RST", "1\n*RST", "1A01\n", "1,2", "", "µ"]
)
@pytest.mark.parametrize(("model", "options"), [("707B", {}), ("708B", {}), ("relaybox", BOX)])
def test_a_channel_cannot_smuggle_a_command(model, options, channel):
    with Bench("switch", model, **options).raises(SettingError, "not a channel") as switch:
        switch.route([channel])


@pytest.mark.parametrize(
    ("none", "both"), [("(@)", "(@101:102)"), ("0", "0101, 0102"), ("<empty>", "102 101")]
)
def test_a_relay_box_confirms_by_its_own_query(none, both):
    script = f"""
        ID? -> ACME RB-8 v2
        ROUT:CLOS? -> {none}
        ROUT:OPEN:ALL
        ROUT:CLOS? -> {none}
        ROUT:CLOS (@101)
        ROUT:CLOS (@102)
        ROUT:CLOS? -> {both}
        ROUT:CLOS? -> {none}
    """
    options = {"closed_query": "ROUT:CLOS?", "identity_query": "ID?", "identity": "rb-8"}
    bench = Bench("switch", "relaybox", **BOX, **options, settle="1 s")
    with bench.exchange(script) as switch:
        assert switch.identify().model == "ACME RB-8 v2"
        switch.route(["101", "102"])
        assert switch.was_power_cycled()
    assert bench.clock.monotonic() == 2


def test_another_box_is_told_apart():
    bench = Bench("switch", "relaybox", **BOX, identity_query="ID?", identity="RB-8")
    with bench.raises(WrongInstrumentError, "PUMP 3", "ID? -> PUMP 3\n" * 2) as switch:
        switch.identify()


def test_a_box_that_cannot_confirm_says_so():
    bench = Bench("switch", "relaybox", **BOX, acknowledges=True)
    with bench.exchange("ROUT:OPEN:ALL -> OK\nROUT:CLOS (@K1) -> OK") as switch:
        switch.route(["K1"])
        [finding] = switch.review(["K1"])
    assert "closed_query" in finding.message and not finding.blocking


def test_a_box_that_cannot_be_reached_is_not_called_safe():
    bench = Bench("switch", "relaybox", **BOX)
    bench.driver.close()
    bench.visa.open_error = OSError("gone")
    with bench.raises(NotSafeError, "gone") as switch:
        switch.make_safe()
