"""Time one search on one and on two Dask workers, and measure what a task costs the driver.

usage: python benches/scripts/cluster.py [--seconds 30] [--model FILE]

It needs the `surebox[cluster]` package, and a machine with two idle cores. The cluster listens on
the loopback only.
"""

import argparse
import logging
import time
from typing import NamedTuple

from distributed import Client, LocalCluster

import surebox

# Regular roots all over the domain, whose size sets the length of the search.
WAVES = """
variables x[4] in [-{size}, {size}];
constraints
  sin(x(1)*x(2)) + cos(x(3) + x(4)) = 1.99;
  sin(x(2)*x(3)) + cos(x(4) - x(1)) = 1.98;
  sin(x(3)*x(4)) + cos(x(1) + x(2)) = 1.97;
  sin(x(4)*x(1)) + cos(x(2) - x(3)) = 1.96;
end
"""
DEFAULT_TASK = 0.5


class TaskCounter(logging.Handler):
    """The driver logs the end of each task."""

    count = 0

    def emit(self, record: logging.LogRecord) -> None:
        self.count += 1


class Timing(NamedTuple):
    result: surebox.Result
    tasks: int
    # Of this process, which holds the driver and the scheduler.
    processor_seconds: float


def long_search(seconds: float) -> tuple[surebox.Model, surebox.Result]:
    """Widen the domain until one thread needs at least this long."""
    size = 10.0
    while True:
        model = surebox.Model.parse(WAVES.format(size=round(size, 2)))
        result = surebox.solve(model, threads=1)
        if result.seconds >= seconds:
            print(f"model: four waves on [-{size:.2f}, {size:.2f}]")
            return model, result
        # The time grows as about the seventh power of the size.
        size *= min(1.25 * seconds / result.seconds, 60) ** (1 / 7)


def on_workers(
    workers: int, model: surebox.Model, task_seconds: float, timeout: float | None = None
) -> Timing:
    counter, log = TaskCounter(), logging.getLogger("surebox.cluster")
    log.setLevel(logging.DEBUG)
    with (
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address="127.0.0.1:0",
        ) as cluster,
        Client(cluster) as client,
    ):
        log.addHandler(counter)
        before = time.process_time()
        result = surebox.solve(model, client=client, task_seconds=task_seconds, timeout=timeout)
        log.removeHandler(counter)
        return Timing(result, counter.count, time.process_time() - before)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=30, help="the least time on one thread")
    parser.add_argument("--model", help="solve this file, in place of a generated model")
    arguments = parser.parse_args()
    if arguments.model:
        model = surebox.Model.load(arguments.model)
        alone = surebox.solve(model, threads=1)
    else:
        model, alone = long_search(arguments.seconds)
    print(f"one thread, no cluster: {alone.seconds:.1f} s, {alone.nodes} nodes, {len(alone)} boxes")

    one, two = (on_workers(workers, model, DEFAULT_TASK) for workers in (1, 2))
    for name, (result, tasks, _) in {"one worker": one, "two workers": two}.items():
        print(f"{name}: {result.seconds:.1f} s, {result.nodes} nodes, {tasks} tasks")
        proved = [[box for box in run if box.kind == "unique"] for run in (result, alone)]
        if not result.complete or proved[0] != proved[1]:
            raise SystemExit("the proved solutions differ from one thread's")
    print(f"speed-up: {one.result.seconds / two.result.seconds:.2f}")

    # Short tasks keep Dask's idle work from counting as their cost.
    busy = on_workers(1, model, task_seconds=0.01, timeout=10)
    cost = busy.processor_seconds / busy.tasks
    print(f"driver and scheduler: {1000 * cost:.1f} ms of CPU for each of {busy.tasks} tasks")
    print(
        f"estimate: one driver feeds {DEFAULT_TASK / cost:.0f} threads at {DEFAULT_TASK} s a task"
    )


if __name__ == "__main__":
    main()
