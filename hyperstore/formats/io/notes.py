"""How readers and writers say what they left out, merged or assumed."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

Listener = Callable[[str], object]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


class FormatWarning(UserWarning):
    """Something in a file or a graph was left out, merged or assumed.

    ``warnings.simplefilter("error", hs.FormatWarning)`` turns each into an error.
    """


def note(message: str, category: type[Warning] = FormatWarning) -> None:
    """Tell the current listener, or else warn at the line that called hyperstore."""
    if listener := _listener.get():
        listener(message)
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").startswith(("hyperstore.", "contextlib")):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def note_each(place: object, remarks: Mapping[str, Iterable[object]]) -> None:
    """One note for each remark that applies to something, with the first few of those things."""
    for remark, things in remarks.items():
        if listed := dict.fromkeys(things):
            note(f"{place}: {remark}: {some(listed)}.")


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the notes of the enclosed work to ``listener`` in place of warnings."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def held() -> Iterator[list[str]]:
    """Gather the notes of a reading that may be discarded, to be passed on if it is not."""
    said: list[str] = []
    with listening(said.append):
        yield said


def plural(count: int, noun: str) -> str:
    """A count with its noun, as in ``1,200 sets``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(items: Iterable[object], most: int = 5) -> str:
    """The first few of a list.

    >>> some("abcd", 2)
    'a, b and 2 more'
    """
    found = list(items)
    shown = ", ".join(short(str(item)) for item in found[:most])
    return f"{shown} and {len(found) - most:,} more" if len(found) > most else shown


def short(text: str, most: int = 100) -> str:
    return text if len(text) <= most else text[: most - 3] + "..."
