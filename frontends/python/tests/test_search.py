import math
import os
import pickle
import signal
import threading

import pytest
from support import covers, parabola_and_circle, ring, waves

import surebox as sb


def test_optimize_tells_its_three_outcomes_apart():
    model = parabola_and_circle()
    with pytest.raises(sb.Error, match="the model has no objective"):
        sb.optimize(model)
    model.maximize(model["x"])
    result = sb.optimize(model, rigorous=True)
    assert "0.786151377757423286" in result.objective and result.kinds == ["exists"]
    model.require(model["y"] <= 0)
    assert sb.optimize(model).objective is None
    assert sb.optimize(sb.Model.parse("variables x; minimize x;")).unbounded


def test_a_paving_and_a_hull():
    volume = sb.solve(ring()).volume
    assert 3 * math.pi in volume and volume.width < 0.1
    (box,) = sb.hull(ring())
    assert sb.Interval(-2, 2) in box["x"] and box["x"].width < 4.01


def test_a_stopped_search_covers_the_solutions_and_resumes(tmp_path):
    model, path = waves(7), tmp_path / "state"
    whole = sb.solve(model)
    part = sb.solve(model, max_nodes=100, checkpoint=path)
    assert (part.complete, part.reason) == (False, "nodes") and covers(part, whole)
    assert sb.solve(model, resume=pickle.loads(pickle.dumps(part)).checkpoint).boxes == whole.boxes

    saved = path.read_bytes()
    with pytest.raises(sb.Error, match="for another model"):
        sb.solve(waves(6), resume=path)
    with pytest.raises(sb.Error, match="already exists"):
        sb.solve(model, checkpoint=path)
    with pytest.raises(FileNotFoundError):
        sb.solve(model, checkpoint=tmp_path / "missing" / "state")
    assert path.read_bytes() == saved
    assert sb.solve(model, resume=path).boxes == whole.boxes
    assert sb.Checkpoint.load(path).pending == 0


@pytest.mark.parametrize(
    ("options", "kind", "cause"),
    [
        ({"timeuot": 1}, TypeError, "did you mean `timeout`"),
        ({"timeout": math.nan}, sb.Error, "timeout must be"),
        ({"threads": 0}, sb.Error, "threads must be"),
        ({"splitter": "best"}, sb.Error, "expected one of smear"),
        ({"without": ["magic"]}, sb.Error, "unknown technique"),
    ],
)
def test_bad_options_are_named(options, kind, cause):
    with pytest.raises(kind, match=cause):
        sb.solve(parabola_and_circle(), **options)


def test_ctrl_c_from_another_thread_ends_the_search(tmp_path):
    """The other thread can run only if the search has released the GIL."""
    path, ended = tmp_path / "state", threading.Event()

    def interrupt_once_it_runs():
        while not ended.wait(0.01):
            if path.exists():
                return os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt_once_it_runs).start()
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            sb.solve(waves(900), checkpoint=path, checkpoint_every=0.05, timeout=60)
    finally:
        ended.set()
    result = caught.value.result
    assert result.reason == "cancelled"
    assert sb.Checkpoint.load(path).pending == result.kinds.count("pending") > 0


@pytest.mark.parametrize("threads", [1, 3])
def test_a_contractor_narrows(threads):
    model = waves(7)
    whole = sb.solve(model)

    def ordered(a, b):
        return sb.Interval(-math.inf, b.hi), sb.Interval(a.lo, math.inf)

    result = sb.solve(
        model, contractors=[sb.Contractor([model["a"], "b"], ordered)], threads=threads
    )
    assert {tuple(box["a"]) for box in whole if box["a"].hi < box["b"].lo} <= {
        tuple(box["a"]) for box in result
    }
    assert len(result) < len(whole)
    nothing = sb.Contractor(["a", "b"], lambda a, b: sb.Interval.EMPTY)
    assert len(sb.solve(model, contractors=[nothing])) == 0


def test_an_idle_redundant_contractor_changes_nothing():
    calls = []

    def idle(a, b):
        calls.append(a)
        return a, b

    plain = sb.solve(waves(7), threads=1)
    contractor = sb.Contractor(["a", "b"], idle, redundant=True)
    idling = sb.solve(waves(7), contractors=[contractor], threads=1)
    assert idling.nodes == plain.nodes and len(idling) == len(plain)
    assert 0 < len(calls) < plain.nodes


@pytest.mark.parametrize("threads", [1, 3])
def test_an_exception_in_a_contractor_reaches_the_caller(threads):
    calls, failure = iter(range(300)), LookupError("no such table")

    def failing(a):
        if next(calls, None) is None:
            raise failure
        return a

    with pytest.raises(LookupError) as caught:
        sb.solve(waves(7), contractors=[sb.Contractor(["a"], failing)], threads=threads)
    assert caught.value is failure and caught.traceback[-1].name == "failing"
    assert not failure.result.complete and covers(failure.result, sb.solve(waves(7)))


@pytest.mark.parametrize("answer", [None, (), (0.0, 1.0), sb.Interval(0, 1)])
def test_a_contractor_that_returns_something_else_is_an_error(answer):
    with pytest.raises(TypeError, match="must return an Interval for each of its 2"):
        sb.solve(
            parabola_and_circle(), contractors=[sb.Contractor(["x", "y"], lambda x, y: answer)]
        )
