"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

RunFolder = Annotated[Path, typer.Argument(metavar="RUN", help="The run folder.")]
StationFile = Annotated[Path, typer.Option("--station", metavar="FILE", help="The station file.")]
OptionalStation = Annotated[
    Path | None, typer.Option("--station", metavar="FILE", help="The station file.")
]
Simulate = Annotated[
    bool,
    typer.Option("--simulate", help="Use simulated instruments: those of --station, if given."),
]
RunOut = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The run folder; by default a new one in runs/."),
]
At = Annotated[
    str | None, typer.Option("--at", metavar="TIME", help="Start at 22:00, or at a date and time.")
]
Until = Annotated[
    str | None, typer.Option("--until", metavar="TIME", help="Stop safely by this time.")
]
Json = Annotated[bool, typer.Option("--json", help="Print results.json, and nothing else.")]
NoReport = Annotated[
    bool, typer.Option("--no-report", help="Write the results, but no report or figures.")
]
