import itertools
import os
import pickle
import signal
import threading

import pytest

import surebox as sb

PROGRAM = """
side(A, B, C) :- A > 0, B > 0, C > 0, A^2 + B^2 =:= C^2.
count(0).
count(s(N)) :- count(N).
spin :- spin.
"""


def test_a_relation_runs_backwards(tmp_path):
    path = tmp_path / "triangle.clp"
    path.write_text(PROGRAM)
    (answer,) = sb.Program.load(path).query("side(1, B, 2)")
    assert "1.7320508075688772935" in answer["B"] and not answer.conditional
    assert pickle.loads(pickle.dumps(answer)) == answer and str(answer).startswith("B")


def test_answers_come_one_at_a_time():
    answers = itertools.islice(sb.Program(PROGRAM).query("count(N)"), 1, 3)
    assert [answer["N"] for answer in answers] == ["s(0)", "s(s(0))"]


def test_lists_and_output(capsys):
    (answer,) = sb.Program().query("X = [1, [a]], write(hello)")
    assert answer["X"] == [sb.Interval(1), ["a"]] and capsys.readouterr().out == "hello"


def test_linear_relations_remain():
    (answer,) = sb.Program().query("X + Y =:= 3")
    assert answer.constraints == ["X+Y =:= 3"]


def test_files_need_leave(tmp_path):
    (tmp_path / "facts.pl").write_text("fact(1).")
    (tmp_path / "main.pl").write_text(":- consult(facts).")
    with pytest.raises(sb.Error, match="does not allow"):
        sb.Program.load(tmp_path / "main.pl")
    program = sb.Program.load(tmp_path / "main.pl", allow_files=True)
    assert [answer["X"] for answer in program.query("fact(X)")] == [sb.Interval(1)]


def test_a_guess_is_a_warning():
    with pytest.warns(UserWarning, match="may be missing"):
        assert list(sb.Program().query("findall(x, sqrt(2)^2 < 2, [])")) == []


def test_errors_are_exceptions():
    with pytest.raises(sb.Error, match="<text>:1:"):
        sb.Program("broken(.")
    with pytest.raises(sb.Error, match="missing"):
        list(sb.Program().query("missing(1)"))
    with pytest.raises(TimeoutError):
        list(sb.Program(PROGRAM).query("spin", timeout=0.05))


def test_ctrl_c_ends_a_query():
    answers = sb.Program(PROGRAM).query("spin", timeout=60)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
        next(answers)
