"""A stored graph as it was."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Literal, NoReturn, TypeVar

from hyperstore.errors import InvalidInput
from hyperstore.model import Edge, Hypergraph, Id, Node, Properties, Role, check_ids
from hyperstore.questions import projections
from hyperstore.sourcesets.workspace import Workspace
from hyperstore.store.history.revisions import Revision
from hyperstore.store.read.askable import Askable
from hyperstore.store.read.lookups import check_role, names_in

if TYPE_CHECKING:
    from hyperstore.checks.kinds import AnyCheck
    from hyperstore.checks.results import CheckResults

T = TypeVar("T")


class Version(Askable):
    """A stored graph at one revision, held in memory. `Store.at` makes one.

    Every question takes it as its first argument, and it has a store's reading methods.

    Args:
        name: The graph's name.
        entry: What the log says about the revision.
        graph: The graph as it was then.
        checks: Fetches the checks that the store has now.

    Attributes:
        revision: The revision's number.
    """

    def __init__(
        self, name: str, entry: Revision, graph: Hypergraph, checks: Callable[[], list[AnyCheck]]
    ) -> None:
        self.name, self.entry, self.revision = name, entry, entry.revision
        self._graph, self._checks = graph, checks

    def __repr__(self) -> str:
        return f"<Version {self.name}@{self.revision}>"

    project = projections.project

    def ask(self, work: Callable[[Workspace], T]) -> T:
        """As `Store.ask`.

        Args:
            work: The question.
        """
        return work(Workspace(self._graph))

    def stored_minimum(self, target: Id) -> None:
        """None, since a past version has no index.

        Args:
            target: A node's id.
        """

    def check_results(self, *, explain: bool = True) -> CheckResults:
        """The store's present checks, decided for this version.

        Args:
            explain: As for `hs.check`.
        """
        from hyperstore.checks.running import check

        return check(self, self._checks(), explain=explain)

    def snapshot(self) -> Hypergraph:
        """A copy of the graph, as `Store.snapshot` gave it then."""
        return self._graph.copy()

    def properties(self) -> Properties:
        """As `Store.properties`."""
        return self._graph.properties

    def nodes(self, ids: Iterable[Id]) -> dict[Id, Node]:
        """As `Store.nodes`.

        Args:
            ids: The nodes to look for.
        """
        found = self._graph.nodes
        return {id: found[id] for id in check_ids(ids, "ids") if id in found}

    def edges(self, ids: Iterable[Id]) -> dict[Id, Edge]:
        """As `Store.edges`.

        Args:
            ids: The edges to look for.
        """
        found = self._graph.edges
        return {id: found[id] for id in check_ids(ids, "ids", "edge") if id in found}

    def names(
        self, what: Literal["node", "edge"] = "node", like: Iterable[str] | None = None
    ) -> dict[Id, str]:
        """As `Store.names`.

        Args:
            what: `"node"` or `"edge"`.
            like: The ids or names to look for, in any letter case.
        """
        return names_in(self._graph.nodes.values(), self._graph.edges.values(), what, like)

    def role(self, role: Role) -> frozenset[Id]:
        """As `Store.role`.

        Args:
            role: `"startable"`, `"targetable"` or `"given"`.
        """
        return frozenset(getattr(self._graph, check_role(role)))

    def edit(self, **options: object) -> NoReturn:
        """Refuse, since the past cannot be changed.

        Args:
            **options: Those of `Store.edit`.
        """
        raise InvalidInput(
            f"{self.name}@{self.revision} is a past version, which is read-only. Edit the store "
            "itself, take a revision back with undo(), or make a branch."
        )
