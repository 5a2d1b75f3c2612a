"""What the store's tests share."""

import json
from contextlib import contextmanager
from pathlib import Path

import pytest

import hyperstore as hs
from hyperstore.store.session.transactions import Transaction
from tests.support import parse

FORMAT_1 = Path(__file__).with_name("format1")
ADD_EDGE = """
CREATE (e:Hyperedge {graph: $graph, id: $id})
FOREACH (id IN $tail | MERGE (v:Vertex {graph: $graph, id: id}) CREATE (v)-[:TAIL]->(e))
FOREACH (id IN $head | MERGE (v:Vertex {graph: $graph, id: id}) CREATE (e)-[:HEAD]->(v))
"""


def paper():
    return parse("abc>e bc>f f>g d>g eg>h", startable="abcdf")


def chain(length, prefix="n"):
    graph = hs.Hypergraph()
    for i in range(length):
        graph.add_edge([f"{prefix}{i}"], [f"{prefix}{i + 1}"], id=f"r{i}")
    graph.set_roles(startable=[f"{prefix}0"])
    return graph


def assert_identical(found, expected):
    """Equal, and in the same order."""
    assert found == expected
    assert list(found.nodes) == list(expected.nodes)
    assert list(found.edges) == list(expected.edges)


def cypher(store, text, **parameters):
    """Run Cypher as another client would, unknown to the store."""
    driver = store.connection.driver
    return [list(r) for r in driver.execute_query(text, graph=store.name, **parameters).records]


def vertex(id):
    """The pattern of one vertex, as ``v``."""
    return f"(v:Vertex {{graph: $graph, id: {id!r}}})"


def add_edge(store, tail, head, id):
    cypher(store, ADD_EDGE, id=id, tail=list(tail), head=list(head))


def delete_edge(store, id):
    cypher(store, "MATCH (e:Hyperedge {graph: $graph, id: $id}) DETACH DELETE e", id=id)


def plant_format(store, format):
    """Store the rows of an earlier release: a graph, and its projection as ``NAME-view``."""
    path = FORMAT_1.with_name(f"format{format}") / "rows.json"
    rows = json.loads(path.read_text().replace("oldone", store.name))
    plant = """
    UNWIND $nodes AS row CREATE (n:$(row[0])) SET n = row[1]
    WITH collect(n) AS nodes
    UNWIND $relationships AS row WITH row, nodes[row[0]] AS a, nodes[row[2]] AS b
    CREATE (a)-[r:$(row[1])]->(b) SET r = row[3]
    """
    cypher(store, plant, **rows)


def rows_under(store):
    """How many nodes of any label belong to the name, staged ones included, without the pages."""
    return cypher(store, "MATCH (n) WHERE n.graph STARTS WITH $graph RETURN count(n)")[0][0]


def pages_under(store):
    """The names whose proofs or history are stored."""
    found = "MATCH (p) WHERE p.of STARTS WITH $graph RETURN collect(DISTINCT p.of)"
    return cypher(store, found)[0][0]


def assert_only(store, graph):
    """The store holds this graph, and nothing is left over."""
    assert_identical(store.snapshot(), graph)
    assert store.verify().problems == []
    assert rows_under(store) == len(graph.nodes) + len(graph.edges) + 1
    assert pages_under(store) == [store.name]


@contextmanager
def statements():
    """The (parameters, records) of each statement that is run meanwhile."""
    log, stream = [], Transaction.stream

    def spy(self, query, /, **parameters):
        records = list(stream(self, query, **parameters))
        log.append((parameters, records))
        return iter(records)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Transaction, "stream", spy)
        yield log


def counted_chain(length):
    """What the worker's job ``grow`` makes."""
    graph = chain(length)
    graph.set_properties({"length": length})
    return graph
