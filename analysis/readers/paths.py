"""Folders and wildcards to data files."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from analysis.readers.windows import SIDE_SUFFIX

_NOT_DATA = re.compile(
    r"^(?:\.|~\$|readme|licen[cs]e$|thumbs\.db$)|\.(?:png|jpe?g|gif|bmp|tiff?|svg|eps|pdf|html?"
    r"|docx?|pptx?|md|jsonl?|ya?ml|toml|ini|py|ipynb|m|vi|opju?|zip|gz|7z|exe|lnk|lock|bak|tmp)$",
    re.IGNORECASE,
)


def expand_paths(paths: Iterable[str | os.PathLike[str]]) -> list[Path]:
    """The files that names, folders and wildcards stand for, each once, 80K before 100K.

    A folder gives the files directly in it, without pictures, documents and hidden files. ``**``
    in a wildcard reaches into folders. What matches nothing stays in the list, so that `read_file`
    names it and the other files are still read.
    """
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    found: dict[str, Path] = {}
    for given in paths:
        path = Path(os.path.expanduser(given))  # noqa: PTH111 (Path's raises on "~$book.xlsx")
        for file in _expand(path) or [path]:
            if not file.name.endswith(SIDE_SUFFIX):
                found.setdefault(os.path.normcase(file.absolute()), file)
    return list(found.values())


def _expand(path: Path) -> list[Path]:
    try:
        if path.is_dir():
            return _data_files(path.iterdir())
        if path.exists():
            return [path]
    except (OSError, ValueError):  # Windows refuses to look up a name with a wildcard in it.
        pass
    # Instruments put square brackets in names, so they are first taken as they stand.
    for pattern in (str(path).replace("[", "[[]"), str(path)):
        if "\0" not in pattern and (matches := glob.glob(pattern, recursive=True)):  # noqa: PTH207
            folders = [Path(match) for match in matches if "**" not in pattern]
            inside = [file for folder in folders if folder.is_dir() for file in _expand(folder)]
            return _data_files([*map(Path, matches), *inside])
    return []


def _data_files(paths: Iterable[Path]) -> list[Path]:
    files = [path for path in paths if not _NOT_DATA.search(path.name) and path.is_file()]
    return sorted((file for file in files if not _is_our_summary(file)), key=_natural_order)


def _is_our_summary(path: Path) -> bool:
    return path.name == "results.csv" and path.with_suffix(".json").exists()


def _natural_order(path: Path) -> list[str | int]:
    parts = re.split(r"([0-9]+)", str(path).casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]
