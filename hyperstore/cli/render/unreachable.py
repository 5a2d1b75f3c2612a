"""Why a target is out of reach, in words."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import hyperstore as hs
from hyperstore.cli.output import Output, label, labels, plural
from hyperstore.declarations.goals import Goal
from hyperstore.declarations.questions.obstacles import Blocked, Reason, Starved
from hyperstore.declarations.units import Unit
from hyperstore.model import Id

Tell = Callable[[str], None]

CLASS_SHOWN = 6  # sources of a nutrient class

_SHOWN = 5


def class_line(nutrients: hs.NutrientClass, names: dict[Id, str]) -> str:
    """One class in words, such as ``for sulfur, one of a, b and 9 more``."""
    sources, element = nutrients.sources, nutrients.element
    which = labels(sources, names, CLASS_SHOWN)
    return (f"for {element}, " if element else "") + (f"one of {which}" if sources[1:] else which)


def explain(goal: Goal, found: Iterable[Reason] | None, output: Output) -> None:
    """Put the obstacles into words."""
    for reason in found or ():
        if isinstance(reason, Blocked):
            _explain_visit(goal, reason, output.tell)
        else:
            _explain_flux(goal, reason, output.tell)


def explain_unmet(goal: Goal, reactions: list[Id], tell: Tell) -> None:
    """Name the forced reactions that keep every flow from the sources, if there are any."""
    if reactions:
        forced = labels(reactions, Unit.reactions.names(goal.graph, reactions), 12)
        tell(f"No flow keeps the bounds: the forced flux of {forced} cannot be met.")


def _explain_visit(goal: Goal, reason: Blocked, tell: Tell) -> None:
    target, blocked, ends = reason.target, reason.obstacle.blocked, reason.obstacle.dead_ends
    recycled = reason.recycled
    missing = (node for _, nodes in blocked[:_SHOWN] for node in nodes)
    names = goal.shown.node_names([target, *ends, *missing, *recycled])
    if not blocked:
        tell(f"{label(target, names)} is unreachable: it is no source, and no edge produces it.")
        return
    tell(f"{label(target, names)} is unreachable. The nearest missing inputs:")
    edge_names = goal.shown.edge_names(edge for edge, _ in blocked[:_SHOWN])
    for edge, nodes in blocked[:_SHOWN]:
        tell(f"  {label(edge, edge_names)} lacks {labels(nodes, names, 8)}")
    if len(blocked) > _SHOWN:
        tell(f"  and {plural(len(blocked) - _SHOWN, 'more edge')}, which --json lists")
    if flag := reason.reached_with:
        why = "A steady flow makes it"
        if recycled:
            why += f", and only recycles {labels(recycled, names, 12)}, which this search lacks"
        tell(f"{why}: {flag} reaches the target.")
    elif ends:
        tell(f"  No edge produces {labels(ends, names, 8)}.")
    else:
        tell("  These are made only in cycles that nothing starts.")


def _explain_flux(goal: Goal, reason: Starved, tell: Tell) -> None:
    target, obstacle, needed = reason.target, reason.obstacle, reason.obstacle.needed
    sources = (id for nutrients in needed for id in nutrients.sources)
    names = goal.shown.node_names([target, *sources, *obstacle.piles_up, *obstacle.lacking])
    runs = isinstance(goal.targets[goal.nodes.index(target)], hs.Runs)
    tell(f"{label(target, names)} cannot {'run' if runs else 'be made'}.")
    explain_unmet(goal, obstacle.unmet, lambda text: tell(f"  {text}"))
    if obstacle.lacking:
        tell(f"  It lacks {labels(obstacle.lacking, names, 12)}.")
    for nutrients in needed:
        tell(f"  It needs{',' if nutrients.element else ''} {class_line(nutrients, names)}.")
    if obstacle.piles_up:
        piles = labels(obstacle.piles_up, names, 8)
        tell(f"  Nothing takes away {piles}, which would pile up. --surplus allows that.")
    elif not (needed or obstacle.unmet or obstacle.undecided):
        tell("  No source would help: a reaction is missing.")
