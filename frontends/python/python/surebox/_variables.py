"""`Model.variables`, which lists names and declares arrays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from surebox._core import Error, Model

if TYPE_CHECKING:
    from numpy.typing import NDArray


def entry_name(name: str, index: Iterable[int]) -> str:
    """As Minibex has it, counted from 1, so that a model and its results mean the same there."""
    return f"{name}({','.join(str(place + 1) for place in index)})"


class Variables(list[str]):
    """The names of a model's variables, in the order declared. Calling it declares an array."""

    def __init__(self, model: Model, names: Iterable[str]) -> None:
        super().__init__(names)
        self._model = model

    def __call__(
        self,
        name: str,
        shape: int | Sequence[int],
        lo: Any = None,
        hi: Any = None,
        *,
        integer: bool = False,
        tolerance: float | None = None,
    ) -> NDArray[Any]:
        """Declare an array of variables, named `x(1)`, `x(2)` and so on. The bounds broadcast.

        >>> model = surebox.Model()
        >>> x = model.variables("x", 2, 0, [5, 9])
        >>> model.require(x**2 == [4, 9])
        >>> [side.mid for side in surebox.solve(model)[0][x]]
        [2.0, 3.0]
        """
        import numpy as np

        from surebox._array import Array, objects

        entries = np.empty(shape, dtype=object)
        if entries.ndim == 0:
            raise Error("an array needs at least one axis; declare a scalar with `variable`")
        try:
            lo, hi = (np.broadcast_to(objects(bound), entries.shape) for bound in (lo, hi))
        except ValueError as error:
            raise Error(f"the bounds of `{name}` do not fit its shape, {entries.shape}") from error
        if name in self:
            raise Error(f"`{name}` is already declared")
        # Bad bounds are found on a model of its own, so that this one is not left half done.
        for model in (Model(), self._model):
            for index in np.ndindex(entries.shape):
                entries[index] = model.variable(
                    entry_name(name, index),
                    lo[index],
                    hi[index],
                    integer=integer,
                    tolerance=tolerance,
                )
        return entries.view(Array)

    def __reduce__(self) -> tuple[type[list[str]], tuple[list[str]]]:
        return list, (list(self),)
