"""How other threads reach the window: they leave calls here, and never touch a widget."""

import logging
import queue
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from analysis import InputError
from instruments import InstrumentError

log = logging.getLogger(__name__)
T = TypeVar("T")


def explain(error: BaseException) -> str:
    """Any error as a message for the user."""
    if isinstance(error, InputError | InstrumentError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}."
    log.debug("An unexpected error in the window", exc_info=error)
    return f"An unexpected error ({type(error).__name__}: {error})."


class Inbox:
    def __init__(self) -> None:
        self._calls: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._errands: list[threading.Thread] = []

    def post(self, function: Callable[..., object], *arguments: Any) -> None:
        """Have the window's thread make a call. Safe in any thread and in a signal handler."""
        self._calls.put(partial(function, *arguments))

    def deliver(self) -> None:
        for _ in range(self._calls.qsize()):
            self._calls.get_nowait()()

    def errand(
        self, work: Callable[[], T], done: Callable[[T], object], failed: Callable[[str], object]
    ) -> None:
        """Do slow work in a thread of its own, and post its result or its error."""

        def run() -> None:
            try:
                self.post(done, work())
            except Exception as error:
                self.post(failed, explain(error))

        thread = threading.Thread(target=run, name="window errand")
        self._errands = [*filter(threading.Thread.is_alive, self._errands), thread]
        thread.start()

    def await_errands(self) -> None:
        for thread in self._errands:
            while thread.is_alive():
                thread.join(0.1)  # Windows runs no signal handler during a long join
