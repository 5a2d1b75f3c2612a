"""Gap filling at steady state: the fewest of some optional reactions that make the targets.

More reactions never make less, so this is the search for a smallest medium with reactions in the
place of nutrients. It is NP-hard.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from hyperstore.flux.conditions import Conditions, Sources
from hyperstore.flux.network import FluxNetwork, Target, check_targets
from hyperstore.flux.producible import makeable
from hyperstore.flux.supplements import Supplements
from hyperstore.model import Hypergraph, Id
from hyperstore.runtime import Deadline
from hyperstore.search.hitting.implicit import Test


class GapTest(NamedTuple):
    """A draft's gaps, ready for a ``HittingSearch``.

    Attributes:
        missing: The targets that the draft alone does not make.
        hopeless: Those of them that it does not make with every candidate either.
        test: Whether one flow makes all but the hopeless targets, with some numbered candidates.
        conditions: The reactions and the medium.
    """

    missing: list[Target]
    hopeless: list[Target]
    test: Test
    conditions: Conditions


def gaps(
    graph: Hypergraph,
    candidates: Sequence[Collection[Id]],
    sources: Sources,
    targets: Iterable[Target],
    *,
    surplus: bool = False,
    deadline: Deadline | None = None,
) -> GapTest:
    """Set up gap filling.

    Args:
        graph: The draft together with the edges that the reference offers.
        candidates: The edges of each reaction that may be added.
        sources: The nodes that may be used up.
        targets: Nodes and reactions.
        surplus: Whether every node may be left over.
        deadline: The time allowed, for the test too.

    Examples:
        >>> from hyperstore.search.hitting.implicit import HittingSearch
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["s", "nad"], ["t", "nadh"]), g.add_edge(["nadh"], ["nad"], "oxidase")
        >>> found = gaps(g, [["oxidase"]], ["s"], ["t", "nad"])
        >>> found.missing, found.hopeless, HittingSearch(1, found.test).best()
        (['t', 'nad'], ['nad'], frozenset({0}))
    """
    deadline = deadline or Deadline()
    wanted, optional = check_targets(graph, targets), {id for edges in candidates for id in edges}
    conditions = Conditions(graph, sources, surplus=surplus).unforced(optional)
    made = makeable(conditions.without(optional), wanted, deadline)
    missing = [target for target in wanted if target not in made]
    made |= makeable(conditions, missing, deadline)
    if len(wanted) > max(1, len(made)):
        # Targets that come only together are each other's outlets.
        made.update(wanted if FluxNetwork(conditions, wanted).runs(deadline) else ())
    network = FluxNetwork(conditions, [target for target in wanted if target in made])
    groups = ([network.edges[id] for id in edges if id in network.edges] for edges in candidates)
    test = Supplements(network.program(deadline), groups).test
    return GapTest(missing, [target for target in missing if target not in made], test, conditions)
