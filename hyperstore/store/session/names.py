"""Making property names before they are written.

The first use of a name in a database is a commit of its own. Unless it is foreseen, it looks like
another client's write, and the next question reads the whole graph to see that nothing has changed.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from hyperstore.model import Hypergraph
from hyperstore.store.codec import rows
from hyperstore.store.codec.values import is_property_name
from hyperstore.store.session.connection import Connection, ReadOnly
from hyperstore.store.session.meta import RESERVED

_IN_QUERIES = """
    hs_order hs_empty hs_json hs_id hs_weight hs_lock hs_new hs_operations hs_proofs
    step target token user seen of page content number
    time author message kind tags details reactions genes hs_patch hs_copy properties_changed
    nodes_added nodes_removed nodes_changed edges_added edges_removed edges_changed
    definition required ok why tested hs_proof hs_for ask status answer error notes position
"""
OURS = frozenset({*rows.VERTEX, *rows.HYPEREDGE, *RESERVED, *_IN_QUERIES.split()})


def make_for_load(connection: Connection, graph: Hypergraph, more: Iterable[str]) -> None:
    """Make all of hyperstore's own names, those that a graph uses, and some more."""
    names = set(more)
    for node in graph.nodes.values():
        names.update(node.properties)
    for edge in graph.edges.values():
        names.update(edge.properties)
        for _, properties in edge.details.values() if edge.details else ():
            names.update(properties)
    with suppress(ReadOnly):  # a user may have the right to write, and none to make names
        connection.run("schema/types")
        connection.run("schema/names", names=sorted(filter(is_property_name, names | OURS)))
