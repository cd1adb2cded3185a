"""The figures of a report, in order."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from analysis.report.groups import by_diode, numbered
from analysis.report.overlays import Overlay, overlay
from analysis.report.plot import Plot
from analysis.results import Results

if TYPE_CHECKING:
    from pandas import DataFrame

Maker = Callable[[], Plot | None]

_FORWARD = (
    Overlay(
        "iv",
        "best",
        "fit",
        "Current against voltage",
        "Every reading, with the best fit.",
        log_y=True,
    ),
    Overlay("iv_forward", "best", "fit", "Forward branch", "", log_y=True, forward_only=True),
    Overlay("iv_residuals", "best", "residuals", "Residuals", "", frame_used=True, reference_y=0),
    Overlay("standard", "standard", "line", "Standard", ""),
    Overlay("cheung_slope", "cheung", "dv_dlni", "Cheung", ""),
    Overlay("cheung_h", "cheung", "h", "Cheung H", ""),
    Overlay("norde", "norde", "f", "Norde", ""),
    Overlay("local_ideality", "local_ideality", "ideality", "n(V)", "", frame_used=True),
    Overlay("interface_states", "interface_states", "density", "Nss", "", frame_used=True),
    Overlay("capacitance", "best", "capacitance", "C-V", ""),
    Overlay("mott_schottky", "best", "mott_schottky", "Mott-Schottky", ""),
)


def figure_makers(
    results: Results, temperature_log: "DataFrame | None"
) -> Iterator[tuple[str, str, Maker]]:
    """Yield each figure's section, its name, and a function that gives it if the data are there."""
    for diode, sweeps in by_diode(numbered(results)).items():
        for kind in _FORWARD:
            yield f"Sweeps {diode}", f"{diode}_{kind.name}", partial(overlay, kind, sweeps)
