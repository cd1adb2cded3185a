"""Starts one of our modules as a process that outlives the terminal's signals."""

import os
import subprocess
import sys
from contextlib import suppress
from typing import Any


def start_child(module: str, *arguments: str) -> "subprocess.Popen[bytes]":
    """The child has pipes for stdin and stdout, and finds the same packages as this process."""
    # -P: a user's own analysis.py in the working folder must not shadow our package.
    command = [sys.executable, "-P", "-m", module, *arguments]
    path = os.pathsep.join(entry or os.curdir for entry in sys.path)
    options: dict[str, Any] = {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.DEVNULL,
        "env": os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
    }
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        with suppress(OSError):  # not every job lets its processes leave
            away = flags | subprocess.CREATE_BREAKAWAY_FROM_JOB
            return subprocess.Popen(command, creationflags=away, **options)
        return subprocess.Popen(command, creationflags=flags, **options)
    return subprocess.Popen(command, start_new_session=True, **options)


def close_pipes(child: "subprocess.Popen[bytes]") -> None:
    for pipe in (child.stdin, child.stdout):
        if pipe:
            with suppress(OSError):
                pipe.close()
