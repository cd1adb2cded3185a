"""The thread that reads run folders and fits their sweeps, so that the window never waits."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from acquisition.gui.followed_run import FollowedRun
from acquisition.gui.inbox import Inbox, explain
from acquisition.gui.snapshots import Entry, FitWindow, Snapshot

_LIVE_PERIOD_S = 0.12
_ENDED_PERIOD_S = 2.0  # it may be resumed from a terminal
_PATIENCE_S = 10.0


@dataclass(frozen=True)
class Listeners:
    """Called in the window's thread. ``refitted`` hears whether the window was a final choice."""

    opened: Callable[[Snapshot], None]
    changed: Callable[[Snapshot], None]
    refitted: Callable[[Entry, bool], None]
    failed: Callable[[str], None]


class Follower:
    def __init__(self, inbox: Inbox, listeners: Listeners) -> None:
        self._post, self._listeners = inbox.post, listeners
        self._tasks: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._runs: dict[Path, FollowedRun] = {}
        self._due_s: dict[Path, float] = {}
        self._troubles: dict[Path, str] = {}
        self._latest_choice = 0
        self._thread = threading.Thread(target=self._work, name="window follower", daemon=True)
        self._thread.start()

    def follow(self, folder: Path) -> None:
        self._tasks.put(partial(self._open, folder))

    def forget(self, folder: Path) -> None:
        self._tasks.put(partial(self._drop, folder))

    def refit(self, entry: Entry, window_V: FitWindow | None, *, keep: bool) -> None:
        """Fit a sweep in another window, or automatically. A drag that has moved on is skipped."""
        self._latest_choice += 1
        self._tasks.put(partial(self._refit, entry, window_V, keep, self._latest_choice))

    def close(self) -> None:
        """Return once every chosen window is saved, unless a disk hangs."""
        self._tasks.put(None)
        self._thread.join(_PATIENCE_S)

    def _work(self) -> None:
        while True:
            folder = min(self._due_s, key=self._due_s.__getitem__, default=None)
            wait_s = max(0.0, self._due_s[folder] - time.monotonic()) if folder else None
            with suppress(queue.Empty):
                if (task := self._tasks.get(timeout=wait_s)) is None:
                    return
                try:
                    task()
                except Exception as error:
                    self._post(self._listeners.failed, explain(error))
            if folder in self._due_s and time.monotonic() >= self._due_s[folder]:
                self._look(folder)

    def _open(self, folder: Path) -> None:
        folder = folder.resolve()
        run = self._runs.get(folder) or FollowedRun(folder)
        self._post(self._listeners.opened, run.look())
        self._runs[folder], self._due_s[folder] = run, 0.0

    def _drop(self, folder: Path) -> None:
        self._runs.pop(folder, None)
        self._due_s.pop(folder, None)

    def _look(self, folder: Path) -> None:
        run, began_s = self._runs[folder], time.monotonic()
        try:
            self._post(self._listeners.changed, run.look())
            rest_s = _LIVE_PERIOD_S if run.is_live else _ENDED_PERIOD_S
            self._troubles.pop(folder, None)
        except Exception as error:
            rest_s = _ENDED_PERIOD_S
            if self._troubles.get(folder) != (message := explain(error)):
                self._troubles[folder] = message
                self._post(self._listeners.failed, message)
        took_s = time.monotonic() - began_s
        self._due_s[folder] = began_s + max(rest_s, 1.3 * took_s)

    def _refit(self, entry: Entry, window_V: FitWindow | None, keep: bool, choice: int) -> None:
        run = self._runs.get(entry.folder)
        if run is None or not (keep or choice == self._latest_choice):
            return
        self._post(self._listeners.refitted, run.preview(entry.path, window_V), keep)
        if keep:
            self._due_s[entry.folder] = 0.0
            run.keep(entry.path, window_V)
