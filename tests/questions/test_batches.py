import math
import os
import random
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hyperstore as hs
from hyperstore.questions.batches import knockouts, losses, minima
from hyperstore.questions.batches import workers as running
from tests import oracles
from tests.cli.support import cli
from tests.support import graphs, parse, sets

GRAPH = parse("abc>e bc>f f>g d>g eg>h x>y", startable="abcdf")


def everything(**where):
    return (
        hs.minss_each(GRAPH, **where),
        hs.reach_each(GRAPH, {"sugar": ["b", "c"], "none": []}, **where),
        hs.knockouts(GRAPH, **where),
        hs.knockouts(GRAPH, ["g", "h"], flux=True, **where),
        hs.minss_each(GRAPH, ["g", "h"], flux=True, **where),
        hs.knockouts(GRAPH, ["h"], sources=["a", "b", "c"], **where),
    )


def dying(flag=None):
    """Work that ends its own process at item 5: once, if there is a flag file to remember it."""

    def work(shared, item):
        if item == 5 and not (flag and os.path.exists(flag)):
            if flag:
                open(flag, "w").close()
            os._exit(1)
        return shared + item

    return work


@given(graphs())
def test_each_target_and_source_set_equals_brute_force(graph):
    expected = {node: oracles.minss(graph, [node]) for node in graph.targetable or graph.nodes}
    assert hs.minss_each(graph) == expected
    visits = hs.reach_each(graph, [[node] for node in graph.nodes])
    assert [v.nodes for v in visits.values()] == [oracles.closure(graph, [n]) for n in graph.nodes]


@pytest.mark.slow
@given(graphs(6, 7), st.sampled_from(["edges", "nodes"]))
def test_knockouts_equal_brute_force(graph, of):
    targets, sources = graph.targetable or set(graph.nodes), ["a", 0]
    minima, lost = hs.knockouts(graph, of=of), hs.knockouts(graph, of=of, sources=sources)
    assert set(minima) == set(lost) == set(getattr(graph, of))
    for id in minima:
        rest = graph.copy()
        (rest.remove_edge if of == "edges" else rest.remove_node)(id)
        pairs = {t: (oracles.minss(graph, [t]), oracles.minss(rest, [t])) for t in targets}
        assert set(minima[id]) == {
            (t, *(min(map(len, family), default=None) for family in pair))
            for t, pair in pairs.items()
            if pair[0] != pair[1]
        }
        left = oracles.closure(rest, [s for s in sources if s in rest.nodes])
        assert {e.target for e in lost[id]} == targets & oracles.closure(graph, sources) - left


def in_series(rng):
    """Mostly chains and trees, with some alternatives, cycles and reactions of several edges."""
    graph, size = hs.Hypergraph(), 14
    for node in range(size):
        graph.add_node(node, startable=node > 9 or rng.random() < 0.05, given=rng.random() < 0.04)
    for node in [*range(10), *rng.sample(range(10), rng.randint(0, 4))]:
        tail = {rng.randint(node + 1, node + 4) for _ in range(rng.choice([1, 1, 2]))}
        tail = {rng.randrange(size)} if rng.random() < 0.1 else tail
        head = {node, rng.randrange(size)} if rng.random() < 0.15 else {node}
        graph.add_edge(tail, head, properties={"reaction": f"R{rng.randrange(30)}"})
    return graph, sorted({0, *rng.sample(range(size), rng.choice([0, 0, 1, 5]))})


def changes(graph, targets, of, id):
    rest = graph.copy()
    if of == "sources":
        rest.update_node(id, startable=False)
    else:
        rest = graph.subgraph(
            [e.id for e in graph.edges.values() if e.properties["reaction"] != id], graph.nodes
        )
    pairs = ((t, oracles.minss(graph, [t]), oracles.minss(rest, [t])) for t in targets)
    return [
        (t, *(min(map(len, family), default=None) for family in pair))
        for t, *pair in pairs
        if pair[0] != pair[1]
    ]


@pytest.mark.slow
@pytest.mark.parametrize("listed", [1, 16])
def test_knockouts_of_steps_in_series_equal_brute_force(monkeypatch, listed):
    monkeypatch.setattr(losses, "WIDTH", 3)
    monkeypatch.setattr(minima, "_SETS_PER_EDIT", 0)
    monkeypatch.setattr(minima, "_FEW_SETS", listed)
    rng = random.Random(listed)
    for of in ["reactions", "reactions", "sources"] * 15:
        graph, targets = in_series(rng)
        found = hs.knockouts(graph, targets, of=of, timeout=math.inf)
        assert found == {id: changes(graph, targets, of, id) for id in found}


def test_knockouts_name_what_time_left_undecided(monkeypatch):
    exact = hs.knockouts(GRAPH)
    monkeypatch.setattr(knockouts, "_PATIENCE", 0)
    with pytest.warns(hs.UndecidedWarning, match="3 knock-outs"):
        found = hs.knockouts(GRAPH)
    assert found.undecided == ["bc>f", "d>g", "f>g"] and not exact.undecided
    assert found.essential == exact.essential == ["abc>e", "eg>h"]
    assert all(found[id] == exact[id] for id in found.keys() - found.undecided)


@pytest.mark.parametrize("only", [None, ["d>g"]])
def test_flux_knockouts_leave_only_unnamed_targets_undecided(monkeypatch, only):
    monkeypatch.setattr(knockouts, "_PATIENCE", 0)
    with pytest.warns(hs.UndecidedWarning, match="stop more targets"):
        found = hs.knockouts(GRAPH, only=only, flux=True)
    assert found.undecided == list(found) and not found.essential
    assert hs.knockouts(GRAPH, ["h"], flux=True).essential == ["abc>e", "eg>h"]


@pytest.mark.slow
@given(graphs(6, 7), st.data())
def test_gene_and_source_knockouts_equal_brute_force(graph, data):
    needs = {"g1": {"g1"}, "g2": {"g2"}, "g1 and g2": {"g1", "g2"}, "g1 or g2": set()}
    graph.add_edge([], [], "idle")
    for id in list(graph.edges):
        graph.update_edge(id, properties={"genes": data.draw(st.sampled_from(list(needs)))})
    sources, targets = ["a", 0], graph.targetable or set(graph.nodes)
    before = targets & oracles.closure(graph, sources)
    for gene, effects in hs.knockouts(graph, sources=sources, of="genes").items():
        kept = [e.id for e in graph.edges.values() if gene not in needs[e.properties["genes"]]]
        left = oracles.closure(graph.subgraph(kept, graph.nodes), sources)
        assert {effect.target for effect in effects} == before - left
    for source, effects in hs.knockouts(graph, sources=sources, of="sources").items():
        left = oracles.closure(graph, set(sources) - {source})
        assert {effect.target for effect in effects} == before - left


def test_a_reaction_is_knocked_out_with_all_its_edges():
    graph = parse("a>t b>t", startable="ab")
    for id in list(graph.edges):
        graph.update_edge(id, properties={"reaction": "R"})
    table = hs.knockouts(graph, ["t"]).to_pandas()
    assert table.iloc[:, :3].values.tolist() == [["R", "t", 1]] and table.size_after.isna().all()
    with pytest.raises(hs.UnknownId, match=r"no reaction 'r'\. Did you mean 'R'"):
        hs.knockouts(graph, only=["r"])


def test_tables_keep_unreachable_targets():
    table = hs.minss_each(GRAPH, ["g", "y"], forbid=["d"]).to_pandas()
    assert table.target.tolist() == ["g", "y"] and table.sources[0] == ["f"]


@pytest.mark.slow
def test_processes_give_the_same_answers():
    assert hs.minss_each(GRAPH, workers=2)["g"] == sets("d f")
    assert hs.knockouts(GRAPH, workers=2) == hs.knockouts(GRAPH, workers=1)
    assert hs.reach_each(GRAPH, [["b", "c"]], workers=2) == {0: hs.reach(GRAPH, ["b", "c"])}


@pytest.mark.slow
def test_a_long_batch_moves_to_processes_by_itself(monkeypatch):
    monkeypatch.setattr(running, "_TRIAL", -1)
    monkeypatch.setattr(running, "_WORTH_A_POOL", -1)
    monkeypatch.setattr("loky.cpu_count", lambda: 2)
    found = running.run(lambda shared, item: (item, os.getpid()), None, range(5))
    assert [(item, pid == os.getpid()) for item, pid in found] == [(i, i == 0) for i in range(5)]


@pytest.mark.slow
def test_a_process_that_dies_is_replaced_or_reported(tmp_path):
    flag = tmp_path / "died"
    assert running.run(dying(flag), 100, range(12), workers=2) == list(range(100, 112))
    assert flag.exists()
    with pytest.raises(hs.WorkerError, match="workers=1"):
        running.run(dying(), 100, range(12), workers=2)


def cluster_of(workers):
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


@pytest.mark.slow
def test_a_cluster_gives_the_same_answers_and_outlives_a_worker(tmp_path):
    from distributed import Client

    with cluster_of(2) as cluster, Client(cluster) as client:
        address, flag = cluster.scheduler_address, tmp_path / "died"
        assert everything(scheduler=address) == everything()
        assert running.run(dying(flag), 100, range(40), scheduler=client) == list(range(100, 140))
        assert flag.exists()
        lethal = partial(hs.cut_sets, GRAPH, None, ["g"], flux=True)
        assert list(lethal(scheduler=client)) == list(lethal()) != []
        with pytest.raises(hs.InvalidInput, match="not startable"):
            hs.minss_each(GRAPH, force=["h"], scheduler=address)
        hs.write(GRAPH, path := tmp_path / "g.hif.json")
        here = cli("knockouts", path, "--json").json
        assert cli("knockouts", path, "--json", "--scheduler", address).json == here


@pytest.mark.slow
def test_a_cluster_without_workers_or_scheduler_is_reported(monkeypatch):
    monkeypatch.setattr(running, "PATIENCE", 0.1)
    monkeypatch.setattr(running, "CONNECT_TIMEOUT", 1)
    with cluster_of(0) as cluster, pytest.raises(hs.WorkerError, match="no worker"):
        hs.minss_each(GRAPH, scheduler=(address := cluster.scheduler_address))
    with pytest.raises(hs.WorkerError, match="scheduler is up"):
        hs.minss_each(GRAPH, scheduler=address)


def test_the_commands(tmp_path):
    hs.write(GRAPH, path := tmp_path / "g.hif.json")
    assert cli("minss-each", path, "-t", "g,y", "--limit", 1, "--json").json["targets"] == [
        {"target": "g", "size": 1, "sets": [["d"]], "complete": False},
        {"target": "y", "size": None, "sets": [], "complete": True},
    ]
    assert "unreachable" in cli("minss-each", path).out
    assert len(cli("minss-each", path, "-t", "g,y", "--csv").out.splitlines()) == 4
    (media := tmp_path / "media.txt").write_text('# two media\n"c";b\n;\nd\n')
    assert cli("reach-each", path, "--sets", media, "-t", "f,g", "--json").json["sets"] == [
        {"sources": ["b", "c"], "nodes": ["f", "g"]},
        {"sources": ["d"], "nodes": ["g"]},
    ]
    rows = cli("knockouts", path, "-s", "b,c", "-t", "g", "--csv").out.splitlines()
    assert [row.split(",")[0] for row in rows] == ["knockout", "bc>f", "f>g"]
    assert "Unreachable before any knock-out: y." in cli("knockouts", path, "-t", "y").err
