"""What all switches share: break before make, with each step confirmed."""

import re
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar

from pydantic import Field

from instruments.drivers.base import Driver
from instruments.drivers.findings import who
from instruments.errors import SettingError
from instruments.quantities import Seconds
from instruments.roles import Finding
from instruments.spec import InstrumentSpec, Role


class SwitchSpec(InstrumentSpec):
    """``settle`` is the wait after relays have opened, and again after they have closed."""

    settle: Seconds = Field(default=0.05, ge=0, le=60)


class SwitchDriver(Driver):
    """Fills the `Switch` protocol. `switch_off` opens every relay."""

    roles: ClassVar[tuple[Role, ...]] = ("switch",)
    Spec: ClassVar[type[InstrumentSpec]] = SwitchSpec
    # A channel goes into a command as it is, so this must admit no separator or quote.
    channel_pattern: ClassVar[str] = r"[A-Za-z0-9][A-Za-z0-9_.!-]{0,23}"
    channel_hint: ClassVar[str] = "use only letters, digits and _ . ! -"

    @abstractmethod
    def close_channels(self, channels: Sequence[str]) -> None:
        """Close these, which have been validated."""

    @abstractmethod
    def has_closed(self, channels: Sequence[str]) -> bool:
        """Whether exactly these are closed, as far as the switch can tell."""

    @classmethod
    def review_offline(cls, role: Role, spec: Any, settings: Sequence[str]) -> list[Finding]:
        return [
            Finding(f"{who(role, spec)}: {channel!r} is not a channel; {cls.channel_hint}")
            for channel in settings
            if not re.fullmatch(cls.channel_pattern, str(channel))
        ]

    def review(self, channels: Sequence[str]) -> list[Finding]:
        """Check that these channels exist. Changes nothing."""
        return self.review_offline("switch", self.spec, channels)

    def route(self, channels: Sequence[str]) -> None:
        """Open everything, then close exactly these, and confirm both steps where possible."""
        self.require_possible(self.review_offline("switch", self.spec, channels))
        wanted = list(dict.fromkeys(map(str, channels)))
        self.switch_off()
        if not self.is_off():
            raise SettingError(f"{self.label}: a relay did not open, so none was closed")
        if not wanted:
            return
        try:
            self.close_channels(wanted)
            self.clock.sleep(self.spec.settle)
            if not self.has_closed(wanted):
                raise SettingError(
                    f"{self.label} did not close exactly {', '.join(wanted)}. "
                    "Check the channels in the station file"
                )
        except SettingError:
            self.switch_off()
            raise

    def is_off(self) -> bool:
        self.clock.sleep(self.spec.settle)
        return self.has_closed(())
