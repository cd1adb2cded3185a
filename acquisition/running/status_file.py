"""Keeps status.json current, for `status` and for windows that watch a run."""

import json
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from acquisition.events import Event, Progress
from acquisition.storage.run import STATUS

_PERIOD_S = 1.0


class StatusFile:
    def __init__(self, folder: Path) -> None:
        self._path = folder / STATUS
        self._written_s = 0.0
        self._state: tuple[str, bool] | None = None

    def __call__(self, event: Event) -> None:
        if not isinstance(event, Progress):
            return
        state = (event.activity, event.paused)
        if state == self._state and time.monotonic() - self._written_s < _PERIOD_S:
            return
        self._state, self._written_s = state, time.monotonic()
        draft = self._path.with_suffix(".tmp")
        with suppress(OSError):  # the next one may have better luck
            draft.write_text(json.dumps(asdict(event)), "utf-8")
            draft.replace(self._path)
