"""What the reader should look at before quoting a number."""

from analysis.report.groups import Numbered, numbered
from analysis.report.names import one_line
from analysis.results import Results

_MOST_ITEMS = 15
_MOST_NAMED = 4


def needing_attention(results: Results) -> list[str]:
    """Refused and doubtful sweeps with their causes, those with the same cause together."""
    alike: dict[tuple[str, str], list[Numbered]] = {}
    for entry in numbered(results):
        if entry.result.status != "ok":
            alike.setdefault((entry.result.status, " ".join(entry.result.notes)), []).append(entry)
    causes = sorted(alike, key=lambda cause: cause[0] != "refused")
    items = [f"{_named(alike[cause])}: {cause[0]}. {cause[1]}" for cause in causes[:_MOST_ITEMS]]
    if others := sum(len(alike[cause]) for cause in causes[_MOST_ITEMS:]):
        items.append(f"More sweeps are doubtful or refused ({others}): see the list of sweeps.")
    return [one_line(item) for item in (*results.notes, *items)]


def _named(sweeps: list[Numbered]) -> str:
    names = ", ".join(entry.in_words for entry in sweeps[:_MOST_NAMED])
    return names + f" and {len(sweeps) - _MOST_NAMED} more" * (len(sweeps) > _MOST_NAMED)
