"""A user's choice of fit window, kept in a side file so that the data stays untouched."""

import json
import math
from os import PathLike
from pathlib import Path

from analysis.errors import InputError

SIDE_SUFFIX = ".window.json"

Window = tuple[float, float]


def save_window(path: str | PathLike[str], label: str, window_V: Window | None) -> None:
    """Keep a fit window for the sweep ``label`` of a data file, or forget it if None.

    It goes into ``<file name>.window.json`` beside the data, and `read_file` applies it.
    """
    side = _side_file(path)
    windows = saved_windows(path)
    if window_V is None:
        windows.pop(label, None)
    else:
        try:
            windows[label] = _checked(window_V)
        except (TypeError, ValueError):
            raise InputError(f"A fit window needs two different voltages: {window_V}.") from None
    try:
        if not windows:
            side.unlink(missing_ok=True)
            return
        draft = side.with_name(f".{side.name}")
        draft.write_text(json.dumps({"format": 1, "windows_V": windows}) + "\n", encoding="utf-8")
        draft.replace(side)
    except OSError as error:
        raise InputError(
            f"{side}: the fit window cannot be saved ({error.strerror}). "
            "Copy the data to a folder that you can write to."
        ) from None


def load_window(path: str | PathLike[str], label: str) -> Window | None:
    """The fit window saved for the sweep ``label`` of a data file, in volts, if there is one."""
    return saved_windows(path).get(label)


def saved_windows(path: str | PathLike[str]) -> dict[str, Window]:
    side = _side_file(path)
    try:
        if not side.is_file():
            return {}
    except OSError:  # A data file's name may be too long to have a side file.
        return {}
    try:
        saved = json.loads(side.read_bytes())["windows_V"]
        return {label: _checked(window) for label, window in saved.items()}
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise InputError(
            f"{side}: the saved fit windows cannot be read. Delete this file to go on without them."
        ) from None


def _side_file(path: str | PathLike[str]) -> Path:
    return Path(f"{Path(path)}{SIDE_SUFFIX}")


def _checked(window_V: Window) -> Window:
    low_V, high_V = sorted(map(float, window_V))
    if not (math.isfinite(low_V) and math.isfinite(high_V) and low_V < high_V):
        raise ValueError(window_V)
    return low_V, high_V
