#!/usr/bin/env python3
"""Time the tracing and compiling of a least-squares fit, for ever more readings.

Needs the `surebox` package. Each run is a process of its own, whose peak memory is reported.
Prints a Markdown table.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

import surebox as sb


class Cost(NamedTuple):
    seconds: float
    solver_seconds: float
    megabytes: float


def decay(t: Any, a: Any, k: Any) -> Any:
    return a * np.exp(-k * t)


def measure(readings: int) -> Cost:
    t = np.linspace(0, 4, readings)
    y = decay(t, 2.5, 1.3) + np.random.default_rng(0).normal(0, 0.1, readings)
    started = time.perf_counter()
    # With no nodes to explore, the solver compiles the model and stops.
    result = sb.fit(decay, t, y, {"a": (0, 10), "k": (0, 5)}, max_nodes=0, threads=1)
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(seconds, result.seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readings", type=int, nargs="*", default=[25_000, 50_000, 100_000, 200_000])
    parser.add_argument("--repeat", type=int, default=3, help="the runs whose fastest counts")
    arguments = parser.parse_args()
    print("| readings | in all, s | of which the solver, s | µs a reading | peak, MB |")
    print("| ---: " * 5 + "|")
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for readings in arguments.readings:
            best = min(pool.map(measure, [readings] * arguments.repeat))
            times = f"{best.seconds:.2f} | {best.solver_seconds:.2f}"
            each = 1e6 * best.seconds / readings
            print(f"| {readings:,} | {times} | {each:.1f} | {best.megabytes:.0f} |", flush=True)


if __name__ == "__main__":
    main()
