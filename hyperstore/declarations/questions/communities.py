"""``community``: the fewest organisms that together reach some targets."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

import hyperstore as hs
from hyperstore.declarations.ids import expanded, resolve, resolve_sources
from hyperstore.declarations.parameters import About, Ids, JsonObject, Timeout
from hyperstore.declarations.question import BRIEF, BaseAnswer, Question
from hyperstore.declarations.questions.families import Listing
from hyperstore.declarations.report import Grid, Heading, Mention, Nouns, Remarks, Report, SetRows
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Held
from hyperstore.formats.io.notes import note, plural
from hyperstore.model import Id, sort_ids
from hyperstore.questions.communities import LISTED, ManyCommunities

_GIVEN = 100  # of too many to list, where no limit is set
_MEMBER = Heading("member", {})


@dataclass(frozen=True)
class CommunityAnswer(BaseAnswer):
    graph: Subject
    found: hs.SourceSets
    listing: Listing
    targets: list[Id]
    joint: bool  # whether the targets are all that no member reaches alone
    unreachable: list[Id]  # even by all members

    def subject(self) -> Subject:
        return self.graph

    @property
    def _unlisted(self) -> bool:
        """Whether only the members are wanted, of communities that are too many to count."""
        return self.listing.needed and isinstance(self.found, ManyCommunities)

    def json(self) -> JsonObject:
        asked: JsonObject = {
            "size": self.found.size,
            "targets": self.targets,
            "unreachable": self.unreachable,
        }
        if self._unlisted:
            always = self.found.intersection()
            sometimes = sort_ids(self.found.union() - always)
            return {"count": None, "always": sort_ids(always), "sometimes": sometimes, **asked}
        return self.listing.family_json(self.found) | asked

    def held(self) -> Held:
        return Held(self.targets)

    def report(self, nouns: Nouns) -> Report:
        if not self.unreachable:
            what = (
                plural(len(self.targets), "target") + " that no member reaches alone" * self.joint
            )
            yield [f"{what}: {self._headline()}."]
        yield self._members() if self._unlisted else self.listing.family_table(self.found, _MEMBER)

    def csv(self) -> Grid | SetRows:
        return self._members() if self._unlisted else self.listing.family_csv(self.found, _MEMBER)

    def remarks(self, nouns: Nouns) -> Remarks:
        if missed := self.unreachable:
            share = f"{len(missed):,} of {plural(len(self.targets), 'target')}"
            yield [f"Even all the members together miss {share}: ", Mention(missed, 10), "."]

    def _headline(self) -> str:
        found = self.found
        if not found:
            return "out of reach without the forbidden members"
        if not found.size:
            return "no member is needed"
        size = f"the smallest communities have {plural(found.size, 'member')}"
        if not found.complete:
            return f"{size}; the first {found.count():,} follow"
        if isinstance(found, ManyCommunities):
            return size
        return f"{size}; there {'is' if found.count() == 1 else 'are'} {found.count():,}"

    def _members(self) -> Grid:
        always = self.found.intersection()
        rows = [[name, "always"] for name in sort_ids(always)]
        rows += [[name, "sometimes"] for name in sort_ids(self.found.union() - always)]
        return Grid(["member", "needed"], rows)


@dataclass(frozen=True, kw_only=True)
class CommunityQuestion(Listing, Question):
    """Show every smallest set of organisms that together reach the targets.

    The organisms share all their metabolites. By default the targets are all that they reach
    together and none reaches alone. Give a model for each, or one graph whose edges list their
    organisms in the property members.
    """

    name = "community"

    sources: Annotated[Ids, About("The nutrients at hand.", names="sources")]
    targets: Annotated[Ids | None, About("The nodes to reach.", names="nodes")] = None
    force: Annotated[
        Ids | None, About("Members that every set holds, such as a host.", names="units")
    ] = None
    forbid: Annotated[Ids | None, About("Members that no set holds.", names="units")] = None
    timeout: Timeout = None

    def answer(self, graph: Subject, brief: bool = False) -> CommunityAnswer:
        whole, sources = graph.whole(), resolve_sources(graph, self.sources)
        if self.targets is None:
            targets = hs.joint_products(whole, sources)
        else:
            targets = resolve(graph, "node", self.targets)
        found = hs.communities(
            whole,
            sources,
            targets,
            force=expanded(graph, self.force),
            forbid=expanded(graph, self.forbid),
            limit=self.limit,
            timeout=self.timeout,
        )
        if isinstance(found, ManyCommunities) and not (self.count or self.needed):
            found = found.first(BRIEF if brief else _GIVEN)
            note(f"There are over {LISTED:,} smallest communities. --needed sums them all up.")
        reached = set(targets) if found else hs.reach(whole, sources, flux=False).nodes
        missed = [id for id in targets if id not in reached]
        return CommunityAnswer(graph, found, self, targets, self.targets is None, missed)
