import pickle

import pytest
from support import parabola_and_circle

import surebox as sb


def test_a_certificate_checks_with_its_own_result_only(tmp_path):
    model, path = parabola_and_circle(), tmp_path / "proof"
    result = sb.solve(model, certificate=path)
    assert result.kinds == ["unique", "unique"]
    sb.check_certificate(model, result, path)

    right = sb.Contractor(["x"], lambda x: x & sb.Interval(0, 9))
    one = sb.solve(model, contractors=[right])
    assert len(one) == 1
    with pytest.raises(sb.Error, match="does not prove"):
        sb.check_certificate(model, one, path)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(sb.Error, match="cut off"):
        sb.check_certificate(model, result, path)


def test_the_model_of_a_plain_function_comes_with_its_result(tmp_path):
    path = tmp_path / "proof"
    best = sb.minimize(lambda x: x**4 - x, (-9, 9), certificate=path)
    sb.check_certificate(best.model, best, path)
    result = sb.roots(lambda x: (x**2 - 2) ** 2, (-9, 9), certificate=path)
    sb.check_certificate(result.model, result, path)
    with pytest.raises(sb.Error, match="does not prove"):
        sb.check_certificate(sb.roots(lambda x: (x**2 - 3) ** 2, (-9, 9)).model, result, path)
    assert not hasattr(pickle.loads(pickle.dumps(result)), "model")


def test_a_contractor_that_drops_a_root_leaves_no_file(tmp_path):
    right = sb.Contractor(["x"], lambda x: x & sb.Interval(0, 9))
    with pytest.raises(sb.Error, match="cannot rule out") as caught:
        sb.solve(parabola_and_circle(), contractors=[right], certificate=tmp_path / "proof")
    assert len(caught.value.result) == 1 and not list(tmp_path.iterdir())


def test_the_work_limit_ends_a_certificate_and_keeps_the_result(tmp_path):
    with pytest.raises(sb.Error, match="certificate_effort=10") as caught:
        sb.solve(parabola_and_circle(), certificate=tmp_path / "proof", certificate_effort=0)
    assert len(caught.value.result) == 2 and not list(tmp_path.iterdir())


def test_a_resumed_optimum_is_certified(tmp_path):
    model, path = sb.Model.load("models/beam.mbx"), str(tmp_path / "proof")
    rough = sb.optimize(model, rel_gap=1e-6, max_nodes=3)
    best = sb.optimize(model, rel_gap=1e-6, resume=rough.checkpoint, certificate=path)
    assert best.complete and best.objective.hi - best.objective.lo < 1.1e-6 * best.objective.hi
    sb.check_certificate(model, best, path, threads=1)


def test_what_would_fail_is_refused_before_the_search(tmp_path):
    robust = sb.Model.parse("variables x in [0,9]; constraints forall(p in [1,2], p*x <= 4); end")
    with pytest.raises(sb.Error, match="forall"):
        sb.solve(robust, certificate=tmp_path / "proof")
    with pytest.raises(FileNotFoundError):
        sb.solve(parabola_and_circle(), certificate=tmp_path / "missing" / "proof")
    with pytest.raises(sb.Error, match="two purposes"):
        sb.solve(parabola_and_circle(), certificate=tmp_path / "a", checkpoint=tmp_path / "a")
