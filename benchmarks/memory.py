"""Peak memory of a 40- and a 400-temperature campaign: python benchmarks/memory.py

Each runs in a process of its own on the virtual clock, where one process does everything:
measuring, the simulated instruments, the extraction and the report. For Linux and macOS.
"""

import resource
import subprocess
import sys
import tempfile
import time

STEPS_K = {40: 9.0, 400: 0.9}


def peak_megabytes(temperatures: int) -> float:
    from acquisition import Campaign, Plan, simulated_bench

    plan = Plan.from_dict(
        {
            "sample": {"material": "GaN", "diameter": 0.6},
            "temperatures": [90 + STEPS_K[temperatures] * n for n in range(temperatures)],
            "measurements": [
                {"iv": {"start": -2, "stop": 2, "step": 0.01, "compliance": 0.01}},
                {"cv": {"start": 0, "stop": -5, "step": 0.1}},
            ],
        }
    )
    with tempfile.TemporaryDirectory() as folder:
        run = Campaign(plan, simulated_bench(plan), folder).run()
        assert run.state == "finished" and (run.folder / "report.html").exists()
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def main() -> None:
    peaks = []
    for temperatures in STEPS_K:
        began_s = time.monotonic()
        command = [sys.executable, __file__, str(temperatures)]
        peaks.append(float(subprocess.check_output(command)))
        print(
            f"{temperatures:4} temperatures: {peaks[-1]:.0f} MB, {time.monotonic() - began_s:.0f} s"
        )
    print(f"growth: {100 * (peaks[1] / peaks[0] - 1):.1f} %")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(peak_megabytes(int(sys.argv[1])))
    else:
        main()
