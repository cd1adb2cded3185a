"""Carries out the analyze command: options and sources in, results out."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import typer
from pydantic import ValidationError

from acquisition.cli.output import complain, say, show, show_json
from acquisition.cli.summary import print_findings, print_sweeps
from acquisition.config.sample import SampleSection
from acquisition.storage.journal import is_run_folder
from analysis import Analysis, InputError, Results, Sample, Sweep
from analysis.readers import expand_paths, read_file
from analysis.report import write_report, write_results
from instruments.quantities import parse_quantity

if TYPE_CHECKING:
    from acquisition.storage.run import Run


class Request:
    """The command's options, validated."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self._sample = _sample(given)
        self._temperature_K = _positive(given, "temperature", "K")
        self._window_V = _window(given["window"])
        self._reading: dict[str, Any] = {
            **{name: given[name] for name in ("columns", "encoding", "decimal")},
            "temperature_K": self._temperature_K,
            "frequency_Hz": _positive(given, "frequency", "Hz"),
        }
        self._runs: list[Run] = []
        self._unread: list[str] = []

    def carry_out(
        self, sources: Sequence[str], out: Path | None, *, as_json: bool, report: bool
    ) -> None:
        if out and is_run_folder(out) and [Path(s).resolve() for s in sources] != [out.resolve()]:
            raise InputError(f"{out}: holds a run, whose results stay. Choose another --out.")
        analysis = Analysis()
        for sweep, sample in self._sweeps(sources):
            analysis.add(sweep, sample)
        results = analysis.results()
        if not results.sweeps and not self._runs:
            raise typer.Exit(2)
        print_sweeps(results, say if as_json else show, say)
        if results.series or results.diodes:
            print_findings(results, say if as_json else show)
        results = replace(results, notes=(*results.notes, *self._unread))
        if out:
            self._write(results, out, report, is_one_run=len(sources) == len(self._runs) == 1)
        if as_json:
            with TemporaryDirectory() as folder:
                write_results(results, folder)
                show_json(Path(folder, "results.json").read_text("utf-8"))
        if all(result.status == "refused" for result in results.sweeps):
            complain("No sweep could be analysed.")
            raise typer.Exit(1)

    def _sweeps(self, sources: Sequence[str]) -> Iterator[tuple[Sweep, Sample]]:
        runs = [path for path in dict.fromkeys(map(Path, sources)) if is_run_folder(path)]
        files = expand_paths(source for source in sources if Path(source) not in runs)
        for source in (*runs, *files):
            try:
                yield from self._of_run(source) if source in runs else self._of_file(source)
            except InputError as error:
                complain(str(error))
                self._unread.append(f"Not read: {error}")

    def _of_file(self, path: Path) -> Iterator[tuple[Sweep, Sample]]:
        for sweep in read_file(path, **self._reading):
            yield replace(sweep, window_V=self._window_V or sweep.window_V), self._sample

    def _of_run(self, folder: Path) -> Iterator[tuple[Sweep, Sample]]:
        from acquisition.extraction.run_analysis import RunAnalysis
        from acquisition.storage.run import Run

        usual = asdict(Sample())
        overrides = {
            key: value for key, value in asdict(self._sample).items() if value != usual[key]
        }
        if "area_cm2" in overrides:
            overrides["perimeter_cm"] = self._sample.perimeter_cm
        run = Run(folder)
        following = RunAnalysis(
            run, window_V=self._window_V, temperature_K=self._temperature_K, **overrides
        )
        # Runs on one sample make one series. Another sample is another diode.
        is_other = bool(self._runs) and run.plan.sample != self._runs[0].plan.sample
        self._runs.append(run)
        for sweep, sample in following.fresh_sweeps():
            if is_other:
                diode = f"{run.plan.sample.name or folder.name} {sweep.diode}".strip()
                sweep = replace(sweep, diode=diode)
            yield sweep, sample

    def _write(self, results: Results, out: Path, report: bool, *, is_one_run: bool) -> None:
        try:
            if is_one_run:
                from acquisition.extraction.publishing import publish

                publish(self._runs[0], results, out, report=report)
            else:
                write_results(results, out)
                if report:
                    write_report(results, out, attention=self._unread)
        except OSError as error:
            raise InputError(
                f"{out}: cannot be written ({error.strerror}). Choose another --out."
            ) from None
        say(f"Report: {out / 'report.html'}" if report else f"Results: {out}")


def _sample(given: Mapping[str, Any]) -> Sample:
    described = {
        key: given[key] for key in SampleSection.model_fields if given.get(key) is not None
    }
    try:
        return SampleSection.model_validate(described).to_sample()
    except ValidationError as error:
        problems = [
            f"--{str(problem['loc'][0] if problem['loc'] else 'area').replace('_', '-')}: "
            + problem["msg"].removeprefix("Value error, ").replace("Input should be", "must be")
            for problem in error.errors()
        ]
        raise InputError("\n".join(problems)) from None


def _quantity(text: str, option: str, unit: str) -> float:
    try:
        return parse_quantity(text, unit)
    except ValueError as error:
        raise InputError(f"--{option}: {error}") from None


def _positive(given: Mapping[str, Any], option: str, unit: str) -> float | None:
    if given[option] is None:
        return None
    if (value := _quantity(given[option], option, unit)) <= 0:
        raise InputError(f"--{option}: must be above 0 {unit}; a bare number is in {unit}.")
    return value


def _window(edges: tuple[str, str] | None) -> tuple[float, float] | None:
    if edges is None:
        return None
    low_V, high_V = sorted(_quantity(edge, "window", "V") for edge in edges)
    if low_V == high_V:
        raise InputError("--window: give two different voltages.")
    return low_V, high_V
