"""What an edit's report shows of fault trees."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import hyperstore as hs
from hyperstore.cli.arguments.graphs import Graph
from hyperstore.cli.output import note, say
from hyperstore.errors import BudgetExceeded, InvalidInput
from hyperstore.model import Hypergraph, Id, sort_ids

if TYPE_CHECKING:
    from hyperstore.sourcesets.update.delta import Delta

_DRY_RUN_TARGETS, _DRY_RUN_SECONDS = 20, 5.0  # the latter for each probability


@dataclass
class ProbabilityChange:
    """What an edit does to each target's probability. Text says why one is unknown."""

    targets: dict[Id, tuple[float | str, float | str]] = field(default_factory=dict)

    def json(self) -> dict[str, Any]:
        """The keys to add to an edit's report."""
        rows = []
        for id, pair in self.targets.items():
            before, after = (None if isinstance(value, str) else value for value in pair)
            row: dict[str, Any] = {"target": id, "before": before, "after": after}
            if reasons := [value for value in pair if isinstance(value, str)]:
                row["unknown"] = reasons[-1]
            rows.append(row)
        return {"probability": rows} if rows else {}

    def say(self) -> None:
        """Print a line for each target."""
        for id, pair in self.targets.items():
            before, after = ("unknown" if isinstance(v, str) else f"{v:.6g}" for v in pair)
            say(f"Probability of {id}: {before} -> {after}")
            for why in dict.fromkeys(v for v in pair if isinstance(v, str)):
                note(why)


def probability_change(graph: Graph, delta: Delta) -> ProbabilityChange:
    """The effect of a dry run, on a graph whose sources have probabilities.

    The targets are the top gates, or else the targetable nodes, or else those that no edge uses.
    """
    sources = graph.node_records(graph.role("startable")).values()
    if not any("probability" in node.properties for node in sources):
        return ProbabilityChange()
    before = graph.whole()
    after = before.copy()
    delta.apply_to_graph(after)
    targets = hs.top_gates(before) or sort_ids(before.targetable or _unused(before))
    if len(targets) > _DRY_RUN_TARGETS:
        note(f"Probabilities are shown for the first {_DRY_RUN_TARGETS} targets.")
    return ProbabilityChange(
        {id: (_tried(before, id), _tried(after, id)) for id in targets[:_DRY_RUN_TARGETS]}
    )


def _unused(graph: Hypergraph) -> Iterator[Id]:
    return (id for id in graph.nodes if graph.in_edges(id) and not graph.out_edges(id))


def _tried(graph: Hypergraph, target: Id) -> float | str:
    try:
        return hs.probability(graph, [target], timeout=_DRY_RUN_SECONDS)
    except InvalidInput as error:
        return str(error)
    except BudgetExceeded:
        return f"The probability of {target} takes too long for a report; ask for it by itself."
