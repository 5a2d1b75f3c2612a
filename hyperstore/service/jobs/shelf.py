"""A worker's warm graphs. Each is one revision, whole, so no answer can mix two.

A search on a copy holds no lock and is never overtaken, however long it takes.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, TypeVar

import hyperstore as hs
from hyperstore.declarations.subject import InMemory
from hyperstore.model import Id
from hyperstore.questions import visits
from hyperstore.sourcesets.workspace import Workspace
from hyperstore.store import Store, projections
from hyperstore.store.read.view import View

K = TypeVar("K")
T = TypeVar("T")

KEPT = 4  # graphs, and as many past versions


class Place(NamedTuple):
    """A graph's name, and a revision, a tag or a date unless the present is meant."""

    name: str
    at: str | None = None

    @classmethod
    def of(cls, typed: str) -> Place:
        """``NAME`` or ``NAME@VERSION``."""
        name, past, at = typed.partition("@")
        return cls(name, at if past else None)


class Copy(InMemory):
    """One revision of a stored graph in memory, with its index. Questions take it as a store.

    Its graph must not be changed.
    """

    def __init__(self, name: str, revision: int, workspace: Workspace) -> None:
        super().__init__(workspace.graph)
        self.name, self.revision, self._workspace = name, revision, workspace

    backward_slice = visits.backward_slice

    def ask(self, work: Callable[[Workspace], T]) -> T:
        return work(self._workspace)

    def stored_minimum(self, target: Id) -> hs.SourceSets | None:
        entry = self._workspace.entries.get(target)
        return hs.SourceSets(entry.minimum) if entry and entry.minimum else None


class _Latest(NamedTuple):
    copy: Copy
    stamp: tuple[str, int]
    projected: bool
    checked: float = 0  # it was current at some moment since


class Shelf:
    """The stores and the copies that a worker has used last.

    Args:
        fetching: Told when the worker begins and ends fetching a graph, which is no search.

    Attributes:
        arrived: When the running job was asked for.
        notes: What the library has remarked during that job.
    """

    def __init__(self, fetching: Callable[[bool], None]) -> None:
        self._fetching = fetching
        self.arrived = 0.0
        self.notes: list[str] = []
        self._stores: dict[str, Store] = {}
        self._present: dict[str, _Latest] = {}
        self._past: dict[tuple[str, str], Copy] = {}

    def store(self, name: str) -> Store:
        store = self._stores.pop(name) if name in self._stores else hs.open(name, follow=True)
        self._stores[name] = store
        if len(self._stores) > 4 * KEPT:
            self._stores.pop(next(iter(self._stores))).close()
        return store

    @cached_property
    def server(self) -> Store:
        """A store for what concerns no one graph."""
        return hs.open("any", follow=True)

    def copy(self, place: Place) -> Copy:
        return self._now(place.name) if place.at is None else self._then(place.name, place.at)

    def _now(self, name: str) -> Copy:
        store, kept = self.store(name), self._present.pop(name, None)
        # One look at the database serves all the requests that were waiting when it began.
        if kept is None or kept.checked < self.arrived:
            began = time.monotonic()
            if kept is None or store.freshness.look_up("service/stamp") != list(kept.stamp):
                self._fetching(True)
                kept = store.read(lambda view: _fetched(view, kept))
                self._fetching(False)
                store.cache.clear()
            kept = kept._replace(checked=began)
        _keep(self._present, name, kept)
        if kept.projected and (origin := store.origin()) and origin.stale:
            self.notes.append(f"This projection of {origin.graph} is out of date.")
        return kept.copy

    def _then(self, name: str, at: str) -> Copy:
        from hyperstore.store.history.reading import History

        store = self.store(name)
        entry = store.freshness.read_history(lambda tx: History(tx).find(at))
        warm = (kept := self._present.get(name)) and kept.copy.revision == entry.revision
        if warm and (present := self._now(name)).revision == entry.revision:
            return present
        key = name, entry.uid
        if (copy := self._past.pop(key, None)) is None:
            copy = Copy(name, entry.revision, store.at(entry.revision).ask(lambda whole: whole))
        _keep(self._past, key, copy)
        return copy


def _fetched(view: View, kept: _Latest | None) -> _Latest:
    meta = view.meta
    if kept and kept.stamp == meta.stamp:
        return kept

    def whole(stored: Workspace) -> Workspace:
        return Workspace(stored.whole_graph(), dict(stored.entries), meta.threshold, meta.budget)

    copy = Copy(meta.graph, meta.revision, view.ask(whole))
    return _Latest(copy, meta.stamp, view.extra(projections.KEY) is not None)


def _keep(recent: dict[K, T], key: K, value: T) -> None:
    recent[key] = value
    if len(recent) > KEPT:
        del recent[next(iter(recent))]
