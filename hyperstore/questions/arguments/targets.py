"""The arguments that many questions share: targets, which may be reactions, and ``flux``."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

from hyperstore.biology import targets as reactions
from hyperstore.biology.bounds import has_bounds
from hyperstore.biology.edges import free_id
from hyperstore.biology.media import rates_of
from hyperstore.biology.targets import Runs, direction_of
from hyperstore.errors import InvalidInput
from hyperstore.flux.conditions import Sources, check_rates
from hyperstore.model import Hypergraph, Id, check_id, check_ids, sort_ids
from hyperstore.questions.arguments import slices
from hyperstore.questions.arguments.asking import Graph, one_version
from hyperstore.routes.answers import Method

Target: TypeAlias = Id | Runs
Flux: TypeAlias = bool | Literal["surplus"] | None


class Aimed(NamedTuple):
    """A graph in which a node stands for each target."""

    graph: Graph
    targets: tuple[Id, ...]


def objective(graph: Graph) -> Runs:
    """The reaction that a model maximises, usually growth, as a target. It reads the whole graph.

    An objective that minimises a reaction, such as an exchange, asks for its reverse. The rate of
    an objective of several reactions is the weighted sum of theirs.

    Args:
        graph: A graph, an index or a store that was read from a model.

    Raises:
        InvalidInput: The objective has no reaction, or one of them was removed, or the
            graph was stored without it.

    Examples:
        >>> import hyperstore as hs
        >>> from hyperstore.biology.reactions import Reaction, Species, from_reactions
        >>> grow = Reaction("grow", {"a": 1}, {}, objective=1)
        >>> hs.objective(from_reactions([Species("a")], [grow]))
        Runs('grow')
    """
    return reactions.objective(slices.whole(graph))


def check_target(value: object) -> Target:
    return value if isinstance(value, Runs) else check_id(value)


def check_targets(values: Iterable[Target]) -> tuple[Target, ...]:
    """A collection of node ids and reactions, without repeats and in a fixed order."""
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
    graph: Graph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    past_sources: bool = False,
    past_given: bool = False,
    edges: tuple[Id, ...] = (),
) -> slices.Between:
    """``slices.between``, for targets that may be reactions."""
    graph = one_version(graph)
    aimed, goals = as_nodes(graph, targets)
    return slices.between(
        aimed,
        present(graph, sources),
        goals,
        past_sources=past_sources,
        past_given=past_given,
        edges=edges,
    )


def present(graph: Graph, sources: Sources) -> tuple[Id, ...]:
    """The sources of a B-visit: those named, unless at the rate 0, or the startable nodes."""
    if sources is None:
        return tuple(sort_ids(slices.whole(graph).startable))
    if rates_of(sources):
        return tuple(node for node, rate in check_rates(sources).items() if rate != 0)
    return check_ids(sources, "sources")


def _mark(original: Hypergraph, marked: Hypergraph, target: Runs) -> Id:
    """Add a node that is reached when the reaction fires. It has the reaction's id, if free."""
    way = direction_of(original, target)
    node = marked.add_node(free_id(str(target), marked.nodes), properties={"name": way.name})
    for edge in way.edges:
        marked.set_incidence(edge, node, "head")
    for part in reactions.parts_of(original, target):
        if part.one_sided is not None:
            properties = {**part.one_sided.properties, "reaction": part.reaction}
            id = free_id(str(target), marked.edges)
            marked.add_edge(part.tails[-1], [node], id, 1.0, properties)
    return node


def uses_flux(flux: object, **meaningless: object) -> bool:
    """Check ``flux``, and refuse beside it each of these options that is set."""
    if not (
        flux is None or isinstance(flux, bool) or (isinstance(flux, str) and flux == "surplus")
    ):
        raise InvalidInput(f"flux must be True, False or 'surplus', not {flux!r}.")
    for name, value in meaningless.items():
        if flux and value:
            raise InvalidInput(
                f"{name}= (--{name}) has no meaning with flux. Leave it out, or ask with "
                "flux=False (--no-flux)."
            )
    return bool(flux)


def chosen_flux(graph: Graph, flux: Flux, targets: Iterable[Target], of: str | None = None) -> Flux:
    """``flux``, or what its default means for a question."""
    if uses_flux(flux) or flux is False:
        return flux
    about_reactions = of == "genes" or any(isinstance(target, Runs) for target in targets)
    return about_reactions and has_bounds(slices.whole(graph))


def method(
    graph: Graph, targets: Iterable[Target] = (), of: str | None = None, flux: Flux = None
) -> Method:
    """The method by which a question that takes `flux` is answered.

    By default, a question about a reaction, the objective or genes uses flux if the graph has flux
    bounds. Every other uses the B-visit.

    Args:
        graph: A graph, an index or a store.
        targets: The question's targets.
        of: What the question takes out, if anything.
        flux: The question's `flux`.

    Returns:
        `"B-visit"`, `"flux"` or `"surplus"`.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a"], ["b"], "r", properties={"upper_bound": 10})
        >>> hs.method(g, ["b"]), hs.method(g, [hs.Runs("r")])
        ('B-visit', 'flux')
    """
    chosen = chosen_flux(graph, flux, check_targets(targets), of)
    return "surplus" if chosen == "surplus" else "flux" if chosen else "B-visit"
