"""The record of everything that reaches a session from outside: replies, time and requests."""

import json
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from acquisition.storage.durable import AppendFile, whole_lines
from acquisition.storage.run import TRAFFIC
from instruments.clock import Clock

REQUEST = "request"


class Requests(NamedTuple):
    """What people and the computer currently ask of a run."""

    stop: str = ""
    failure: str = ""
    heater_off: bool = False
    paused: bool = False
    answers: int = 0


def traffic_path(folder: Path, session: int) -> Path:
    return folder / TRAFFIC / f"{session:03d}.jsonl"


class Tape:
    """Records a session's traffic, and is its clock.

    Its time moves only to the recorded time of a message, or by what was asked of `sleep`. So a
    session is a pure function of its record, and a replay repeats it to the last digit.
    """

    def __init__(
        self,
        file: AppendFile,
        clock: Clock,
        start: datetime,
        on_activity: Callable[[], None] = lambda: None,
    ) -> None:
        self._file, self._clock, self._start = file, clock, start
        self._on_activity = on_activity
        self._origin_s = clock.monotonic()
        self._time_s = 0.0
        self._requests = Requests()
        self._messages = self._polls = 0

    def monotonic(self) -> float:
        return self._time_s

    def now(self) -> datetime:
        return self._start + timedelta(seconds=self._time_s)

    def sleep(self, seconds: float) -> None:
        if seconds > 0:
            self._clock.sleep(seconds)
            self._time_s = round(self._time_s + seconds, 6)
            self._on_activity()

    def tap(self, instrument: str, action: str, text: str, failure: str | None) -> None:
        if action != "close":  # nothing comes back from closing, so a replay leaves it out
            self._time_s = max(self._time_s, round(self._clock.monotonic() - self._origin_s, 6))
            self._messages, self._polls = self._messages + 1, 0
        tail = f',"{failure}"]' if failure else "]"
        self._file.append(f'[{self._time_s},"{instrument}","{action}",{json.dumps(text)}{tail}')
        self._on_activity()

    def observe(self, source: Callable[[tuple[int, int]], Requests]) -> Requests:
        """Ask for the requests at this place in the traffic, and record any change."""
        self._polls += 1
        place = (self._messages, self._polls)
        requests = source(place)
        if requests != self._requests:
            self._requests = requests
            change = {"place": place, **requests._asdict()}
            self._file.append(json.dumps([self._time_s, "", REQUEST, change]))
        return requests

    def sync(self) -> None:
        self._file.sync()


def read_traffic(path: Path) -> Iterator[tuple[int, list[Any]]]:
    """Each line's number and its fields, up to a line torn by a power cut."""
    for number, line in enumerate(whole_lines(path).splitlines(), start=1):
        try:
            fields = json.loads(line)
        except ValueError:
            return
        if not isinstance(fields, list) or len(fields) not in (4, 5):
            return
        yield number, fields
