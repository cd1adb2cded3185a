"""Time as an injected dependency, so that a simulated night passes in seconds."""

import time
from datetime import UTC, datetime, timedelta
from typing import Protocol


class Clock(Protocol):
    """The only source of time for drivers, procedures and the simulator."""

    def monotonic(self) -> float:
        """Seconds from an arbitrary start, for durations."""

    def now(self) -> datetime:
        """The date and time with its UTC offset, for records."""

    def sleep(self, seconds: float) -> None: ...


class RealClock:
    """The computer's own time, optionally sped up for a simulated station."""

    def __init__(self, speed: float = 1.0) -> None:
        self._speed = speed
        self._start = time.perf_counter()

    def monotonic(self) -> float:
        return (time.perf_counter() - self._start) * self._speed

    def now(self) -> datetime:
        gained_s = self.monotonic() * (1 - 1 / self._speed)
        return (datetime.now(UTC) + timedelta(seconds=gained_s)).astimezone()

    def sleep(self, seconds: float) -> None:
        if seconds > 0:
            time.sleep(seconds / self._speed)


class VirtualClock:
    """Time that passes only when something sleeps."""

    def __init__(self, start: datetime | None = None) -> None:
        self._start = start or datetime.now(UTC).astimezone()
        self._elapsed_s = 0.0

    def monotonic(self) -> float:
        return self._elapsed_s

    def now(self) -> datetime:
        return self._start + timedelta(seconds=self._elapsed_s)

    def sleep(self, seconds: float) -> None:
        self._elapsed_s += max(seconds, 0.0)
