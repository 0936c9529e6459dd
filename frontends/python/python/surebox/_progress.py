"""One line that shows how a long search is going, in a terminal or a notebook."""

from __future__ import annotations

import shutil
import sys
import time
from contextlib import suppress
from typing import Any

from surebox._core import Interval
from surebox._settings import Settings

# In seconds: a shorter search shows nothing, and a longer one is redrawn this often.
DELAY, PERIOD = 1.0, 0.2
WIDTH = 20


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _is_terminal() -> bool:
    with suppress(AttributeError, ValueError):
        return sys.stderr.isatty()
    return False


class Progress:
    def __init__(self, settings: Settings) -> None:
        self._question = settings.question
        self._started = time.monotonic()
        self._due = self._started + DELAY
        self._length = 0
        self._cell: Any = None

    @staticmethod
    def of(settings: Settings) -> Progress | None:
        is_watched = _is_terminal() or _is_notebook()
        is_shown = is_watched if settings.progress is None else settings.progress
        return Progress(settings) if is_shown else None

    def __call__(
        self,
        nodes: int,
        proved: int,
        decided: float | None = None,
        objective: Interval | None = None,
    ) -> None:
        now = time.monotonic()
        if now < self._due:
            return
        self._due = now + PERIOD
        parts = [f"{now - self._started:.0f} s"]
        if self._question == "solve":
            if decided is not None:
                bar = "=" * int(WIDTH * decided)
                parts.append(f"[{bar:{WIDTH}}] {int(1000 * decided) / 10:.1f}% decided")
            parts.append(f"{proved} proved")
        elif self._question == "optimize" and objective is not None:
            parts.append(f"optimum from about {objective.lo:.6g} to {objective.hi:.6g}")
        self._show(", ".join([*parts, f"{nodes} nodes"]))

    def close(self) -> None:
        if self._length:
            self._show("")

    def _show(self, text: str) -> None:
        if _is_notebook():
            from IPython.display import display

            bundle = {"text/plain": text}
            if self._cell is None:
                self._cell = display(bundle, raw=True, display_id=True)
            else:
                self._cell.update(bundle, raw=True)
        else:
            # A line that wraps cannot be written over.
            text = text[: shutil.get_terminal_size().columns - 1]
            # A search is not given up for want of a place to show it.
            with suppress(OSError, ValueError):
                print(f"\r{text:{self._length}}", end="\r", file=sys.stderr, flush=True)
        self._length = len(text)
