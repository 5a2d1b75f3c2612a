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

from collections.abc import Sequence
from typing import Any

from hyperstore.errors import GraphExists
from hyperstore.formats.io.notes import plural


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
