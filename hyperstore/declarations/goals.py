"""The parameters that say what is asked about, from where and by which method, and their values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Literal

import hyperstore as hs
from hyperstore.biology.media import Supply, rates_of
from hyperstore.declarations.ids import resolve_rates, resolve_sources, resolve_targets
from hyperstore.declarations.parameters import About, Ids, InvalidParameters, JsonObject, Supplied
from hyperstore.declarations.question import BaseAnswer, Basis, Parameters
from hyperstore.declarations.report import Mention
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.wording import labels
from hyperstore.formats.io.notes import plural
from hyperstore.model import Id, check_graph, sort_ids
from hyperstore.questions.arguments import slices
from hyperstore.questions.arguments.asking import Graph
from hyperstore.questions.arguments.targets import Target, as_nodes

if TYPE_CHECKING:
    from hyperstore.flux.conditions import Sources, Uptakes


_METHODS = {
    "B-visit": "B-visit, which ignores amounts and bounds",
    "flux": "steady flux",
    "surplus": "flux with a surplus",
}
_NOUNS = {"model": "nutrient", "startable": "startable node", "named": "named source"}


@dataclass(frozen=True, kw_only=True)
class Aim(Parameters):
    """What is asked about."""

    targets: Annotated[Ids | None, About("The targets: nodes or reactions.", names="targets")] = (
        None
    )
    objective: Annotated[bool, About("The model's objective, such as growth, is a target.")] = False

    @property
    def has_targets(self) -> bool:
        return self.targets is not None or self.objective

    def chosen(self, graph: Subject) -> list[Target]:
        own = [hs.objective(graph.source)] if self.objective else []
        return list(dict.fromkeys([*resolve_targets(graph, self.targets), *own]))

    def required(self, graph: Subject) -> list[Target]:
        """The chosen targets or, if there are none, a fault tree's only top gate."""
        if not self.has_targets:
            if len(tops := hs.top_gates(graph.source)) == 1:
                return [*tops]
            choice = f"The top gates are {labels(tops, {}, 10)}. " if tops else ""
            also = ", or use `objective`" if graph.is_model else ""
            raise InvalidParameters(f"{choice}Name a target with `targets`{also}.")
        if not (found := self.chosen(graph)):
            raise InvalidParameters("The list of targets is empty.")
        return found


@dataclass(frozen=True, kw_only=True)
class Start(Parameters):
    """What is at hand."""

    sources: Annotated[
        Supplied | None,
        About(
            "The sources; by default, the startable nodes, or with flux the model's medium.",
            names="sources",
        ),
    ] = None

    def named(self, graph: Subject) -> list[Id] | None:
        return None if self.sources is None else resolve_sources(graph, self.sources)


@dataclass(frozen=True, kw_only=True)
class Feed(Start):
    """What is at hand, for a question that may use flux."""

    uptake: Annotated[
        Supplied | None,
        About(
            "Change these rates in the medium, as in o2_e=0, and keep the rest.", names="sources"
        ),
    ] = None

    def named(self, graph: Subject) -> list[Id] | None:
        named = super().named(graph)
        if self.uptake is None:
            return named
        rates = Goal(graph, [], named, True).rates | resolve_rates(graph, self.uptake)
        return Supply({id: rate for id, rate in rates.items() if rate != 0})


@dataclass(frozen=True, kw_only=True)
class Amounts(Parameters):
    """Whether amounts count."""

    flux: Annotated[
        bool | None,
        About("Ask for a steady flow: the default for the reactions and genes of a model."),
    ] = None
    surplus: Annotated[bool, About("Ask for a flow in which anything may be left over.")] = False

    def check(self) -> None:
        super().check()
        if self.surplus and self.flux is False:
            raise InvalidParameters("`surplus` asks for a flow, so flux cannot be turned off.")

    @property
    def method(self) -> bool | Literal["surplus"]:
        """The library's ``flux=``."""
        return "surplus" if self.surplus else bool(self.flux)

    def goal(
        self,
        graph: Subject,
        targets: Sequence[Target],
        sources: list[Id] | None = None,
        of: str | None = None,
    ) -> Goal:
        """The targets, with the method that is asked for or that they have by default."""
        if self.flux is None and not self.surplus:
            return Goal(graph, targets, sources, hs.method(graph.source, targets, of) == "flux")
        return Goal(graph, targets, sources, self.method)


@dataclass(frozen=True, kw_only=True)
class Lethality(Amounts):
    """When a target counts as lost."""

    cutoff: Annotated[
        float,
        About(
            "With flux, a reaction is lost below this share of its best rate.", "SHARE", maximum=1
        ),
    ] = 0.01

    def goal(
        self,
        graph: Subject,
        targets: Sequence[Target],
        sources: list[Id] | None = None,
        of: str | None = None,
    ) -> Goal:
        goal = super().goal(graph, targets, sources, of)
        if not goal.flux and self.cutoff != Lethality.cutoff:
            raise InvalidParameters("`cutoff` compares rates, so it needs `flux`.")
        return goal


@dataclass(frozen=True)
class Goal:
    """Some targets of a graph, with the sources and the method by which they are asked about.

    Attributes:
        sources: Those that were named, or None for the default.
        flux: The library's ``flux=``, with its default applied.
    """

    graph: Subject
    targets: Sequence[Target]
    sources: list[Id] | None = None
    flux: bool | Literal["surplus"] = False

    @cached_property
    def _marked(self) -> tuple[Subject, list[Id]]:
        marked, nodes = as_nodes(self.graph.source, self.targets)
        same = marked is self.graph.source
        return self.graph if same else self.graph.holding(check_graph(marked)), list(nodes)

    @property
    def shown(self) -> Subject:
        """The graph with a node for each target, for visits, tables and pictures."""
        return self._marked[0]

    @property
    def nodes(self) -> list[Id]:
        """The nodes of `shown` that stand for the targets."""
        return self._marked[1]

    def node(self, target: Target) -> Id:
        return self.nodes[self.targets.index(target)] if isinstance(target, hs.Runs) else target

    @cached_property
    def start(self) -> list[Id]:
        """The named sources, or else the medium or the startable nodes."""
        if self.sources is not None:
            return self.sources
        return sort_ids(self.medium if self.flux else self.graph.role("startable"))

    @property
    def supply(self) -> Sources:
        """The library's ``sources``."""
        if not self.flux:
            return self.start
        return None if self.sources is None else self.rates

    @property
    def rates(self) -> dict[Id, float | None]:
        """The sources of a flow, with the rates that the user or the medium gave them."""
        if self.sources is None:
            return dict(self.medium)
        return dict.fromkeys(self.sources) | dict(rates_of(self.sources))

    @cached_property
    def medium(self) -> Uptakes:
        """The most that a flow may take up of each source."""
        from hyperstore.flux.conditions import Conditions

        return Conditions(slices.whole(self.graph.source), self.supply).medium

    @property
    def asked(self) -> tuple[Graph, Sequence[Target]]:
        """The graph and the targets to pass to the library."""
        return (self.graph.source, self.targets) if self.flux else (self.shown.source, self.nodes)

    @property
    def route(self) -> tuple[Graph, Sources, Sequence[Target]]:
        """The first arguments of a question about routes."""
        graph, targets = self.asked
        return graph, self.supply, targets

    def refuse(self, **parameters: object) -> None:
        """Refuse those of these parameters that are set, if the method is flux."""
        for name, value in parameters.items():
            if self.flux and value:
                raise InvalidParameters(
                    f"`{name}` has no meaning with flux. Leave it out, or turn flux off."
                )

    def basis(self, sources: Literal["fed", "chosen", "varied"] = "fed") -> Basis | None:
        """The method and the medium.

        Args:
            sources: Whether the question is fed one set of sources, chooses among the startable
                nodes, or is fed several sets.
        """
        if not (self.flux or self.graph.is_model):
            return None
        method = "surplus" if self.flux == "surplus" else "flux" if self.flux else "B-visit"
        data: JsonObject = {"method": method}
        text, origin = (
            f"Method: {_METHODS[method]}",
            "startable" if self.sources is None else "named",
        )
        if sources == "varied":
            return Basis(data, f"{text}.")
        if sources == "chosen":
            among = plural(len(self.graph.role("startable")), "startable node")
            return Basis(data, f"{text}, choosing among {among}.")
        if self.flux:
            origin = self.medium.origin
            data |= {"medium": dict(self.medium), "medium_origin": origin}
            if not self.medium:
                return Basis(data, f"{text}. The medium is empty.")
        whose = "the model's medium of " if origin == "model" else ""
        return Basis(data, f"{text}, from {whose}{plural(len(self.start), _NOUNS[origin])}.")

    @property
    def named(self) -> Mention:
        """The targets, in a sentence."""
        return Mention(self.nodes, 5)

    def __str__(self) -> str:
        return labels(self.nodes, self.shown.node_names(self.nodes), 5)


@dataclass(frozen=True)
class GoalAnswer(BaseAnswer):
    """An answer about some targets."""

    goal: Goal

    def subject(self) -> Subject:
        return self.goal.shown

    def basis(self) -> Basis | None:
        return self.goal.basis()
