"""Progress, advice and safe text on a terminal."""

from __future__ import annotations

import re
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hyperstore.runtime import Advance, progress, search_listener

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

ADVISE_AFTER = 10.0  # seconds

# Control characters, and those that reorder the text around them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    r"""Spell out the characters that a terminal would obey.

    >>> print(printable("a\x1b[2J\nb"))
    a\x1b[2J\nb
    """
    if text.isprintable():  # which none of those is
        return text
    return _UNSAFE.sub(lambda found: ascii(found[0])[1:-1], text)


@dataclass(eq=False)
class _Task:
    description: str
    total: int | None
    done: int = 0
    bar: TaskID | None = None


class ProgressDisplay:
    """A reporter for standard error: bars on a terminal, and one line per task elsewhere.

    Nothing is shown, or imported, until a task has lasted long enough to be waited for.
    """

    def __init__(self) -> None:
        self._terminal = on_terminal()
        self._lock = threading.RLock()
        self._open: list[_Task] = []
        self._bars: Progress | None = None

    @contextmanager
    def __call__(self, description: str, total: int | None) -> Iterator[Advance]:
        task = _Task(printable(description), total)

        def advance(steps: int) -> None:
            with self._lock:
                task.done += steps
                if self._bars and task.bar is not None:
                    self._bars.update(task.bar, completed=task.done)

        self._open.append(task)
        timer = _later(0.4 if self._terminal else 3, lambda: self._show(task))
        try:
            yield advance
        finally:
            timer.cancel()
            self._close(task)

    def _show(self, task: _Task) -> None:
        with self._lock:
            if task not in self._open:
                return
            if not self._terminal:
                print(f"{task.description} ...", file=sys.stderr, flush=True)
                return
            self._bars = self._bars or _start_bars()
            task.bar = self._bars.add_task(task.description, total=task.total, completed=task.done)

    def _close(self, task: _Task) -> None:
        with self._lock:
            self._open.remove(task)
            if self._bars and task.bar is not None:
                self._bars.remove_task(task.bar)
                if not self._bars.tasks:
                    self._bars.stop()
                    self._bars = None


class SearchAdvice:
    """A line for a terminal's user, shown once a search in the ``with`` block has run long."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._timer: threading.Timer | None = None
        self._shown = False

    def __enter__(self) -> None:
        self._token = search_listener.set(self if on_terminal() else None)

    def __exit__(self, kind: type[BaseException] | None, *raised: object) -> None:
        search_listener.reset(self._token)
        self._stop()
        if self._shown and kind is KeyboardInterrupt:  # results may have scrolled it away
            self._show()

    def __call__(self) -> None:
        if self._timer is None and not self._shown:
            self._timer = _later(ADVISE_AFTER, self._show)

    @contextmanager
    def postponed(self) -> Iterator[None]:
        """Leave out a wait that no option would shorten."""
        was_running = self._stop()
        yield
        if was_running:
            self()

    def _stop(self) -> bool:
        timer, self._timer = self._timer, None
        if timer:
            timer.cancel()
        return timer is not None

    def _show(self) -> None:
        self._shown = True
        print(self._text, file=sys.stderr, flush=True)


def _later(seconds: float, work: Callable[[], None]) -> threading.Timer:
    timer = threading.Timer(seconds, work)
    timer.daemon = True
    timer.start()
    return timer


def _start_bars() -> Progress:
    from rich import progress as parts
    from rich.console import Console

    bars = parts.Progress(
        parts.TextColumn("{task.description}", markup=False),
        parts.BarColumn(),
        parts.TaskProgressColumn(),
        parts.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    bars.start()
    return bars


def on_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def visible_progress(description: str, total: int | None = None) -> Iterator[Advance]:
    """Progress for a wait that nobody expects: shown to a watching user even with no reporter."""
    reported = progress(description, total)
    if isinstance(reported, nullcontext) and (on_terminal() or "ipykernel" in sys.modules):
        reported = ProgressDisplay()(description, total)
    advice = search_listener.get()
    with (
        advice.postponed() if isinstance(advice, SearchAdvice) else nullcontext(),
        reported as step,
    ):
        yield step
