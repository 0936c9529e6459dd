"""What a search gives back."""

from __future__ import annotations

import html
import json
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any, overload

from surebox._core import Checkpoint, Error, Expr, Interval, Model, Results
from surebox._variables import entry_name

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.axes import Axes
    from numpy.typing import NDArray
    from pandas import DataFrame

# The size of the table in a notebook.
ROWS, COLUMNS = 20, 12


class _NoValue(Error, AttributeError):
    """A member that this result lacks. `hasattr` and `inspect` pass over it."""


@dataclass(frozen=True)
class Box:
    """A range for each variable, and what is proved of them. `box["x"]` is the range of `x`.

    A variable or a SymPy symbol serves as its name, and an array of variables, or its name, gives
    an array of ranges.
    """

    kind: str
    """`unique`, `exists`, `inner`, `unknown` or `pending`."""
    bounds: dict[str, Interval]

    @overload
    def __getitem__(self, key: Expr) -> Interval: ...
    @overload
    def __getitem__(self, key: NDArray[Any] | list[Any]) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: str) -> Interval: ...
    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str) and key in self.bounds:
            return self.bounds[key]
        return _looked_up(self.bounds.__getitem__, _names(key, self.bounds))


def _names(key: Any, declared: Collection[str]) -> Any:
    """The name of a variable, or an array of names."""
    if isinstance(key, Expr):
        if key._name is None:
            raise TypeError(f"`{key}` is no variable, so a result has no range for it")
        return key._name
    if isinstance(key, list) or hasattr(key, "__array_interface__"):
        return _looked_up(lambda entry: _names(entry, declared), key)
    name = str(key)
    last = next((own for own in reversed(list(declared)) if own.startswith(f"{name}(")), "")
    sizes = last[len(name) + 1 : -1].split(",")
    if name in declared or not all(size.isdecimal() for size in sizes):
        return name
    import numpy as np

    shape = tuple(map(int, sizes))
    return np.array([entry_name(name, index) for index in np.ndindex(shape)]).reshape(shape)


def _looked_up(look_up: Callable[[Any], Any], keys: Any) -> Any:
    if isinstance(keys, str):
        return look_up(keys)
    from surebox._array import entrywise

    return entrywise(look_up, [keys])


class Result:
    """The boxes that a search found. Iterating gives them, and printing says what is proved."""

    def __init__(
        self, results: Results, checkpoint: Checkpoint | None, model: Model | None = None
    ) -> None:
        self._results = results
        self._checkpoint = checkpoint
        self._model = model

    @property
    def model(self) -> Model:
        """The model that was searched, such as the one that `roots` built. It is not a copy."""
        if self._model is None:
            raise _NoValue("a result that was pickled or copied has no model")
        return self._model

    @property
    def complete(self) -> bool:
        """Whether nothing is left to explore. Either way, no solution was lost."""
        return self.reason is None

    @property
    def reason(self) -> str | None:
        """Why it stopped early: `time`, `nodes`, `solutions`, `memory` or `cancelled`."""
        return self._results.reason()

    @property
    def variables(self) -> list[str]:
        """The names of the variables, in the order declared."""
        return self._results.variables()

    @property
    def kinds(self) -> list[str]:
        """The kind of each box."""
        return self._results.kinds()

    @cached_property
    def boxes(self) -> tuple[Box, ...]:
        """The boxes, by kind and then in ascending order. After `optimize`, the best point."""
        names = self.variables
        pairs = zip(self.kinds, self._results.boxes(), strict=True)
        return tuple(Box(kind, dict(zip(names, bounds, strict=True))) for kind, bounds in pairs)

    @property
    def objective(self) -> Interval | None:
        """After `optimize`, an enclosure of the optimum, or `None` if no point is feasible."""
        return self._results.objective()

    @property
    def unbounded(self) -> bool:
        """Whether feasible points were found with an objective beyond 1e300."""
        return self._results.is_unbounded()

    @property
    def volume(self) -> Interval | None:
        """For a paving, bounds on the volume of the solution set."""
        return self._results.volume()

    @property
    def why(self) -> list[dict[str, Any]]:
        """The likely reasons why boxes are `unknown`, as under `"why"` in the JSON."""
        return list(json.loads(self.to_json()).get("why", []))

    @property
    def nodes(self) -> int:
        """The boxes explored, those before a checkpoint included."""
        return self._results.nodes()

    @property
    def seconds(self) -> float:
        """The time that this run took."""
        return self._results.seconds()

    @property
    def checkpoint(self) -> Checkpoint | None:
        """After `solve` or `optimize`, the state to `resume` from."""
        return self._checkpoint

    @property
    def points(self) -> NDArray[np.float64]:
        """The middle of each box, with shape (boxes, variables). `kinds` says what is proved."""
        import numpy as np

        lo, hi = np.moveaxis(self.to_numpy(), 2, 0)
        with np.errstate(all="ignore"):
            return np.asarray(np.where(lo == hi, lo, lo / 2 + hi / 2))

    @property
    def x(self) -> NDArray[np.float64]:
        """The best point, or the only solution, as in SciPy's results."""
        kinds = self.kinds
        if len(kinds) != 1 or kinds[0] == "pending":
            raise _NoValue(
                f"there is no one point, but {len(kinds)} boxes: see `points` and `kinds`"
            )
        return self.points.ravel()

    @property
    def fun(self) -> float:
        """The objective at the best point, as in SciPy's results: one end of `objective`."""
        if self.objective is None or not self.kinds:
            raise _NoValue("no best point was found")
        is_maximum = json.loads(self.to_json())["sense"] == "maximize"
        return self.objective.lo if is_maximum else self.objective.hi

    def to_pandas(self) -> DataFrame:
        """A row for each box: its kind, its middle, and the bounds `x_lo`, `x_hi` and so on."""
        import pandas as pd

        names = self.variables
        ends = [f"{name}_{end}" for name in names for end in ("lo", "hi")]
        bounds = self.to_numpy().reshape(len(self), len(ends))
        parts = [(self.kinds, ["kind"]), (self.points, names), (bounds, ends)]
        return pd.concat([pd.DataFrame(data, columns=columns) for data, columns in parts], axis=1)

    def to_numpy(self) -> NDArray[np.float64]:
        """The bounds, with shape (boxes, variables, 2)."""
        import numpy as np

        return np.frombuffer(self._results.bounds()).reshape(len(self), len(self.variables), 2)

    def to_json(self) -> str:
        """What the command line prints with `--json`, and `surebox verify` reads."""
        return self._results.json()

    def to_csv(self) -> str:
        """What the command line writes with `--csv`."""
        return self._results.csv()

    def plot(self, x: str | None = None, y: str | None = None, *, ax: Axes | None = None) -> Axes:
        """Draw the boxes on two variables, by default the first two. This needs matplotlib."""
        from surebox._plot import plot

        return plot(self, x, y, ax)

    def __array__(self, dtype: None = None, copy: bool | None = None) -> NDArray[np.float64]:
        return self.to_numpy()

    def __len__(self) -> int:
        return len(self.boxes) if "boxes" in self.__dict__ else len(self.kinds)

    def __iter__(self) -> Iterator[Box]:
        return iter(self.boxes)

    @overload
    def __getitem__(self, key: int) -> Box: ...
    @overload
    def __getitem__(self, key: slice) -> tuple[Box, ...]: ...
    @overload
    def __getitem__(self, key: str | Expr | NDArray[Any] | list[Any]) -> NDArray[Any]: ...
    def __getitem__(self, key: Any) -> Any:
        """A box by its number; or the ranges of variables, with a row for each box."""
        if isinstance(key, slice | Integral) or getattr(key, "shape", None) == ():
            return self.boxes[key]
        import numpy as np

        from surebox._array import Array, objects

        places = {name: place for place, name in enumerate(self.variables)}
        columns = np.asarray(_looked_up(places.__getitem__, _names(key, places)), dtype=int)
        ranges = objects(self._results.boxes()).reshape(len(self), len(places))
        return ranges[:, columns].view(Array)

    def __reduce__(self) -> tuple[type[Result], tuple[Results, Checkpoint | None]]:
        return Result, (self._results, self._checkpoint)

    def __repr__(self) -> str:
        return self._results.text().rstrip()

    def _repr_html_(self) -> str:
        def row(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(x)}</{tag}>" for x in cells) + "</tr>"

        names, kinds = self.variables, self.kinds
        lines = repr(self).split("\n\n")[0].splitlines()
        # A hull's report goes straight on to its box, which the table shows.
        summary = "<br>".join(map(html.escape, lines[:1] if self._checkpoint is None else lines))
        if not kinds:
            return f"<p>{summary}</p>"
        cells = zip(kinds, self._results.cells(ROWS, COLUMNS), strict=False)
        body = "".join(row("td", [kind, *bounds]) for kind, bounds in cells)
        head = row("th", ["kind", *names[:COLUMNS]])
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        is_cut = len(kinds) > ROWS or len(names) > COLUMNS
        note = f"<p>In all, boxes: {len(kinds)}; variables: {len(names)}.</p>" if is_cut else ""
        return f"<p>{summary}</p>{table}{note}"
