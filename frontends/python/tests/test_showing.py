"""Progress, models as text, and the examples in `help()`."""

import doctest
import importlib
import pkgutil
import sys
from types import SimpleNamespace

import pytest
from support import parabola_and_circle, waves

import surebox as sb
from surebox import _progress


@pytest.fixture
def prompt(monkeypatch):
    monkeypatch.setattr(_progress, "DELAY", 0)


def test_a_terminal_shows_progress_and_then_clears_it(prompt, monkeypatch, capsys):
    sb.solve(waves(40), timeout=0.3)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    sb.solve(waves(40), timeout=0.3, progress=False)
    assert capsys.readouterr().err == ""
    sb.solve(waves(40), timeout=1)
    *lines, last, _ = capsys.readouterr().err.split("\r")
    assert "% decided" in lines[1] and last.isspace()


def test_a_notebook_shows_progress_in_one_place(prompt, monkeypatch):
    first, later = [], []

    def display(bundle, **_):
        first.append(bundle["text/plain"])
        return SimpleNamespace(update=lambda bundle, **_: later.append(bundle["text/plain"]))

    shell = SimpleNamespace(get_ipython=lambda: SimpleNamespace(kernel=None))
    monkeypatch.setitem(sys.modules, "IPython", shell)
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    sb.solve(waves(40), timeout=1)
    assert len(first) == 1 and "nodes" in first[0] and later[-1] == ""


def test_a_model_prints_as_equations_and_reads_back_from_minibex():
    model = parabola_and_circle()
    model.minimize(0.1 * model["x"] - sb.sqrt(2))
    assert str(model).splitlines() == [
        "minimize 0.1*x - sqrt(2)",
        "y = x^2",
        "x^2 + y^2 = 1",
        "x in [-2, 2]",
        "y in [-2, 2]",
    ]
    again = sb.Model.parse(model.to_minibex())
    assert "1.000000000000000055511151231257827021181583404541015625e-1*x" in again.to_minibex()
    assert again.to_minibex() == model.to_minibex()
    assert sb.solve(again).boxes == sb.solve(model).boxes


@pytest.mark.parametrize("name", [module.name for module in pkgutil.iter_modules(sb.__path__)])
def test_the_examples_in_help_are_right(name):
    module = importlib.import_module(f"surebox.{name}")
    assert doctest.testmod(module, extraglobs={"surebox": sb}).failed == 0


@pytest.mark.parametrize("name", [name for name in sb.__all__ if callable(getattr(sb, name))])
def test_each_function_has_an_example(name):
    function = getattr(sb, name)
    assert isinstance(function, type) or ">>>" in function.__doc__
