"""Requests to a run, from this process or, as files in its folder, from another."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Literal

from acquisition.storage.traffic import Requests
from analysis.errors import InputError

Request = Literal["stop", "safe", "pause", "continue"]

_REQUESTS: tuple[Request, ...] = ("safe", "stop", "pause", "continue")
_LOOK_PERIOD_S = 0.2


def _path(folder: Path, request: Request) -> Path:
    return folder / f".request-{request}"


def send_request(folder: Path, request: Request) -> None:
    """An empty file, which even a full disk usually has room for."""
    try:
        _path(folder, request).touch()
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}). Press Ctrl-C in the run's terminal."
        ) from None


def withdraw_requests(folder: Path) -> None:
    for request in _REQUESTS:
        with suppress(OSError):
            _path(folder, request).unlink()


class Controls:
    """Plain flags and no lock, so that a signal handler may set them."""

    def __init__(self) -> None:
        self.stop_reason = ""
        self._heater_off = self._paused = False
        self._answers = 0
        self._folder: Path | None = None
        self._looked_s = 0.0

    def stop(self, reason: str, *, heater_off: bool = False) -> None:
        self._heater_off |= heater_off
        self.stop_reason = self.stop_reason or reason

    def pause(self) -> None:
        self._paused = True

    def proceed(self) -> None:
        """End a pause, or else tell the run that the cables have been moved."""
        if self._paused:
            self._paused = False
        else:
            self.answer()

    def answer(self) -> None:
        self._answers += 1

    def watch(self, folder: Path) -> None:
        """Obey request files from now on. Those already there were meant for an earlier start."""
        withdraw_requests(folder)
        self._folder = folder

    def requests(self, failure: str = "") -> Requests:
        if self._folder and time.monotonic() - self._looked_s >= _LOOK_PERIOD_S:
            self._looked_s = time.monotonic()
            self._read_files(self._folder)
        return Requests(self.stop_reason, failure, self._heater_off, self._paused, self._answers)

    def _read_files(self, folder: Path) -> None:
        for request in _REQUESTS:
            try:
                _path(folder, request).unlink()
            except OSError:
                continue
            if request == "pause":
                self.pause()
            elif request == "continue":
                self.proceed()
            else:
                self.stop(f"Stopped by `schottkylab {request}`.", heater_off=request == "safe")
