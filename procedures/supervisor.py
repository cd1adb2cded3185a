"""What a procedure needs from whoever runs it."""

import logging
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from instruments.clock import Clock, RealClock
from instruments.errors import InstrumentError, LinkError, WrongInstrumentError
from instruments.roles import Device, Identity

log = logging.getLogger(__name__)
T = TypeVar("T")

RESPONSE_S = 0.5
DEFAULT_RETRIES = 10
_FIRST_BACK_OFF_S = 0.5
_LONGEST_BACK_OFF_S = 30.0


def back_off(retries: int) -> Iterator[float]:
    """The wait before each retry, in seconds."""
    return (min(_FIRST_BACK_OFF_S * 2**retry, _LONGEST_BACK_OFF_S) for retry in range(retries))


class Supervisor:
    """Keeps a procedure's time, hears its news and repairs its links.

    This one serves a procedure that runs alone. A campaign brings a subclass.

    Parameters
    ----------
    clock : Clock, optional
        The clock that the instruments were connected with.
    retries : int
        How often to reconnect after a timeout, a garbled reply or a dropped link.
    """

    def __init__(self, clock: Clock | None = None, retries: int = DEFAULT_RETRIES) -> None:
        self.clock = clock or RealClock()
        self.retries = retries
        self.identities: dict[str, Identity] = {}
        self._start_s = self.clock.monotonic()

    def elapsed_s(self) -> float:
        return round(self.clock.monotonic() - self._start_s, 3)

    def checkpoint(self) -> None:
        """Called between any two steps; raises `StopRequested` to end the procedure."""

    def is_paused(self) -> bool:
        return False

    def report(self, message: str, *, attention: bool = False) -> None:
        log.log(logging.WARNING if attention else logging.INFO, "%s", message)

    def wait(self, seconds: float, meanwhile: Callable[[], None] | None = None) -> None:
        """Sleep in short steps, so that a stop or a fault is noticed at once."""
        end_s = self.clock.monotonic() + seconds
        while end_s - self.clock.monotonic() > RESPONSE_S:
            self.clock.sleep(RESPONSE_S)
            (meanwhile or self.checkpoint)()
        self.clock.sleep(end_s - self.clock.monotonic())

    def confirm_identity(self, device: Device) -> None:
        """Identify a device, and insist that it is the same unit as before."""
        found = device.identify()
        known = self.identities.setdefault(device.name, found)
        if (found.model, found.serial) != (known.model, known.serial):
            raise WrongInstrumentError(
                f"{device.name}: {found.model} with serial number {found.serial} answers, but the "
                f"run began with {known.model} {known.serial}. Connect that unit again, or start "
                "a new run."
            )

    def noticed_power_cycle(self, device: Device) -> bool:
        cycled = device.was_power_cycled()
        if cycled:
            self.report(f"The {device.name} was power-cycled.", attention=True)
        return cycled

    def retry(
        self,
        devices: Sequence[Device],
        action: Callable[[], T],
        restore: Callable[[], None] | None = None,
        wait: Callable[[float], None] | None = None,
    ) -> T:
        """Run ``action``; after a link fault reopen, identify, ``restore`` and run it again."""
        try:
            return action()
        except LinkError as error:
            trouble: InstrumentError = error
        self.report(f"{str(trouble).rstrip('.')}. Reconnecting.")
        for delay_s in back_off(self.retries):
            (wait or self.wait)(delay_s)
            self.checkpoint()
            try:
                for device in devices:
                    device.reconnect()
                    self.confirm_identity(device)
                if restore:
                    restore()
                return action()
            except (LinkError, WrongInstrumentError) as error:  # an identity can be garbled too
                trouble = error
        message = f"{str(trouble).rstrip('.')}. Gave up after {self.retries} retries."
        raise InstrumentError(message) from trouble
