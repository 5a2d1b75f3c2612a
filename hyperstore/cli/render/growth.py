"""What an edit does to a model: its bounds, the balance of new edges, and its growth."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import hyperstore as hs
from hyperstore.biology.bounds import stated_bound
from hyperstore.biology.edges import is_twin, net_amounts, reaction_of
from hyperstore.biology.metabolites.formulas import imbalance
from hyperstore.cli.output import Output, note, say
from hyperstore.declarations.wording import labels
from hyperstore.model import Id, sort_ids

if TYPE_CHECKING:
    from hyperstore.sourcesets.update.delta import Delta

Bounds = list[float | None]  # the lower and the upper; None where there is no limit
BoundChanges = dict[Id, dict[str, Bounds | None]]  # "before" and "after"; None if it is not there

_SHOWN = 12


def check_reactions(edit: hs.Edit, before: hs.Hypergraph) -> None:
    """Refuse bounds that an edit made cross, and note the new edges that do not balance."""
    after = edit.current()
    for edge in after.edges.values():
        if edge is not (old := before.edges.get(edge.id)):
            lower, upper = _bounds(edge.id, edge.properties)
            if lower is not None and upper is not None and lower > upper:
                raise hs.InvalidInput(
                    f"Reaction {reaction_of(edge)!r} would have the lower bound {lower:g} and the "
                    f"upper bound {upper:g}, which no flux keeps. Set both."
                )
        # A reaction that was added as such has had its note.
        if not (old or "direction" in edge.properties or edge.is_reverse or is_twin(edge)):
            amounts = [(after.nodes[id], net) for id, net in net_amounts(edge).items()]
            if fault := imbalance(edge.id, amounts):
                note(fault)


def _bounds(id: Id, properties: Mapping[str, Any]) -> Bounds:
    stated = (stated_bound(id, properties, name) for name in ("lower_bound", "upper_bound"))
    return [None if bound is None or math.isinf(bound) else bound for bound in stated]


def changed_bounds(delta: Delta, old: Mapping[str, Any] | None) -> BoundChanges:
    """The reactions whose bounds an edit changed, and the exchanges and such that came or went."""
    if old is None or "objective" not in old:
        return {}
    sides: tuple[dict[Id, Bounds], dict[Id, Bounds]] = {}, {}
    for side, properties in zip(sides, (old, delta.properties), strict=True):
        records = (
            {} if delta.properties is None else (properties or {}).get("edgeless_reactions", {})
        )
        side.update((id, _bounds(id, record)) for id, record in records.items())
    for before, after in delta.edges.values():
        if after and (before or reaction_of(after) in sides[0]):
            id = reaction_of(after)
            sides[0].setdefault(id, _bounds(id, (before or after).properties))
            sides[1][id] = _bounds(id, after.properties)
    pairs = ((id, sides[0].get(id), sides[1].get(id)) for id in sort_ids(sides[0] | sides[1]))
    return {id: {"before": a, "after": b} for id, a, b in pairs if a != b}


def tell_bounds(changes: BoundChanges) -> None:
    def shown(bounds: Bounds | None) -> str:
        if bounds is None:
            return "none"
        ends = zip(bounds, ("-inf", "inf"), strict=True)
        return f"[{', '.join(limit if bound is None else f'{bound:g}' for bound, limit in ends)}]"

    for id, change in list(changes.items())[:_SHOWN]:
        before, after = change["before"], change["after"]
        how = f"{shown(before)} -> {shown(after)}" if before else f"new, {shown(after)}"
        say(f"{id}: {how if after else 'removed'}")
    if len(changes) > _SHOWN:
        say(f"... and the bounds of {len(changes) - _SHOWN:,} more, which --json lists.")


def show_growth(edit: hs.Edit, flux: bool | None, output: Output) -> dict[str, Any]:
    """Say a model's growth before and after an edit, and return that for its JSON."""
    try:
        growth = None if flux is False or not edit.delta else edit.growth
    except hs.InvalidInput as error:  # the edit stands all the same
        note(f"The growth is unknown. {error}")
        return {"growth": None}
    if growth is None:
        return {}
    if not output.json:
        before, after = (Output().rate(rate) for rate in (growth.before, growth.after))
        what = f"Growth ({labels(growth.reactions, {}, 3)}), by steady flux on the medium,"
        if after is None:
            was = (
                "was impossible already"
                if before is None
                else f"was {before} and is now impossible"
            )
            output.tell(
                f"{what} {was}: no flow keeps the bounds of {labels(growth.unmet, {}, 10)}."
            )
        elif before is None:
            output.tell(f"{what} is now {after}. Before, no flow kept the bounds.")
        else:
            output.tell(
                f"{what} {'stays at' if before == after else f'goes from {before} to'} {after}."
            )
    return {"growth": growth._asdict()}
