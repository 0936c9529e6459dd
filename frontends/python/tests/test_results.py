import io
import json
import pickle

import numpy as np
import pytest
from support import parabola_and_circle, ring

import surebox as sb


def test_every_form_has_the_same_bounds():
    result = sb.solve(parabola_and_circle())
    bounds = [[list(x) for x in box.bounds.values()] for box in result]
    assert np.asarray(result).shape == (2, 2, 2) and result.to_numpy().tolist() == bounds
    assert [box["bounds"] for box in json.loads(result.to_json())["boxes"]] == bounds
    table = np.loadtxt(io.StringIO(result.to_csv()), delimiter=",", skiprows=1, usecols=range(1, 5))
    assert table.reshape(2, 2, 2).tolist() == bounds
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.boxes, repr(copy), copy.nodes) == (result.boxes, repr(result), result.nodes)
    assert repr(result).startswith("Proved: there are exactly 2 solutions")


def test_no_solution_is_an_empty_array():
    result = sb.solve(sb.Model.parse("variables x; constraints x^2 = -1; end"))
    assert result.to_numpy().shape == (0, 1, 2) and "no solution" in result._repr_html_()
    assert result.plot().get_xlabel() == "x"


def test_names_stay_text_in_a_notebook_and_a_plot():
    model = sb.Model()
    model.require(model.variable("<b>$\\oops$") == 1)
    result = sb.solve(model)
    assert "<th>&lt;b&gt;" in result._repr_html_() and "<td>unique</td>" in result._repr_html_()
    result.plot().figure.savefig(io.BytesIO(), format="png")


def test_a_long_table_is_cut():
    assert sb.solve(ring())._repr_html_().count("<tr>") == 21


def test_a_plot_has_a_shape_for_each_box():
    paving = sb.solve(ring(), eps=0.01)
    axes = paving.plot("y")
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("y", "x")
    assert sum(len(layer.get_paths()) for layer in axes.collections) == len(paving)
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["inner", "unknown"]
    points = sb.solve(parabola_and_circle()).plot().collections[0].get_offsets()
    assert np.allclose(points, [[-0.786151, 0.618034], [0.786151, 0.618034]])
    with pytest.raises(sb.Error, match="no such variable"):
        paving.plot("z")
