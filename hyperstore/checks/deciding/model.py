"""A graph's reactions as processes, and the certificates that their flows and prices give."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from hyperstore.biology.bounds import BoundedReaction, bounded_reactions
from hyperstore.checks.deciding.flows import Amounts, Bounds, Flows, Prices, Rates
from hyperstore.checks.proofs import Potential, Proof, Running
from hyperstore.model import Hypergraph, Id
from hyperstore.runtime import Deadline, paused_gc
from hyperstore.search.linear.highs import Floats


@dataclass(frozen=True)
class ProcessBounds:
    """Bounds for a model's processes.

    Attributes:
        usual: Those of the first processes, which many problems share. The others are shut.
        changes: This problem's own.
    """

    usual: Floats
    changes: Mapping[int, Bounds] = field(default_factory=dict)

    def bounds(self, process: int) -> Bounds:
        if process in self.changes:
            return self.changes[process]
        lower, upper = self.usual[process].tolist() if process < len(self.usual) else (0, 0)
        return lower, upper

    def plus(self, changes: Mapping[int, Bounds]) -> ProcessBounds:
        return replace(self, changes={**self.changes, **changes})

    def directions(self) -> ProcessBounds:
        """The same with nothing capped and nothing forced."""

        def opened(bounds: Floats) -> Floats:
            return np.where(bounds * (-1, 1) > 0, (-np.inf, np.inf), 0)

        listed = opened(np.array(list(self.changes.values())).reshape(-1, 2)).tolist()
        return ProcessBounds(opened(self.usual), dict(zip(self.changes, listed, strict=True)))


class Processes:
    """The reactions of a graph, which are its first processes, and the processes that checks add.

    Attributes:
        numbers: The processes of each reaction: one, unless its edges no longer mirror each other.
        reaction: The reaction that a process runs, if any.
    """

    def __init__(self, graph: Hypergraph) -> None:
        self.graph, self.flows = graph, Flows()
        graph.require_directed()
        with paused_gc():
            self.reactions = list(bounded_reactions(graph).values())
            self.numbers: dict[Id, list[int]] = {}
            for r in self.reactions:
                self.numbers.setdefault(r.reaction, []).append(self.flows.add(r.amounts))
        self.reaction = {number: r.reaction for number, r in enumerate(self.reactions)}
        self._added: dict[tuple[Hashable, Amounts], int] = {}
        self._fragile = {r.reaction for r in self.reactions if self._is_fragile(r)}

    def process(self, kind: Hashable, amounts: Amounts) -> int:
        """The number of a process that is no reaction of the graph. It is added if it is new."""
        if (kind, amounts) not in self._added:
            self._added[kind, amounts] = self.flows.add(amounts)
        return self._added[kind, amounts]

    def boundary(self, node: Hashable) -> int:
        """The process that brings a node in, or backwards takes it out."""
        return self.process("boundary", ((node, 1),))

    def start_with(self, rates: Mapping[Id, float]) -> None:
        """Try these reactions first, in the directions of their rates."""
        pairs = ((n, rate) for id, rate in rates.items() for n in self.numbers.get(id, ()))
        self.flows.likely.update(2 * number + (rate < 0) for number, rate in pairs)

    def used(self) -> list[dict[Id, float]]:
        """What ``start_with`` needs to go on from here: the forward and the backward reactions."""
        known = [column for column in sorted(self.flows.likely) if column >> 1 in self.reaction]
        return [
            {self.reaction[column >> 1]: sign for column in known if column & 1 == (sign < 0)}
            for sign in (1, -1)
        ]

    def decide(
        self, problem: ProcessBounds, deadline: Deadline, proof: Proof | None = None
    ) -> Rates | Prices:
        """A flow or the proof that there is none, whose certificate goes into ``proof``."""
        found = self.flows.decide(problem.usual, problem.changes, deadline)
        if proof:
            self.certify(found, proof)
        return found

    def certify(self, found: Rates | Prices, proof: Proof) -> None:
        proof.reactions |= self._fragile
        if isinstance(found, Rates):
            proof.certificates.append(Running(self.running(found)))
            return
        nodes = self.graph.nodes
        prices = {n: v for n, v in found.prices.items() if isinstance(n, str | int) and n in nodes}
        proof.certificates.append(Potential(prices))
        # Only its bounds keep such a reaction from lowering the potential.
        slopes = found.slopes[: len(self.reactions)]
        for number in np.flatnonzero(slopes).tolist():
            r = self.reactions[number]
            if r.forward if slopes[number] < 0 else r.reverse:
                proof.reactions.add(r.reaction)

    def running(self, flow: Rates) -> dict[Id, float]:
        """The signed rate of each reaction in a flow."""
        return {self.reaction[n]: rate for n, rate in flow.items() if n in self.reaction}

    def touching(self, nodes: Iterable[Id]) -> list[int]:
        """The processes of the reactions that have one of these nodes."""
        gone = set(nodes)
        return [
            number
            for number, r in enumerate(self.reactions if gone else ())
            if not gone.isdisjoint((*r.reactants, *r.products))
        ]

    def _is_fragile(self, r: BoundedReaction) -> bool:
        """Whether one edge does not tell what a change to it does to its reaction."""
        return (
            r.id != r.reaction
            or len(self.numbers[r.reaction]) > 1
            or any(
                (e.properties.get("lower_bound") or 0) > 0
                or (e.properties.get("upper_bound") or 0) < 0
                for e in (*r.forward, *r.reverse)
            )
            or bool(r.edgeless and (r.forward or r.reverse))
        )
