"""Minimal media: the sets of startable nodes from which a steady flow makes the targets.

More sources never make less, so this is a search over a monotone test (``search.hitting``), and the
test is one warm linear program. Finding a smallest medium is NP-hard; a genome-scale model needs
about thirty programs for it, and then one for each further medium.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property, partial
from typing import NamedTuple

from hyperstore.biology.targets import Runs
from hyperstore.errors import BudgetExceeded
from hyperstore.flux.balance import label
from hyperstore.flux.conditions import Conditions
from hyperstore.flux.network import GOAL, FluxNetwork, Target, check_targets
from hyperstore.flux.nutrients import NutrientClass, nutrient_classes
from hyperstore.flux.parts import explode
from hyperstore.flux.producible import makeable
from hyperstore.flux.supplements import Supplements
from hyperstore.model import Hypergraph, Id, check_graph, sort_ids
from hyperstore.routes.answers import Labelled
from hyperstore.runtime import Deadline, check_count, progress
from hyperstore.search.hitting.implicit import Found, HittingSearch, Members, Test, Works
from hyperstore.search.linear.exact import rational
from hyperstore.search.weights import node_weights
from hyperstore.sourcesets.families import SourceSets
from hyperstore.sourcesets.options import Options

_DEFAULTS = Options()


class Media(SourceSets, Labelled):
    """Source sets that make the targets at steady state, with the nutrient classes behind them.

    Args:
        sets: The media.
        complete: False when a limit left some out.
        weight: Their total weight, if the cheapest were asked for.
        classes: Gives the classes when they are first read.
    """

    def __init__(
        self,
        sets: Iterable[Iterable[Id]] = (),
        complete: bool = True,
        weight: float | None = None,
        classes: Callable[[], list[NutrientClass]] = list,
    ) -> None:
        super().__init__(sets, complete, weight)
        self._classes = classes

    @cached_property
    def classes(self) -> list[NutrientClass]:
        """Sets of sources of which every medium holds one, besides the forced sources.

        There is one for each member of the first medium, and one for each element that is needed.
        One source of each need not be enough. They take about as long to find as one medium.
        """
        return self._classes()


class _MediumSearch(NamedTuple):
    conditions: Conditions
    options: Options
    ids: list[Id]  # the sources to choose from

    @classmethod
    def of(cls, graph: Hypergraph, options: Options, surplus: bool) -> _MediumSearch:
        options.check_sources(check_graph(graph))
        ids = graph.startable.difference(graph.given, options.force, options.forbid)
        conditions = Conditions(graph, (), surplus=surplus).fed(options.force, optional=ids)
        conditions.medium.origin = "startable"
        return cls(conditions, options, sort_ids(ids))

    @property
    def graph(self) -> Hypergraph:
        return self.conditions.graph

    def find(
        self,
        targets: list[Target],
        collect: Callable[[HittingSearch, int], Found],
        weight: bool | str = False,
    ) -> Media:
        """The media that ``collect`` takes from a search, given the size of what they all hold."""
        deadline = Deadline(self.options.timeout)
        weights = None if weight is False else node_weights(self.graph, self.ids, weight)
        rest: list[int] = []
        if (plain := explode(self.conditions, targets)) and not plain.choice:
            common = [at for at, id in enumerate(self.ids) if id in plain.taken]
            test: Test = Works
        else:
            network = FluxNetwork(self.conditions, targets)
            program, groups = network.program(deadline), [network.supplies[id] for id in self.ids]
            needed, common = program.needed(GOAL), []
            for at, group in enumerate(groups):
                (rest if needed.isdisjoint(program.holders(group)) else common).append(at)
            test = Supplements(program, [groups[at] for at in rest]).test
        weights = weights and [weights[at] for at in rest]
        search = HittingSearch(len(rest), test, weights=weights, deadline=deadline)
        found = collect(search, len(common) + len(self.options.force))
        if not found.sets:
            return label(Media([], found.complete), self.conditions)
        chosen = [[*common, *(rest[at] for at in members)] for members in found.sets]
        sets = [[*self.options.force, *(self.ids[at] for at in members)] for members in chosen]
        total = None
        if weight is not False:
            total = float(sum(map(rational, node_weights(self.graph, sets[0], weight))))
        classes = partial(self.classes, targets, frozenset(chosen[0]), frozenset(common))
        return label(Media(sets, found.complete, total, classes), self.conditions, feasible=True)

    def smallest(self, targets: list[Target], weight: bool | str) -> Media:
        return self.find(targets, lambda search, _: search.optimal(self.options.limit), weight)

    def classes(
        self, targets: list[Target], medium: Members, essential: Members
    ) -> list[NutrientClass]:
        @cache
        def test() -> Supplements:
            network = FluxNetwork(self.conditions, targets)
            program = network.program(Deadline(self.options.timeout))
            return Supplements(program, [network.supplies[id] for id in self.ids])

        nodes = [self.graph.nodes[id] for id in self.ids]
        with progress("Finding the nutrient classes"):
            return nutrient_classes(test, nodes, medium, essential)


def minss(
    graph: Hypergraph,
    targets: Iterable[Target],
    options: Options = _DEFAULTS,
    *,
    weight: bool | str = False,
    surplus: bool = False,
) -> Media:
    """Every smallest, or cheapest, medium from which one flow makes all the targets.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["glc", "n"], ["cell"]), g.add_edge(["nh4"], ["n"])
        >>> _ = g.add_edge(["urea"], {"n": 2})
        >>> g.set_roles(startable=["glc", "nh4", "urea"])
        >>> media = minss(g, ["cell"])
        >>> media.count(), [found.sources for found in media.classes]
        (2, [('nh4', 'urea'), ('glc',)])
    """
    question, wanted = _MediumSearch.of(graph, options, surplus), check_targets(graph, targets)
    with progress("Searching for the smallest media"):
        return question.smallest(wanted, weight)


def mss(
    graph: Hypergraph,
    target: Target,
    max_size: int | None = None,
    options: Options = _DEFAULTS,
    *,
    surplus: bool = False,
) -> Media:
    """Every minimal medium that makes the target, smallest first."""
    check_count("max_size", max_size)
    question, wanted = _MediumSearch.of(graph, options, surplus), check_targets(graph, [target])

    def collect(search: HittingSearch, common: int) -> Found:
        if max_size is not None and max_size < common:
            return Found([], True)
        return search.minimal(None if max_size is None else max_size - common, options.limit)

    with progress("Searching for minimal media"):
        return question.find(wanted, collect)


def minss_each(
    graph: Hypergraph,
    targets: Sequence[Target],
    options: Options = _DEFAULTS,
    *,
    weight: bool | str = False,
    surplus: bool = False,
) -> list[Media]:
    """``minss`` for each target by itself. Those that nothing makes are found together.

    Args:
        options: Forced and forbidden sources, the limit and the timeout, for each target.
    """
    question = _MediumSearch.of(graph, options, surplus)
    check_targets(graph, targets)
    nodes = [target for target in targets if not isinstance(target, Runs)]
    hopeless = set(nodes) - makeable(question.conditions, nodes, Deadline(options.timeout))
    answers = []
    with progress("Searching for the smallest media", len(targets)) as advance:
        for target in targets:
            try:
                if target in hopeless:
                    answers.append(label(Media(), question.conditions))
                else:
                    answers.append(question.smallest([target], weight))
            except BudgetExceeded as error:
                raise BudgetExceeded(f"Target {target!r}: {error}") from None
            advance(1)
    return answers
