"""The source's last release, which is the common version when a new release is merged.

After a load, it is that revision of the graph. After a sync it is a revision and a patch, which
takes the user's own work out again, so it costs space only for that work.

Text that the user has removed or replaced is kept only as a digest, which is enough to tell whether
the source still has it. So it is gone for good once its revisions are forgotten.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from hashlib import blake2b
from itertools import repeat
from typing import Any, TypeAlias

from hyperstore.model import Edge, Hypergraph, Id, Node, Properties
from hyperstore.model.patch import Pairs, Patch
from hyperstore.model.records import R
from hyperstore.model.values import value_change
from hyperstore.store.history.reading import History
from hyperstore.store.merging.ancestry import undone

KEY = "bases"  # of the extra data

# "revision" and "kind": the first revision of that kind from that one on, or with no kind that very
# revision. "patch": from there to the release; None if the release is not known.
Base: TypeAlias = dict[str, Any]

_KEPT = 10  # as many syncs can be undone in a row, each with its release
_LOADS = ("load", "adopt")
_VEIL = "hs:digest:"


def last_release(
    history: History, bases: list[Base], until: int | None = None
) -> Hypergraph | None:
    """The last release that has not been undone, with digests for some text; None if unknown."""
    if not (whole := history.log()):
        return None
    log, void = [r for r in whole if until is None or r.revision <= until], undone(whole)
    first = log[-1]
    untouched = first.kind == "migrate" and (first.details or {}).get("edited") is False
    found: dict[int, Any] = {first.revision: Patch() if untouched else None}
    found |= {r.revision: Patch() for r in log if r.kind in _LOADS and r.revision not in void}
    for base in bases:
        fitting = [
            r.revision
            for r in log
            if r.revision >= base["revision"] and base["kind"] in (None, r.kind)
        ]
        if fitting and (base["kind"] is None or fitting[-1] not in void):
            found[fitting[-1]] = base["patch"] and Patch.from_data(base["patch"])
    if (patch := found[number := max(found)]) is None:
        return None
    layout = history.layout(number).copy()
    layout.properties = Properties(_sorted(layout.properties))
    layout.apply(patch)
    return layout.graph()


def base(revision: int, kind: str | None, stored: Hypergraph, release: Hypergraph | None) -> Base:
    """How to find ``release`` again, from a revision whose graph is ``stored``."""
    if release is None:
        return {"revision": revision, "kind": kind, "patch": None}
    properties = _sorted(stored.properties)
    patch = Patch(
        _pairs(stored.nodes, release.nodes, Node),
        _pairs(stored.edges, release.edges, lambda id: Edge(id, (), ())),
        value_change(properties, _mapped(_sorted(release.properties), _veil(properties))),
    )
    return {"revision": revision, "kind": kind, "patch": patch.to_data()}


def with_base(bases: list[Base], new: Base) -> list[Base]:
    same = (new["revision"], new["kind"])
    return [*(base for base in bases if (base["revision"], base["kind"]) != same), new][-_KEPT:]


def from_revision(history: History, bases: list[Base], first: int) -> list[Base]:
    """The same bases, for a history that is about to begin at ``first``."""
    release = last_release(history, bases, first)
    later = [base for base in bases if base["revision"] >= first]
    return [base(first, None, history.layout(first).graph(), release), *later]


def unveiled(release: Hypergraph, *sides: Hypergraph) -> Hypergraph:
    """The release with the text for each digest that the same record has on one of the sides."""

    def plain(record: R, others: list[Mapping[Id, R]]) -> R:
        if not any(text.startswith(_VEIL) for text in _texts(_values(record))):
            return record
        found = [_values(some[record.id]) for some in others if record.id in some]
        return _changed(record, _unveil(found))

    return Hypergraph.from_records(
        [plain(node, [side.nodes for side in sides]) for node in release.nodes.values()],
        [plain(edge, [side.edges for side in sides]) for edge in release.edges.values()],
        Properties(_mapped(release.properties, _unveil([side.properties for side in sides]))),
    )


def _pairs(stored: Mapping[Id, R], release: Mapping[Id, R], blank: Callable[[Id], R]) -> Pairs[R]:
    pairs: Pairs[R] = {id: ((blank(id), math.inf), None) for id in stored if id not in release}
    for id, record in release.items():
        if id not in stored or not record.same_as(stored[id]):
            veil = _veil(_values(stored[id]) if id in stored else [])
            pairs[id] = None, (_changed(record, veil), math.inf)
    return pairs


def _veil(shown: Any) -> Callable[[str], str]:
    known = set(_texts(shown))
    return lambda text: text if text in known or text.startswith(_VEIL) else _digest(text)


def _unveil(shown: Any) -> Callable[[str], str]:
    known: dict[str, str] = {}

    def plain(text: str) -> str:
        if text.startswith(_VEIL) and not known:
            known.update((_digest(other), other) for other in set(_texts(shown)))
        return known.get(text, text)

    return plain


def _digest(text: str) -> str:
    return _VEIL + blake2b(text.encode("utf-8", "surrogatepass"), digest_size=12).hexdigest()


def _values(record: Node | Edge) -> list[Any]:
    details = record.details if isinstance(record, Edge) else None
    return [record.properties, *(properties for _, properties in (details or {}).values())]


def _changed(record: R, change: Callable[[str], str]) -> R:
    record = record._replace(properties=Properties(_mapped(record.properties, change)))
    if isinstance(record, Edge) and record.details:
        details = {k: (w, Properties(_mapped(p, change))) for k, (w, p) in record.details.items()}
        return record._replace(details=details)
    return record


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _mapped(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {name: _mapped(item, change) for name, item in value.items()}
    if isinstance(value, list):
        return list(map(_mapped, value, repeat(change)))
    return change(value) if isinstance(value, str) else value


def _sorted(value: Any) -> Any:
    """With every dict in the order of its keys, so that order alone makes no difference."""
    if isinstance(value, dict):
        return {name: _sorted(value[name]) for name in sorted(value)}
    return list(map(_sorted, value)) if isinstance(value, list) else value
