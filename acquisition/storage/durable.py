"""Append-only files whose lines survive a kill, a power cut or a full disk."""

import os
from contextlib import suppress
from pathlib import Path

_RESERVE_BYTES = 256 * 1024
_sync = getattr(os, "fdatasync", os.fsync)


class Reserve:
    """Disk space held back for the last reading and the journal's last words."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / ".reserve"
        self.trouble = ""

    def claim(self) -> None:
        try:
            # Random, so that a compressing file system really sets the space aside.
            self._path.write_bytes(os.urandom(_RESERVE_BYTES))
        except OSError as error:
            self.spend(error)

    def release(self) -> None:
        with suppress(OSError):
            self._path.unlink()

    def spend(self, error: OSError) -> None:
        self.trouble = self.trouble or (
            f"The run folder cannot be written ({error.strerror or error}). Free some space, then "
            "resume."
        )
        self.release()


class AppendFile:
    """Writes whole lines or nothing. Trouble goes to the reserve and is never raised, because
    the way to a safe station writes to these files too."""

    def __init__(self, path: Path, reserve: Reserve, *, durable: bool = True) -> None:
        flags = os.O_RDWR | os.O_APPEND | os.O_CREAT | getattr(os, "O_BINARY", 0)
        self._fd = os.open(path, flags, 0o666)
        self._reserve, self._durable = reserve, durable
        if os.fstat(self._fd).st_size:
            os.lseek(self._fd, -1, os.SEEK_END)
            # Half a line would swallow the next one, and half a number pass for a whole one.
            if os.read(self._fd, 1) != b"\n":
                os.ftruncate(self._fd, len(whole_lines(path)))
        self.sync()
        sync_folder(path.parent)

    def append(self, line: str) -> None:
        data = line.encode("utf-8", "backslashreplace") + b"\n"
        if not self._try(data):
            self._try(data)  # into the space that the reserve has just given up
        if self._durable:
            self.sync()

    def _try(self, data: bytes) -> bool:
        written = 0
        try:
            while written < len(data):
                written += os.write(self._fd, data[written:])
        except OSError as error:
            with suppress(OSError):
                os.ftruncate(self._fd, os.fstat(self._fd).st_size - written)
            self._reserve.spend(error)
            return False
        return True

    def sync(self) -> None:
        try:
            _sync(self._fd)
        except OSError as error:
            self._reserve.spend(error)

    def close(self) -> None:
        self.sync()
        with suppress(OSError):
            os.close(self._fd)


def write_new(path: Path, text: str) -> None:
    with path.open("x", encoding="utf-8", newline="\n") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    """Make a new file's name durable. Windows neither can nor needs to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def whole_lines(path: Path, offset: int = 0) -> bytes:
    """A file up to its last line end: what follows is torn, or still being written."""
    try:
        with path.open("rb") as file:
            file.seek(offset)
            data = file.read()
    except FileNotFoundError:
        return b""
    return data[: data.rfind(b"\n") + 1]
