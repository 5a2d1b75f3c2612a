"""Making an edit from the command line, and reporting what it did."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

import hyperstore as hs
from hyperstore.cli.arguments.graphs import Graph, Roles, open_graph
from hyperstore.cli.arguments.options import DryRun, Signature
from hyperstore.cli.arguments.reading import Reading
from hyperstore.cli.output import Output, note, print_table, say, say_rest
from hyperstore.cli.render.growth import changed_bounds, check_reactions, show_growth, tell_bounds
from hyperstore.cli.render.reliability import ProbabilityChange, probability_change
from hyperstore.declarations.goals import Amounts
from hyperstore.declarations.parameters import About, InvalidParameters
from hyperstore.declarations.wording import by_verb, labels
from hyperstore.formats.io.notes import plural
from hyperstore.model import Id, sort_ids
from hyperstore.runtime import Deadline

if TYPE_CHECKING:
    from hyperstore.sourcesets.update.delta import Delta
    from hyperstore.sourcesets.update.edit import Edit
    from hyperstore.sourcesets.update.report import Report

Pairs = Mapping[Id, tuple[Any, Any]]  # old and new records

_SHOWN = 15
_PATIENCE = 5.0  # seconds that a person waits for huge minima to be told apart
_COMPARED = 500  # minimum sets that are listed to tell which were lost or gained
_COLUMNS = ["target", "name", "change", "size_before", "size_after"]
_VERBS = {"added": "Would add", "removed": "Would remove", "updated": "Would update"}


@dataclass(frozen=True, kw_only=True)
class EffectOptions(Amounts):
    """The options that say how a change's effect on the answers is found."""

    timeout: Annotated[
        float | None,
        About("The time for comparing huge minima: by default, 5.", "SECONDS"),
    ] = None

    def __bool__(self) -> bool:
        return bool(self.method)

    def check(self) -> None:
        super().check()
        if self and self.timeout is not None:
            raise InvalidParameters("`timeout` has no meaning with flux.")


@dataclass(frozen=True, kw_only=True)
class Trial(Signature, EffectOptions):
    """The options that say whether an edit is kept, and what the log says of it."""

    dry_run: DryRun = False
    force: Annotated[
        bool,
        About("Go on even if it breaks a required check, or a sync removes most of the graph."),
    ] = False

    def keywords(self) -> dict[str, Any]:
        """These options as a store's `edit`, `sync`, `undo` and `merge` take them."""
        signature = {"message": self.message, "author": self.author}
        return {"dry_run": self.dry_run, "flux": self.method, "force": self.force, **signature}


@dataclass(frozen=True)
class Editing:
    """The graph that a command edits, whether the edit is kept, and where an edited file goes."""

    graph: Annotated[
        str,
        typer.Argument(
            metavar="GRAPH",
            help="A stored graph, or a file, whose edit needs --output or --dry-run.",
        ),
    ]
    trial: Trial
    output: Output
    reading: Reading
    file: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="For a file: write the result here."),
    ] = None
    to: Annotated[str | None, About("Its format, whatever the ending.", "FORMAT")] = None

    def opened(self, roles: Roles | None = None) -> AbstractContextManager[Graph]:
        return open_graph(self.graph, self.reading, roles, startable=True)

    @contextmanager
    def edit(self, graph: Graph) -> Iterator[Edit]:
        """One transaction. A dry run on a file or with no index works in memory."""
        store, trial, file = graph.store, self.trial, self.file
        if file and (store or trial.dry_run):
            raise typer.BadParameter(
                "--output writes an edited file. It takes no --dry-run, and for a stored graph, "
                "use `hyperstore export` after the edit."
            )
        if store is None and not (trial.dry_run or file):
            raise hs.InvalidInput(graph.why_not_edited())
        if store and (
            trial
            or not (trial.dry_run and _could_be_indexed(store.info()))
            or store.meta().hs_checks
        ):
            block: AbstractContextManager[Edit] = store.edit(**trial.keywords())
        else:
            index = hs.MSSIndex(graph.whole(), **({"budget": 0} if trial or file else {}))
            block = index.edit(dry_run=True, flux=trial.method)
        with block as edit:
            old = edit.properties
            yield edit
            if old.get("objective") or old.get("exchanges"):
                check_reactions(edit, edit.snapshot())
        if file:
            edit.delta.apply_to_graph(edited := graph.whole().copy())
            hs.write(edited, file, self.to)
        indexed = edit.meta.threshold is not None if isinstance(edit, hs.StoredEdit) else not file
        show_report(graph, edit, indexed, trial, self.output, old, file)


def _could_be_indexed(info: Mapping[str, Any]) -> bool:
    return bool(info["directed"] and not info["indexed"])


def show_edit(graph: Graph, edit: Edit, trial: Trial, output: Output) -> None:
    """As ``show_report``, for the edit that a store's `sync`, `undo` or `merge` returns."""
    if edit.delta.properties is not None:
        note(f"The graph's own properties {'would change' if trial.dry_run else 'change'}.")
    show_report(graph, edit, edit.has_report, trial, output)


def show_effect(
    graph: Graph, edit: Edit, effect: EffectOptions, data: dict[str, Any], output: Output
) -> None:
    """Print what a dry run does to the answers, in JSON together with ``data``."""
    chances = probability_change(graph, edit.delta)
    data = data | show_growth(edit, effect.flux, output)
    _show_targets(graph, edit.delta, edit.report, effect, data | chances.json(), output)
    if output.for_people:
        chances.say()


def show_report(
    graph: Graph,
    edit: Edit,
    indexed: bool,
    trial: Trial,
    output: Output,
    old: Mapping[str, Any] | None = None,
    written: str | None = None,
) -> None:
    """Print what a finished edit changed, and the targets whose answers changed with it.

    ``old`` has the graph's own properties before it, and ``written`` names the file of the result.
    """
    delta, report = edit.delta, edit.report if indexed or trial else None
    reactions = changed_bounds(delta, old)
    if output.for_people:
        _tell("edge", delta.edges, trial.dry_run)
        _tell("node", delta.nodes, trial.dry_run)
        tell_bounds(reactions)
        if not (delta.nodes or delta.edges):
            if not reactions:
                say("No node or edge changes.")
            report = report if delta.properties is not None and trial else None
        elif report is None and not written:
            note("The graph has no index, so the effect on the targets is not reported.")
    if not trial.dry_run and (delta or written):  # before the comparison, which may be long
        note(f"Wrote {written}" if written else "The edit is committed.")
    data: dict[str, Any] = {
        "dry_run": trial.dry_run,
        "nodes": by_verb(delta.nodes),
        "edges": by_verb(delta.edges),
        **({"bounds": reactions} if reactions else {}),
        **show_growth(edit, trial.flux, output),
    }
    if isinstance(edit, hs.StoredEdit) and edit.meta.hs_checks:
        data["checks"] = edit.checks.json()
        if not output.json:
            _tell_checks(edit.checks, trial.dry_run, output)
    chances = probability_change(graph, delta) if trial.dry_run else ProbabilityChange()
    _show_targets(graph, delta, report, trial, data | chances.json(), output)
    if trial.dry_run and output.for_people:
        chances.say()
        say("This was a dry run: nothing was kept.")


def _show_targets(
    graph: Graph,
    delta: Delta,
    report: Report | None,
    effect: EffectOptions,
    data: dict[str, Any],
    output: Output,
) -> None:
    if isinstance(report, hs.FluxReport):
        _show_flux(graph, delta, report, data, output)
    elif isinstance(report, hs.EditReport):
        patience = _PATIENCE if effect.timeout is None else effect.timeout
        _show_minima(graph, delta, report, patience, data, output)
    else:
        output.show(data | dict.fromkeys(["changed", "reachable", "unreachable"]), _COLUMNS, [])


def _tell_checks(checks: hs.CheckReport, dry_run: bool, output: Output) -> None:
    for name in checks.broken:
        which = "required check" if name in checks.required else "check"
        output.tell(
            f"{'Would break' if dry_run else 'Broke'} the {which} {name!r}: {checks.why[name]}"
        )
    for name in checks.mended:
        output.tell(f"{'Would mend' if dry_run else 'Mended'} the check {name!r}.")
    if not (checks.broken or checks.mended):
        output.tell("No check changes its verdict.")


def _show_flux(
    graph: Graph, delta: Delta, report: hs.FluxReport, data: dict[str, Any], output: Output
) -> None:
    growth, lost, gained = report.objective, report.unreachable, report.reachable
    data |= {"changed": report.changed, "reachable": gained, "unreachable": lost}
    data["objective"] = growth and growth._asdict()
    kinds = dict.fromkeys(lost, "unreachable") | dict.fromkeys(gained, "reachable")
    if growth and not output.json:
        still = ["still cannot run", "can now run", "can no longer run", "can still run"]
        output.tell(f"The objective, {growth.reaction}, {still[2 * growth.before + growth.after]}.")
    if output.for_people:
        words = {"unreachable": "no longer made", "reachable": "now made"}
        kinds = {id: words[kind] for id, kind in list(kinds.items())[:_SHOWN]}
    names = {} if output.json else graph.node_names(kinds) | _names(delta.nodes)
    title = f"{plural(len(lost), 'target')} can no longer be made, and {len(gained):,} now can."
    rows = ([id, output.name(id, names), kind] for id, kind in kinds.items())
    output.show(data, _COLUMNS[:3], rows, title)
    if output.for_people:
        say_rest(len(report.changed) - _SHOWN)


def _show_minima(
    graph: Graph,
    delta: Delta,
    report: hs.EditReport,
    timeout: float,
    data: dict[str, Any],
    output: Output,
) -> None:
    changed, undecided = report.compare(timeout)
    lost, gained = report.unreachable, report.reachable
    data |= {"changed": changed, "reachable": gained, "unreachable": lost}
    data |= {"undecided": undecided} if undecided else {}
    kinds = dict.fromkeys(lost, "unreachable") | dict.fromkeys(gained, "reachable")
    kinds |= {id: "changed" for id in changed if id not in kinds}
    if output.csv:
        kinds |= dict.fromkeys(undecided, "undecided")
    ids = [] if output.json else list(kinds)[: None if output.csv else _SHOWN]
    names = graph.node_names([*ids, *undecided[:_SHOWN]]) | _names(delta.nodes)
    detail = Deadline(timeout)  # for all rows together, or thousands would multiply the wait
    if not output.for_people:
        rows = ([id, names.get(id), kinds[id], *_sizes(report, id, detail)] for id in ids)
        output.show(data, _COLUMNS, rows)
        return
    if changed:
        say(
            f"The minimum sets of {plural(len(changed), 'target')} change: "
            f"{len(lost):,} now unreachable, {len(gained):,} now reachable."
        )
        rows = ([id, output.name(id, names), _how(report, id, detail)] for id in ids)
        print_table(["target", "name", "minimum sets"], rows)
        say_rest(len(changed) - _SHOWN)
    else:
        say(f"No target's minimum sets {'are known to ' if undecided else ''}change.")
    if undecided:
        say(
            f"Undecided after {timeout:g} s, which --timeout raises: whether the minimum sets of "
            f"{plural(len(undecided), 'target')} change: {labels(undecided, names, _SHOWN)}."
        )


def _names(pairs: Pairs) -> dict[Id, str]:
    return {id: (new or old).name for id, (old, new) in pairs.items()}


def _tell(kind: str, pairs: Pairs, dry_run: bool) -> None:
    for verb, ids in by_verb(pairs).items():
        if ids:
            action = _VERBS[verb] if dry_run else verb.capitalize()
            say(f"{action} {plural(len(ids), kind)}: {labels(ids, _names(pairs), 6)}")


def _sizes(report: hs.EditReport, target: Id, deadline: Deadline) -> tuple[Any, Any]:
    try:
        return report.sizes(target, timeout=deadline.as_timeout())
    except hs.BudgetExceeded:
        return "undecided", "undecided"


def _how(report: hs.EditReport, target: Id, deadline: Deadline) -> str:
    """The change in words. The target is known to have changed, so lack of time costs detail."""
    if target in report.unreachable:
        return "now unreachable"
    try:
        before, after = report.sizes(target, timeout=deadline.as_timeout())
    except hs.BudgetExceeded:
        change = "now reachable" if target in report.reachable else "other sets"
        return f"{change}; the size needs a longer --timeout"
    if before is None:
        return f"now reachable, with size {after}"
    if before != after:
        return f"size {before} -> {after}"
    with suppress(hs.BudgetExceeded):
        old = report.before(target, limit=_COMPARED, timeout=deadline.as_timeout())
        new = report.after(target, limit=_COMPARED, timeout=deadline.as_timeout())
        if old.complete and new.complete:
            return _lost_and_gained(old, new)
    return f"other sets of size {after}"


def _lost_and_gained(old: hs.SourceSets, new: hs.SourceSets) -> str:
    parts = []
    for verb, these, those in (("loses", old, set(new)), ("gains", new, set(old))):
        if sets := [members for members in these if members not in those]:
            named = len(sets) == 1 and len(sets[0]) <= 3
            which = " + ".join(map(str, sort_ids(sets[0]))) if named else plural(len(sets), "set")
            parts.append(f"{verb} {which}")
    return ", ".join(parts)
