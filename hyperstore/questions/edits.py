"""What an edit does to a model's growth, and to what a steady flow can make."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from hyperstore import flux as flows
from hyperstore.biology.bounds import has_bounds
from hyperstore.biology.edges import edges_by_reaction
from hyperstore.biology.exchanges import edgeless_reactions
from hyperstore.biology.targets import Runs, objective
from hyperstore.errors import InvalidInput
from hyperstore.model import Hypergraph, Id, sort_ids
from hyperstore.notebook import Tabular
from hyperstore.questions.arguments.targets import Flux, uses_flux
from hyperstore.questions.rates import optimize, unmet_bounds
from hyperstore.sourcesets.update.edit import Edit

if TYPE_CHECKING:
    import pandas as pd

AnyEdit = TypeVar("AnyEdit", bound=Edit)


class Growth(NamedTuple):
    """Whether a model's objective runs.

    Attributes:
        reaction: The objective's reaction.
        before: Whether it ran before the edit.
        after: Whether it runs now.
    """

    reaction: Id
    before: bool
    after: bool


class GrowthRates(NamedTuple):
    """The best rate of a model's objective, on its medium, before and after an edit.

    Attributes:
        reactions: The objective's reactions.
        before: Its rate before the edit, or None if no flow kept the bounds.
        after: Its rate now, likewise. A reaction that is gone has the rate 0.
        unmet: If no flow keeps the bounds now, a minimal set of forced reactions that says why.
    """

    reactions: list[Id]
    before: float | None
    after: float | None
    unmet: list[Id]


def growth_rates(before: Hypergraph, after: Hypergraph, surplus: bool) -> GrowthRates | None:
    """None unless the graph is a model with bounds and an objective."""
    models = [
        g for g in (after, before) if has_objective(g.properties) and g.directed and has_bounds(g)
    ]
    if not models:
        return None
    old, new = (_best(graph, surplus) for graph in (before, after))
    unmet = unmet_bounds(after, surplus=surplus) if new is None else []
    return GrowthRates(list(models[0].properties["objective"]), old, new, unmet)


def has_objective(properties: Mapping[str, Any] | None) -> bool:
    """Whether a graph with these properties states an objective."""
    terms = (properties or {}).get("objective")
    return isinstance(terms, dict) and bool(terms)


def _best(graph: Hypergraph, surplus: bool) -> float | None:
    known = {*edges_by_reaction(graph), *edgeless_reactions(graph)}
    stated = graph.properties["objective"] if has_objective(graph.properties) else {}
    if not (terms := {id: size for id, size in stated.items() if id in known}):
        return None if unmet_bounds(graph, surplus=surplus) else 0.0
    (graph := graph.copy()).set_properties({**graph.properties, "objective": terms})
    best = optimize(graph, surplus=surplus)
    return None if best is None else best.value


class FluxReport(Tabular):
    """What an edit does to what a steady flow can make from the startable nodes.

    It is the `report` of `edit(flux=True)`. Targets are the targetable nodes, or all nodes when
    none is marked. Each answer is worked out when it is first read, by some linear programs on
    both graphs.

    Args:
        before: The whole graph before the edit.
        after: The whole graph after it.
        surplus: Let anything be left over.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["s", "atp"], ["t", "adp"]), g.add_edge(["adp"], ["atp"], "charge")
        >>> g.set_roles(startable=["s"])
        >>> with hs.MSSIndex(g).edit(flux=True) as edit:
        ...     edit.remove_edge("charge")
        >>> edit.report.unreachable
        ['t']
    """

    def __init__(self, before: Hypergraph, after: Hypergraph, surplus: bool = False) -> None:
        self._before, self._after, self._surplus = before, after, surplus

    @cached_property
    def _changes(self) -> flows.FluxChanges:
        return flows.changes(self._before, self._after, surplus=self._surplus)

    @property
    def unreachable(self) -> list[Id]:
        """The targets that can no longer be made."""
        return list(self._changes.unreachable)

    @property
    def reachable(self) -> list[Id]:
        """The targets that can now be made."""
        return list(self._changes.reachable)

    @property
    def changed(self) -> list[Id]:
        """Both of those, in the order of the ids."""
        return sort_ids([*self.unreachable, *self.reachable])

    @cached_property
    def objective(self) -> Growth | None:
        """Whether the objective ran and still does; None if the model names no one reaction."""
        for graph in (self._after, self._before):
            with suppress(InvalidInput):
                target = objective(graph)
                break
        else:
            return None
        before, after = (self._runs(graph, target) for graph in (self._before, self._after))
        return Growth(target.reaction, before, after)

    def to_pandas(self) -> pd.DataFrame:
        """One row for each changed target."""
        import pandas as pd

        lost = set(self.unreachable)
        rows = [(id, "unreachable" if id in lost else "reachable") for id in self.changed]
        return pd.DataFrame(rows, columns=["target", "change"])

    def __repr__(self) -> str:
        return (
            f"<FluxReport: {len(self.unreachable):,} no longer made, "
            f"{len(self.reachable):,} now made>"
        )

    def _runs(self, graph: Hypergraph, target: Runs) -> bool:
        name = str(target).removesuffix("_reverse")
        if name not in edges_by_reaction(graph) and name not in edgeless_reactions(graph):
            return False
        return flows.makes(graph, None, [target], surplus=self._surplus)


def reporting(
    block: AbstractContextManager[AnyEdit],
    flux: Flux,
    earlier: Callable[[AnyEdit], Hypergraph | None] | None = None,
) -> AbstractContextManager[AnyEdit]:
    """An edit's block, with its ``growth``. With ``flux``, its report is a ``FluxReport``.

    Args:
        block: The edit.
        flux: Whether to report on flows.
        earlier: The model as it was before an edit that has ended, or None if it has no objective.
            A store has this from its history, and so need not fetch it during the edit.
    """
    return _reporting(block, uses_flux(flux), flux == "surplus", earlier)


@contextmanager
def _reporting(
    block: AbstractContextManager[AnyEdit],
    flux: bool,
    surplus: bool,
    earlier: Callable[[AnyEdit], Hypergraph | None] | None,
) -> Iterator[AnyEdit]:
    with block as edit:
        before = (
            edit.snapshot() if flux or (not earlier and has_objective(edit.properties)) else None
        )
        if flux and before is not None:
            before.require_directed()
        yield edit

    def edited(graph: Hypergraph) -> Hypergraph:
        edit.delta.apply_to_graph(after := graph.copy())
        return after

    def growth() -> GrowthRates | None:
        graph = earlier(edit) if before is None and earlier else before
        return None if graph is None else growth_rates(graph, edited(graph), surplus)

    edit.find_growth = growth
    if flux and before is not None:
        edit.replace_report(FluxReport(before, edited(before), surplus))
