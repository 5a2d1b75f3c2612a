"""Each kind of answer as a sentence and some tables. One with no form here shows its JSON."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import singledispatch

import hyperstore as hs
from hyperstore.biology.genes import Genes
from hyperstore.declarations.goals import Goal
from hyperstore.declarations.question import Answer
from hyperstore.declarations.questions.batches import KnockoutsAnswer, MinssEachAnswer
from hyperstore.declarations.questions.cuts import BlockingAnswer, BridgesAnswer, CutsAnswer
from hyperstore.declarations.questions.obstacles import Blocked, Reason, Starved
from hyperstore.declarations.questions.rates import OptimumAnswer
from hyperstore.declarations.questions.reliability import (
    CurveAnswer,
    ImportanceAnswer,
    ProbabilityAnswer,
)
from hyperstore.declarations.questions.routes import EdgesAnswer, PathAnswer, PathsAnswer
from hyperstore.declarations.questions.sources import SetsAnswer
from hyperstore.declarations.questions.visits import DeadEndsAnswer, ReachAnswer
from hyperstore.declarations.units import Unit
from hyperstore.declarations.wording import plural, to_text
from hyperstore.model import Id, sort_ids
from hyperstore.service.jobs.whatif import Figure, WhatIfAnswer
from hyperstore.service.page.cells import Cell, Grid, Linker, Sheet, Text, listed
from hyperstore.service.page.words import TREE

_NAMED = 8  # records in a sentence


@singledispatch
def sheet(answer: Answer, link: Linker) -> Sheet:
    def cell(value: object) -> Cell:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, list | tuple):
            return "; ".join(str(cell(item)) for item in value)
        if isinstance(value, dict):
            return to_text(value)
        return value if isinstance(value, int | float | None) else str(value)

    facts, tables = [], []
    for key, value in answer.json().items():
        records = [v for v in value if isinstance(v, dict)] if isinstance(value, list) else []
        if columns := list(dict.fromkeys(name for record in records for name in record)):
            rows = [[cell(record.get(column)) for column in columns] for record in records]
            tables.append(Grid(columns, rows, len(rows), key))
        else:
            facts.append([key.replace("_", " "), cell(value)])
    tables += [Grid(["what", "value"], facts, len(facts))] if facts else []
    return Sheet(["The answer"], tables)


def _targets(goal: Goal, link: Linker) -> Text:
    return link.nodes(goal.nodes, 3)


def _unreachable(goal: Goal, reasons: Sequence[Reason] | None, link: Linker) -> Sheet:
    if not reasons:
        return Sheet(["Each target can be made, but no one flow makes them all."])
    lost = link.nodes((reason.target for reason in reasons), 3)
    runs = link.node(reasons[0].target).kind == "edge"
    headline: Text = [*lost, " cannot run." if runs else f" cannot be {link.words.reached}."]
    remarks = [
        [link.node(reason.target), ": ", *text] if reasons[1:] else text
        for reason in reasons
        for text in (
            _blocked(reason, link) if isinstance(reason, Blocked) else _starved(reason, link)
        )
    ]
    return Sheet(headline, remarks=remarks)


def _blocked(reason: Blocked, link: Linker) -> Iterator[Text]:
    blocked = reason.obstacle.blocked
    if reason.reached_with:
        yield ["A steady flow makes it. Choose that method, which lets cofactors be recycled."]
    if not blocked:
        yield [f"It is not among the {link.words.source}s, and nothing leads to it."]
    for edge, missing in blocked[:5]:
        yield [link.edge(edge), " lacks ", *link.nodes(missing, _NAMED), "."]
    if blocked[5:]:
        yield [f"The JSON lists {plural(len(blocked) - 5, f'more {link.words.edge}')}."]
    if blocked and (ends := reason.obstacle.dead_ends) and not reason.reached_with:
        yield ["Nothing leads to ", *link.nodes(ends, _NAMED), "."]


def _starved(reason: Starved, link: Linker) -> Iterator[Text]:
    obstacle = reason.obstacle
    yield from _unmet(obstacle.unmet, link)
    if obstacle.lacking:
        yield ["It lacks ", *link.nodes(obstacle.lacking, _NAMED), "."]
    for nutrients in obstacle.needed:
        yield ["It needs ", *_nutrients(nutrients, link), "."]
    if obstacle.piles_up:
        yield ["Nothing takes away ", *link.nodes(obstacle.piles_up, _NAMED), ", which piles up."]
    elif not (obstacle.needed or obstacle.unmet or obstacle.undecided):
        yield ["No nutrient would help: a reaction is missing."]


def _unmet(reactions: list[Id], link: Linker) -> list[Text]:
    forced = listed([link.edge(id) for id in reactions], _NAMED)
    return [["No flow keeps the bounds, since ", *forced, " must run."]] if forced else []


def _nutrients(nutrients: hs.NutrientClass, link: Linker) -> Text:
    one_of = "one of " if nutrients.sources[1:] else ""
    purpose = f" for {nutrients.element}" if nutrients.element else ""
    return [one_of, *link.nodes(nutrients.sources, 4), purpose]


@sheet.register
def _reach(answer: ReachAnswer, link: Linker) -> Sheet:
    goal, words = answer.goal, link.words
    if goal.targets:
        found = _unreachable(goal, answer.reasons, link) if answer.reasons else None
        found = found or Sheet(["Yes: ", *_targets(goal, link), f" can be {words.reached}."])
        columns = ["target", words.reached, *["best rate"] * bool(answer.rates)]
        rows: list[list[Cell]] = [
            [[link.node(id)], "yes" if id in answer.reached else "no", answer.rates.get(id)]
            for id in goal.nodes
        ]
        rows = [row[: len(columns)] for row in rows]
        found.tables.append(Grid(columns, rows, len(rows)))
        return found
    nodes, start = answer.found.nodes, plural(len(goal.start), words.source)
    headline: Text = [f"From {start}, {plural(len(nodes), words.node)} can be {words.reached}."]
    if goal.flux:
        return Sheet(headline, [link.node_table(sort_ids(nodes))], _unmet(answer.unmet, link))
    steps: Iterable[list[Cell]] = (
        [[link.node(id)], step] for id, step in answer.found.steps.items()
    )
    return Sheet(headline, [Grid([words.node, "steps away"], steps, len(nodes))])


def _family(found: hs.SourceSets, link: Linker) -> Grid:
    columns = ["set", "size", f"{link.words.source}s"]
    rows: Iterable[list[Cell]] = (
        [n, len(ids), link.nodes(sort_ids(ids))] for n, ids in enumerate(found, 1)
    )
    if isinstance(found, hs.LikeliestSets):
        columns.append("probability")
        rows = ([*row, chance] for row, (_, chance) in zip(rows, found.items(), strict=True))
    return Grid(columns, rows, found.count(), drawn=True)


def _count(number: int, noun: str, complete: bool) -> str:
    return plural(number, noun) if complete else f"The first {plural(number, noun)}"


@sheet.register
def _sets(answer: SetsAnswer, link: Linker) -> Sheet:
    goal, found, words = answer.goal, answer.found, link.words
    if answer.reasons:
        return _unreachable(goal, answer.reasons, link)
    if found.size == 0:
        return Sheet([*_targets(goal, link), f" needs no {words.source}."])
    noun, of = ("cut set", "") if words is TREE else ("set", f" of {words.source}s")
    count = _count(found.count(), f"{answer.kind} {noun}", found.complete) + of
    result = Sheet([count, " for ", *_targets(goal, link)], complete=found.complete)
    if answer.listing.count:
        sizes = found.counts_by_size()
        result.tables.append(Grid(["size", "sets"], sizes.items(), len(sizes)))
    elif answer.listing.needed:
        always = found.intersection()
        result.tables.append(link.node_table(sort_ids(always), "In every set"))
        result.tables.append(link.node_table(sort_ids(found.union() - always), "In some sets"))
    else:
        result.tables.append(_family(found, link))
    if classes := answer.classes:
        needs = ([_nutrients(nutrients, link)] for nutrients in classes)
        result.tables.append(Grid(["need"], needs, len(classes), "Every medium needs"))
    return result


@sheet.register
def _blocking(answer: BlockingAnswer, link: Linker) -> Sheet:
    found, targets = answer.found, _targets(answer.goal, link)
    if found.size == 0:
        return Sheet([*targets, f" cannot be {link.words.reached} as it is."])
    count = _count(found.count(), "set", found.complete)
    headline: Text = [count, f" of {link.words.source}s whose absence rules out ", *targets]
    return Sheet(headline, [_family(found, link)], complete=found.complete)


def _with_reactions(table: Grid, genes: Iterable[Iterable[Id]], link: Linker) -> Grid:
    """A gene's id says little, so each row also names the reactions that go with its genes."""
    removed = Genes(link.whole).removed
    gone = (listed([link.edge(id) for id in sort_ids(removed(map(str, g)))]) for g in genes)
    rows = ([*row, reactions] for row, reactions in zip(table.rows, gone, strict=True))
    return table._replace(columns=[*table.columns, "reactions that go"], rows=rows)


@sheet.register
def _cuts(answer: CutsAnswer, link: Linker) -> Sheet:
    if answer.reasons is not None:
        return _unreachable(answer.goal, answer.reasons, link)
    rows: Iterable[list[Cell]] = (
        [n, len(cut), listed([link.unit(answer.unit, id) for id in cut])]
        for n, cut in enumerate(answer.cuts, 1)
    )
    table = Grid(["cut", "size", answer.unit.value], rows, len(answer.cuts), drawn=True)
    if answer.unit is Unit.genes:
        table = _with_reactions(table, answer.cuts, link)
    count = _count(len(answer.cuts), "cut", answer.complete)
    remarks: list[Text] = [["Losing all the members of any one row stops it."]] * bool(answer.cuts)
    if answer.weight is not None:
        remarks.append([f"Each has the least weight, {answer.weight:.12g}."])
    return Sheet([count, " for ", *_targets(answer.goal, link)], [table], remarks, answer.complete)


def _amounts(amounts: Mapping[Id, float], title: str, link: Linker) -> list[Grid]:
    ids = sorted(amounts, key=lambda id: -amounts[id])
    rows: Iterable[list[Cell]] = ([[link.node(id)], amounts[id]] for id in ids)
    return [Grid([link.words.node, "rate"], rows, len(ids), title)] if ids else []


def _flow(flow: hs.Flow | hs.Optimum, link: Linker) -> list[Grid]:
    signed, ids = isinstance(flow, hs.Optimum), list(flow.rates)
    if signed:  # a route keeps its order
        ids.sort(key=lambda id: -abs(flow.rates[id]))
    rows: Iterable[list[Cell]] = (
        [[link.edge(id)], flow.rates[id], link.equation(id, signed)] for id in ids
    )
    title = f"{link.words.edge.capitalize()}s that run"
    return [
        *_amounts(flow.taken, "Taken up", link),
        *_amounts(flow.left, "Given off", link),
        Grid([link.words.edge, "rate", "equation"], rows, len(flow.rates), title),
    ]


@sheet.register
def _path(answer: PathAnswer, link: Linker) -> Sheet:
    goal, path = answer.goal, answer.path
    if path is None:
        return _unreachable(goal, answer.reasons, link)
    headline = [f"A route of {plural(len(path.edges), link.words.edge)} to ", *_targets(goal, link)]
    if isinstance(path, hs.Flow):
        return Sheet(headline, _flow(path, link), [["The rates are for one unit of each target."]])
    remarks: list[Text] = [["It starts from ", *link.nodes(sort_ids(path.sources), _NAMED), "."]]
    remarks *= bool(path.sources)
    if path.weight != len(path.edges):
        remarks.append([f"Its weight is {path.weight:.12g}."])
    return Sheet(headline, [link.edge_table(list(path.edges))], remarks)


@sheet.register
def _paths(answer: PathsAnswer, link: Linker) -> Sheet:
    if answer.reasons:
        return _unreachable(answer.goal, answer.reasons, link)
    paths = answer.paths
    rows: Iterable[list[Cell]] = (
        [n, path.weight, listed([link.edge(id) for id in path.edges])]
        for n, path in enumerate(paths, 1)
    )
    table = Grid(["route", "weight", f"{link.words.edge}s"], rows, paths.count(), drawn=True)
    headline = [_count(paths.count(), "route", paths.complete), " to "]
    return Sheet([*headline, *_targets(answer.goal, link)], [table], complete=paths.complete)


@sheet.register
def _edges(answer: EdgesAnswer, link: Linker) -> Sheet:
    if answer.reasons is not None and not answer.found:
        return _unreachable(answer.goal, answer.reasons, link)
    role = "on every route to" if isinstance(answer, BridgesAnswer) else "on the way to"
    count = f"{plural(len(answer.found), link.words.edge)} {role} "
    table = link.edge_table(answer.shown)
    return Sheet([count, *_targets(answer.goal, link)], [table], complete=answer.complete)


@sheet.register
def _optimum(answer: OptimumAnswer, link: Linker) -> Sheet:
    best, targets = answer.best, _targets(answer.goal, link)
    if best is None or not best.value:
        found = _unreachable(answer.goal, answer.reasons, link)
        headline = found.headline if answer.reasons else [*targets, " cannot run."]
        return Sheet(headline, remarks=found.remarks or _unmet(answer.unmet, link))
    rate = "has no limit" if best.value == math.inf else f"is {best.value:.6g}"
    return Sheet([f"The best rate {rate}, for ", *targets], _flow(best, link))


@sheet.register
def _knockouts(answer: KnockoutsAnswer, link: Linker) -> Sheet:
    found, goal = answer.found, answer.goal
    rows: list[list[Cell]] = [
        [[link.unit(answer.unit, id)], link.nodes(goal.node(e.target) for e in effects)]
        for id, effects in found.items()
        if effects
    ]
    lost = goal.flux or goal.sources is not None
    effect = "stop a target" if lost else "change a target's smallest sources"
    remarks = _unmet(found.unmet, link)
    if answer.lost:
        remarks.append(["Out of reach already: ", *link.nodes(answer.lost, _NAMED), "."])
    headline = f"{len(rows):,} of {plural(len(found), answer.unit.noun)} {effect} when lost."
    table = Grid([answer.unit.noun, "targets"], rows, len(rows))
    if len(goal.nodes) == 1:
        table = table._replace(columns=table.columns[:1], rows=[row[:1] for row in rows])
        remarks.insert(0, ["The target is ", *_targets(goal, link), "."])
    if answer.unit is Unit.genes:
        table = _with_reactions(table, ([id] for id, effects in found.items() if effects), link)
    return Sheet([headline], [table], remarks)


@sheet.register
def _each(answer: MinssEachAnswer, link: Linker) -> Sheet:
    rows: Iterable[list[Cell]] = (
        [[link.node(id)], sets.size, sets.count(), link.nodes(sort_ids(next(iter(sets), ())))]
        for id, sets in answer.found.items()
    )
    table = Grid(["target", "size", "sets", "first set"], rows, len(answer.found))
    complete = all(sets.complete for sets in answer.found.values())
    return Sheet([f"The smallest sources of {plural(table.size, 'target')}"], [table], [], complete)


@sheet.register
def _dead_ends(answer: DeadEndsAnswer, link: Linker) -> Sheet:
    rows: Iterable[list[Cell]] = ([[link.node(id)], kind] for id, kind in answer.found.items())
    table = Grid([link.words.node, "kind"], rows, len(answer.found))
    return Sheet([plural(table.size, "dead end")], [table])


@sheet.register
def _probability(answer: ProbabilityAnswer, link: Linker) -> Sheet:
    targets = _targets(answer.goal, link)
    found = Sheet(["The probability of ", *targets, f" is {answer.probability:.6g}."])
    if 0 < answer.probability < 0.5:
        found.remarks.append(
            [f"That is about 1 in {float(f'{1 / answer.probability:.3g}'):,.15g}."]
        )
    if answer.mission_time is not None:
        found.remarks.append(
            [f"That is at the end of a mission of {answer.mission_time:,.12g} hours."]
        )
    if isinstance(answer, CurveAnswer):
        curve = answer.curve
        found.remarks.append([f"Its mean over the mission is {curve.mean:.6g}."])
        points = zip(curve.times, curve.probabilities, strict=True)
        found.tables += [Grid(["hours", "probability"], points, len(curve.times))] * answer.listed
    if isinstance(answer, ImportanceAnswer):
        measures = (
            name.replace("fussell_vesely", "Fussell-Vesely") for name in hs.Importance._fields
        )
        columns = [link.words.source, *(name.replace("_", " ") for name in measures)]
        rows: Iterable[list[Cell]] = ([[link.node(id)], *m] for id, m in answer.sources.items())
        found.tables.append(Grid(columns, rows, len(answer.sources)))
        found.complete = answer.complete
        if answer.undecided:
            late = link.nodes(answer.undecided, _NAMED)
            found.remarks.append(["Fussell-Vesely was not settled in time for ", *late, "."])
    return found


@sheet.register
def _effect(answer: WhatIfAnswer, link: Linker) -> Sheet:
    words = link.words
    lost = f"{plural(len(answer.lost), words.node)} can no longer be {words.reached}."
    lines = [_change("The rate of ", answer.rate, link)] if answer.rate else []
    lines += (_change("The probability of ", chance, link) for chance in answer.chances)
    lines.append([lost if answer.lost else f"All that could be {words.reached} still can."])
    if not (answer.nodes or answer.edges):
        lines.append([f"No {words.edge} between {words.node}s goes with it."])
    tables = [
        link.edge_table(answer.edges, f"{words.edge.capitalize()}s that go"),
        link.node_table(answer.lost, f"No longer {words.reached}"),
    ]
    return Sheet(lines[0], [t for t in tables[words is TREE :] if t.size], lines[1:])


def _change(what: str, figure: Figure, link: Linker) -> Text:
    old, new = ("no flow" if v is None else f"{v:.6g}" for v in (figure.before, figure.after))
    change = f" stays at {old}." if old == new else f" goes from {old} to {new}."
    return [what, link.node(figure.target), change]
