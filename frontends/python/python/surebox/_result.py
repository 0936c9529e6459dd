"""What a search gives back."""

from __future__ import annotations

import html
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from surebox._core import Checkpoint, Interval, Results

if TYPE_CHECKING:
    import numpy as np
    from matplotlib.axes import Axes
    from numpy.typing import NDArray

# The size of the table in a notebook.
ROWS, COLUMNS = 20, 12


@dataclass(frozen=True)
class Box:
    """A range for each variable, and what is proved of them. `box["x"]` is the range of `x`."""

    kind: str
    """`unique`, `exists`, `inner`, `unknown` or `pending`."""
    bounds: dict[str, Interval]

    def __getitem__(self, name: str) -> Interval:
        return self.bounds[name]


class Result:
    """The boxes that a search found. Iterating gives them, and printing says what is proved."""

    def __init__(self, results: Results, checkpoint: Checkpoint | None) -> None:
        self._results = results
        self._checkpoint = checkpoint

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

    def __getitem__(self, index: int) -> Box:
        return self.boxes[index]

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
