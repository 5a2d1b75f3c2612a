"""Finite and forced bounds, against the oracle on random models and on some that were chosen."""

import math
import pickle
import random
from fractions import Fraction

import pytest

import hyperstore as hs
from hyperstore.biology.reactions import Reaction, Species, from_reactions
from hyperstore.flux.lethal import listing
from hyperstore.runtime import Deadline
from hyperstore.search.linear.bounded import LinearProgram
from hyperstore.search.linear.exact import column
from hyperstore.search.linear.exact_bounded import Infeasible
from tests.flux.bounded_oracle import SLACK, BoundedModel
from tests.flux.oracle import minimal_sets
from tests.support import deep

SOLVERS = pytest.mark.parametrize("solver", ["exact", "highs"], indirect=True)


@pytest.fixture
def models(solver):
    return (BoundedModel(f"{solver} {seed}") for seed in range(deep(12, 300)))


@SOLVERS
@pytest.mark.slow
def test_best_rates(models):
    for m in models:
        target = m.random.choice([m.reaction, "a"])
        best = hs.optimize(m.graph, target, m.sources)
        assert (best is not None) == m.exists(free=[target])
        if best is not None:
            assert m.is_best(target, best.value) and best.medium == m.medium()
            for node in m.nodes:
                terms = [m.net[id][node] * best.rates.get(id, 0) for id in m.inner]
                terms += [best.taken.get(node, 0), -best.left.get(node, 0)]
                assert abs(sum(terms)) <= 1e-12 * (1 + sum(map(abs, terms)))
        unmet = hs.unmet_bounds(m.graph, m.sources)
        assert bool(unmet) != m.exists()
        for kept in [unmet, *({*unmet} - {id} for id in unmet)] if unmet else ():
            loose = {id: (min(lower, 0), max(upper, 0)) for id, (lower, upper) in m.bounds.items()}
            waived = {id: loose[id] for id in (*m.inner, "DM") if id not in kept}
            assert m.exists(bounds=waived) == (kept is not unmet)


@SOLVERS
@pytest.mark.slow
def test_what_is_made(models):
    for m in models:
        found = hs.reach(m.graph, m.sources, flux=True)
        free = m.exists()
        assert found.nodes == {node for node in m.nodes if free and m.exists([node])}
        forwards = {id for id in m.inner if m.exists([hs.Runs(id)])}
        assert found.edges.intersection(m.inner) == forwards
        assert bool(found.unmet) != free
        route = hs.metapath(m.graph, m.sources, m.targets, flux=True)
        assert (route is not None) == m.exists(m.targets)


@SOLVERS
@pytest.mark.slow
def test_smallest_media(models):
    for m in models:
        minimal = minimal_sets(m.exchanged, lambda s, m=m: m.exists(m.targets, sources=s))
        found = hs.minss(m.graph, m.targets, flux=True)
        assert list(found) == [s for s in minimal if len(s) == len(minimal[0])]


@SOLVERS
@pytest.mark.slow
def test_lethal_sets(models, monkeypatch):
    for m in models:
        monkeypatch.setattr(listing, "_BRANCHED", m.random.choice([0, 4, 4]))
        of, cutoff = m.random.choice(["genes", "reactions"]), m.random.choice([0, 0.01, 0.5, 1])
        block = m.random.choice(["any", "all"])
        best = hs.optimize(m.graph, m.reaction, m.sources)
        floor = None
        if best and cutoff and 0 < best.value < math.inf and m.reaction in m.targets:
            floor = m.reaction, Fraction(best.value) * Fraction(str(cutoff)) * (1 - SLACK)

        def lethal(knocked, m=m, of=of, floor=floor, block=block):
            gone = m.removed(of, knocked)
            if block == "any":
                return not (m.exists(m.targets, None, gone) and m.exists((), floor, gone))
            return not any(
                m.exists([t], floor if t == m.reaction else None, gone) for t in m.targets
            )

        expected = minimal_sets(m.members(of), lethal)
        ask = {"of": of, "cutoff": cutoff, "flux": True}
        assert list(hs.cut_sets(m.graph, m.sources, m.targets, block=block, **ask)) == expected
        cheapest = hs.cut_sets(m.graph, m.sources, m.targets, block=block, weight=True, **ask)
        assert list(cheapest) == [cut for cut in expected if len(cut) == len(expected[0])]
        only = m.members(of)[1:]
        some = hs.cut_sets(m.graph, m.sources, m.targets, block=block, only=only, **ask)
        assert list(some) == [cut for cut in expected if cut <= set(only)]
        if len(m.targets) == 1:
            single = hs.knockouts(m.graph, m.targets, sources=m.sources, **ask).essential
            assert single == [id for cut in expected if len(cut) == 1 for id in cut]


@SOLVERS
def test_a_program_stays_right_as_bounds_change_and_columns_are_added(solver):
    rng, verdicts = random.Random(solver), set()
    for _ in range(deep(8, 100)):
        program, nets, bounds = LinearProgram([], [], Deadline()), [], []
        for _ in range(10):
            pair = sorted(rng.choice([-math.inf, -3, -1, 0, 0, 2, 5]) for _ in "lu")
            pair[1] = math.inf if pair[1] == -math.inf else pair[1]
            if nets and rng.random() < 0.3:
                bounds[at := rng.randrange(len(nets))] = pair
                program.bound(at, *pair)
            else:
                nets.append({row: rng.choice([-2, -1, 0.5, 1]) for row in rng.sample(range(4), 2)})
                bounds.append(pair)
                program.add_column(column(len(nets) - 1, nets[-1].items()), *pair)
            found = program.solve()
            verdicts.add(isinstance(found, Infeasible))
            if isinstance(found, Infeasible):
                slopes = [sum(v * found.potential.get(r, 0) for r, v in n.items()) for n in nets]
                pairs = zip(slopes, bounds, strict=True)
                assert sum(s * b[s < 0] for s, b in pairs if abs(s) > 1e-12) > 1e-9
            else:
                flow = list(zip(found.rates, nets, bounds, strict=True))
                assert all(lower <= rate <= upper for rate, _, (lower, upper) in flow)
                assert all(abs(sum(v * n.get(r, 0) for v, n, _ in flow)) < 1e-12 for r in range(4))
    assert verdicts == {True, False}


def cell(*more, upkeep=3):
    """Sugar gives growth, and energy for the upkeep by either of two enzymes."""
    reactions = [
        Reaction("EX_sugar", {"sugar": 1}, {}, -10, 1000),
        Reaction("EX_acid", {"acid": 1}, {}, 0, 1000),
        Reaction("burn", {"sugar": 1}, {"atp": 2}, 0, 1000, properties={"genes": "fast"}),
        Reaction("leak", {"sugar": 1}, {"atp": 1}, 0, 2, properties={"genes": "slow"}),
        Reaction("respire", {"acid": 1}, {"atp": 1}, 0, 1000),
        Reaction("upkeep", {"atp": 1}, {}, upkeep, 1000),
        Reaction("grow", {"sugar": 2}, {}, 0, 1000, objective=1),
        *more,
    ]
    return from_reactions(map(Species, ["sugar", "acid", "atp", "zinc"]), reactions)


def test_the_defaults_are_flux_and_the_medium_of_the_model():
    g = cell()
    found = pickle.loads(pickle.dumps(hs.knockouts(g, [hs.objective(g)], of="genes")))
    assert (found.essential, found.method, found.medium) == (["fast"], "flux", {"sugar": 10})
    assert (found.medium.origin, found.rates) == ("model", {hs.Runs("grow"): 4.25})
    assert hs.knockouts(g, [hs.objective(g)], of="genes", flux=False).essential == []
    assert hs.cut_sets(g, None, ["atp"]).method == "B-visit"
    g.set_roles(startable=["acid"])
    chosen = hs.optimize(g)
    assert (chosen.value, chosen.medium, chosen.medium.origin) == (0, {"acid": 1000}, "startable")


def test_a_bound_counts_as_soon_as_it_is_edited():
    g = cell()
    g.update_edge("burn", properties={**g.edge("burn").properties, "upper_bound": 1})
    assert hs.optimize(g).value == 4
    g.update_edge("leak", properties={**g.edge("leak").properties, "upper_bound": 0})
    assert hs.optimize(g) is None
    (found,) = hs.missing_nutrients(g, None, [hs.objective(g)])
    assert (found.unmet, found.needed[0].sources) == (["upkeep"], ("acid",))
    assert hs.cut_sets(g, None, [hs.objective(g)]).unmet == ["upkeep"]
    g.update_edge("leak", properties={**g.edge("leak").properties, "lower_bound": 1})
    with pytest.raises(hs.InvalidInput, match=r"leak \(1 to 0\)"):
        hs.optimize(g)


def test_a_medium_sets_the_exchanges_and_leaves_sinks_alone():
    g = cell(Reaction("sink_atp", {"atp": 1}, {}, -3, 0))
    assert hs.medium(g) == {"sugar": 10}
    media = {"own": ["sugar"], "more": {"sugar": 40}, "none": {"sugar": 0}}
    found = hs.optimize_each(g, media)
    assert {name: best.value for name, best in found.items()} == {"own": 5, "more": 20, "none": 0}
    with pytest.raises(hs.InvalidInput, match="10 for an exchange's lower bound of -10"):
        hs.optimize(g, sources={"sugar": -10})


def test_an_upkeep_that_takes_everything_leaves_no_growth():
    g = cell(upkeep=20)
    assert hs.optimize(g).value == 0 and hs.metapath(g, None, [hs.objective(g)]) is None
    assert hs.reach(g, flux=True).edges == {"burn"}


def test_an_exchange_with_a_boundary_species_takes_a_rate():
    reactions = [
        Reaction("EX_a", {"a": 1}, {"a_b": 1}, -5, 1000),
        Reaction("grow", {"a": 1}, {}, 0, 1000, objective=1),
    ]
    g = from_reactions([Species("a"), Species("a_b", boundary=True)], reactions)
    assert hs.medium(g) == {"a_b": 5}
    assert [hs.optimize(g, None, s).value for s in (None, ["a_b"], {"a_b": 8}, [])] == [5, 5, 8, 0]


def test_an_objective_of_several_reactions():
    g = cell(Reaction("store", {"atp": 1}, {}, 0, 4, objective=2))
    assert hs.optimize(g).value == hs.optimize(g, hs.objective(g)).value == 3.25 + 8
    lost = hs.knockouts(g, [hs.objective(g)], only=["grow", "store"], cutoff=0.5)
    assert lost.essential == ["store"]
    assert hs.metapath(g, ["acid"], [hs.objective(g)], flux=False).edges[0] == "respire"


@SOLVERS
def test_a_trace_still_counts_at_the_cutoff(solver):
    g = cell(
        Reaction("EX_zinc", {"zinc": 1}, {}, -1e-9, 0),
        Reaction("divide", {"sugar": 1, "zinc": 2e-9}, {}, 0, 1000),
    )
    assert hs.optimize(g, hs.Runs("divide")).value == pytest.approx(0.5, rel=1e-12)
    assert hs.knockouts(g, [hs.Runs("divide")], of="sources").essential == ["sugar", "zinc"]


@pytest.mark.parametrize("cutoff", [-0.1, 1.5, "1%", True, math.nan])
def test_a_cutoff_is_a_share(cutoff):
    with pytest.raises(hs.InvalidInput, match=r"For 1%, give 0\.01"):
        hs.cut_sets(cell(), None, [hs.Runs("grow")], cutoff=cutoff)
