"""Knock-outs at steady state: essential reactions and genes, and synthetic lethals.

A *cut set* is a minimal set of reactions, genes or the like whose loss is lethal: no steady flow
makes the targets, or a target reaction's best rate falls below a share of what it was. A *bridge*
is one of a single member. A reversible reaction counts once.

References:
    S. Klamt and E. D. Gilles, "Minimal cut sets in biochemical reaction networks", Bioinformatics
    20(2), 2004.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from numbers import Real
from typing import NamedTuple

from hyperstore.biology.edges import edges_by_reaction
from hyperstore.biology.genes import Genes
from hyperstore.biology.rules import Rule
from hyperstore.biology.targets import Runs
from hyperstore.errors import InvalidInput
from hyperstore.flux.balance import label
from hyperstore.flux.conditions import Conditions, Sources
from hyperstore.flux.lethal.branching import Condition, Gate, SurvivorSearch
from hyperstore.flux.lethal.listing import Share, by_size, hitting_search
from hyperstore.flux.network import GOAL, FluxNetwork, Target, check_targets
from hyperstore.flux.producible import Products
from hyperstore.model import Hypergraph, Id, check_ids, sort_ids
from hyperstore.model.ids import unknown_id
from hyperstore.routes.cuts import CutSets, Weigh
from hyperstore.routes.paths import EdgeSet
from hyperstore.runtime import Deadline, check_count, progress
from hyperstore.search.linear.program import ConeProgram

KINDS = ("reactions", "edges", "nodes", "genes", "sources")
CUTOFF = 0.01  # as in cobra and Fast-SL

_TIE = 1 - 1e-9  # a rate this near the cut-off is not below it


class Lethal(NamedTuple):
    """What single knock-outs do to one target.

    Attributes:
        made: Whether it is made before any.
        rate: Its best rate then, if it is a reaction and a cut-off applies.
        ids: The knock-outs that each stop it.
    """

    made: bool
    rate: float | None
    ids: list[Id]


def check_kind(of: str) -> None:
    """Refuse what cannot be knocked out."""
    if of not in KINDS:
        raise InvalidInput(f"of must be one of {', '.join(map(repr, KINDS))}, not {of!r}.")


def check_cutoff(cutoff: object) -> float:
    """Refuse a cut-off that is no share of a rate."""
    if isinstance(cutoff, bool) or not isinstance(cutoff, Real) or not 0 <= float(cutoff) <= 1:
        raise InvalidInput(
            f"cutoff is a share of the best rate, from 0 to 1, not {cutoff!r}. For 1%, give 0.01."
        )
    return float(cutoff)


class _TargetPrograms:
    """Whether some targets survive. Each program's merged columns have their own bits in a mask.

    Attributes:
        rates: The best rate of each target to which the cut-off applies.
    """

    def __init__(
        self,
        conditions: Conditions,
        targets: Sequence[Target],
        cutoff: float,
        any_one: bool,
        deadline: Deadline,
    ) -> None:
        self.rates: dict[Target, float] = {}
        self.parts: list[tuple[FluxNetwork, ConeProgram, int]] = []
        self.waivable, self._any, self._width = 0, any_one, 0
        for target in targets:
            if cutoff and isinstance(target, Runs):
                self._add_rated(FluxNetwork(conditions, [target]), target, cutoff, deadline)
        together = [[t] for t in targets if t not in self.rates] if any_one else [targets]
        for wanted in together if any_one or len(targets) != 1 or not self.rates else ():
            network = FluxNetwork(conditions, wanted)
            self._add(network, network.program(deadline))

    def _add_rated(
        self, network: FluxNetwork, target: Runs, cutoff: float, deadline: Deadline
    ) -> None:
        if network.caps:
            program = network.limited(deadline)
            self.rates[target] = best = program.best() or 0.0
            if 0 < best < math.inf:
                program.require(cutoff * best * _TIE)
            self._add(network, program)

    def _add(self, network: FluxNetwork, program: ConeProgram) -> None:
        self.parts.append((network, program, self._width))
        self.waivable |= program.waivable << self._width
        self._width += len(program.merged)

    def flow(self, shut: int, costly: int, deadline: Deadline) -> int | None:
        found = 0
        for _, program, start in self.parts:
            program.deadline, own = deadline, (1 << len(program.merged)) - 1
            runs, columns = program.solve(GOAL, shut >> start & own, costly >> start & own)
            if runs == self._any:
                return columns << start if runs else None
            found |= columns << start
        return None if self._any else found


class _Knockable:
    """What can be knocked out of a graph, and the columns that go with it."""

    def __init__(self, conditions: Conditions, of: str, only: Iterable[Id] | None) -> None:
        check_kind(of)
        graph, self.conditions, self.of = conditions.graph, conditions, of
        self.genes = Genes(graph).require() if of == "genes" else None
        known: Collection[Id]
        if self.genes:
            self.ids: list[Id] = list(
                self.genes.genes if only is None else self.genes.find_all(only)
            )
            return
        if of == "reactions":  # one-sided reactions are tried only if they are named
            known = edges_by_reaction(graph)
            if only is not None:
                known = {*known, *(r.reaction for r in conditions.reactions.values())}
        else:
            sources = conditions.medium.keys() - graph.given
            known = graph.edges if of == "edges" else graph.nodes if of == "nodes" else sources
        self.ids = sort_ids(known) if only is None else list(check_ids(only, "only", of[:-1]))
        for id in self.ids:
            if id not in known:
                raise unknown_id(of[:-1], id, sort_ids(known))

    def units(
        self, network: FluxNetwork, ids: Sequence[Id]
    ) -> Iterator[tuple[Condition, list[int]]]:
        """Columns with the condition that keeps them, whose members are positions in ``ids``."""
        number = {id: at for at, id in enumerate(ids)}
        if self.genes:
            for reaction, rule in self.genes.rules.items():
                if (condition := _condition(rule, number)) is not None:
                    yield condition, network.reactions.get(reaction, [])
        elif self.of == "edges":  # edges that differ only in their regulators share a column
            sharing: dict[int, list[Id]] = {}
            for id, column in network.edges.items():
                sharing.setdefault(column, []).append(id)
            for column, edges in sharing.items():
                if all(id in number for id in edges):
                    yield Gate(False, tuple(number[id] for id in edges)), [column]
        elif self.of == "nodes":
            for r in self.conditions.reactions.values():
                if used := [number[n] for n in (*r.reactants, *r.products) if n in number]:
                    yield Gate(True, tuple(used)), network.by_rate.get(r.id, [])
            yield from ((at, network.supplies.get(id, [])) for id, at in number.items())
        else:
            columns = network.supplies if self.of == "sources" else network.reactions
            yield from ((at, columns.get(id, [])) for id, at in number.items())

    def shut_by(self, network: FluxNetwork, id: Id) -> frozenset[int]:
        """The columns that one knock-out shuts."""
        units = self.units(network, [id])
        return frozenset(network.removing(n for _, found in units for n in found))

    def search(self, targets: _TargetPrograms, ids: Sequence[Id]) -> SurvivorSearch:
        units = [
            (condition, [start + n for n in program.holders(network.removing(columns))])
            for network, program, start in targets.parts
            for condition, columns in self.units(network, ids)
        ]
        return SurvivorSearch(targets, units)

    def lethal(self, target: Sequence[Target], cutoff: float, deadline: Deadline) -> Lethal:
        """The knock-outs that each stop some targets. None does if those are not made anyway."""
        targets = _TargetPrograms(self.conditions, target, cutoff, False, deadline)
        search, rate = self.search(targets, self.ids), next(iter(targets.rates.values()), None)
        if search.barrier(0, deadline) is None:
            return Lethal(False, rate, [])
        cuts = search.cuts(0, (1 << len(search.classes)) - 1, 1, deadline)
        found = sorted(member for cut in cuts for member in search.classes[cut.bit_length() - 1])
        return Lethal(True, rate, [self.ids[at] for at in found])


def _condition(rule: Rule, number: dict[Id, int]) -> Condition | None:
    """A gene rule over the genes that may be knocked out; None if it holds whatever they do."""
    if isinstance(rule, str):
        return number.get(rule)
    parts = [_condition(part, number) for part in rule.parts]
    left = tuple(part for part in parts if part is not None)
    if not left or (rule.operator == "or" and len(left) < len(parts)):
        return None
    return Gate(rule.operator == "and", left)


def bridges(
    graph: Hypergraph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    cutoff: float = CUTOFF,
    surplus: bool = False,
) -> EdgeSet:
    """The essential reactions: each one's removal is lethal. It takes polynomial time.

    A target reaction is among them. There are none if the targets cannot be made.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["s", "atp"], ["t", "adp"], "use")
        >>> _ = g.add_edge(["adp"], ["atp"], "charge")
        >>> list(bridges(g, ["s"], ["t"]))
        ['charge', 'use']
    """
    conditions = Conditions(graph, sources, surplus=surplus)
    members, wanted = _Knockable(conditions, "reactions", None), check_targets(graph, targets)
    with progress("Finding the essential reactions"):
        found = members.lethal(wanted, check_cutoff(cutoff), Deadline())
    return label(EdgeSet(found.ids), conditions, found.made)


def cut_sets(
    graph: Hypergraph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    of: str = "reactions",
    only: Iterable[Id] | None = None,
    block_all: bool = False,
    weigh: Weigh | None = None,
    cutoff: float = CUTOFF,
    max_size: int | None = None,
    limit: int | None = None,
    surplus: bool = False,
    timeout: float | None = None,
    share: Share | None = None,
) -> CutSets:
    """Every minimal set whose removal is lethal, smallest first, found as it is read.

    If the targets cannot be made anyway, the empty set is the only one. Finding a smallest is
    NP-hard.

    Args:
        only: The members to choose from; by default all, apart from one-sided reactions.
        block_all: Whether a cut must be lethal to each target by itself.
        weigh: Gives a member's weight. With it, only the cheapest cuts are found.
        share: Deals the branches of the search out to other processes.
    """
    check_count("max_size", max_size)
    conditions, cutoff = Conditions(graph, sources, surplus=surplus), check_cutoff(cutoff)
    members, wanted = _Knockable(conditions, of, only), check_targets(graph, targets)
    ids = sort_ids(members.ids)

    def find(deadline: Deadline) -> Iterator[frozenset[Id]]:
        search = members.search(
            _TargetPrograms(conditions, wanted, cutoff, block_all, deadline), ids
        )
        cuts: Iterable[Collection[int]]
        if weigh is None:
            cuts = by_size(search, len(ids), max_size, limit, share, deadline)
        else:
            weights = [0.0] * len(ids)
            for member in (member for found in search.classes for member in found):
                weights[member] = weigh(ids[member])
            cheapest = hitting_search(search, len(ids), weights, deadline)
            cuts = cheapest.optimal(None if limit is None else limit + 1).sets
        return (frozenset(ids[at] for at in cut) for cut in cuts)

    return label(CutSets(find, limit, timeout, weigh), conditions)


class Screen(NamedTuple):
    """What single knock-outs do to some targets.

    Attributes:
        tried: The knock-outs.
        found: What is known of each target by itself.
        undecided: The knock-outs that may stop further targets.
    """

    tried: list[Id]
    found: dict[Target, Lethal]
    undecided: list[Id]


def knockouts(
    conditions: Conditions,
    targets: Sequence[Target],
    of: str,
    only: Iterable[Id] | None,
    cutoff: float,
    deadline: Deadline,
    patience: Deadline,
) -> Screen:
    """The lethal knock-outs, by one ``bridges`` for each target or one ``reach`` for each of them.

    Args:
        only: The knock-outs to try; None for all, apart from one-sided reactions.
        deadline: The time after which to fail.
        patience: The time after which to leave the rest undecided.
    """
    members, wanted = _Knockable(conditions, of, only), check_targets(conditions.graph, targets)
    nodes, tried = [target for target in wanted if not isinstance(target, Runs)], members.ids
    found: dict[Target, Lethal] = {}
    undecided: list[Id] = []
    if len(nodes) > 2:
        products = Products(FluxNetwork(conditions), deadline)
        made = products.nodes()
        found = {node: Lethal(False, None, []) for node in nodes if node not in made}
        if len(tried) < len(made := made.intersection(nodes)):
            found |= {node: Lethal(True, None, []) for node in made}
            lost = cache(lambda shut: made - products.nodes(shut))  # many shut the same, or nothing
            with progress(f"Knocking out {of}", len(tried)) as advance:
                for at, id in enumerate(tried):
                    if not patience.remaining:
                        undecided = tried[at:]
                        break
                    for node in lost(members.shut_by(products.network, id)):
                        found[node].ids.append(id)
                    advance(1)
    each = [target for target in wanted if target not in found]
    with progress(f"Knocking out {of}", len(each)) as advance:
        for target in each:
            if not patience.remaining:
                undecided = tried
                break
            found[target] = members.lethal([target], cutoff, deadline)
            advance(1)
    return Screen(tried, {t: found[t] for t in wanted if t in found}, undecided)
