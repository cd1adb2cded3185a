"""The CPU time and memory that a report takes, for the example campaign and for longer ones.

    python benchmarks/report_cost.py [TEMPERATURES ...]

Each campaign is simulated first. A fresh process then analyses it and writes both reports, so the
times include loading matplotlib, and the peak memory is that of the whole process. Not on Windows.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import resource
import subprocess
import sys
import tempfile
import time
from importlib.resources import files
from pathlib import Path

import numpy as np
import yaml

from acquisition import Campaign, Run, analyze_run, load_plan, simulated_bench
from acquisition.extraction.publishing import publish


def simulate(temperatures: int, folder: Path) -> Path:
    described = yaml.safe_load((files("acquisition") / "examples/plan.yaml").read_text("utf-8"))
    if temperatures != len(described["temperatures"]):
        described["temperatures"] = np.linspace(80, 453, temperatures).round(2).tolist()
    (folder / "plan.yaml").write_text(yaml.safe_dump(described), "utf-8")
    plan = load_plan(folder / "plan.yaml")
    return Campaign(plan, simulated_bench(plan), folder / "run", extract=False).run().folder


def measure(folder: Path) -> None:
    run = Run(folder)
    results = analyze_run(run)
    times_s = []
    for is_final in (True, False):
        began_s = time.process_time()
        publish(run, results, folder / ("final" if is_final else "live"), is_final=is_final)
        times_s.append(time.process_time() - began_s)
    unit = 1 if sys.platform == "darwin" else 1024
    peak_MB = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    page_MB = (folder / "final/report.html").stat().st_size / 1e6
    print(
        f"{len(results.sweeps):4} sweeps: final {times_s[0]:.1f} s, live {times_s[1]:.1f} s; "
        f"page {page_MB:.1f} MB; peak memory {peak_MB:.0f} MB"
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(Path(sys.argv[2]))
    else:
        for count in map(int, sys.argv[1:] or ["9", "40", "400"]):
            with tempfile.TemporaryDirectory() as scratch:
                run_folder = simulate(count, Path(scratch))
                subprocess.run([sys.executable, __file__, "--measure", run_folder], check=True)
