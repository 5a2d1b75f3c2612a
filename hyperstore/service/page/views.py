"""The jobs behind the pages about graphs, their records and their history."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import hyperstore as hs
from hyperstore.biology.edges import reaction_of
from hyperstore.biology.exchanges import edgeless_reactions
from hyperstore.biology.rules import genes_in
from hyperstore.declarations.question import Question
from hyperstore.declarations.units import Unit
from hyperstore.declarations.wording import left_out_of
from hyperstore.drawing import Picture
from hyperstore.formats.io.notes import short
from hyperstore.model import Id, sort_ids
from hyperstore.model.changes import Diff, Difference
from hyperstore.model.gates import is_gate
from hyperstore.service.jobs import finding, whatif
from hyperstore.service.jobs.answers import QUESTIONS, bounded
from hyperstore.service.jobs.shelf import Copy, Place, Shelf
from hyperstore.service.page import forms, pictures
from hyperstore.service.page.cells import Cell, Link, Linker, LinkTable, listed, to_csv
from hyperstore.service.page.html import ROWS, Content, render
from hyperstore.service.page.words import MODEL, TREE, Topic, Words, words_for
from hyperstore.service.settings import Refused

_SUGGESTED = 12
_MINOR = ("direction", "reaction", "sbo")
_TYPES = {"csv": "text/csv", "json": "application/json", "svg": "image/svg+xml", "png": "image/png"}


def frame(place: Place, copy: Copy, shelf: Shelf) -> dict[str, object]:
    """What every page about a graph shows."""
    words = words_for(copy.graph)
    return {"place": place, "revision": copy.revision, "words": words, "notes": shelf.notes}


def topic(declared: type[Question], words: Words) -> Topic:
    about = forms.plain(str(declared.schema()["description"]).partition("\n")[0], words)
    name = declared.name.replace("-", " ").capitalize()
    return words.topics.get(declared.name) or Topic(name, name, about)


def download(body: bytes, file: str, format: str) -> Content:
    headers = {"content-disposition": f'attachment; filename="{file}.{format}"'}
    return Content(body, _TYPES[format], headers)


def picture(paint: Callable[[], Picture], file: str, format: str) -> Content:
    try:
        drawn = paint()
    except hs.BudgetExceeded:
        raise Refused(422, "A picture of this would be too large to read.") from None
    if format != "explore":
        return download(bounded(drawn.render(format)), file, format)
    # That page brings its own policy, and the sandbox keeps it apart from the service.
    policy = {"content-security-policy": "sandbox allow-scripts"}
    return Content(bounded(drawn.render("html")), headers=policy)


def graphs(shelf: Shelf) -> Content:
    return render("graphs", graphs=shelf.server.list(), notes=shelf.notes)


def overview(place: Place, shelf: Shelf) -> Content:
    copy = shelf.copy(place)
    graph, link = copy.graph, Linker(finding.subject(copy))
    words, objective = link.words, whatif.objective_of(graph)
    aims = [objective] if objective is not None else hs.top_gates(graph)
    ready = {"optimize": {"run": 1}} if objective is not None else {}
    if words is TREE and len(aims) == 1:
        ready = {name: {"run": 1} for name in ("probability", "mss", "importance")}
    edges = len(Unit.reactions.names(link.graph, map(reaction_of, graph.edges.values())))
    return render(
        "overview",
        **frame(place, copy, shelf),
        title=graph.properties.get("name"),
        counts={
            words.node: len(graph.nodes),
            words.edge: edges + len(edgeless_reactions(graph))
            if words is MODEL
            else len(graph.edges),
            f"possible {words.source}" if words is MODEL else words.source: len(graph.startable),
        },
        aims=link.nodes(aims, 5),
        ready=ready,
        left_out=left_out_of(graph.properties),
        others={n: topic(q, words) for n, q in QUESTIONS.items() if n not in words.topics},
        drawn=words is TREE or len(graph.nodes) + len(graph.edges) < 100,
    )


def find(place: Place, text: str, shelf: Shelf) -> Content:
    copy = shelf.copy(place)
    link = Linker(finding.subject(copy))
    nouns = {"node": link.words.node, "gene": "gene"}
    found = finding.matches(copy, text)
    rows: Iterator[list[Cell]] = (
        [
            [_linked(match, link)],
            nouns.get(match.kind, link.words.edge),
            [] if match.kind in nouns else link.equation(match.id, True),
        ]
        for match in found
    )
    table = LinkTable(["name", "kind", "equation"], rows, len(found))
    return render("find", **frame(place, copy, shelf), text=text, table=table)


def suggest(place: Place, text: str, kinds: str, shelf: Shelf) -> Content:
    copy = shelf.copy(place)
    link, wanted = Linker(finding.subject(copy)), kinds.split()
    found = [match for match in finding.matches(copy, text) if match.kind in wanted]
    if "source" in wanted:
        found.sort(key=lambda match: match.id not in copy.role("startable"))
    rows = [{"id": str(m.id), "name": _linked(m, link).name} for m in found[:_SUGGESTED]]
    return Content(json.dumps(rows).encode(), _TYPES["json"])


def _linked(match: finding.Match, link: Linker) -> Link:
    if match.kind == "node":
        return link.node(match.id)
    return Link("gene" if match.kind == "gene" else "edge", match.id, match.name)


def record(place: Place, kind: str, typed: str, format: str, shelf: Shelf) -> Content:
    """A node, an edge or a gene, or with no kind the whole graph: its page, or its picture."""
    copy = shelf.copy(place)
    graph, link = copy.graph, Linker(finding.subject(copy))
    if not kind:
        return picture(lambda: pictures.draw(graph), copy.name, format)
    try:
        id = finding.record_id(link.graph, kind, typed)
    except hs.InvalidInput as error:
        raise Refused(404, forms.plain(str(error), link.words)) from None
    shown = {"node": _node, "edge": _edge, "gene": _gene}[kind](link, id)
    marks = shown.pop("marks")
    if format != "html":
        return picture(lambda: pictures.draw(graph, **marks), copy.name, format)
    return render(
        "record", **frame(place, copy, shelf), **shown, kind=kind, drawn=any(marks.values())
    )


def _node(link: Linker, id: Id) -> dict[str, Any]:
    graph, node = link.whole, link.whole.nodes[id]
    made, used = ([e.id for e in side(id)] for side in (graph.in_edges, graph.out_edges))
    others = [e.id for e in graph.incident_edges(id) if id in e.undirected]
    titles = ("Made by", "Used by") if link.words is MODEL else ("Comes from", "Leads to")
    tables = map(link.edge_table, (made, used, others), (*titles, "Member of"))
    roles = {link.words.source: node.startable, "always available": node.given}
    around = {"around": [id]} if len(made) + len(used) < 30 else {}
    return {
        "link": link.node(id),
        "noun": ", ".join([link.words.node, *(role for role, has in roles.items() if has)]),
        "facts": _facts(node.properties),
        "annotations": _facts(node.properties, True),
        "tables": [table for table in tables if table.size],
        "marks": {"targets": [id]} if is_gate(node) else around,
        "target": id if made else None,
        "source": id if used and link.words is not MODEL else None,
        "removal": {"nodes": id},
    }


def _edge(link: Linker, id: Id) -> dict[str, Any]:
    graph, model = link.whole, link.words is MODEL
    reaction = reaction_of(graph.edges[id]) if model and id in graph.edges else id
    edges = link.edges_of(reaction) if model else [graph.edges[id]]
    properties = edges[0].properties if edges else edgeless_reactions(graph)[str(id)].properties
    facts: list[list[Cell]] = [["equation", link.equation(reaction, True)]]
    if model and (rule := link.genes.rules.get(reaction)):
        genes = [link.named(Unit.genes, gene) for gene in dict.fromkeys(genes_in(rule))]
        facts.append(["gene pages", listed(genes)])
    if edges and edges[0].weight != 1:
        facts.append(["weight", edges[0].weight])
    return {
        "link": link.edge(reaction),
        "noun": link.words.edge,
        "facts": facts + _facts(properties),
        "annotations": _facts(properties, True),
        "marks": {"route": [edge.id for edge in edges[:1]]},
        "target": f"reaction:{reaction}" if model else None,
        "removal": {"reactions" if model else "edges": reaction},
    }


def _gene(link: Linker, id: Id) -> dict[str, Any]:
    genes = link.genes
    lost = genes.removed([str(id)])
    tables = (
        link.edge_table(sort_ids(lost), "Reactions that need it", True),
        link.edge_table(
            sort_ids(genes.reactions[str(id)] - lost), "Reactions with other genes too", True
        ),
    )
    return {
        "link": link.named(Unit.genes, id),
        "noun": "gene",
        "tables": [table for table in tables if table.size],
        "marks": {},
        "removal": {"genes": id},
    }


def _facts(properties: Mapping[str, object], annotations: bool = False) -> list[list[Cell]]:
    """The plain properties, or else the lists and the bookkeeping, which few people read."""
    return [
        [key.replace("_", " "), _text(value)]
        for key, value in properties.items()
        if key != "name"
        and annotations == (key in _MINOR or isinstance(value, dict | list | tuple))
    ]


def _text(value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def history(place: Place, about: Mapping[str, str], shelf: Shelf) -> Content:
    _, entries = finding.revisions(shelf, place, about, ROWS + 1)
    shown = frame(place, shelf.copy(place), shelf)
    return render("history", **shown, entries=entries[:ROWS], older=entries[ROWS:], about=about)


def checks(place: Place, shelf: Shelf) -> Content:
    return render("checks", **frame(place, shelf.copy(place), shelf))


def verdicts(place: Place, format: str, shelf: Shelf) -> Content:
    """The checks, failures first, and the saved questions."""
    revision, results = finding.verdicts(shelf, place)
    rows: list[list[Cell]] = [
        [found.name, "holds" if found.ok else "fails", "yes" * found.required, found.why]
        for found in (*results.failed, *results.passed)
    ]
    table = LinkTable(["check", "result", "required", "why"], rows, len(rows))
    if format == "csv":
        return download(to_csv(table), f"{place.name}-{revision}-checks", format)
    saved = shelf.store(place.name).questions() if place.at is None else []
    return render(
        "verdicts",
        place=place,
        pinned=Place(place.name, str(revision)),
        table=table,
        failed=len(results.failed),
        saved=[(question, forms.values_of(question.parameters)) for question in saved],
    )


def change(place: Place, shelf: Shelf) -> Content:
    """What the revision at a place changed."""
    copy = shelf.copy(place)
    _, (entry, *earlier) = finding.revisions(shelf, Place(place.name, str(copy.revision)), {}, 2)
    table, link = None, Linker(finding.subject(copy))
    if earlier:
        before = shelf.copy(Place(place.name, str(earlier[0].revision)))
        old, found = Linker(finding.subject(before)), Diff(before.graph, copy.graph)
        rows = (_difference(item, old if item.new is None else link) for item in found)
        table = LinkTable(["what", "name", "change", "details"], rows, len(found))
    return render("change", **frame(place, copy, shelf), entry=entry, table=table)


def _difference(item: Difference, link: Linker) -> list[Cell]:
    details: Cell = "; ".join(
        f"{name}: {short(_text(old)) or 'none'} → {short(_text(new)) or 'none'}"
        for name, (old, new) in item.fields.items()
    )
    if item.id is None:
        return ["graph", None, item.change, details]
    named = link.node(item.id) if item.kind == "node" else link.edge(item.id)
    if item.kind == "edge" and not details:
        details = link.equation(item.id)
    noun = link.words.node if item.kind == "node" else link.words.edge
    return [
        noun,
        f"{named.name} ({item.id})" if item.new is None else [named],
        item.change,
        details,
    ]
