"""Which nodes are hyperstore's. Labels and a ``graph`` property do not decide that.

row       A vertex or an h-node with ``hs_order``, which every release sets on all that it stores.
edit      One without it, under the name of a stored graph, that is joined to a node of the other
          kind by ``TAIL``, ``HEAD`` or ``UNDIRECTED``, or has a role or an ``arity``. Following it
          makes it a row.
bare      A vertex under that name with an id, no role and no relationship at all. It could be the
          start of an edit or the user's own, so questions see it and nothing writes to it until it
          is given a role or an edge. It outlives the graph.
other     Any other node. Nothing reads, changes or deletes it.

The queries spell these tests out, since Cypher has no way to share them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from hyperstore.errors import GraphExists
from hyperstore.formats.io.notes import plural
from hyperstore.model import Id
from hyperstore.store.codec.values import to_key


class Attachments(NamedTuple):
    """What users have added to a graph's rows with their own Cypher, and goes when those go.

    It is false when there is nothing, and reads as text.

    Args:
        labels: How many labels of their own the rows carry.
        relationships: How many relationships of their own types touch the rows.

    Examples:
        >>> str(Attachments(labels=2, relationships=1))
        '2 labels and 1 relationship of your own'
    """

    labels: int
    relationships: int

    def __bool__(self) -> bool:
        return bool(self.labels or self.relationships)

    def __str__(self) -> str:
        labels, links = plural(self.labels, "label"), plural(self.relationships, "relationship")
        return f"{labels} and {links} of your own"


def attachments(run: Callable[..., Any], *, meta: bool) -> Attachments:
    """Those of all rows, and with ``meta`` of the meta node too. ``run`` runs a query file."""
    return Attachments(*run("ownership/attached", nodes=None, edges=None, meta=meta)[0])


def attachments_of(
    run: Callable[..., Any], nodes: Iterable[Id], edges: Iterable[Id]
) -> Attachments:
    keys = {"nodes": list(map(to_key, nodes)), "edges": list(map(to_key, edges))}
    return Attachments(*run("ownership/attached", meta=False, **keys)[0])


def describe(name: str, others: Sequence[Any]) -> str:
    """The records of ``ownership/others`` in words."""
    label, _, id = others[0]
    example = f"(:{label} {{graph: {name!r}{'' if id is None else f', id: {id!r:.80}'}}})"
    number = sum(nodes for _, nodes, _ in others)
    return f"{plural(number, 'node')} that hyperstore did not store, such as {example}"


def clash(name: str, others: Sequence[Any]) -> GraphExists:
    return GraphExists(
        f"The name {name!r} is used by {describe(name, others)}. Nothing was changed, and "
        "--replace does not overwrite your own data. Choose another name for the hypergraph."
    )
