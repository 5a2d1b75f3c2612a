"""What each of many losses does to the minimum source sets of the targets.

A loss makes no new set work. So a target keeps its minimum sets just when they all still reach it,
and it keeps their size when one does. Where the sets are few, a visit from each decides that for
every loss at once. An edit of the index decides the rest, for as long as there is time.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple

from hyperstore.errors import BudgetExceeded
from hyperstore.model import Hypergraph, Id
from hyperstore.questions.batches.losses import Loss, Losses
from hyperstore.questions.batches.results import Effect
from hyperstore.questions.batches.workers import Scheduler, run
from hyperstore.questions.index import MSSIndex
from hyperstore.runtime import Deadline
from hyperstore.sourcesets.update.report import EditReport

_SETS_PER_EDIT = 2  # visits from so many sets take about as long as one edit
_FEW_SETS = 16  # ... and so few are tried in any case
_LEAST_SHARE = 5.0  # seconds that one search may take, however many others wait


class Consequence(NamedTuple):
    """What is known of one class of losses."""

    effects: list[Effect]
    decided: bool = True


def changed_minima(
    graph: Hypergraph,
    losses: Losses,
    taken: Mapping[Id, Loss],
    lost: Mapping[int, Sequence[Id]],
    deadline: Deadline,
    workers: int | None,
    scheduler: Scheduler,
) -> list[Consequence]:
    """The result for each class of ``losses``, given the targets that it puts out of reach."""
    index = MSSIndex(
        graph, budget=deadline.remaining / 2 if deadline.remaining < math.inf else None
    )
    entries = index.entries

    @cache
    def size(target: Id) -> int | None:
        if (known := entries[target].minimum_size) is None and deadline.remaining:
            with suppress(BudgetExceeded):
                return index.minss([target], limit=1, timeout=deadline.as_timeout()).size
        return known

    results = []
    for at in range(len(losses.classes)):
        effects = [Effect(target, size(target), None) for target in lost.get(at, ())]
        results.append(Consequence(effects, all(e.size_before is not None for e in effects)))
    doubtful, exposed = losses.with_choices()
    doubtful = [at for at in doubtful if len(lost.get(at, ())) < len(losses.reached)]
    most = max(_FEW_SETS, _SETS_PER_EDIT * len(doubtful))
    if doubtful and (sets := _listed(index, exposed, most, deadline)):
        found = run(_broken, (losses, deadline), list(sets.items()), workers, scheduler)
        if len(each := [broken for broken in found if broken is not None]) == len(sets):
            totals = Counter(target for targets in sets.values() for target in targets)
            sizes = {t: len(members) for members, targets in sets.items() for t in targets}
            counts: dict[int, Counter[Id]] = {at: Counter() for at in doubtful}
            for broken in each:
                for at in broken.keys() & counts.keys():
                    counts[at].update(broken[at])
            doubtful = []
            for at, count in counts.items():
                left = count.keys() - lost.get(at, ())
                if any(count[target] == totals[target] for target in left):
                    doubtful.append(at)  # it takes a search to find the larger size
                results[at].effects.extend(
                    Effect(t, sizes[t], sizes[t]) for t in left if count[t] < totals[t]
                )
    edit = partial(_edited, share=max(_LEAST_SHARE, deadline.remaining / (len(doubtful) or 1)))
    edits = [taken[losses.classes[at][0]] for at in doubtful]
    for at, result in zip(
        doubtful, run(edit, (index, deadline), edits, workers, scheduler), strict=True
    ):
        effects = [*{e.target: e for e in (*results[at].effects, *result.effects)}.values()]
        results[at] = Consequence(effects, result.decided)
    place: dict[object, int] = {target: at for at, target in enumerate(losses.reached)}
    for result in results:
        result.effects.sort(key=lambda effect: place[effect.target])
    return results


def _listed(
    index: MSSIndex, targets: Sequence[Id], most: int, deadline: Deadline
) -> dict[frozenset[Id], list[Id]]:
    """Each minimum set with the targets whose set it is; none if there are over ``most``."""
    sets: dict[frozenset[Id], list[Id]] = {}
    entries, clock = index.entries, Deadline(deadline.remaining / 4)
    with suppress(BudgetExceeded):
        for target in sorted(targets, key=lambda id: entries[id].minimum is None):
            clock.check()
            found = index.minss([target], limit=most, timeout=clock.remaining)
            for members in found:
                sets.setdefault(members, []).append(target)
            if not found.complete or len(sets) > most:
                return {}
        return sets
    return {}


def _broken(
    shared: tuple[Losses, Deadline], item: tuple[frozenset[Id], list[Id]]
) -> dict[int, list[Id]] | None:
    """For each class, the targets that one set no longer reaches; None once time has run out."""
    losses, deadline = shared
    with suppress(BudgetExceeded):
        deadline.check()
        return losses.lost_from(*item, deadline)
    return None


def _edited(shared: tuple[MSSIndex, Deadline], loss: Loss, share: float) -> Consequence:
    index, deadline = shared
    if not deadline.remaining:
        return Consequence([], False)
    with index.edit(dry_run=True) as edit:
        for edge in filter(index.graph.edges.__contains__, loss.edges):
            edit.remove_edge(edge)
        for node in filter(index.graph.nodes.__contains__, loss.sources):
            edit.update_node(node, startable=False)
        for node in filter(index.graph.nodes.__contains__, loss.given):
            edit.update_node(node, given=False)
    report, clock = edit.report, Deadline(min(share, deadline.remaining))
    assert isinstance(report, EditReport)
    changed, undecided = report.compare(clock.remaining)
    effects = []
    for target in changed:
        with suppress(BudgetExceeded):
            effects.append(Effect(target, *report.sizes(target, timeout=clock.remaining)))
    return Consequence(effects, not undecided and len(effects) == len(changed))
