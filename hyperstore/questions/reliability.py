"""How likely these targets are, which sources matter most, and which would block them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from numbers import Real

from hyperstore.errors import InvalidInput
from hyperstore.formats.io.notes import note, some
from hyperstore.model import Hypergraph, Id
from hyperstore.model.gates import listed_tops
from hyperstore.questions.arguments.asking import Graph, ask, one_version
from hyperstore.questions.arguments.slices import between, whole
from hyperstore.reliability import chances, curves, sets
from hyperstore.reliability.results import Curve, Importances, LikeliestSets
from hyperstore.runtime import check_count
from hyperstore.sourcesets.options import Options
from hyperstore.sourcesets.workspace import Workspace


def probability(
    graph: Graph,
    targets: Iterable[Id] | None = None,
    *,
    mean: bool = False,
    force: Iterable[Id] = (),
    forbid: Iterable[Id] = (),
    timeout: float | None = None,
    memory: int | None = None,
) -> float:
    """The chance that all the targets are reached: for a fault tree, that of its top event.

    Each startable node is present independently, with the chance in its property `probability`.
    The answer is exact, on cycles too. The problem is #P-hard, and the cost is that of the
    targets' decision diagram.

    Args:
        graph: A graph, an index or a store.
        targets: The nodes to reach; by default, a fault tree's only top gate.
        mean: Give the mean over the mission, and not the value at its end; see `probability_curve`.
        force: Sources that are certainly present.
        forbid: Sources that are certainly absent.
        timeout: The seconds that the search may take.
        memory: The MB that it may use; 1,024 by default.

    Returns:
        A number from 0 to 1.

    Raises:
        InvalidInput: A source that leads to the targets has no probability from 0 to 1.
        BudgetExceeded: The time or the memory does not suffice.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> for id, chance in {"tank": 0.125, "pump1": 0.5, "pump2": 0.25}.items():
        ...     _ = g.add_node(id, startable=True, properties={"probability": chance})
        >>> _ = g.add_edge(["tank"], ["dry"]), g.add_edge(["pump1", "pump2"], ["dry"])
        >>> hs.probability(g, ["dry"]), hs.probability(g, ["dry"], forbid=["tank"])
        (0.234375, 0.125)

    References:
        Rauzy, "New algorithms for fault trees analysis" (1993).
    """
    options = Options.checked(force, forbid, None, timeout, memory)
    if mean:
        return _curve(graph, targets, None, options).mean
    return chances.probability(*tree_part(graph, targets, options), options)


def probability_curve(
    graph: Graph,
    targets: Iterable[Id] | None = None,
    *,
    step: float | None = None,
    force: Iterable[Id] = (),
    forbid: Iterable[Id] = (),
    timeout: float | None = None,
    memory: int | None = None,
) -> Curve:
    """The targets' probability from hour 0 to the mission time, and its mean over that time.

    A source follows its property `failure_model`, and is constant if it has none. Each point is
    exact. The mean is integrated to a relative error of about 1e-7, whatever the step.

    Args:
        graph: A graph, an index or a store.
        targets: The nodes to reach; by default, a fault tree's only top gate.
        step: The hours between two points. By default there are a hundred steps, and two more
            points at each jump, such as a periodic test.
        force: Sources that are certainly present.
        forbid: Sources that are certainly absent.
        timeout: The seconds that the search may take.
        memory: The MB that it may use; 1,024 by default.

    Returns:
        The `times`, their `probabilities` and the `mean`.

    Raises:
        InvalidInput: At some time, a source that leads to the targets has no probability.
        BudgetExceeded: The time or the memory does not suffice.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph(properties={"mission_time": 100})
        >>> model = ["mul", 0.001, ["system-mission-time"]]
        >>> _ = g.add_node("pump", startable=True, properties={"failure_model": model})
        >>> curve = hs.probability_curve(g, ["pump"], step=50)
        >>> curve.probabilities, round(curve.mean, 9)
        ([0.0, 0.05, 0.1], 0.05)
    """
    if step is not None and not (isinstance(step, Real) and 0 < float(step) < math.inf):
        raise InvalidInput(f"step (--step) is hours, more than 0, not {step!r}.")
    return _curve(graph, targets, step, Options.checked(force, forbid, None, timeout, memory))


def _curve(
    graph: Graph, targets: Iterable[Id] | None, step: float | None, options: Options
) -> Curve:
    part, goals = tree_part(graph, targets, options)
    if "mission_time" in part.properties and not (_has_models(part) or _has_models(whole(graph))):
        raise InvalidInput(
            "The graph has its probabilities at the mission time, but no failure models to follow "
            "over time. If it is stored, take them from its file: hyperstore sync NAME FILE."
        )
    found = curves.curve(part, goals, step, options)
    if found.overruled:
        note(
            f"The probability of {some(found.overruled)} is not that of its failure_model, so it "
            "counts as constant. To follow the model, unset the probability."
        )
    return found


def _has_models(graph: Hypergraph) -> bool:
    return any("failure_model" in node.properties for node in graph.nodes.values())


def importance(
    graph: Graph,
    targets: Iterable[Id] | None = None,
    *,
    force: Iterable[Id] = (),
    forbid: Iterable[Id] = (),
    timeout: float | None = None,
    memory: int | None = None,
) -> Importances:
    """How much each source matters to the targets' probability.

    A source's Birnbaum importance is that probability with the source present, less that with it
    absent. `Importance` defines the other measures. They cost little more than the probability,
    but for Fussell-Vesely's, which gets a fixed amount of work, or else `timeout`. The sources
    that are left then are named in `undecided`, with a warning.

    Args:
        graph: A graph, an index or a store.
        targets: The nodes to reach; by default, a fault tree's only top gate.
        force: Sources that are certainly present.
        forbid: Sources that are certainly absent.
        timeout: The seconds that the search may take.
        memory: The MB that it may use; 1,024 by default.

    Returns:
        The measures of each source that leads to the targets, by falling Birnbaum importance.

    Raises:
        InvalidInput: Such a source has no probability from 0 to 1.
        BudgetExceeded: The time or the memory does not suffice.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> for id, chance in {"tank": 0.125, "pump1": 0.5, "pump2": 0.25}.items():
        ...     _ = g.add_node(id, startable=True, properties={"probability": chance})
        >>> _ = g.add_edge(["tank"], ["dry"]), g.add_edge(["pump1", "pump2"], ["dry"])
        >>> {id: found.birnbaum for id, found in hs.importance(g, ["dry"]).items()}
        {'tank': 0.875, 'pump2': 0.4375, 'pump1': 0.21875}

    References:
        Dutuit and Rauzy, "Efficient algorithms to assess component and gate importance in fault
        tree analysis" (2001).
    """
    options = Options.checked(force, forbid, None, timeout, memory)
    found = chances.importance(*tree_part(graph, targets, options), options)
    if found.undecided:
        note(
            f"There was no time or memory for the Fussell-Vesely importance of "
            f"{some(found.undecided)}. Allow more with timeout= (--timeout) or memory= (--memory)."
        )
    return found


def likeliest_sets(
    graph: Graph,
    targets: Iterable[Id] | None = None,
    max_size: int | None = None,
    *,
    force: Iterable[Id] = (),
    forbid: Iterable[Id] = (),
    limit: int | None = None,
    timeout: float | None = None,
    memory: int | None = None,
) -> LikeliestSets:
    """The minimal source sets of the targets, most probable first.

    They are held as a decision diagram, and each is found as it is read, so the first few of
    billions come at once.

    Args:
        graph: A graph, an index or a store.
        targets: The nodes to reach; by default, a fault tree's only top gate.
        max_size: Keep only the sets this small.
        force: Sources that every set holds. They count as certain.
        forbid: Sources that no set holds.
        limit: The most sets to give. The result's `complete` says whether more exist.
        timeout: The seconds that the search may take.
        memory: The MB that it may use; 1,024 by default.

    Returns:
        The sets. Their `items()` gives each with its probability.

    Raises:
        InvalidInput: A source that leads to the targets has no probability from 0 to 1.
        BudgetExceeded: The time or the memory does not suffice.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> for id, chance in {"tank": 0.01, "pump1": 0.5, "pump2": 0.25}.items():
        ...     _ = g.add_node(id, startable=True, properties={"probability": chance})
        >>> _ = g.add_edge(["tank"], ["dry"]), g.add_edge(["pump1", "pump2"], ["dry"])
        >>> [(sorted(s), p) for s, p in hs.likeliest_sets(g, ["dry"]).items()]
        [(['pump1', 'pump2'], 0.125), (['tank'], 0.01)]

    References:
        Rauzy, "New algorithms for fault trees analysis" (1993).
    """
    options = Options.checked(force, forbid, limit, timeout, memory)
    check_count("max_size", max_size)
    return sets.likeliest_sets(*tree_part(graph, targets, options), max_size, options)


def top_gates(graph: Graph) -> list[Id]:
    """The gates that no other gate used when the fault tree was read, and that still exist.

    Args:
        graph: A graph, an index or a store.

    Returns:
        Their ids; none if the graph is no fault tree.

    Examples:
        >>> import hyperstore as hs
        >>> hs.top_gates(hs.Hypergraph())
        []
    """

    def work(workspace: Workspace) -> list[Id]:
        ids = listed_tops(workspace.properties)
        workspace.load_nodes(ids)
        return [id for id in ids if id in workspace.graph.nodes]

    return ask(graph, work)


def tree_part(
    graph: Graph, targets: Iterable[Id] | None, options: Options, sources: tuple[Id, ...] = ()
) -> tuple[Hypergraph, tuple[Id, ...]]:
    """What leads to the targets, with the nodes that the options name; and the targets."""
    graph = one_version(graph)
    if targets is None:
        targets = tops = top_gates(graph)
        if len(tops) != 1:
            found = f"the top gates {', '.join(map(repr, tops))}" if tops else "no top gate"
            raise InvalidInput(f"The graph has {found}, so name the targets.")
    named = *options.force, *options.forbid, *sources
    part, _, goals = between(graph, named, targets, past_sources=True)
    part.check_nodes(sources, "sources")
    options.check_sources(part)
    return part, part.check_nodes(goals, "targets")
