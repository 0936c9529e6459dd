"""A search in this process."""

from __future__ import annotations

from typing import NamedTuple

from surebox import _core
from surebox._keeper import Keeper
from surebox._progress import Progress
from surebox._settings import Settings


class Run(NamedTuple):
    """How a search ended. Even after an exception, the results cover every solution."""

    results: _core.Results
    state: _core.Checkpoint | None
    exception: BaseException | None


def run(
    model: _core.Model,
    settings: Settings,
    state: _core.Checkpoint | None,
    keeper: Keeper | None = None,
    progress: Progress | None = None,
) -> Run:
    save = keeper.save_if_possible if keeper else None
    return Run(*_core.search(model, settings, state, save, progress))
