"""One search on the workers of a Dask cluster.

Dask schedules, transports and retries the tasks. The Rust dispatcher splits the boxes and merges
the results. This module only keeps the workers fed.
"""

from __future__ import annotations

import logging
import queue
import time
import uuid
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from surebox import _local
from surebox._core import Checkpoint, Dispatcher, Model
from surebox._keeper import Keeper
from surebox._progress import Progress
from surebox._settings import Settings

if TYPE_CHECKING:
    from distributed import Client, Future

log = logging.getLogger("surebox.cluster")

# One task runs on each of a worker's threads and one waits, which hides the round trip.
TASKS_PER_THREAD = 2
# The budget of a task while there are too few boxes to go round, in seconds.
SHORT_TASK = 0.05
# How often the driver looks at its limits, and counts the workers, in seconds.
TICK = 0.1
RECOUNT = 0.5
# By the end a box is held about this many times: in the state, the results and their copies.
COPIES = 3


class Done(NamedTuple):
    """What a task gives back."""

    state: Checkpoint
    nodes: int
    proved: int
    seconds: float


def explore(model: Model, settings: Settings, state: Checkpoint) -> Done:
    """The task. It has no effect beyond its result, so Dask may run it any number of times."""
    results, left, exception = _local.run(model, settings, state)
    if exception is not None:
        raise exception
    assert left is not None
    proved = sum(kind not in ("unknown", "pending") for kind in results.kinds())
    return Done(
        left, results.nodes(), proved if settings.question == "solve" else 0, results.seconds()
    )


def hold(model: Model) -> Model:
    """The task that puts the model on a worker. Unlike scattered data, Dask can make it again."""
    return model


class Driver:
    def __init__(
        self,
        client: Client,
        model: Model,
        settings: Settings,
        state: Checkpoint,
        keeper: Keeper | None,
    ) -> None:
        self.client, self.settings, self.keeper = client, settings, keeper
        self.dispatcher = Dispatcher(state)
        self.name = uuid.uuid4().hex
        self.model = client.submit(hold, model, key=f"surebox-model-{self.name}")
        self.running: dict[Future[Any], int] = {}
        self.ended: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self.started = self.saved = time.monotonic()
        self.counted = -RECOUNT
        self.slots = 1
        self.least_budget = min(SHORT_TASK, settings.task_seconds)
        self.nodes = self.proved = 0

    def remaining(self) -> Settings:
        """The settings, with what is left of each limit."""

        def less(limit: Any, used: float) -> Any:
            return None if limit is None else max(limit - used, 0)

        return replace(
            self.settings,
            timeout=less(self.settings.timeout, time.monotonic() - self.started),
            max_nodes=less(self.settings.max_nodes, self.nodes),
            max_solutions=less(self.settings.max_solutions, self.proved),
        )

    def limit_reached(self) -> str | None:
        left = self.remaining()
        reached = {
            "time": left.timeout == 0,
            "nodes": left.max_nodes == 0,
            "solutions": left.max_solutions == 0,
            "memory": left.max_memory is not None
            and COPIES * self.dispatcher.bytes() >= left.max_memory,
        }
        return next((reason for reason, is_reached in reached.items() if is_reached), None)

    def is_small_paving(self) -> bool:
        """A paving with no `eps` has a few thousand boxes, and one solver must see them all."""
        return self.settings.eps is None and self.dispatcher.is_paving()

    def feed(self) -> None:
        if time.monotonic() - self.counted >= RECOUNT:
            self.slots = TASKS_PER_THREAD * max(1, sum(self.client.nthreads().values()))
            self.counted = time.monotonic()
        is_scarce = self.dispatcher.pending() < 4 * self.slots
        budget = max(self.least_budget, 0 if is_scarce else self.settings.task_seconds)
        while (free := self.slots - len(self.running)) > 0 and (task := self.dispatcher.lend(free)):
            number, state, depth_first = task
            left = self.remaining()
            settings = replace(
                left,
                threads=left.threads or 1,
                timeout=budget if left.timeout is None else min(budget, left.timeout),
                max_memory=None,
                frontier="depth" if depth_first else left.frontier,
            )
            key = (f"surebox-explore-{self.name}", number)
            future = self.client.submit(explore, self.model, settings, state, key=key)
            self.running[future] = number
            future.add_done_callback(self.ended.put)

    def collect(self) -> None:
        """Wait a little for tasks to end, and settle them."""
        try:
            futures = [self.ended.get(timeout=TICK)]
        except queue.Empty:
            return
        futures += [self.ended.get() for _ in range(self.ended.qsize())]
        # A result that died with its worker is being computed again.
        for lost in [future for future in futures if not future.done()]:
            futures.remove(lost)
            lost.add_done_callback(self.ended.put)
        for future, done in zip(futures, self.client.gather(futures), strict=True):
            self.dispatcher.settle(self.running.pop(future), done.state)
            future.release()
            self.nodes += done.nodes
            self.proved += done.proved
            if done.state.pending and done.nodes < 4:
                # Compiling the model, or one contraction, took up the budget.
                self.least_budget = max(self.least_budget, 2 * done.seconds, 1e-3)
            log.debug("a task explored %d nodes in %.3f s", done.nodes, done.seconds)

    def drive(self, progress: Progress | None) -> str | None:
        """Run the search as far as the cluster should take it. Give the limit reached, if any."""
        while self.dispatcher.pending() and not self.is_small_paving():
            if reason := self.limit_reached():
                return reason
            self.feed()
            self.collect()
            if progress:
                progress(self.nodes, self.proved)
            if self.keeper and time.monotonic() - self.saved >= self.settings.checkpoint_every:
                self.keeper.save_if_possible(self.dispatcher.checkpoint())
                self.saved = time.monotonic()
        return None

    def close(self) -> None:
        for future in [*self.running, self.model]:
            future.release()


def run(
    client: Client,
    model: Model,
    settings: Settings,
    state: Checkpoint | None,
    keeper: Keeper | None,
    progress: Progress | None,
) -> _local.Run:
    started = time.monotonic()
    # A run with no nodes checks the settings and the state here, and merges boxes into a report.
    reporting = replace(settings, max_nodes=0)
    first = _local.run(model, reporting, state)
    if first.exception is not None or first.state is None:
        return first
    driver = Driver(client, model, settings, first.state, keeper)
    exception: BaseException | None = None
    try:
        reason = driver.drive(progress)
    except BaseException as error:
        reason, exception = "cancelled", error
    finally:
        driver.close()
    ending = reporting if reason else driver.remaining()
    last = _local.run(model, ending, driver.dispatcher.checkpoint(), keeper, progress)
    results = last.results.spanning(time.monotonic() - started, reason)
    return _local.Run(results, last.state, exception or last.exception)
