"""To and from xgi."""

from __future__ import annotations

from typing import Any

from hyperstore.convert.attributes import RecordMaker, attributes_of, flatten, place
from hyperstore.convert.bijections import check_hypergraph
from hyperstore.errors import InvalidInput, WrongType
from hyperstore.formats.io.notes import note
from hyperstore.model import Hypergraph, Side, check_id, sort_ids
from hyperstore.runtime import optional

DETAILS = "incidences"  # xgi has no incidence attributes, so they travel on their edge


def to_xgi(graph: Hypergraph) -> Any:
    """A ``DiHypergraph``, or an xgi ``Hypergraph`` when no member has a side.

    xgi cannot mix the two: a graph that does loses its members with no side, with a warning.

    Args:
        graph: Any hypergraph.

    Returns:
        The xgi object, made in linear time. Incidences' data is in each edge's ``incidences``.

    Raises:
        MissingDependency: xgi is not installed.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["a"], {"b": 2}, id="r")
        >>> to_xgi(g).edges.tail("r")  # doctest: +SKIP
        {'a'}
    """
    xgi = optional("xgi", "xgi")
    edges = check_hypergraph(graph).edges.values()
    directed = graph.directed or any(edge.inputs or edge.outputs for edge in edges)
    if directed and (dropped := sum(len(edge.undirected) for edge in edges)):
        note(f"xgi's directed edges have no members without a side, so {dropped:,} are dropped.")
    result = xgi.DiHypergraph() if directed else xgi.Hypergraph()
    for name, value in flatten(graph.properties).items():
        result[name] = value
    result.add_nodes_from((id, attributes_of(node)) for id, node in graph.nodes.items())
    for edge in edges:
        result.add_edge((edge.inputs, edge.outputs) if directed else edge.undirected, idx=edge.id)
        attributes = attributes_of(edge, [DETAILS])
        details = [
            {"node": incidence.node, "side": incidence.side, **found}
            for incidence in edge.incidences
            if directed == bool(incidence.side)
            and (found := attributes_of(incidence, ["node", "side"]))
        ]
        result.set_edge_attributes({edge.id: attributes | ({DETAILS: details} if details else {})})
    if 0 in graph.edges:
        # xgi's counter overlooks the id 0, and its next new edge would replace that one.
        xgi.utils.update_uid_counter(result, 0)
    return result


def from_xgi(hypergraph: Any) -> Hypergraph:
    """The hypergraph of an xgi object, in linear time.

    Args:
        hypergraph: A ``DiHypergraph``, or a ``Hypergraph``, whose members get no side.

    Raises:
        InvalidInput: An id is neither text nor an integer.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["a"], {"b": 2}, id="r")
        >>> from_xgi(to_xgi(g)) == g  # doctest: +SKIP
        True
    """
    xgi = optional("xgi", "xgi")
    if not isinstance(hypergraph, xgi.Hypergraph | xgi.DiHypergraph):
        raise WrongType(f"Expected an xgi hypergraph, not {type(hypergraph).__name__}.")
    reader = RecordMaker()
    nodes = [reader.node(id, hypergraph.nodes[id]) for id in hypergraph.nodes]
    edges = []
    for id in hypergraph.edges:
        attributes = hypergraph.edges[id]
        sides: dict[Side, Any]
        if isinstance(hypergraph, xgi.DiHypergraph):
            sides = {"tail": hypergraph.edges.tail(id), "head": hypergraph.edges.head(id)}
        else:
            sides = {None: hypergraph.edges.members(id)}
        with place("Edge", id):
            details = _details(attributes.get(DETAILS, []))
            members = [
                reader.member(node, side, details.get((node, side), {}), ["node", "side"])
                for side, found in sides.items()
                for node in sort_ids(map(check_id, found))
            ]
        edges.append(reader.edge(id, members, attributes, [DETAILS]))
    own = xgi.to_hif_dict(hypergraph)["metadata"]  # xgi lists a network's attributes nowhere else
    graph = Hypergraph.from_records(nodes, edges, reader.properties(own))
    reader.finish()
    return graph


def _details(rows: Any) -> dict[tuple[Any, Any], Any]:
    try:
        return {(row["node"], row["side"]): row for row in rows}
    except (TypeError, KeyError):
        raise InvalidInput(
            f"The attribute {DETAILS!r} must list dicts with a node and a side. Rename it to "
            f"'property:{DETAILS}' to keep it as a property."
        ) from None
