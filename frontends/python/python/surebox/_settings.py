"""The options of a search."""

from __future__ import annotations

import difflib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias, TypedDict

from surebox._core import Error, Expr, Interval, Model

Question: TypeAlias = Literal["solve", "optimize", "hull"]
Narrowing: TypeAlias = Callable[..., Interval | Sequence[Interval]]


@dataclass(frozen=True, eq=False)
class Contractor:
    """A function that narrows the ranges of some variables, given as themselves or by name.

    It takes an `Interval` for each, and returns one for each, or `Interval.EMPTY` if they hold no
    solution. It may be called from several threads. Proofs concern the model alone, so one that
    removes solutions acts as a filter. `redundant=True` declares that it keeps every solution: it
    then runs only as often as it pays, and costs the search none of its shortcuts.
    """

    variables: Sequence[Expr | str]
    function: Narrowing
    redundant: bool = False


class Options(TypedDict, total=False):
    """The keyword arguments that every search takes. Most are the command line's options."""

    threads: int | None
    timeout: float | None
    eps: float | None
    max_nodes: int | None
    max_solutions: int | None
    max_memory: int | None
    rel_gap: float
    abs_gap: float
    eq_tolerance: float
    rigorous: bool
    scheduler: str | None
    seed: int
    splitter: str | None
    frontier: str | None
    isa: str | None
    without: Sequence[str]
    contractors: Sequence[Contractor]
    checkpoint_every: float
    task_seconds: float
    certificate_effort: float
    progress: bool | None


_SIZES = (
    "timeout",
    "eps",
    "rel_gap",
    "abs_gap",
    "eq_tolerance",
    "checkpoint_every",
    "task_seconds",
    "certificate_effort",
)
_OF_LOCAL_SOLVERS = ("x0", "p0", "method", "jac", "hess", "fprime", "full_output", "maxfev")
_LEAST_COUNTS = {"threads": 1, "max_nodes": 0, "max_solutions": 1, "max_memory": 1024, "seed": 0}


@dataclass(frozen=True)
class Settings:
    """Options that are checked, complete, and fit to send to a worker."""

    question: Question
    threads: int | None = None
    timeout: float | None = None
    eps: float | None = None
    max_nodes: int | None = None
    max_solutions: int | None = None
    max_memory: int | None = None
    rel_gap: float = 1e-3
    abs_gap: float = 1e-7
    eq_tolerance: float = 1e-8
    rigorous: bool = False
    scheduler: str | None = None
    seed: int = 0
    splitter: str | None = None
    frontier: str | None = None
    isa: str | None = None
    without: Sequence[str] = ()
    contractors: Sequence[tuple[list[int], Narrowing, bool]] = ()
    checkpoint_every: float = 10.0
    task_seconds: float = 0.5
    certificate_effort: float = 1.0
    progress: bool | None = None

    @staticmethod
    def of(question: Question, model: Model, options: Options) -> Settings:
        if not isinstance(model, Model):
            raise TypeError("expected a Model, such as Model.load(path) gives")
        for name, value in options.items():
            check_option(name, value)
        given: dict[str, Any] = {
            name: value for name, value in options.items() if value is not None
        }
        if isinstance(given.get("without"), str):
            given["without"] = given["without"].split(",")
        given["contractors"] = [
            (
                [model.index(variable) for variable in one.variables],
                one.function,
                bool(one.redundant),
            )
            for one in options.get("contractors") or ()
        ]
        if not all(variables for variables, _, _ in given["contractors"]):
            raise Error("a contractor needs at least one variable")
        return Settings(question, **given)


def check_option(name: str, value: object) -> None:
    if name in _OF_LOCAL_SOLVERS:
        raise TypeError(f"`{name}` has no use in a search of the whole domain: leave it out")
    if name not in Options.__annotations__:
        near = difflib.get_close_matches(name, Options.__annotations__, n=1)
        raise TypeError(
            f"unknown option `{name}`" + "".join(f"; did you mean `{x}`?" for x in near)
        )
    if value is None:
        return
    if name in _SIZES and not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise Error(f"{name} must be a finite number, at least 0, not {value!r}")
    least = _LEAST_COUNTS.get(name)
    if least is not None and not (isinstance(value, Integral) and least <= int(value) < 2**64):
        raise Error(f"{name} must be an integer, at least {least}, not {value!r}")
