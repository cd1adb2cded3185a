"""Keeps two runs on this computer off one instrument."""

import hashlib
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout
from pyvisa import rname

from instruments import InstrumentError

_GUARD_PATIENCE_S = 60.0
_RELIEF_S = 3.0
_ONE_INSTRUMENT_PORTS = ("5025", "7777", "7020")


def instrument_key(address: str) -> str:
    """The same text for all the usual ways of writing one instrument's address."""
    address = re.sub(r"(?i)^(?:ASRL)?COM(\d+)(?:::INSTR)?$", r"ASRL\1::INSTR", address.strip())
    with suppress(ValueError):
        address = rname.to_canonical_name(address.upper())
    address = address.upper().replace("LOCALHOST", "127.0.0.1")
    lan = re.fullmatch(r"TCPIP\d*::(.+)::(.+)::(?:INSTR|SOCKET)", address)
    if lan is None:
        return address
    # Other ports and device names are those of a gateway, with several instruments behind it.
    is_whole_host = lan[2] in ("INST0", "HISLIP0", *_ONE_INSTRUMENT_PORTS)
    return lan[1] if is_whole_host else f"{lan[1]}::{lan[2]}"


def _path(address: str, suffix: str) -> Path:
    """In a folder that all users of the computer share."""
    shared = os.environ.get("PROGRAMDATA", tempfile.gettempdir()) if os.name == "nt" else "/tmp"
    folder = Path(os.environ.get("SCHOTTKYLAB_LOCKS") or Path(shared) / "schottkylab-locks")
    with suppress(FileExistsError):
        folder.mkdir(parents=True)
        folder.chmod(0o777)
    return folder / (hashlib.sha256(instrument_key(address).encode()).hexdigest()[:24] + suffix)


def _lock(address: str, suffix: str) -> FileLock:
    return FileLock(_path(address, suffix), mode=0o666, thread_local=False)


def is_taken(address: str) -> bool:
    try:
        with _lock(address, ".lock").acquire(timeout=0):
            return False
    except Timeout:
        return True


def holder(address: str) -> str:
    """The run folder, or the command, that is using an instrument; "" if it is free."""
    if not is_taken(address):
        return ""
    with suppress(OSError):
        return _path(address, ".owner").read_text("utf-8") or "another program"
    return "another program"


@contextmanager
def reserved(addresses: Iterable[str], owner: str, patience_s: float = 1.0) -> Iterator[None]:
    """Hold instruments until the block or the process ends."""
    with ExitStack() as stack:
        for address in addresses:
            try:
                stack.enter_context(_lock(address, ".lock").acquire(timeout=patience_s))
                _sign(address, owner)
                # The guard of a run that has just died must finish before anything is switched on.
                with _lock(address, ".guard").acquire(timeout=_GUARD_PATIENCE_S):
                    pass
            except Timeout:
                raise InstrumentError(
                    f"{address} is in use by {holder(address) or 'a guard'}. Wait for it, or end "
                    "it with `schottkylab stop`."
                ) from None
        yield


@contextmanager
def relieving_guards(addresses: Iterable[str]) -> Iterator[None]:
    """Take what is free, and give a guard that is still at work a moment to notice and leave."""
    with ExitStack() as stack:
        taken = []
        for address in addresses:
            with suppress(Timeout):
                stack.enter_context(_lock(address, ".lock").acquire(timeout=0.2))
                _sign(address, "`schottkylab safe`")
                taken.append(address)
        with suppress(Timeout):
            for address in taken:
                with _lock(address, ".guard").acquire(timeout=_RELIEF_S):
                    pass
        yield


def _sign(address: str, owner: str) -> None:
    with suppress(OSError):
        _path(address, ".owner").unlink(missing_ok=True)  # it may be another user's
        _path(address, ".owner").write_text(owner, "utf-8")


@contextmanager
def guarded(addresses: Iterable[str]) -> Iterator[None]:
    with ExitStack() as stack:
        for address in addresses:
            stack.enter_context(_lock(address, ".guard").acquire(timeout=_GUARD_PATIENCE_S))
        yield
