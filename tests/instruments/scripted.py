"""A VISA library that plays one written exchange, so that the real link is tested too."""

import itertools
from collections import deque
from contextlib import contextmanager

import pytest
from pyvisa.constants import ResourceAttribute, StatusCode
from pyvisa.errors import VisaIOError
from pyvisa.highlevel import VisaLibraryBase

from instruments import connect, parse_spec
from instruments.clock import VirtualClock

_serial_numbers = itertools.count()


class ScriptedVisa(VisaLibraryBase):
    """Each line is ``command`` or ``command -> reply``.

    Several replies are separated by ``|``; ``<silence>`` is a timeout, after which the rest
    arrive late, even across a reopening. ``<empty>`` is a bare terminator.
    """

    def __new__(cls):
        return super().__new__(cls, f"script{next(_serial_numbers)}")

    def _init(self):
        self.lines, self.replies = deque(), deque()
        self.attributes, self.written, self.timeouts_s = {}, [], {}
        self.addresses = ()
        self.open_error = None

    def expect(self, script):
        self.lines.extend(line.strip() for line in script.splitlines() if line.strip())

    def open_default_resource_manager(self):
        return 1, StatusCode.success

    def list_resources(self, session, query):
        return self.addresses

    def open(self, session, resource_name, *_):
        if self.open_error:
            raise self.open_error
        return 2, StatusCode.success

    def close(self, *_):
        return StatusCode.success

    disable_event = discard_events = close

    def set_attribute(self, session, attribute, value):
        self.attributes[attribute] = value

    def get_attribute(self, session, attribute):
        return self.attributes.get(attribute, 0), StatusCode.success

    def write(self, session, data):
        self.written.append(data)
        sent = data.decode().rstrip("\r\n")
        expected, _, replies = (self.lines.popleft() if self.lines else "").partition(" -> ")
        if sent != expected:
            pytest.fail(f"sent {sent!r}, expected {expected or 'nothing more'!r}")
        self.replies.extend(replies.split(" | ") if replies else ())
        return len(data), StatusCode.success

    def read(self, session, count):
        command = self.written[-1].decode().strip() if self.written else ""
        self.timeouts_s[command] = self.attributes[ResourceAttribute.timeout_value] / 1000
        reply = self.replies.popleft() if self.replies else "<silence>"
        if reply == "<silence>":
            raise VisaIOError(StatusCode.error_timeout)
        return reply.replace("<empty>", "").encode("latin-1") + b"\r\n", StatusCode.success


class Bench:
    """A driver on a scripted link. ``with bench.exchange(script):`` must use the whole script."""

    def __init__(self, role, model, address="GPIB0::1::INSTR", **options):
        self.visa, self.clock, self.traffic = ScriptedVisa(), VirtualClock(), []
        self.driver = connect(
            role,
            parse_spec(role, {"model": model, "address": address, **options}),
            clock=self.clock,
            visa_library=self.visa,
            tap=lambda *event: self.traffic.append(event),
        )

    @contextmanager
    def exchange(self, script):
        self.visa.expect(script)
        yield self.driver
        assert not self.visa.lines, "these were never sent"

    @contextmanager
    def raises(self, error, match, script=""):
        with self.exchange(script) as driver, pytest.raises(error, match=match):
            yield driver
