#!/usr/bin/env python3
"""Compare the verified solve with NumPy's unverified one and with Arb's, on one thread.

Needs `numpy` and `python-flint`. Prints a Markdown table.
"""

import argparse
import os
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

# OpenBLAS reads these as it loads: it must pick its own best kernel, and use one thread.
os.environ.pop("OPENBLAS_CORETYPE", None)
os.environ.pop("OPENBLAS_L2_SIZE", None)
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

import flint  # noqa: E402
import numpy as np  # noqa: E402

MAX_ARB_SIZE = 500
PATIENCE = 2.0


def best_seconds(run: Callable[[], object]) -> float:
    """The fastest of as many runs as start within the patience."""
    times: list[float] = []
    while sum(times) < PATIENCE:
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times)


def time_surebox(a: np.ndarray, b: np.ndarray) -> tuple[float, float]:
    """The seconds taken, and the largest relative width."""
    command = [
        "cargo",
        "run",
        "--quiet",
        "--release",
        "-p",
        "surebox-benches",
        "--bin",
        "time_solve",
    ]
    data = np.hstack([a, b]).astype("<f8").tobytes(order="F")
    result = subprocess.run(
        command, input=data, stdout=subprocess.PIPE, check=True, cwd=Path(__file__).parent
    )
    seconds, width = map(float, result.stdout.split())
    return seconds, width


def row(size: int) -> str:
    """One line of the table, for a random system."""
    rng = np.random.default_rng(size)
    a, b = rng.uniform(-1, 1, (size, size)), rng.uniform(-1, 1, (size, 1))
    ours, width = time_surebox(a, b)
    plain = best_seconds(lambda: np.linalg.solve(a, b))
    arb = "- | -"
    if size <= MAX_ARB_SIZE:
        left, right = flint.arb_mat(a.tolist()), flint.arb_mat(b.tolist())
        seconds = best_seconds(lambda: left.solve(right))
        arb = f"{1e3 * seconds:.1f} | {seconds / ours:.0f}"
    against_numpy = f"{1e3 * plain:.2f} | {ours / plain:.1f}"
    return f"| {size} | {1e3 * ours:.2f} | {width:.1e} | {against_numpy} | {arb} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=[100, 300, 1000])
    sizes = parser.parse_args().sizes
    flint.ctx.prec, flint.ctx.threads = 53, 1
    print("| n | Surebox, ms | width | NumPy, ms | Surebox / NumPy | Arb, ms | Arb / Surebox |")
    print("| --: " * 7 + "|")
    for size in sizes:
        print(row(size), flush=True)


if __name__ == "__main__":
    main()
