"""The arguments that many questions share: targets, which may be reactions, and ``flux``."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, TypeAlias

from hyperstore.biology import targets as reactions
from hyperstore.biology.edges import free_id
from hyperstore.biology.targets import Runs, direction_of
from hyperstore.errors import InvalidInput
from hyperstore.model import Hypergraph, Id, check_id, check_ids
from hyperstore.questions import slices
from hyperstore.questions.asking import Graph

Target: TypeAlias = Id | Runs
Flux: TypeAlias = bool | Literal["surplus"]


class Aimed(NamedTuple):
    """A graph in which a node stands for each target."""

    graph: Graph
    targets: tuple[Id, ...]


def objective(graph: Graph) -> Runs:
    """The reaction that a model maximises, usually growth, as a target. It reads the whole graph.

    An objective that minimises a reaction, such as an exchange, asks for its reverse.

    Args:
        graph: A graph, an index or a store that was read from a model.

    Raises:
        InvalidInput: The objective has no reaction or several, or its reaction was removed, or
            the graph was stored without it.

    Examples:
        >>> import hyperstore as hs
        >>> from hyperstore.biology.reactions import Reaction, Species, from_reactions
        >>> grow = Reaction("grow", {"a": 1}, {}, objective=1)
        >>> hs.objective(from_reactions([Species("a")], [grow]))
        Runs('grow')
    """
    return reactions.objective(slices.whole(graph))


def check_target(value: Any) -> Target:
    return value if isinstance(value, Runs) else check_id(value)


def check_targets(values: Any) -> tuple[Target, ...]:
    """A collection of node ids and reactions, without repeats and in a fixed order."""
    if type(values) is list and len(values) == 1:  # the usual case, which a look-up would feel
        return (check_target(values[0]),)
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        return check_ids(values, "targets")  # refuses it
    found = list(dict.fromkeys(map(check_target, values)))
    if isinstance(values, set | frozenset):
        runs = sorted((target for target in found if isinstance(target, Runs)), key=repr)
        return (*check_ids(set(found).difference(runs), "targets"), *runs)
    return tuple(found)


def as_nodes(graph: Graph, targets: Iterable[Target]) -> Aimed:
    """The graph itself if all targets are nodes; else a copy with a node for each reaction."""
    wanted = check_targets(targets)
    if len(nodes := [target for target in wanted if not isinstance(target, Runs)]) == len(wanted):
        return Aimed(graph, tuple(nodes))
    original = slices.whole(graph)
    original.check_nodes(nodes, "targets")
    marked = original.copy()
    ids = [_mark(original, marked, t) if isinstance(t, Runs) else t for t in wanted]
    return Aimed(marked, tuple(ids))


def route_part(
    graph: Graph, sources: Iterable[Id], targets: Iterable[Target], **walk: Any
) -> slices.Between:
    """``slices.between``, for targets that may be reactions."""
    aimed, goals = as_nodes(graph, targets)
    return slices.between(aimed, sources, goals, **walk)


def _mark(original: Hypergraph, marked: Hypergraph, target: Runs) -> Id:
    """Add a node that is reached when the reaction fires. It has the reaction's id, if free."""
    way = direction_of(original, target)
    node = marked.add_node(free_id(str(target), marked.nodes), properties={"name": way.name})
    for edge in way.edges:
        marked.set_incidence(edge, node, "head")
    if way.one_sided is not None:
        properties = {**way.one_sided.properties, "reaction": way.reaction}
        marked.add_edge(way.tails[-1], [node], free_id(str(target), marked.edges), 1.0, properties)
    return node


def uses_flux(flux: object, **meaningless: object) -> bool:
    """Check ``flux``, and refuse beside it each of these options that is set."""
    if not (flux is True or flux is False or (isinstance(flux, str) and flux == "surplus")):
        raise InvalidInput(f"flux must be True, False or 'surplus', not {flux!r}.")
    for name, value in meaningless.items():
        if flux and value:
            raise InvalidInput(f"{name}= (--{name}) has no meaning with flux. Leave one out.")
    return bool(flux)
