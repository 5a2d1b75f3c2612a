"""The source-set index of a graph in memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from types import MappingProxyType
from typing import TypeVar

from hyperstore.errors import InvalidInput
from hyperstore.model import Hypergraph, Id, check_graph, check_id
from hyperstore.questions import edits, sources
from hyperstore.questions.arguments.targets import Flux
from hyperstore.sourcesets import build
from hyperstore.sourcesets.families import SourceSets
from hyperstore.sourcesets.index.entry import Entry
from hyperstore.sourcesets.update.edit import Edit
from hyperstore.sourcesets.workspace import BUDGET, THRESHOLD, Workspace, check_settings

T = TypeVar("T")


class MSSIndex:
    """The minimal source sets of every target, kept current as the graph is edited.

    Building it is NP-hard, and takes seconds on a genome-scale model. The index shares its graph.
    Changes through `edit()` cost only what they affect; a change made on the graph itself costs a
    rebuild at the next question.

    Args:
        graph: A directed graph. With targetable nodes, only their backward slice is indexed.
        threshold: The number of sets that a node may pass on before a proxy stands in for them.
        budget: The seconds that a build or an edit may spend searching for minima; a question
            finishes the rest. Neither setting changes an answer.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["b", "c"], ["f"]), g.add_edge(["d"], ["f"], id="short")
        >>> g.set_roles(startable=["b", "c", "d"])
        >>> index = hs.MSSIndex(g)
        >>> index.mss("f")
        <SourceSets, 2: {'d'}, {'b', 'c'}>
        >>> with index.edit() as edit:
        ...     edit.remove_edge("short")
        >>> edit.report.changed, index.minss(["f"])
        (['f'], <SourceSets, 1: {'b', 'c'}>)

    References:
        Kim, Lee and Kim, "Finding a minimum source set in directed hypergraphs" (2017).
    """

    def __init__(
        self, graph: Hypergraph, threshold: int = THRESHOLD, *, budget: float | None = BUDGET
    ) -> None:
        check_settings(threshold, budget)
        self._threshold = int(threshold)
        self._workspace = Workspace(check_graph(graph), {}, self._threshold, budget)
        self._version = -1
        self._current()

    @property
    def graph(self) -> Hypergraph:
        """The graph that is indexed."""
        return self._workspace.graph

    @property
    def threshold(self) -> int:
        """The number of sets that a node may pass on before a proxy stands in for them."""
        return self._threshold

    @property
    def entries(self) -> Mapping[Id, Entry]:
        """What the index holds for each node of its slice."""
        return MappingProxyType(self._current().entries)

    mss = sources.mss
    minss = sources.minss

    def stored_minimum(self, target: Id) -> SourceSets | None:
        """The minimum sets that the index lists for a target, by one look-up.

        Args:
            target: A node's id.

        Returns:
            The sets. None if they are not listed; `minss` then takes the long way.

        Examples:
            >>> import hyperstore as hs
            >>> g = hs.Hypergraph()
            >>> _ = g.add_edge(["a"], ["t"]), g.set_roles(startable=["a"])
            >>> hs.MSSIndex(g).stored_minimum("t")
            <SourceSets, 1: {'a'}>
        """
        (workspace := self._current()).check_house_events([check_id(target)])
        entry = workspace.entries.get(check_id(target))
        return SourceSets(entry.minimum) if entry and entry.minimum else None

    def edit(self, *, dry_run: bool = False, flux: Flux = False) -> AbstractContextManager[Edit]:
        """Change the graph and the index together, when the block ends without an error.

        An edit searches again only where it broke the proof of a minimum.

        Args:
            dry_run: Keep nothing. The edit's `report` tells what would happen.
            flux: Make the report a `FluxReport`: what a steady flow can no longer make, and what
                it now can. `"surplus"` lets anything be left over.

        Returns:
            A block whose value has the changing methods of `Hypergraph`, and afterwards a `report`.

        Examples:
            >>> import hyperstore as hs
            >>> g = hs.Hypergraph()
            >>> _ = g.add_edge(["a"], ["t"], id="r")
            >>> g.set_roles(startable=["a"])
            >>> with hs.MSSIndex(g).edit(dry_run=True) as edit:
            ...     edit.remove_edge("r")
            >>> edit.report.unreachable, list(g.edges)
            (['t'], ['r'])
        """
        return edits.reporting(self._editing(dry_run), flux)

    @contextmanager
    def _editing(self, dry_run: bool) -> Iterator[Edit]:
        workspace = self._current()
        edit, version = Edit(workspace), self.graph.version
        try:
            yield edit
            if self.graph.version != version:
                raise InvalidInput(
                    "The graph changed while this edit was open, so the edit was dropped. Inside "
                    "the block, make every change through the edit."
                )
            delta = edit.finish()
        except BaseException:
            edit.abandon()
            raise
        if not dry_run:
            delta.commit(workspace)
            self._version = self.graph.version

    def ask(self, work: Callable[[Workspace], T]) -> T:
        """Lend a question the graph with its current entries.

        Args:
            work: A function of the workspace, which must not change it.
        """
        return work(self._current())

    def __repr__(self) -> str:
        return f"<MSSIndex of {self.graph!r}, threshold {self.threshold}>"

    def _current(self) -> Workspace:
        workspace = self._workspace
        if self._version != self.graph.version:
            built = build.index(self.graph, self.threshold, workspace.budget)
            workspace.entries, workspace.proofs = built.entries, built.proofs
            self._version = self.graph.version
        return workspace
