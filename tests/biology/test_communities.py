import random
import tarfile
from itertools import combinations

import pytest

import hyperstore as hs
from tests.cli.support import cli
from tests.support import data, parse

NODES = "abcdefg"


def reached(models, names, sources):
    found = {*sources, *(node for name in names for node in models[name].given)}
    edges = [edge for name in names for edge in models[name].edges.values()]
    for _ in NODES:
        found.update(*(edge.head for edge in edges if edge.tail <= found))
    return found


def smallest(models, sources, targets):
    for size in range(len(models) + 1):
        tried = combinations(models, size)
        if sets := {frozenset(s) for s in tried if reached(models, s, sources) >= set(targets)}:
            return sets
    return set()


@pytest.mark.parametrize("seed", range(40))
def test_communities_are_those_of_brute_force(seed):
    rng = random.Random(seed)
    models = {name: hs.Hypergraph() for name in ["a", "b", 0, 3, 9, "idle"][: rng.randint(2, 6)]}
    for name, model in models.items():  # the members' names are also nodes' ids
        for node in NODES:
            model.add_node(node, given=rng.random() < 0.02)
        for _ in range(0 if name == "idle" else rng.randint(1, 4)):
            model.add_edge(*(rng.sample(NODES, rng.choice([1, 1, 2])) for _ in "th"))
    sources, targets = ["a", "b"], rng.sample(NODES, 2)
    joint = reached(models, models, sources).difference(
        *(reached(models, [m], sources) for m in models)
    )
    assert hs.joint_products(models, sources) == sorted(joint)
    assert hs.communities(models, sources) == smallest(models, sources, joint)
    assert hs.communities(models, sources, targets) == smallest(models, sources, targets)


@pytest.mark.slow
def test_millions_of_communities_are_summed_up_without_a_list(tmp_path):
    graph = hs.Hypergraph()
    for step in range(8):
        names = [f"m{step}{kind}" for kind in range(10 if step else 1)]
        graph.add_edge([step], [step + 1], properties={"members": names})
    graph.add_edge([8], ["spare"], properties={"members": ["idle"]})
    found = hs.communities(graph, [0], [8])
    assert (found.size, found.intersection(), len(found.union())) == (8, {"m00"}, 71)
    first = [f"m{step}0" for step in range(8)]
    assert list(found.first(12))[::11] == [set(first), {*first[:6], "m61", "m71"}]
    assert first in found and first[1:] not in found
    hs.write(graph, path := tmp_path / "pool.hif.json")
    asked = "community", path, "-s", "0", "-t", "8"
    assert cli(*asked, "--needed", "--json").json["always"] == ["m00"]
    assert "have 8 members; the first 10 follow" in cli(*asked).out


def test_an_edge_with_no_members_is_the_hosts():
    graph = hs.Hypergraph()
    graph.add_edge(["a"], ["b"])
    graph.add_edge(["b"], ["c"], properties={"members": ["x", "y"]})
    assert hs.communities(graph, ["a"], ["c"]) == {frozenset("x"), frozenset("y")}
    assert hs.communities(graph, ["a"], ["c"], forbid=["x"]) == {frozenset("y")}
    with pytest.raises(hs.UnknownId, match="member 'z'"):
        hs.communities(graph, ["a"], ["c"], force=["z"])


def test_the_command_names_members_after_their_files(tmp_path):
    for name, text in {"B.fragilis": "a -> b", "two": "b -> c\nz -> y", "three": "b -> c"}.items():
        (tmp_path / f"{name}.txt").write_text(text)
    found = cli("community", tmp_path, "-s", "a", "--json", "-o", out := tmp_path / ".all.hif.json")
    assert found.json["sets"] == [["B.fragilis", "three"], ["B.fragilis", "two"]]
    assert (found.json["size"], found.json["targets"]) == (2, ["c"])
    assert cli("community", out, "-s", "a", "--needed", "--json").json["always"] == ["B.fragilis"]
    assert "miss 1 of 2 targets: y" in cli("community", out, "-s", "a", "-t", "c,y").out


@pytest.mark.slow
def test_seventeen_gut_bacteria(tmp_path):
    with tarfile.open(data("../models/community/toy_bact.tar.gz")) as archive:
        archive.extractall(tmp_path, filter="data")
    seeds = data("../models/community/seeds_toy.sbml")
    found = cli("community", tmp_path / "toy_bact", "-s", f"@{seeds}", "--json").json
    sets = list(map(set, found["sets"]))
    assert (len(found["targets"]), found["size"], len(sets)) == (119, 13, 5)
    assert (len(set.intersection(*sets)), len(set.union(*sets))) == (12, 17)


def test_communities_beyond_a_list_are_counted_up_to_a_limit(monkeypatch):
    monkeypatch.setattr("hyperstore.questions.communities.LISTED", 2)
    models = {name: parse("s>m" if name < "c" else "m>t") for name in "abcd"}
    with pytest.warns(hs.FormatWarning, match="1 source that no member has: x"):
        found = hs.communities(models, ["s", "x"])
    assert (found.count(), found.occurrences()) == (4, dict.fromkeys("abcd", 2))
    assert repr(found) == "<SourceSets, over 2 of size 2>" and "Over 2" in found._repr_html_()
    monkeypatch.setattr("hyperstore.questions.communities.COUNTED", 3)
    with pytest.raises(hs.BudgetExceeded, match="too many to count"):
        hs.communities(models, ["s"]).count()
