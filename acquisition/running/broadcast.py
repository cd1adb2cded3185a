"""Hands events to subscribers, none of whom can delay or break the measurement."""

import logging
import queue
import threading
from collections.abc import Callable, Sequence

from acquisition.events import Event

log = logging.getLogger(__name__)
Listener = Callable[[Event], None]

_PATIENCE_S = 10.0


class Broadcast:
    """Calls listeners from a thread of its own or, where time stands still meanwhile, at once."""

    def __init__(self, listeners: Sequence[Listener], *, at_once: bool) -> None:
        self._listeners = listeners
        self._failed: set[int] = set()
        self._waiting: queue.SimpleQueue[Event | None] = queue.SimpleQueue()
        self._thread = None
        if not at_once:
            self._thread = threading.Thread(target=self._deliver_all, name="events", daemon=True)
            self._thread.start()

    def emit(self, event: Event) -> None:
        if self._thread:
            self._waiting.put(event)
        else:
            self._deliver(event)

    def close(self) -> None:
        """Wait for the listeners for as long as they make headway."""
        if self._thread:
            self._waiting.put(None)
            backlog = None
            while self._thread.is_alive() and backlog != (backlog := self._waiting.qsize()):
                self._thread.join(_PATIENCE_S)

    def _deliver_all(self) -> None:
        while (event := self._waiting.get()) is not None:
            self._deliver(event)

    def _deliver(self, event: Event) -> None:
        for index, listener in enumerate(self._listeners):
            try:
                listener(event)
            except Exception:
                if index not in self._failed:
                    self._failed.add(index)
                    log.exception("A subscriber failed; the run goes on.")
