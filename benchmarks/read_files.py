"""CPU time to read a file of 100,000 rows, beside pandas on the same table."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.readers import read_file

ROWS = 100_000


def best_time_s(action: Callable[[], object]) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        action()
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    voltage_V = np.linspace(-1, 1, ROWS)
    table = pd.DataFrame(
        {
            "Voltage (V)": voltage_V,
            "Current (A)": 1e-9 * np.expm1(voltage_V / 0.06),
            "Temperature (K)": np.random.default_rng(0).normal(300, 0.05, ROWS),
        }
    )
    forms = {"commas": {}, "semicolons, decimal commas": {"sep": ";", "decimal": ","}}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sweep.csv"
        for name, form in forms.items():
            table.to_csv(path, index=False, **form)
            ours_s = best_time_s(partial(read_file, path))
            pandas_s = best_time_s(partial(pd.read_csv, path, **form))
            print(f"{name}: {ours_s:.2f} s (pandas, told the form: {pandas_s:.2f} s)")


if __name__ == "__main__":
    main()
