"""``gapfill``: the reactions of a reference that a draft needs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Annotated

import hyperstore as hs
from hyperstore.biology.bounds import has_bounds
from hyperstore.biology.editing.additions import Additions
from hyperstore.biology.media import Supply
from hyperstore.biology.targets import reaction_names
from hyperstore.declarations.goals import Aim, Amounts, Goal, GoalAnswer, Start
from hyperstore.declarations.ids import resolve_reactions
from hyperstore.declarations.parameters import (
    About,
    Ids,
    InvalidParameters,
    JsonObject,
    Memory,
    Timeout,
)
from hyperstore.declarations.question import BRIEF, Basis, Question
from hyperstore.declarations.questions.families import Cost, Listing
from hyperstore.declarations.questions.obstacles import explained, reasons
from hyperstore.declarations.report import Grid, Heading, Mention, Nouns, Remarks, Report, SetRows
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Held
from hyperstore.declarations.wording import first
from hyperstore.formats.io.notes import note, plural
from hyperstore.model import Id
from hyperstore.questions.arguments.targets import Target


@dataclass(frozen=True)
class GapsAnswer(GoalAnswer):
    """Its goal is in the draft with all of the reference added."""

    found: hs.Completions
    question: GapfillQuestion
    reactions: Heading
    fed: Goal  # the same with the sources as they were asked for

    def basis(self) -> Basis | None:
        return self.fed.basis()

    def json(self) -> JsonObject:
        aside = {"missing": _ids(self.found.missing), "unreachable": _ids(self.found.unreachable)}
        return self.question.family_json(self.found) | aside

    def held(self) -> Held:
        return Held(map(self.goal.node, self.found.missing))  # the sets are not the draft's

    def report(self, nouns: Nouns) -> Report:
        yield [self._gaps(), self._sets()]
        yield self.question.family_table(self.found, self.reactions)

    def csv(self) -> Grid | SetRows:
        return self.question.family_csv(self.found, self.reactions)

    def remarks(self, nouns: Nouns) -> Remarks:
        goal, aside = self.goal, self.found.unreachable
        if aside:
            named = Mention(list(map(goal.node, aside)))
            yield ["The whole reference leaves these out of reach, so they are set aside: ", named]
        if reactions := [target for target in aside if isinstance(target, hs.Runs)]:
            yield from explained(goal, reasons(replace(goal, targets=reactions)), nouns)
        elif aside and not goal.flux and goal.graph.is_model:
            yield ["What a cell only recycles, such as ATP, needs `flux` or must be a source."]

    def _gaps(self) -> str:
        draft = "With the forced reactions, the draft" if self.question.force else "The draft"
        if not (missing := len(self.found.missing)):
            return f"{draft} reaches every target."
        helped = missing - len(self.found.unreachable)
        return (
            f"{draft} misses {missing:,} of {plural(len(self.goal.targets), 'target')}, and the "
            f"reference can restore {f'{helped:,}' if helped else 'none'}."
        )

    def _sets(self) -> str:
        found = self.found
        if found.size == 0:
            return ""
        if not found and found.complete:
            return " No one flow makes them all together."
        noun, least = "smallest completion", ""
        if found.weight is not None:
            noun, least = "cheapest completion", f" of weight {found.weight:g}"
        elif found.size is not None:
            least = f" of {plural(found.size, 'reaction')}"
        if found.complete:
            return f" {plural(found.count(), noun)}{least}."
        return f" The {first(found.count(), noun)}{least}; there are more."


@dataclass(frozen=True, kw_only=True)
class GapfillQuestion(Amounts, Cost, Listing, Start, Aim, Question):
    """Show every smallest set of a reference's reactions that lets a draft reach the targets.

    The sources default to the draft's own. Targets that the whole reference leaves out of
    reach are named and set aside. With flux, a table shows ten sets unless you give `limit`.
    """

    name = "gapfill"

    reference: Annotated[
        str, About("The graph to take reactions from. Only a command may name a file.", "REFERENCE")
    ]
    force: Annotated[Ids | None, About("Reactions that every set holds.", names="units")] = None
    forbid: Annotated[Ids | None, About("Reactions that no set holds.", names="units")] = None
    timeout: Timeout = None
    memory: Memory = None

    @property
    def other_graph(self) -> str:
        return self.reference

    def answer(self, graph: Subject, brief: bool = False) -> GapsAnswer:
        if (other := graph.other) is None:
            raise InvalidParameters("`reference` names a stored graph, so the draft must be one.")
        draft, offered = graph.whole(), other.whole()
        if draft.nodes and offered.nodes and draft.nodes.keys().isdisjoint(offered.nodes):
            note(
                "The two graphs share no node, and nodes are matched by id. The draft has ids such "
                f"as {next(iter(draft.nodes))!r}, and the reference {next(iter(offered.nodes))!r}."
            )
        steady = has_bounds(draft) if self.flux is None else self.flux
        additions = Additions(draft, offered, drains=steady and not self.surplus)
        both = graph.holding(additions.union(additions.edges))
        fed = self.goal(graph, self.required(both), self.named(both))
        if fed.sources is None and not (fed.flux or fed.start):
            note(f"No node of {graph.name} is startable. Name the sources with --source (-s).")
        goal = replace(fed, graph=both, sources=Supply(fed.rates) if fed.flux else fed.start)
        found = hs.completions(
            draft,
            offered,
            goal.supply,
            goal.targets,
            flux=goal.flux,
            weight=self.weighting,
            force=resolve_reactions(other, self.force),
            forbid=resolve_reactions(other, self.forbid),
            limit=self.most(BRIEF if goal.flux and brief else None),
            timeout=self.timeout,
            memory=self.memory,
        )
        reactions = Heading("reaction", reaction_names(offered))
        return GapsAnswer(goal, found, self, reactions, fed if fed.sources is None else goal)


def _ids(targets: Iterable[Target]) -> list[Id]:
    return [target.reaction if isinstance(target, hs.Runs) else target for target in targets]
