"""What every driver shares: identity, keeping replies in step, and the way to a safe state."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, ClassVar, TypeVar

from pymeasure.instruments import Instrument

from instruments import diagnosis, replies
from instruments.errors import (
    InstrumentError,
    LinkError,
    NotSafeError,
    SettingError,
    WrongInstrumentError,
)
from instruments.link import Link, LinkSettings
from instruments.models import BUILT_IN, bare_model, canonical_model
from instruments.roles import Finding, Identity
from instruments.spec import InstrumentSpec, Role

T = TypeVar("T")

_MOST_STALE_REPLIES = 8
_MOST_QUEUED_ERRORS = 32
_DRAIN_TIMEOUT_S = 0.3
_URGENT_TIMEOUT_S = 1.0
_POWER_ON = 128


class Driver(Instrument, ABC):
    """A PyMeasure instrument that fills the `Device` protocol.

    Attributes
    ----------
    roles
        The station roles that the model can play.
    models
        What its identity may give as the model; case, blanks and vendor names are ignored.
    Spec
        Its station-file options.
    link_defaults
        Its terminators, serial framing, pacing and timeout.
    """

    roles: ClassVar[tuple[Role, ...]] = ()
    models: ClassVar[tuple[str, ...]] = ()
    Spec: ClassVar[type[InstrumentSpec]] = InstrumentSpec
    link_defaults: ClassVar[LinkSettings] = LinkSettings()
    identity_query = "*IDN?"
    error_query = ":SYST:ERR?"

    adapter: Link

    def __init__(self, adapter: Link, spec: InstrumentSpec) -> None:
        super().__init__(adapter, adapter.name, includeSCPI=False)
        self.spec: Any = spec
        self.clock = adapter.clock
        self.label = adapter.label
        # Even a fresh link may hold a reply that was meant for a killed process.
        self._in_step = False
        self._identity_owed = False
        self._identity: Identity | None = None

    @classmethod
    def review_offline(cls, role: Role, spec: Any, settings: Any) -> list[Finding]:
        """Compare settings with the model's own ranges."""
        return []

    def identify(self) -> Identity:
        """Check the model and its command set, and learn its options. Changes no output."""
        identity = self.synchronise()
        # Ask twice: one garbled letter must not end a night as "another instrument".
        if not self.is_expected(identity) and not self.is_expected(identity := self.synchronise()):
            model = canonical_model(identity.model)
            remedy = f", or write model: {model}" if model in BUILT_IN else ""
            raise WrongInstrumentError(
                f"{self.label}: another model answers, a {identity.vendor} {identity.model}. "
                f"Correct the address in the station file{remedy}"
            )
        self.inspect()
        return identity

    def inspect(self) -> None:
        """Check the command set and learn the options, once the model is known to be right."""

    def reconnect(self) -> None:
        """Close and reopen the link. Late replies are discarded before the next query."""
        self._in_step = False
        self.adapter.close()
        self.adapter.open()

    def was_power_cycled(self) -> bool:
        """Whether the instrument restarted since it was last set up or asked."""
        return bool(self.query("*ESR?", replies.integer) & _POWER_ON)

    def close(self) -> None:
        """Release the link and leave the instrument as it is."""
        self.adapter.close()

    def shutdown(self) -> None:
        """PyMeasure's name for: make safe, then close."""
        try:
            self.make_safe()
        finally:
            self.close()
        super().shutdown()

    def make_safe(self) -> None:
        """Reach the safe state from any other and confirm it, or raise `NotSafeError`.

        The gentle way is tried twice with a short timeout, the second time on a new link. Then
        the off commands are sent blind, so a dead instrument costs a few seconds in all.
        """
        with self.adapter.ignoring_tap_errors():
            if not (self._went_off(fresh_link=False) or self._went_off(fresh_link=True)):
                self._force_off()

    def _went_off(self, *, fresh_link: bool) -> bool:
        urgent_s = min(_URGENT_TIMEOUT_S, self.adapter.settings.timeout)
        with self.adapter.waiting(urgent_s), suppress(InstrumentError):
            if fresh_link:
                self.reconnect()
            self.switch_off()
            return self.is_off()
        return False

    def _force_off(self) -> None:
        cause = "it still reports otherwise"
        try:
            self.reconnect()
            self.switch_off_blind()
            if self.is_off():
                return
        except InstrumentError as error:
            cause = self._cause(error)
        raise NotSafeError(
            f"{self.label} could not be confirmed safe: see to it at its front panel. "
            f"Cause: {cause}"
        )

    @abstractmethod
    def switch_off(self) -> None:
        """Command the safe state, gently where that needs queries."""

    def switch_off_blind(self) -> None:
        """Command the safe state with no query."""
        self.switch_off()

    @abstractmethod
    def is_off(self) -> bool:
        """Ask whether the instrument is in its safe state."""

    def ask(self, command: str, query_delay: float | None = None, *, extra_s: float = 0.0) -> str:
        """Send a query and return its own reply, allowing ``extra_s`` beyond the timeout."""
        self.get_in_step()
        link = self.adapter
        # Stays False if anything, even Ctrl-C, comes between the query and its reply.
        self._in_step = False
        link.write(command)
        if query_delay:
            self.clock.sleep(query_delay)
        reply: str = link.read(extra_s=extra_s)
        self._in_step = True
        return reply

    def query(self, command: str, parse: Callable[[str], T], *, extra_s: float = 0.0) -> T:
        """Ask, and parse the reply. A `ValueError` from ``parse`` becomes a `LinkError`."""
        reply = self.ask(command, extra_s=extra_s)
        try:
            return parse(reply)
        except ValueError:
            self._in_step = False
            raise LinkError(f"{self.label}: garbled reply {reply[:80]!r} to {command!r}") from None

    def send(self, *commands: str) -> None:
        """Write commands, one message each."""
        for command in commands:
            self.adapter.write(command)

    def read_errors(self) -> list[str]:
        """Empty the error queue."""
        errors = []
        for _ in range(_MOST_QUEUED_ERRORS):
            code, text = self.query(self.error_query, replies.queued_error)
            if code == 0:
                break
            errors.append(f"{code} {text}")
        return errors

    def require_no_errors(self, doing: str) -> None:
        """Raise `SettingError` if the instrument has queued any."""
        if errors := self.read_errors():
            raise SettingError(f"{self.label} refused {doing}: {'; '.join(dict.fromkeys(errors))}")

    def require_read_back(
        self, what: str, query: str, wanted: float, *, within: float = 0.0
    ) -> None:
        """Raise `SettingError` unless a setting reads back, to its digits or ``within``."""
        actual = self.query(query, replies.number)
        if not math.isclose(actual, wanted, rel_tol=1e-3, abs_tol=within):
            raise SettingError(f"{self.label}: {what} reads back as {actual:g}, not {wanted:g}")

    def require_possible(self, findings: Iterable[Finding]) -> None:
        """Raise `SettingError` if any finding is blocking."""
        if blocking := [finding.message for finding in findings if finding.blocking]:
            raise SettingError("; ".join(blocking))

    def parse_identity(self, reply: str) -> Identity | None:
        """The identity in a reply, or None for any other reply."""
        return replies.parse_identity(reply)

    def get_in_step(self) -> None:
        """Make sure that the next reply will belong to the next query."""
        if not self._in_step:
            self.synchronise()

    def synchronise(self) -> Identity:
        """Ask for the identity and discard every reply that comes before it.

        Reopening a serial or GPIB link does not discard a late reply, and no wait is sure to
        outlast one. But replies come in order, and no other looks like an identity.
        """
        self._in_step = False
        asked_before, self._identity_owed = self._identity_owed, True
        self._identity = self._await_identity()
        if asked_before:
            self.drain()
        self._identity_owed = False
        self._in_step = True
        return self._identity

    def drain(self) -> None:
        """Discard replies until the instrument falls silent."""
        with self.adapter.waiting(_DRAIN_TIMEOUT_S), suppress(LinkError):
            for _ in range(_MOST_STALE_REPLIES):
                self.adapter.read()

    def _await_identity(self) -> Identity:
        link = self.adapter
        heard, cause = "", f"{self.identity_query!r} gets only empty replies"
        try:
            link.write(self.identity_query)
            for _ in range(_MOST_STALE_REPLIES):
                reply = link.read()
                if identity := self.parse_identity(reply):
                    return identity
                heard = reply or heard
        except LinkError as error:
            cause = self._cause(error)
        if heard:
            raise LinkError(
                f"{self.label}: {heard[:60]!r} is not its identity. Either another instrument is "
                f"at this address, or {diagnosis.framing(link.settings, serial=link.is_serial)}"
            )
        remedy = diagnosis.silent(link.resource_name, link.settings, serial=link.is_serial)
        raise LinkError(f"{self.label}: {cause}. {remedy}")

    def is_expected(self, identity: Identity) -> bool:
        """Whether this is the model that the station file names."""
        return not self.models or bare_model(identity.model) in map(bare_model, self.models)

    def _cause(self, error: InstrumentError) -> str:
        return str(error).removeprefix(f"{self.label}: ")
