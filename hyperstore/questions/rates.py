"""What does a model take up, and how fast can it make a target."""

from __future__ import annotations

from collections.abc import Iterable

from hyperstore.flux.balance import Balance, Optimum, unmet
from hyperstore.flux.conditions import Conditions, Sources, Uptakes
from hyperstore.model import Id
from hyperstore.questions.arguments import slices
from hyperstore.questions.arguments.asking import Graph
from hyperstore.questions.arguments.targets import Target, check_target
from hyperstore.runtime import Deadline


def medium(graph: Graph) -> Uptakes:
    """A model's own medium: what the bounds of its exchanges let in.

    Args:
        graph: A graph, an index or a store.

    Returns:
        A dict of the most that may be taken up of each node. Change it, and give it to a question
            as its `sources`.

    Examples:
        >>> import hyperstore as hs
        >>> from hyperstore.biology.reactions import Reaction, Species, from_reactions
        >>> hs.medium(from_reactions([Species("a")], [Reaction("EX_a", {"a": 1}, {}, -10, 1000)]))
        {'a': 10.0}
    """
    return Conditions(slices.whole(graph), ()).own_medium()


def optimize(
    graph: Graph,
    target: Target | None = None,
    sources: Sources = None,
    *,
    without: Iterable[Id] = (),
    surplus: bool = False,
    timeout: float | None = None,
) -> Optimum | None:
    """The growth rate, or any target's best rate within the bounds: flux balance analysis.

    Args:
        graph: A graph, an index or a store.
        target: A reaction as `Runs`, or a node, whose rate is its net. By default it is the model's
            objective, with its coefficients, which is minimised if the model says so.
        sources: The nodes that may be used up, or a dict of the most that may be taken up of each.
            By default, the model's `medium`.
        without: Edges that may not run.
        surplus: Let anything be left over.
        timeout: The seconds that it may take.

    Returns:
        The best rate as `value`, with a flow that attains it. None if no flow keeps the bounds;
            `unmet_bounds` then says why.

    Raises:
        InvalidInput: Bounds cross, or there is no target and the model has no objective.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge({"sugar": 4}, ["cell"], "grow")
        >>> best = hs.optimize(g, "cell", {"sugar": 10})
        >>> best.value, best.rates, best.taken
        (2.5, {'grow': 2.5}, {'sugar': 10.0})

    References:
        Orth, Thiele and Palsson, "What is flux balance analysis?" (2010).
    """
    whole, goal = slices.whole(graph), None if target is None else check_target(target)
    deadline = Deadline(timeout)
    conditions = Conditions(whole, sources, surplus=surplus, without=without)
    return Balance(conditions.graph, deadline).best(conditions, goal)


def unmet_bounds(
    graph: Graph,
    sources: Sources = None,
    *,
    without: Iterable[Id] = (),
    surplus: bool = False,
    timeout: float | None = None,
) -> list[Id]:
    """Why no flow keeps the bounds: a minimal set of forced reactions that cannot all be met.

    A reaction is forced when its bounds do not allow the rate 0, as ATP maintenance is.

    Args:
        graph: A graph, an index or a store.
        sources: As for `optimize`.
        without: Edges that may not run.
        surplus: Let anything be left over.
        timeout: The seconds that it may take.

    Returns:
        The reactions' ids; none if a flow keeps the bounds.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["sugar"], ["heat"], "upkeep", properties={"lower_bound": 5})
        >>> hs.unmet_bounds(g, {"sugar": 4}), hs.unmet_bounds(g, {"sugar": 5})
        (['upkeep'], [])
    """
    conditions = Conditions(slices.whole(graph), sources, surplus=surplus, without=without)
    return unmet(conditions, Deadline(timeout))
