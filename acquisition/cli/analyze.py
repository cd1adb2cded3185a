"""The analyze command."""

from pathlib import Path
from typing import Annotated, Any

import typer

from acquisition.cli.options import Json, NoReport


def _about(panel: str, help_text: str, *names: str) -> Any:
    return typer.Option(*names, help=help_text, rich_help_panel=panel, metavar="VALUE")


def _sample(help_text: str, *names: str) -> Any:
    return _about("The sample (a unit may follow a number)", help_text, *names)


def _reading(help_text: str) -> Any:
    return _about("Reading the files", help_text)


def analyze(
    sources: Annotated[
        list[str],
        typer.Argument(metavar="FILE_OR_RUN...", help="Files, folders, wildcards or run folders."),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the results and the report here.")
    ] = None,
    as_json: Json = False,
    no_report: NoReport = False,
    window: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="LOW HIGH", help="Fit between these measured voltages."),
    ] = None,
    temperature: Annotated[str | None, _sample("In K, where the file has none.")] = None,
    area: Annotated[str | None, _sample("In cm².")] = None,
    diameter: Annotated[str | None, _sample("In mm.")] = None,
    material: Annotated[str | None, _sample("Such as Si, GaAs, GaN or 4H-SiC.")] = None,
    doping_type: Annotated[str | None, _sample("n or p.", "--type")] = None,
    structure: Annotated[str | None, _sample("schottky, pn or mis.")] = None,
    polarity: Annotated[str | None, _sample("Forward is: positive, negative or auto.")] = None,
    richardson: Annotated[str | None, _sample("A*, in A/(cm² K²).")] = None,
    permittivity: Annotated[str | None, _sample("Relative.")] = None,
    effective_mass: Annotated[str | None, _sample("Relative.")] = None,
    doping: Annotated[str | None, _sample("In 1/cm³, where no C-V gives it.")] = None,
    metal: Annotated[str | None, _sample("A MIS gate's, for the fixed charge.")] = None,
    insulator_permittivity: Annotated[str | None, _sample("Relative.")] = None,
    insulator_thickness: Annotated[str | None, _sample("In nm.")] = None,
    leakage_bias: Annotated[str | None, _sample("Where to quote the leakage, in V.")] = None,
    area_uncertainty: Annotated[str | None, _sample("Standard error, in cm².")] = None,
    richardson_uncertainty: Annotated[str | None, _sample("Standard error.")] = None,
    temperature_uncertainty: Annotated[str | None, _sample("Standard error, in K.")] = None,
    name: Annotated[str | None, _sample("For the report's title.")] = None,
    columns: Annotated[str | None, _reading('Such as "2,1" or "V=2,I=1:mA".')] = None,
    frequency: Annotated[str | None, _reading("Of a C-V sweep, in Hz.")] = None,
    encoding: Annotated[str | None, _reading("Such as cp1252.")] = None,
    decimal: Annotated[str | None, _reading("point or comma.")] = None,
) -> None:
    """Extract the parameters from data files or runs, and write a report with --out."""
    given = dict(locals(), type=doping_type)
    from acquisition.cli.analyzing import Request

    Request(given).carry_out(sources, out, as_json=as_json, report=not no_report)
