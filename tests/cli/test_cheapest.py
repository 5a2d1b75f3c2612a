"""The cheapest cuts, and roles that hold for one question."""

import pytest

import hyperstore as hs
from tests.cli.support import cli


@pytest.fixture
def attack(tmp_path):
    """Two ways to a server, behind which lie two targets."""
    graph = hs.Hypergraph()
    for id, tail, head, weight, days in [
        ("phish", ["mail"], "server", 1, 9),
        ("exploit", ["net", "bug"], "server", 2, 9),
        ("query", ["server"], "data", 50, 1),
        ("pivot", ["server"], "plc", 2, 3),
    ]:
        graph.add_edge(tail, [head], id, weight, {"days": days})
    for id, weight in [("mail", 4), ("net", 20), ("bug", 1)]:
        graph.update_node(id, startable=True, weight=weight)
    hs.write(graph, path := tmp_path / "attack.hif.json")
    return path


@pytest.mark.parametrize(
    ("options", "weight", "cuts"),
    [
        ("-t data --cheapest", 3, [["exploit", "phish"]]),
        ("-t data --weight days", 1, [["query"]]),
        ("-t data --cheapest --only query,phish", 50, [["query"]]),
        ("-t data,plc --cheapest", 2, [["pivot"]]),
        ("-t data,plc --cheapest --block all", 3, [["exploit", "phish"]]),
        ("-t data,plc --weight days --block all", 4, [["pivot", "query"]]),
        ("-t data --cheapest --of sources", 5, [["bug", "mail"]]),
        ("-t data --cheapest --of sources --only mail,net", 24, [["mail", "net"]]),
    ],
)
def test_the_cheapest_cuts_come_with_their_weight(attack, options, weight, cuts):
    found = cli("cuts", attack, *options.split(), "--json").json
    assert (found["weight"], found["cuts"], found["complete"]) == (weight, cuts, True)
    assert f"of weight {weight}" in cli("cuts", attack, *options.split()).out


def test_cuts_that_cannot_be_had_are_explained(attack):
    assert "0 cut sets among the named" in cli("cuts", attack, "-t", "data", "--only", "phish").out
    assert "Did you mean" in cli("cuts", attack, "-t", "data", "--only", "phsh", status=1).err
    wrong = cli("cuts", attack, "-t", "data", "--cheapest", "--max-size", 2, status=2)
    assert "--max-size" in wrong.err


def test_roles_hold_for_one_question_on_a_stored_graph(attack, graph_name):
    cli("load", graph_name, attack)
    ask = ["minss", graph_name, "-t", "data", "--forbid", "mail", "--json"]
    assert cli(*ask, "--given", "net").json["sets"] == [["bug"]]
    assert cli(*ask, "--given", "cypher:RETURN 'bug'").json["sets"] == [["net"]]
    assert cli(*ask).json["sets"] == [["bug", "net"]]
    assert "not stored" in cli("remove", graph_name, "phish", "--given", "net", status=1).err
    cli("project", graph_name, "--onto", "bug,data", "--given", "net", "--save", "x", status=2)


def test_only_with_nodes_names_the_option_that_cuts_them(paper):
    said = cli("cuts", paper, "-t", "h", "--only", "a,b", status=2).err
    assert "--of" in said
    assert "no edge 'zz'" in cli("cuts", paper, "-t", "h", "--only", "zz", status=1).err
