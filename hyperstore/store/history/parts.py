"""A patch, or a copy of a graph, as compressed parts that each fit in a statement."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, TypeVar

from hyperstore.model import Id
from hyperstore.model.jsontext import from_json, to_bytes
from hyperstore.model.patch import Layout, Patch
from hyperstore.runtime import paused_gc

V = TypeVar("V")

RECORDS = 10_000  # in one part


def pack_copy(layout: Layout) -> list[bytes]:
    first = Layout(properties=layout.properties)
    with paused_gc():
        return [
            _pack(first.to_data()),
            *(_pack(Layout(nodes=some).to_data()) for some in _runs(layout.nodes)),
            *(_pack(Layout(edges=some).to_data()) for some in _runs(layout.edges)),
        ]


def unpack_copy(parts: Iterable[bytes]) -> Layout:
    with paused_gc():
        pieces = (Layout.from_data(_unpack(part)) for part in parts)
        whole = next(pieces)
        for piece in pieces:
            whole.nodes.update(piece.nodes)
            whole.edges.update(piece.edges)
    return whole


def pack_patch(patch: Patch) -> list[bytes]:
    if len(patch.nodes) + len(patch.edges) + len(patch.attached) <= RECORDS:
        return [_pack(patch.to_data())]
    first = Patch({}, {}, patch.properties, patch.node_moves, patch.edge_moves)
    attached = (patch.attached[at : at + RECORDS] for at in range(0, len(patch.attached), RECORDS))
    with paused_gc():
        return [
            _pack(first.to_data()),
            *(_pack(Patch(nodes=some).to_data()) for some in _runs(patch.nodes)),
            *(_pack(Patch(edges=some).to_data()) for some in _runs(patch.edges)),
            *(_pack(Patch(attached=some).to_data()) for some in attached),
        ]


def unpack_patch(parts: Iterable[bytes]) -> Patch:
    pieces = (Patch.from_data(_unpack(part)) for part in parts)
    whole = next(pieces)
    for piece in pieces:
        whole.nodes.update(piece.nodes)
        whole.edges.update(piece.edges)
        whole.attached += piece.attached
    return whole


def _runs(records: Mapping[Id, V]) -> Iterator[dict[Id, V]]:
    items = iter(records.items())
    while some := dict(islice(items, RECORDS)):
        yield some


def _pack(data: Any) -> bytes:
    return zlib.compress(to_bytes(data), 3)


def _unpack(part: bytes) -> Any:
    return from_json(zlib.decompress(part))
