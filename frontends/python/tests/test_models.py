import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from support import parabola_and_circle

import surebox as sb


def test_operators_build_the_model_that_the_text_gives():
    text = "variables x in [-2,2]; y in [-2,2]; constraints y = x^2; x^2 + y^2 = 1; end"
    result = sb.solve(parabola_and_circle())
    assert result.boxes == sb.solve(sb.Model.parse(text)).boxes
    assert result.kinds == ["unique", "unique"]
    assert "0.786151377757423286069558585843" in result[1]["x"]


def test_a_decimal_is_exact_and_a_float_is_not():
    def roots(tenth):
        model = sb.Model()
        model.require(model.variable("x", 0.1, 1) == tenth)
        return sb.solve(model).kinds

    # The double 0.1 is a little more than one tenth.
    assert roots(0.1) == ["unique"]
    assert "unique" not in roots("0.1") + roots(Fraction(1, 10))


def test_connectives_and_integers():
    model = sb.Model()
    n = model.variable("n", 0, 9, integer=True)
    model.require((n <= 2) | (n > 6), ~(n == 1), n != 8, (n >= 7).implies((n / 3).is_integer()))
    assert [box["n"].lo for box in sb.solve(model)] == [0, 2, 9]


def test_numpy_scalars_and_arrays_mix_with_expressions():
    model = sb.Model()
    x = [model.variable(f"x{i}", -9, 9) for i in range(2)]
    a, b = np.array([[2.0, 1.0], [1.0, 3.0]]), np.array([4.0, 7.0])
    for left, right in zip(b, a @ x, strict=True):
        model.require(left == right, left - 1 <= right, np.int64(2) * right >= 0)
    assert len(b * x[0]) == 2
    (box,) = sb.solve(model)
    assert 1 in box["x0"] and 2 in box["x1"]


def test_forms_that_would_silently_drop_a_constraint_are_errors():
    model = sb.Model()
    x = model.variable("x")
    for build in [
        lambda: 0 <= x <= 1,
        lambda: max(x, 0),
        lambda: x > 0 and x < 1,
        lambda: math.sin(x),
    ]:
        with pytest.raises(TypeError):
            build()
    with pytest.raises(TypeError):
        model.require(True)


def test_variables_of_two_models_do_not_mix():
    first, second = parabola_and_circle(), parabola_and_circle()
    x = first["x"]
    for mix in [
        lambda: x + second["x"],
        lambda: sb.atan2(x, second["x"]),
        lambda: second.require(x == 1),
        lambda: second.minimize(x),
    ]:
        with pytest.raises(sb.Error, match="another model"):
            mix()


def test_bad_declarations_are_refused():
    model = parabola_and_circle()
    for arguments, cause in [
        (("x",), "already declared"),
        (("z", 2, 1), "above"),
        (("z", math.nan), "not a real"),
    ]:
        with pytest.raises(sb.Error, match=cause):
            model.variable(*arguments)
    assert model.variables == ["x", "y"]


def test_long_sums_are_fine_and_deep_conditions_are_refused():
    model = sb.Model()
    x = model.variable("x", 0, 9)
    model.require(sum([x] * 100_000) == 200_000)
    assert 2 in sb.solve(pickle.loads(pickle.dumps(model)))[0]["x"]
    condition = x > 0
    with pytest.raises(sb.Error, match="500 levels"):
        for _ in range(300):
            condition = (condition | (x > 1)) & (x > 2)


def test_files_give_the_command_lines_errors_and_warnings(tmp_path):
    path = tmp_path / "car.mbx"
    with pytest.raises(FileNotFoundError, match="car.mbx"):
        sb.Model.load(path)
    path.write_text("variables speed; constraints 2*sped = 1; end", encoding="utf-16")
    with pytest.raises(sb.Error, match="car.mbx:1:32: unknown name `sped`; did you mean `speed`"):
        sb.Model.load(path)
    with pytest.warns(UserWarning, match="<text>:1:"):
        sb.Model.parse("variables x, y in [0, 1];", language="minibex")


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_a_pickled_model_can_be_extended(protocol):
    model = pickle.loads(pickle.dumps(parabola_and_circle(), protocol))
    model.require(model["x"] >= 0)
    assert len(sb.solve(model)) == 1
