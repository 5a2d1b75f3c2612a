"""Every flux question against the oracle, on random models."""

from fractions import Fraction
from functools import partial

import pytest

import hyperstore as hs
from hyperstore import flux
from hyperstore.biology.targets import Runs
from hyperstore.flux import explanations
from hyperstore.flux.gaps import gaps
from hyperstore.flux.lethal.cuts import KINDS
from hyperstore.search.hitting.implicit import HittingSearch
from hyperstore.sourcesets.options import Options
from tests.flux.oracle import Model, minimal_sets
from tests.support import deep, parse

pytestmark = pytest.mark.slow


@pytest.fixture
def models(solver):
    return (Model(f"{solver} {seed}") for seed in range(deep(30, 600)))


def test_reach(models):
    for m in models:
        without = m.random.sample(m.edges, m.random.randint(0, 1))
        sets = [m.sources, set(m.random.sample(m.nodes, 2))]
        found = flux.reach_each(m.graph, sets, without=without, surplus=m.surplus)
        for sources, answer in zip(sets, found, strict=True):
            assert answer.nodes == {n for n in m.nodes if m.made([n], sources, without)}
            assert answer.edges == {e for e in m.edges if m.made([Runs(e)], sources, without)}


def test_media(models):
    for m in models:
        startable = sorted(set(m.nodes) - m.given - set(m.targets[:1]))
        m.graph.set_roles(startable=startable)
        special = m.random.sample(startable, min(2, len(startable)))
        force, forbid = (tuple(special[at : at + (m.random.random() < 0.2)]) for at in (0, 1))
        free, options = set(startable).difference(force, forbid), Options(force, forbid)
        weights = {node: m.random.choice([0, 1, 2, 5]) for node in startable}
        for node, weight in weights.items():
            m.graph.update_node(node, weight=weight)
        minimal = minimal_sets(free, lambda s, m=m, f=force: m.made(m.targets, s.union(f)))
        minimal = [members.union(force) for members in minimal]
        smallest = flux.minss(m.graph, m.targets, options, surplus=m.surplus)
        assert list(smallest) == [s for s in minimal if len(s) == len(minimal[0])]
        for found in smallest.classes:
            rest = free.union(force).difference(found.sources)
            assert not m.made(m.targets, rest)
            assert all(m.made(m.targets, rest | {source}) for source in found.sources)
        costs = [sum(map(weights.get, members)) for members in minimal]
        cheapest = flux.minss(m.graph, m.targets, options, weight=True, surplus=m.surplus)
        assert list(cheapest) == [s for s, c in zip(minimal, costs, strict=True) if c == min(costs)]
        assert cheapest.weight == min(costs, default=None)
        if len(m.targets) == 1:
            first = flux.mss(m.graph, *m.targets, 2, options._replace(limit=2), surplus=m.surplus)
            small = [members for members in minimal if len(members) <= 2]
            assert (list(first), first.complete) == (small[:2], len(small) <= 2)


def test_media_of_each_target(models):
    for m in models:
        targets = list(dict.fromkeys([*m.nodes, *m.targets]))
        found = flux.minss_each(m.graph, targets, surplus=m.surplus)
        assert found == [flux.minss(m.graph, [target], surplus=m.surplus) for target in targets]


def test_cuts(models):
    for m in models:
        of, most = m.random.choice(KINDS), m.random.choice([1, 2, None])
        ask = {"of": of, "surplus": m.surplus}
        cuts = minimal_sets(
            m.members(of), lambda s, m=m, of=of: not m.made_without(m.targets, of, s), most
        )
        assert list(flux.cut_sets(m.graph, m.sources, m.targets, max_size=most, **ask)) == cuts
        single = {id for cut in cuts if len(cut) == 1 for id in cut}
        if of == "reactions":
            assert flux.bridges(m.graph, m.sources, m.targets, surplus=m.surplus) == single
        first = flux.cut_sets(m.graph, m.sources, m.targets, max_size=most, limit=2, **ask)
        assert (list(first), first.complete) == (cuts[:2], len(cuts) <= 2)


def test_knockouts(models):
    for m in models:
        of = m.random.choice(KINDS)
        only = m.random.choice([None, m.members(of)[:1]])
        targets = list(dict.fromkeys([*m.nodes, *m.targets]))
        made = [target for target in targets if m.made([target])]
        how = "surplus" if m.surplus else True
        found = hs.knockouts(m.graph, targets, sources=m.sources, of=of, only=only, flux=how)
        assert {id: [effect.target for effect in found[id]] for id in found} == {
            id: [target for target in made if not m.made_without([target], of, [id])]
            for id in (m.members(of) if only is None else only)
        }


def test_routes(models):
    for m in models:
        flow = flux.metapath(m.graph, m.sources, m.targets, surplus=m.surplus)
        assert (flow is not None) == m.made(m.targets)
        if flow is None:
            continue
        idle = set(m.edges) - set(flow.edges)
        assert m.made(m.targets, flow.sources, idle)
        assert not any(m.made(m.targets, without=idle | {edge}) for edge in flow.edges)
        assert tuple(flow.rates) == flow.edges
        for node in m.nodes if "growth" not in m.columns else ():
            terms = [m.columns[edge][node] * Fraction(rate) for edge, rate in flow.rates.items()]
            terms += [flow.taken.get(node, 0), -flow.left.get(node, 0), -(node in m.targets)]
            assert abs(sum(terms)) <= 1e-12 * sum(map(abs, terms))
        if len(m.targets) == 1 and isinstance(m.targets[0], Runs):
            assert flow.rates.get(m.targets[0].reaction, 1) == 1


def test_obstacles(models):
    for m in models:
        sources = set(sorted(m.sources)[:1])
        found = flux.obstacles(m.graph, sources, m.targets, surplus=m.surplus)
        assert {o.target for o in found} == {t for t in m.targets if not m.made([t], sources)}
        for target, needed, piles_up, *_ in found:
            others = m.sources - {target}
            assert bool(needed) == m.made([target], others)
            for members, _ in needed:
                assert not m.made([target], others - set(members))
            if not needed:
                assert bool(piles_up) == m.made([target], sources, outlets=m.nodes)
                assert bool(piles_up) == m.made([target], sources, outlets=piles_up)


def test_obstacles_without_time_are_rough_and_still_true(models, monkeypatch):
    monkeypatch.setattr(explanations, "_MINIMISING", 0)
    classes = 0
    for m in models:
        unmade = [t for t in m.targets if not m.made([t], ())]
        for rough in flux.obstacles(m.graph, (), unmade, surplus=m.surplus):
            others = m.sources - {rough.target}
            assert rough.undecided == ["needed"] * m.made([rough.target], others)
            assert bool(rough.needed) == bool(rough.undecided)
            for members, _ in rough.needed:
                classes += 1
                assert not m.made([rough.target], others - set(members))
    assert classes


def test_obstacles_name_what_time_left_undecided():
    graph = parse("ab>t c>u", startable="ab")
    with pytest.warns(hs.UndecidedWarning, match="timeout="):
        found = hs.missing_nutrients(graph, ["a"], ["a", hs.Runs("ab>t"), "u"], timeout=0)
    assert [(o.target, o.undecided) for o in found] == [
        ("u", ["piles_up"]),
        (hs.Runs("ab>t"), ["lacking", "needed"]),
    ]


def test_gap_filling(models):
    for m in models:
        optional = m.reactions[1:]
        edges = [[id for id in m.edges if id.split("_")[0] == reaction] for reaction in optional]

        def made(targets, chosen, m=m, edges=edges):
            absent = [id for at, ids in enumerate(edges) if at not in chosen for id in ids]
            return m.made(targets, without=absent)

        every = range(len(edges))
        found = gaps(m.graph, edges, m.sources, m.targets, surplus=m.surplus)
        assert set(found.missing) == {target for target in m.targets if not made([target], ())}
        alone = {target for target in m.targets if not made([target], every)}
        assert set(found.hopeless) == (set() if made(m.targets, every) else alone)
        rest = [target for target in m.targets if target not in found.hopeless]
        expected = minimal_sets(every, partial(made, rest))
        assert HittingSearch(len(edges), found.test).minimal().sets == expected
