import pickle

import pytest

import surebox as sb


def test_a_complex_unknown_is_named_by_its_parts():
    model = sb.Model()
    z = model.complex_variable("z")
    model.require(z**2 == 3 + 4j)
    result = sb.solve(model)
    assert result.kinds == ["unique", "unique"]
    assert 2 in result[1]["re(z)"] and 1 in result[1]["im(z)"]


def test_functions_of_a_complex_unknown():
    model = sb.Model()
    z = model.complex_variable("z", -4, 4)
    model.require(sb.exp(z) == -1)
    result = sb.solve(model)
    assert result.kinds == ["unique", "unique"]
    assert "3.14159265358979323846264" in result[1]["im(z)"]
    with pytest.raises(TypeError, match="no complex argument"):
        sb.floor(z)


@pytest.mark.parametrize(("quantifier", "least"), [(sb.forall, 2), (sb.exists, 0.5)])
def test_quantifiers_survive_pickling(quantifier, least):
    model = sb.Model()
    x = model.variable("x", 0, 10)
    model.require(quantifier(sb.Interval(0.5, 2), lambda p: p * x >= 1))
    found = sb.hull(pickle.loads(pickle.dumps(model)))[0]["x"]
    assert least - 0.02 <= found.lo <= least and found.hi == 10


def test_special_functions():
    assert "0.8427007929497148693412206" in sb.erf(sb.Interval(1))
    model = sb.Model()
    x = model.variable("x", 0, 4)
    model.require(sb.besselj(0, x) == 0)
    assert "2.404825557695772768621632" in sb.solve(model)[0]["x"]
    with pytest.raises(sb.Error, match="constant integer"):
        sb.besselj(x, x)


def test_an_unknown_box_says_why():
    model = sb.Model()
    x = model.variable("x", 1, 2)
    model.require((sb.exp(x) - 4) ** 2 == 0, x >= 1)
    model.require(sb.sin(x) == "0.98302774041124372058616485034")
    result = sb.solve(model)
    assert result.kinds == ["unknown"]
    assert [why["boxes"] for why in result.why] == [[1]]
    assert result.why[0]["help"] in str(result)
