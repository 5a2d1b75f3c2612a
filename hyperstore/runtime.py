"""What all long work shares: deadlines, progress, memory and optional imports."""

from __future__ import annotations

import gc
import importlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any

from hyperstore.errors import BudgetExceeded, InvalidInput, MissingDependency

Advance = Callable[[int], None]
Reporter = Callable[[str, int | None], AbstractContextManager[Advance]]

_reporter: ContextVar[Reporter | None] = ContextVar("reporter", default=None)
search_listener: ContextVar[Callable[[], None] | None] = ContextVar("listener", default=None)


class Deadline:
    """The time that a search may take; ``None`` is no limit.

    Every search makes one, which is how the command line knows that a search has begun.
    """

    def __init__(self, timeout: float | None = None) -> None:
        if timeout is not None and (
            isinstance(timeout, bool) or not isinstance(timeout, Real) or not float(timeout) >= 0
        ):
            raise InvalidInput(f"timeout must be seconds (0 or more) or None, not {timeout!r}.")
        self.timeout: float | None = timeout
        self._end = math.inf if timeout is None else time.monotonic() + timeout
        if listener := search_listener.get():
            listener()

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def as_timeout(self) -> float | None:
        """What remains, as the ``timeout=`` of a further search."""
        return None if self.timeout is None else self.remaining

    def __reduce__(self) -> tuple[type[Deadline], tuple[float | None]]:
        return Deadline, (self.as_timeout(),)  # another machine has another clock

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise BudgetExceeded(
                f"The search passed its timeout of {self.timeout:g} s. Raise timeout= "
                "(--timeout), or ask for less."
            )


def check_count(name: str, value: object, least: int = 0) -> None:
    """Refuse an option such as ``limit`` unless it is None or a whole number from ``least``."""
    if value is None:
        return
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InvalidInput(f"{name} must be a whole number, {least} or more, not {value!r}.")


def progress(description: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """Announce long work, and yield a function that takes the steps just done."""
    reporter = _reporter.get()
    return reporter(description, total) if reporter else nullcontext(lambda steps: None)


@contextmanager
def reporting(reporter: Reporter | None) -> Iterator[None]:
    """Send the progress of the enclosed work to ``reporter``. The library is silent otherwise."""
    token = _reporter.set(reporter)
    try:
        yield
    finally:
        _reporter.reset(token)


@contextmanager
def paused_gc() -> Iterator[None]:
    """Pause the cycle collector, whose passes dominate the making of millions of records."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def memory_limit() -> int | None:
    """The bytes that ``ulimit -v`` or ``ulimit -d`` allows this process, or None."""
    if sys.platform != "linux":  # no other system enforces them
        return None
    import resource

    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=None)


def optional(module: str, extra: str) -> Any:
    """Import a package that one of hyperstore's extras provides."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingDependency(
            f"This needs the package {module!r}, which could not be imported ({error}). "
            f"In hyperstore's folder, run: pip install '.[{extra}]'"
        ) from error
