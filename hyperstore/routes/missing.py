"""Why a target is out of reach: what the edges into it lack, and which dead ends are to blame.

A dead end is an unreached node that no edge produces. Most that lie behind a target are not its
obstacle. Call a node *sustained* when it would be reached if every cycle had been started, where
a step and its own reverse make no cycle. Such a node lacks a start, not a dead end. Behind any
other target, the blame goes to the nearest dead ends along the inputs that fail first. Each target
takes linear time.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from hyperstore.model import Hypergraph, Id, id_key, sort_ids
from hyperstore.notebook import Tabular
from hyperstore.search.rules import Rule, Rules
from hyperstore.search.visit.reach import reach
from hyperstore.search.visit.slicing import slice_into, without_nodes

if TYPE_CHECKING:
    import pandas as pd


class Obstacle(NamedTuple):
    """What keeps one target unreached.

    Attributes:
        target: The node.
        blocked: Each edge into it with the inputs that it lacks, fewest first.
        dead_ends: The nodes that no edge produces and that are to blame. There are none when the
            target waits only for cycles, such as that of a cofactor, which nothing starts.
    """

    target: Id
    blocked: list[tuple[Id, list[Id]]]
    dead_ends: list[Id]


class Obstacles(list[Obstacle], Tabular):
    """One obstacle for each unreached target."""

    def to_pandas(self) -> pd.DataFrame:
        """One row for each blocked edge, or for a target that has none."""
        import pandas as pd

        none: Sequence[tuple[Id | None, list[Id]]] = [(None, [])]
        rows = [
            (obstacle.target, edge, missing, obstacle.dead_ends)
            for obstacle in self
            for edge, missing in obstacle.blocked or none
        ]
        return pd.DataFrame(rows, columns=["target", "edge", "missing", "dead_ends"], dtype=object)


def missing_inputs(graph: Hypergraph, sources: Iterable[Id], targets: Iterable[Id]) -> Obstacles:
    """The nearest missing inputs of each target that ``sources`` do not reach."""
    reached = reach(graph, sources).nodes
    missed = [node for node in graph.check_nodes(targets, "targets") if node not in reached]
    whole, nodes, _ = slice_into(graph, missed, reached)
    unreached = without_nodes(whole, set(nodes.numbers(reached)))
    rules = Rules(dict.fromkeys(Rule(rule.tail, rule.head) for rule in unreached))
    causes = _causes(rules)
    found = Obstacles()
    for target in missed:
        blocked = [(e.id, sort_ids(e.tail - reached)) for e in graph.in_edges(target)]
        blocked.sort(key=lambda item: (target in item[1], len(item[1]), id_key(item[0])))
        ends = _dead_ends(rules, nodes.number[target], causes)
        found.append(Obstacle(target, blocked, nodes.named(sorted(ends))))
    return found


def _causes(rules: Rules) -> dict[Rule, list[int]]:
    """For each rule that no cycle sustains, the inputs that fail first.

    An input fails a rule once nothing is left to make it but that rule's own reverse.
    """
    ways = {node: set(rules.producers.get(node, ())) for node in rules.users}
    causes: dict[Rule, list[int]] = {}
    changed = set(ways)
    while changed:
        failing: dict[Rule, list[int]] = {}
        for node in changed:
            for at in rules.users[node] if len(ways[node]) <= 1 else ():
                rule = rules[at]
                if rule not in causes and ways[node] <= {Rule(rule.head, rule.tail)}:
                    failing.setdefault(rule, []).append(node)
        causes |= failing
        changed = set()
        for rule in failing:
            for node in ways.keys() & rule.head:
                ways[node].remove(rule)
                changed.add(node)
    return causes


def _dead_ends(rules: Rules, goal: int, causes: dict[Rule, list[int]]) -> list[int]:
    producers = rules.producers
    if not all(rule in causes for rule in producers.get(goal, ())):
        return []
    seen, layer = {goal}, {goal}
    while layer:
        if ends := [node for node in layer if node not in producers]:
            return ends
        layer = {u for node in layer for rule in producers[node] for u in causes.get(rule, ())}
        layer -= seen
        seen |= layer
    return []
