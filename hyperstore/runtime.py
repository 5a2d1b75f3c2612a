"""What all long work shares: deadlines, progress, memory and optional imports."""

from __future__ import annotations

import errno
import gc
import importlib
import math
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from numbers import Integral, Real
from typing import Any

from hyperstore.errors import BudgetExceeded, HyperstoreError, InvalidInput, MissingDependency

Advance = Callable[[int], None]
Reporter = Callable[[str, int | None], AbstractContextManager[Advance]]

_reporter: ContextVar[Reporter | None] = ContextVar("reporter", default=None)
search_listener: ContextVar[Callable[[], None] | None] = ContextVar("listener", default=None)

# How the loader, C++ and Python itself word a refused allocation.
_NO_MEMORY = (
    r"(?i)failed to map segment|cannot map zero-fill|cannot allocate memory|bad_alloc"
    r"|can't start new thread|can't allocate lock|out of memory"
)


class Deadline:
    """The time that a search may take; ``None`` is no limit.

    Every search makes one, which is how the command line knows that a search has begun.
    """

    def __init__(self, timeout: float | None = None) -> None:
        if timeout is not None and (
            isinstance(timeout, bool) or not isinstance(timeout, Real) or not float(timeout) >= 0
        ):
            raise InvalidInput(f"timeout must be seconds (0 or more) or None, not {timeout!r}.")
        self.timeout = timeout
        self._end = math.inf if timeout is None else time.monotonic() + timeout
        if listener := search_listener.get():
            listener()

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def as_timeout(self) -> float | None:
        """What remains, as the ``timeout=`` of a further search."""
        return None if self.timeout is None else self.remaining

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


def spare_memory() -> int | None:
    """The bytes left under ``memory_limit``, for sizing a library that aborts when refused."""
    if (limit := memory_limit()) is None:
        return None
    import resource

    with open("/proc/self/statm", "rb") as file:
        return max(0, limit - int(file.read().split()[0]) * resource.getpagesize())


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether an error, or one that led to it, comes from a lack of memory.

    >>> is_out_of_memory(ImportError("libx.so: failed to map segment from shared object"))
    True
    """
    while error is not None:
        if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
            return True
        # Other errors quote users' text, which could say anything.
        loading = isinstance(error, ImportError | RuntimeError) or type(error) is OSError
        if loading and not isinstance(error, HyperstoreError) and re.search(_NO_MEMORY, str(error)):
            return True
        error = error.__cause__ or error.__context__
    return False


def optional(module: str, extra: str) -> Any:
    """Import a package that one of hyperstore's extras provides."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        if is_out_of_memory(error):
            raise MemoryError(f"There is too little memory to import {module}.") from error
        raise MissingDependency(
            f"This needs the package {module!r}, which could not be imported ({error}). "
            f"In hyperstore's folder, run: pip install '.[{extra}]'"
        ) from error
