"""The VISA library, serial framing, and the loopback server."""

import socket

import pytest
import pyvisa
from hypothesis import given, settings
from hypothesis import strategies as st

from instruments.models import BUILT_IN
from instruments.simulated.twins import TWINS
from tests.instruments.simulated.wire import Lab

SEVEN_ODD = {"data_bits": 7, "parity": pyvisa.constants.Parity.odd}


def raw_socket(lab, role):
    _, host, port, _ = lab.server.addresses[role].split("::")
    assert host == "127.0.0.1"
    return socket.create_connection((host, int(port)), timeout=5)


def test_every_built_in_driver_has_a_twin():
    assert set(TWINS) == set(BUILT_IN)


def test_the_library_holds_the_stations_addresses_and_no_other(make_lab):
    manager = pyvisa.ResourceManager(make_lab("b2901", "e4980a").station.visa_library)
    assert manager.list_resources() == ("GPIB0::1::INSTR", "GPIB0::2::INSTR")
    with pytest.raises(pyvisa.VisaIOError, match="NFOUND"):
        manager.open_resource("GPIB0::3::INSTR")


def test_a_timeout_costs_virtual_time(make_lab):
    lab = make_lab("keithley2400")
    with pytest.raises(pyvisa.VisaIOError, match="TMO"):
        lab.open(timeout=3_600_000).ask(":READ?")
    assert lab.clock.monotonic() == 3600


@pytest.mark.parametrize(
    ("framing", "understood"),
    [({"baud_rate": 57600, **SEVEN_ODD}, True), ({"baud_rate": 57600}, False), (SEVEN_ODD, False)],
)
def test_a_serial_link_needs_the_models_framing(make_lab, framing, understood):
    controller = make_lab("lakeshore335", address="COM3").open(encoding="latin-1", **framing)
    assert controller.ask("*IDN?").startswith("LSCI,MODEL335") == understood


def test_rushing_a_serial_lake_shore_is_recorded(make_lab):
    lab = make_lab("lakeshore331", address="COM3")
    controller = lab.open(**SEVEN_ODD)
    for pause_s in (0, 0.05, 0.01):
        lab.clock.sleep(pause_s)
        controller.ask("KRDG? A")
    assert lab.station.audit.rushed_messages == 1


def test_the_itc503_needs_a_read_terminator_even_on_gpib(make_lab):
    with pytest.raises(pyvisa.VisaIOError, match="TMO"):
        make_lab("itc503").open(read_termination=None).ask("V")


def test_connections_share_the_instrument_but_not_its_replies(either_lab):
    lab = either_lab("keithley2450")
    first, second = lab.open(), lab.open()
    first.send("*IDN?")
    assert second.ask(":SOUR:VOLT -1;:OUTP ON;*OPC?") == "1"
    assert "2450" in first.resource.read()
    first.resource.close()
    second.resource.close()
    assert lab.open().ask(":OUTP?;:SOUR:VOLT?") == "1;-1.000000E+00"


def test_a_message_counts_once_its_terminator_arrives_however_it_is_split(make_lab):
    lab = make_lab("keithley2450", served=True)
    with raw_socket(lab, "smu") as host, host.makefile("rb") as replies:
        host.sendall(b"*OPC?\n:OUTP ON\r")
        assert replies.readline() == b"1\n"
        assert not lab.station.bias_on("smu")
        host.sendall(b"\n\xff\xfe\n:OUTP?\n")
        assert replies.readline() == b"1\n"


def test_closing_the_server_drops_its_hosts_and_keeps_the_state(make_lab):
    lab = make_lab("keithley2450", served=True)
    with raw_socket(lab, "smu") as host, host.makefile("rb") as replies:
        host.sendall(b":OUTP ON;*OPC?\n")
        assert replies.readline() == b"1\n"
        lab.server.close()
        assert replies.readline() == b""
    assert lab.station.bias_on("smu")


_HEADS = st.sampled_from(
    [
        "", "*ESE ", ":SOUR:VOLT ", ":SOUR:VOLT:RANG ", ":SENS:FUNC ", ":READ? ", ":MEAS? ",
        ":FREQ ", ":APER ", "SETP ", "RANGE ", "KRDG? ", "R", "T", "CLOSE ", "print(",
        "smua.source.levelv=", "channel.close(", "SET:DEV:MB1.T1:TEMP:LOOP:TSET:",
    ]
)  # fmt: skip
_WORDS = st.sampled_from(["0", "1", "-1e999", "nan", "MAX", "nil", "'", '"', ",", ";", "(@", ")"])
_TAILS = st.lists(_WORDS | st.text(st.characters(max_codepoint=255), max_size=2), max_size=3)


@settings(max_examples=25)
@given(st.lists(st.tuples(_HEADS, _TAILS), min_size=4, max_size=8))
def test_no_message_crashes_a_twin(messages):
    for model in TWINS:
        lab = Lab(model)
        (port,) = lab.station.ports.values()
        for head, tail in messages:
            assert isinstance(port.twin.respond(head + "".join(tail)), str | None)
