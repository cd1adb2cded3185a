"""How large a file may be. A real sweep file of 100,000 rows is about 10 MB."""

from analysis.errors import InputError

MOST_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 200_000_000
MOST_ROWS = 1_000_000
MOST_COLUMNS = 2_000
MOST_CELLS = 10_000_000
MOST_SWEEPS = 2_000


def require_within(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(
            f"it has more than {most:,} {what}, the limit for one file. "
            "Export the sweeps alone, or split the file."
        )


def require_table_within(rows: int, columns: int) -> None:
    require_within(rows, MOST_ROWS, "rows")
    require_within(columns, MOST_COLUMNS, "columns")
    require_within(rows * columns, MOST_CELLS, "cells")
