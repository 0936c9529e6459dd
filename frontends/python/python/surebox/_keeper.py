"""The files that a search resumes from and saves to."""

from __future__ import annotations

import warnings
from os import PathLike
from pathlib import Path
from typing import TypeAlias

from surebox._core import Checkpoint, Error

File: TypeAlias = str | PathLike[str]


class Keeper:
    """Keeps one file up to date."""

    def __init__(self, path: Path) -> None:
        Checkpoint._check_writable(path)
        self._path = path.absolute()

    def save(self, state: Checkpoint) -> None:
        state.save(self._path)

    def save_if_possible(self, state: Checkpoint) -> None:
        """A save that fails does not end the search, whose work would then be lost."""
        try:
            self.save(state)
        except OSError as error:
            warnings.warn(f"cannot save the checkpoint: {error}", RuntimeWarning, stacklevel=2)


def prepare(
    checkpoint: File | None, resume: File | Checkpoint | None
) -> tuple[Checkpoint | None, Keeper | None]:
    """Read the state to resume from, and make sure that saving will work and destroy nothing."""
    target = None if checkpoint is None else Path(checkpoint)
    source = None if resume is None or isinstance(resume, Checkpoint) else Path(resume)
    state = resume if isinstance(resume, Checkpoint) else None
    is_one_file = bool(source and target and source.resolve() == target.resolve())
    if source and (source.exists() or not is_one_file):
        state = Checkpoint.load(source)
    if target and not is_one_file and target.is_file() and target.stat().st_size > 0:
        raise Error(f"{target} already exists; go on from it with resume, or remove it")
    if target or not source:
        return state, Keeper(target) if target else None
    try:
        return state, Keeper(source)
    except OSError as error:
        warnings.warn(f"this run will not be saved: {error}", RuntimeWarning, stacklevel=4)
        return state, None
