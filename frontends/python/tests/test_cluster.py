import json
import logging
import math
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest
from loopback import Cluster
from support import covers, ring, waves

import surebox as sb

SHORT = {"task_seconds": 0.02, "timeout": 200}


@pytest.fixture(scope="module")
def cluster():
    with Cluster() as cluster:
        cluster.add_worker()
        cluster.add_worker()
        cluster.client.wait_for_workers(2, timeout=120)
        yield cluster


@pytest.fixture(scope="module")
def model():
    return waves(10)


@pytest.fixture(scope="module")
def expected(model):
    result = sb.solve(model, threads=1)
    assert result.complete and set(result.kinds) == {"unique"} and len(result) > 1000
    return result


@contextmanager
def after_tasks(count, action):
    """Calls `action` in the driver, in mid-search, as it logs the end of a task."""
    log, ended = logging.getLogger("surebox.cluster"), []

    def watch(record):
        ended.append(record)
        if len(ended) == count:
            action()

    log.setLevel(logging.DEBUG)
    log.addFilter(watch)
    try:
        yield
    finally:
        log.removeFilter(watch)
        log.setLevel(logging.NOTSET)
    assert len(ended) >= count


def tasks_run(client):
    """By each worker's process id."""
    counts = client.run(lambda dask_worker: (os.getpid(), dask_worker.state.executed_count))
    return dict(counts.values())


def test_everything_listens_on_the_loopback_only(cluster):
    for process in cluster.processes:
        sockets = psutil.Process(process.pid).net_connections()
        assert {x.laddr.ip for x in sockets if x.status == psutil.CONN_LISTEN} == {"127.0.0.1"}


def test_two_workers_prove_what_one_thread_does(cluster, model, expected):
    before = tasks_run(cluster.client)
    result = sb.solve(model, client=cluster.client, **SHORT)
    assert result.complete and result.boxes == expected.boxes
    assert all(count > before[pid] + 1 for pid, count in tasks_run(cluster.client).items())


def test_what_a_cluster_finds_is_certified(cluster, tmp_path):
    model, before = waves(4), tasks_run(cluster.client)
    result = sb.solve(model, client=cluster.client, certificate=tmp_path / "proof", **SHORT)
    assert tasks_run(cluster.client) != before
    assert result.complete and result.boxes == sb.solve(model).boxes != ()
    sb.check_certificate(model, result, tmp_path / "proof")


def test_a_worker_is_killed_and_another_joins_late(cluster, model, expected):
    # The victim is the worker that holds the model, which Dask must then supply again.
    def kill_a_worker():
        holders = cluster.client.run(lambda dask_worker: (len(dask_worker.data), os.getpid()))
        os.kill(max(holders.values())[1], signal.SIGKILL)

    with after_tasks(6, kill_a_worker):
        assert sb.solve(model, client=cluster.client, **SHORT).boxes == expected.boxes
    assert len(cluster.client.nthreads()) == 1

    def join():
        cluster.add_worker()
        cluster.client.wait_for_workers(2, timeout=120)

    with after_tasks(3, join):
        assert sb.solve(model, client=cluster.client, **SHORT).boxes == expected.boxes
    assert tasks_run(cluster.client)[cluster.processes[-1].pid] > 0


def test_the_driver_saves_on_ctrl_c_and_resumes(cluster, model, expected, tmp_path):
    path = tmp_path / "state"

    def interrupt():
        assert sb.Checkpoint.load(path).pending > 0
        signal.raise_signal(signal.SIGINT)

    with after_tasks(9, interrupt), pytest.raises(KeyboardInterrupt) as caught:
        sb.solve(model, client=cluster.client, checkpoint=path, checkpoint_every=0, **SHORT)
    assert caught.value.result.reason == "cancelled" and covers(caught.value.result, expected)
    assert sb.solve(model, resume=sb.Checkpoint.load(path)).boxes == expected.boxes
    assert sb.solve(model, client=cluster.client, resume=path, **SHORT).boxes == expected.boxes


@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ({"timeout": 0.1}, "time"),
        ({"max_nodes": 200}, "nodes"),
        ({"max_solutions": 5}, "solutions"),
        ({"max_memory": 4096}, "memory"),
    ],
)
def test_a_limit_stops_the_driver_with_a_cover(cluster, limit, reason):
    result = sb.solve(waves(900), client=cluster.client, **{**SHORT, **limit})
    assert result.reason == reason and covers(result, sb.solve(waves(6)))


def test_an_optimum_agrees_with_a_local_one(cluster):
    model = waves(10)
    model.minimize(sb.sin(model["a"] * model["c"]) + sb.cos(7 * model["b"] * model["d"]))
    result = sb.optimize(model, client=cluster.client, rel_gap=1e-6, **SHORT)
    assert result.complete and result.objective.width <= 2e-6
    assert not (result.objective & sb.optimize(model, rel_gap=1e-6).objective).is_empty


def test_pavings(cluster):
    assert sb.solve(ring(), client=cluster.client).boxes == sb.solve(ring()).boxes
    volume = sb.solve(ring(), client=cluster.client, eps=1e-3, **SHORT).volume
    assert 3 * math.pi in volume and volume.width < 0.02
    twice = sb.Model.parse(
        "variables x in [0,1]; y in [0,1]; constraints x = y^2; 2*x = y^2*2; end"
    )
    line = sb.solve(twice, client=cluster.client, **SHORT)
    assert line.complete and len(line) < 20_000


def test_a_contractor_runs_on_the_workers_and_its_exception_comes_back(cluster, model):
    def failing(a):
        raise LookupError(os.getpid(), sb.sqrt(abs(a)))

    with pytest.raises(LookupError) as caught:
        sb.solve(model, client=cluster.client, contractors=[sb.Contractor(["a"], failing)])
    assert caught.value.args[0] != os.getpid() and not caught.value.result.complete


def test_the_command(cluster, tmp_path):
    def command(*arguments):
        script = Path(sys.executable).with_name("surebox-cluster")
        address = cluster.client.scheduler.address
        run = [script, "solve", "sine.mbx", address, *arguments]
        return subprocess.run(run, cwd=tmp_path, capture_output=True, text=True, timeout=120)

    missing = command()
    assert missing.returncode == 2 and "sine.mbx" in missing.stderr
    (tmp_path / "sine.mbx").write_text("variables x in [1, 100]; constraints sin(x) = 0; end")
    stopped = command("--max-nodes", "3", "--checkpoint", "state")
    assert stopped.returncode == 3 and stopped.stdout.startswith("Stopped at the node limit")
    resumed = command("--json", "--resume", "state")
    assert resumed.returncode == 0 and len(json.loads(resumed.stdout)["boxes"]) == 31


def test_nothing_is_left_on_the_cluster(cluster):
    for _ in range(600):
        if not cluster.client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)):
            return
        time.sleep(0.05)
    pytest.fail("tasks are still held")
