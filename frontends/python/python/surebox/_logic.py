"""Logic programs and their queries."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from surebox import _core
from surebox._keeper import File
from surebox._settings import check_option

Value: TypeAlias = "_core.Interval | list[Value] | str"


@dataclass(frozen=True)
class Answer:
    """One answer. `answer["X"]` is an `Interval` for a number, a list, or else the term as text."""

    bindings: dict[str, Value]
    conditional: bool
    """Whether constraints remain that were not proved satisfiable."""
    _text: str = field(repr=False, compare=False)
    constraints: list[str] = field(default_factory=list)
    """The linear relations that remain between the variables, and the goals that still wait."""

    def __setstate__(self, state: dict[str, object]) -> None:
        # An older pickle has no constraints.
        self.__dict__.update({"constraints": [], **state})

    def __getitem__(self, name: str) -> Value:
        return self.bindings[name]

    def __str__(self) -> str:
        return self._text


class Program:
    """A logic program, read from text. What it writes goes to `sys.stdout`.

    It may consult, read and write files only with `allow_files`.
    """

    def __init__(self, text: str = "", *, allow_files: bool = False) -> None:
        self._program = _core.Program.parse(text, allow_files)

    @classmethod
    def load(cls, path: File, *, allow_files: bool = False) -> Program:
        """Read a program from a file."""
        program = cls.__new__(cls)
        program._program = _core.Program.load(path, allow_files)
        return program

    def query(
        self,
        goal: str,
        *,
        timeout: float | None = None,
        threads: int | None = None,
        max_memory: int | None = None,
    ) -> Iterator[Answer]:
        """The answers to `goal`, each found when it is asked for.

        Past `timeout` seconds of work it raises `TimeoutError`, and past `max_memory` bytes
        `MemoryError`.
        """
        for name, value in {
            "timeout": timeout,
            "threads": threads,
            "max_memory": max_memory,
        }.items():
            check_option(name, value)
        answers = self._program.query(goal, timeout, threads, max_memory)
        return (Answer(*answer) for answer in iter(answers.advance, None))
