"""The `surebox` command that the package installs, from a shell and from Pyomo."""

import json
import signal
import subprocess
import time

import pyomo.environ as pyo
import pytest
from pyomo.opt import TerminationCondition
from support import waves

import surebox as sb


def test_the_command_solves_and_gives_its_exit_status():
    run = subprocess.run(["surebox", "solve", "exp(-x) = x"], capture_output=True, text=True)
    assert run.returncode == 0 and "0.567143290409" in run.stdout
    run = subprocess.run(["surebox", "solve", "absent.mbx"], capture_output=True, text=True)
    assert run.returncode == 2 and "absent.mbx" in run.stderr


def test_ctrl_c_stops_the_command_with_a_result(tmp_path):
    (tmp_path / "m.mbx").write_text(waves(40).to_minibex())
    saving = ["--checkpoint", "state", "--checkpoint-every", "0.05"]
    command = ["surebox", "solve", "m.mbx", "--json", "--threads", "1", "--timeout", "60", *saving]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as child:
        # By then the command has set its own handler, even if it was started with none.
        while not (tmp_path / "state").exists() and child.poll() is None:
            time.sleep(0.01)
        child.send_signal(signal.SIGINT)
        result = json.loads(child.communicate()[0])
    assert (child.returncode, result["reason"]) == (3, "cancelled")


def rectangle(area):
    model = pyo.ConcreteModel()
    model.width = pyo.Var(bounds=(0, 9))
    model.height = pyo.Var(bounds=(1, 9), within=pyo.Integers)
    model.area = pyo.Constraint(expr=model.width * model.height == area)
    return model


def solve(model, **options):
    return pyo.SolverFactory("surebox").solve(model, options=options)


def test_pyomo_gets_the_optimum_and_its_enclosure():
    model = rectangle(10)
    # Heights of 2, 3 and 4 give 7, 6 + 1/3 and 6.5.
    model.cost = pyo.Objective(expr=model.width + model.height)
    results = solve(model, rel_gap=1e-6)
    assert results.solver.termination_condition == TerminationCondition.optimal
    assert (model.width.value, model.height.value) == (pytest.approx(10 / 3), 3)
    assert "the optimum is in [6.3333" in results.solver.message


def test_pyomo_is_told_of_an_infeasible_model():
    model = rectangle(82)
    model.cost = pyo.Objective(expr=model.width, sense=pyo.maximize)
    assert solve(model).solver.termination_condition == TerminationCondition.infeasible


def test_pyomo_is_told_of_a_time_limit():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(30), bounds=(-9, 9))
    terms = (pyo.sin(i * model.x[i] * model.x[j] + j) for i in range(30) for j in range(i))
    model.cost = pyo.Objective(expr=sum(terms))
    results = solve(model, timeout=0.2)
    # Pyomo has this one name for every limit.
    assert results.solver.termination_condition == TerminationCondition.maxIterations
    assert "time" in results.solver.message


def test_pyomo_gets_a_point_of_a_model_with_no_objective():
    model = rectangle(80)
    assert pyo.check_optimal_termination(solve(model))
    assert (model.width.value, model.height.value) == (pytest.approx(80 / 9), 9)


def test_the_package_reads_what_pyomo_writes(tmp_path):
    path = tmp_path / "m.nl"
    rectangle(80).write(str(path), io_options={"symbolic_solver_labels": True})
    (box,) = sb.solve(sb.Model.load(path))
    assert "80/9" in box["width"] and box["height"] == sb.Interval(9)
    for model in [
        sb.Model.parse(path.read_text(), language="nl"),
        sb.Model.load(path.rename(tmp_path / "other"), language="nl"),
    ]:
        assert model.variables == ["v0", "v1"] and sb.solve(model).boxes[0]["v1"].lo == 9
