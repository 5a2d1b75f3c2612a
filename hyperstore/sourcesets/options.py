"""What narrows and bounds a search for sets."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from hyperstore.errors import InvalidInput
from hyperstore.model import Hypergraph, Id, check_ids
from hyperstore.runtime import Deadline, check_count


class Options(NamedTuple):
    """The options that every question about sets shares. Make them with ``Options.checked``."""

    force: tuple[Id, ...] = ()  # in every set, which is minimal in the rest
    forbid: tuple[Id, ...] = ()  # in no set
    limit: int | None = None
    timeout: float | None = None  # seconds
    memory: int | None = None  # MB; None is the search's own default

    @classmethod
    def checked(
        cls,
        force: Iterable[Id] = (),
        forbid: Iterable[Id] = (),
        limit: int | None = None,
        timeout: float | None = None,
        memory: int | None = None,
    ) -> Options:
        """A caller's options as plain values, fit to be used again if a read is repeated."""
        check_count("limit", limit)
        check_count("memory", memory, 1)
        ids = check_ids(force, "force"), check_ids(forbid, "forbid")
        return cls(*ids, limit, Deadline(timeout).timeout, memory)

    def check_sources(self, graph: Hypergraph) -> None:
        """Refuse forced and forbidden nodes that cannot be so. ``graph`` must hold them."""
        for node in map(graph.node, self.force + self.forbid):
            if node.given:
                raise InvalidInput(
                    f"Node {node.id!r} is given, so it is always present and in no source set. "
                    "Take that role away before you force or forbid it."
                )
            if node.id in self.force and node.id in self.forbid:
                raise InvalidInput(f"Node {node.id!r} is both forced and forbidden. Choose one.")
            if node.id in self.force and not node.startable:
                raise InvalidInput(
                    f"Node {node.id!r} is not startable, so no source set can hold it. Mark it "
                    "startable, or mark it given if it is always present."
                )
