"""The way to the safe state when the link is in trouble."""

import pytest

from instruments import LinkError, NotSafeError
from tests.instruments.drivers.exchanges import idn, source_meter, sourcing
from tests.instruments.scripted import Bench

IDN = idn("keithley2450")
DOWN_FROM_300_MV = ":SOUR:VOLT 0.2\n:SOUR:VOLT 0.1\n:SOUR:VOLT 0\n:OUTP OFF"
LEVEL = ":SOUR:VOLT? -> 3.000000E-01"
GENTLY = f":OUTP? -> 1\n{LEVEL}\n{LEVEL}\n{DOWN_FROM_300_MV}\n:OUTP? -> 0"


def test_a_fresh_link_ramps_down_from_the_level_it_finds():
    with source_meter("keithley2450").exchange(f":ABOR\n{IDN}\n{GENTLY}") as smu:
        smu.make_safe()


def test_a_reply_meant_for_a_killed_process_is_not_taken_for_the_level():
    bench = source_meter("keithley2450")
    bench.visa.replies.extend(["1", "1.5E+02"])
    with bench.exchange(f":ABOR\n{IDN}\n{GENTLY}") as smu:
        smu.make_safe()


@pytest.mark.parametrize("reply", ["<silence>", "3.0E+05", "3.0E-0\xb5"])
def test_one_failed_query_does_not_cost_the_ramp(reply):
    script = f":ABOR\n{IDN}\n:OUTP? -> 1\n:SOUR:VOLT? -> {reply}\n:ABOR\n{IDN}\n{GENTLY}"
    with source_meter("keithley2450").exchange(script) as smu:
        smu.make_safe()


def test_a_level_with_a_wrong_digit_is_never_applied():
    script = f":ABOR\n{IDN}\n:OUTP? -> 1\n:SOUR:VOLT? -> 3.0E+01\n{LEVEL}\n:ABOR\n{IDN}\n{GENTLY}"
    with source_meter("keithley2450").exchange(script) as smu:
        smu.make_safe()


def test_the_off_commands_are_sent_when_every_query_fails():
    bench = sourcing("keithley2450")
    script = f":SOUR:VOLT 0.3\n:ABOR\n:OUTP?\n:ABOR\n*IDN?\n:ABOR\n{DOWN_FROM_300_MV}\n*IDN?"
    with bench.raises(NotSafeError, "smu .* front panel", script) as smu:
        smu.set_bias(0.3)
        smu.make_safe()
    assert bench.visa.timeouts_s[":OUTP?"] == 1


@pytest.mark.parametrize(
    ("model", "script"),
    [
        ("lakeshore336", "*IDN?\n*IDN?\nRANGE 1,0\n*IDN?"),
        ("itc503", "V\n" * 4 + "$C3\n$S0\n$A0\n$O0\n$C2\nV\nV"),
        (
            "mercuryitc",
            "*IDN?\n" * 4
            + "SET:DEV:MB1.T1:TEMP:LOOP:ENAB:OFF\nSET:DEV:MB1.T1:TEMP:LOOP:HSET:0\n*IDN?\n*IDN?",
        ),
    ],
)
def test_a_mute_controller_is_still_told_to_stop_heating(model, script):
    with Bench("cryostat", model).raises(NotSafeError, "no answer", script) as cryostat:
        cryostat.make_safe()


def test_an_output_that_stays_on_is_not_called_safe():
    stuck = ":OUTP? -> 1\n:SOUR:VOLT? -> 0\n:SOUR:VOLT 0\n:OUTP OFF\n:OUTP? -> 1"
    blind = f":ABOR\n:SOUR:VOLT 0\n:OUTP OFF\n{IDN}\n:OUTP? -> 1"
    script = f":ABOR\n{IDN}\n{stuck}\n" * 2 + blind
    with source_meter("keithley2450").raises(NotSafeError, "still reports", script) as smu:
        smu.make_safe()


def test_a_late_reply_never_answers_a_later_query():
    bench = sourcing("keithley2450")
    with bench.raises(LinkError, "no answer", ":OUTP? -> <silence> | 1") as smu:
        smu.is_output_enabled()
    with bench.exchange(f"{IDN}\n:OUTP? -> 0"):
        smu.reconnect()
        assert not smu.is_output_enabled()


def test_a_late_identity_does_not_shift_the_replies():
    bench = source_meter("keithley2450")
    with bench.raises(LinkError, "no answer", IDN.replace("->", "-> <silence> |")) as smu:
        smu.identify()
    with bench.exchange(f"{IDN}\n*LANG? -> SCPI"):
        smu.reconnect()
        assert smu.identify().serial == "04488850"


def test_ctrl_c_between_a_query_and_its_reply_does_not_shift_the_replies(monkeypatch):
    bench = sourcing("keithley2450")

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(bench.visa, "read", interrupt)
        with bench.raises(KeyboardInterrupt, None, ":OUTP? -> 0") as smu:
            smu.is_output_enabled()
    with bench.exchange(f":ABOR\n{IDN}\n{GENTLY}"):
        smu.make_safe()


def test_a_record_that_cannot_be_written_does_not_keep_the_bias_on():
    class FullDisk:
        def append(self, _event):
            raise OSError("No space left on device")

    bench = sourcing("keithley2450")
    bench.traffic = FullDisk()
    with bench.raises(OSError, "No space", ":SOUR:VOLT 0.3") as smu:
        smu.set_bias(0.3)
    with bench.exchange(f":ABOR\n{GENTLY}"):
        smu.make_safe()
        smu.close()
