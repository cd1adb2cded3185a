"""The report's tables, rounded for reading, and the same in full as CSV."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from analysis.report.groups import Numbered, by_diode
from analysis.report.names import method_name, quantity
from analysis.report.plot import evenly
from analysis.report.results_files import value_cells
from analysis.report.rounding import UNKNOWN, format_estimate, format_number, format_window
from analysis.report.summary import HEADLINE
from analysis.results import Fit, Results, SweepResult

MOST_ROWS = 50
_MOST_VALUE_COLUMNS = 5
_COMPARED = ("barrier_eV", "ideality", "series_resistance_ohm", "doping_cm3")


class Cell(NamedTuple):
    """A value, and a remark in small type below it."""

    text: str
    remark: str = ""


class Table(NamedTuple):
    """A table with a row a sweep."""

    title: str
    headings: list[str]
    rows: list[tuple[Numbered, list[Cell]]]
    caption: str = ""


def best_tables(sweeps: Sequence[Numbered]) -> Iterator[Table]:
    """The best values, a table for each kind of sweep."""
    for kind, group in _by_kind(sweeps).items():
        shown, caption = subset(group)
        known = _known_keys(entry.result.best for entry in group)
        keys = [key for key in HEADLINE if key in known] or known[:_MOST_VALUE_COLUMNS]
        rows = [(entry, _cells(entry.result.best, keys)) for entry in shown]
        yield Table(f"{kind} sweeps", [*map(_heading, keys), "Window"], rows, caption)


def side_by_side(sweeps: Sequence[Numbered]) -> Iterator[Table]:
    """For each quantity that several methods give, a table with a column a method."""
    for kind, group in _by_kind(sweeps).items():
        for key in _COMPARED:
            having = [e for e in group if any(fit[key] for fit in _fits(e.result).values())]
            methods = dict.fromkeys(
                name for e in having for name, fit in _fits(e.result).items() if fit[key]
            )
            if len(methods) < 2:
                continue
            shown, caption = subset(having)
            rows = [(e, [_windowed(_fits(e.result).get(m), key) for m in methods]) for e in shown]
            title = f"{quantity(key).label} from {kind}, by each method, with its window"
            yield Table(title, [*map(method_name, methods)], rows, caption)


def other_values(sweeps: Sequence[Numbered]) -> Iterator[Table]:
    """Whatever else each method gives."""
    for kind, group in _by_kind(sweeps).items():
        for method in dict.fromkeys(name for entry in group for name in _fits(entry.result)):
            fits = {e.number: _fits(e.result).get(method, Fit()) for e in group}
            stated = HEADLINE if method == "best" else _COMPARED
            keys = [key for key in _known_keys(fits.values()) if key not in stated]
            shown, caption = subset([e for e in group if any(fits[e.number][k] for k in keys)])
            for start in range(0, len(keys), _MOST_VALUE_COLUMNS):
                part = keys[start : start + _MOST_VALUE_COLUMNS]
                rows = [(entry, _cells(fits[entry.number], part)) for entry in shown]
                title = f"{method_name(method)} ({kind})" + ", continued" * bool(start)
                yield Table(title, [*map(_heading, part), "Window"], rows, caption)


def subset(sweeps: Sequence[Numbered], most: int = MOST_ROWS) -> tuple[list[Numbered], str]:
    """As many sweeps as a table can hold, and a sentence that says so if some are left out."""
    shown = [sweeps[index] for index in evenly(len(sweeps), most)]
    if len(shown) == len(sweeps):
        return shown, ""
    return shown, f"{len(shown)} of {len(sweeps)} sweeps, evenly chosen; results.json has them all."


def listed_values(fit: Fit) -> list[tuple[str, str]]:
    """A fit's known values, each with its name in words."""
    known = ((quantity(key), found) for key, found in fit.values.items() if found is not None)
    return [(name.title, format_estimate(found, name.unit)) for name, found in known]


def constants_used(sweeps: Sequence[Numbered]) -> dict[str, str]:
    """The constants of these sweeps; a range where they differ."""
    values: dict[str, set[float]] = {}
    for entry in sweeps:
        for key, value in entry.result.constants.items():
            values.setdefault(key, set()).add(value)
    return {quantity(key).title: _range(found, quantity(key).unit) for key, found in values.items()}


def csv_tables(results: Results, sweeps: Sequence[Numbered]) -> Iterator[tuple[str, list[Any]]]:
    """Name and rows of each CSV table: one for each method, and one for the fits across sweeps."""
    for kind, group in _by_kind(sweeps).items():
        for method in dict.fromkeys(name for entry in group for name in _fits(entry.result)):
            rows = [_csv_row(entry, method) for entry in group if method in _fits(entry.result)]
            columns = list(dict.fromkeys(column for row in rows for column in row))
            name = f"{kind.replace('-', '').lower()}_{method}"
            yield name, [columns, *([row.get(column) for column in columns] for row in rows)]
    across = [
        [diode, name, key, found.value, found.stderr, quantity(key).unit]
        for diode, fits in [*series_by_diode(results).items(), ("(all)", results.comparison)]
        for name, fit in fits.items()
        for key, found in fit.values.items()
        if found is not None
    ]
    if across:
        yield "series", [["diode", "fit", "quantity", "value", "stderr", "unit"], *across]


def series_by_diode(results: Results) -> Mapping[str, Mapping[str, Fit]]:
    """Each diode's fits across temperature."""
    return results.diodes or {"": results.series}


def _csv_row(entry: Numbered, method: str) -> dict[str, Any]:
    sweep, fit = entry.result.sweep, _fits(entry.result)[method]
    return {
        "sweep": entry.number,
        "temperature_K": sweep.temperature_K,
        **value_cells(fit),
        **{key: fact for key, fact in fit.details.items() if isinstance(fact, str | int | float)},
        "status": entry.result.status,
        "diode": sweep.diode,
        "source": sweep.source,
        "label": sweep.label,
        "notes": " ".join(fit.notes),
    }


def _by_kind(sweeps: Sequence[Numbered]) -> dict[str, list[Numbered]]:
    kinds: dict[str, list[Numbered]] = {"I-V": [], "C-V": [], "MIS": [], "C-f": []}
    for group in by_diode(sweeps).values():
        for entry in group:
            kinds[entry.kind].append(entry)
    return {kind: group for kind, group in kinds.items() if group}


def _fits(result: SweepResult) -> dict[str, Fit]:
    return {"best": result.best, **result.methods}


def _known_keys(fits: Iterable[Fit]) -> list[str]:
    return list(dict.fromkeys(key for fit in fits for key in fit.values if fit[key]))


def _heading(key: str) -> str:
    return quantity(key).short_label


def _cells(fit: Fit, keys: Sequence[str]) -> list[Cell]:
    return [*(Cell(format_estimate(fit[key])) for key in keys), Cell(format_window(fit.window_V))]


def _windowed(fit: Fit | None, key: str) -> Cell:
    if fit is None or fit[key] is None:
        return Cell(UNKNOWN)
    return Cell(format_estimate(fit[key]), format_window(fit.window_V) if fit.window_V else "")


def _range(values: set[float], unit: str) -> str:
    low, high = format_number(min(values), digits=5), format_number(max(values), digits=5)
    return f"{low if low == high else f'{low} to {high}'} {unit}".rstrip()
