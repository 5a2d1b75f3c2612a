"""MulVAL's attack graphs, in each form that it writes: two lists, one list, a tree or XML.

A fact is a node, and a primitive fact is startable. Each use of a rule is an edge from what it
needs to what it derives. MulVAL's own arcs run the other way.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from hyperstore.formats.edge_ids import renamer
from hyperstore.formats.io.markup import local, parse
from hyperstore.formats.io.notes import note, plural, short
from hyperstore.formats.io.numerals import parse_number
from hyperstore.formats.io.text import Source
from hyperstore.formats.options import ReadOptions
from hyperstore.model import Edge, Hypergraph, Node, Properties

# MulVAL does not escape the quotes in a fact, so its lines are not always CSV.
_NUMBER = r'"?(\d+)(?:\.0+)?"?'
_VERTEX = re.compile(
    rf'{_NUMBER} *([,;\t|]) *(.+?) *\2[ "]*(OR|AND|LEAF)[ "]*(?:\2 *"?([^"]*?)"?)?[ ,;\t|]*',
    re.IGNORECASE,
)
_ARC = re.compile(rf"{_NUMBER} *[,;\t|] *{_NUMBER}(?: *[,;\t|].*)?")
_BRANCHES = {
    "OR": re.compile(r"<(\d+)>\|+--(.+)"),
    "AND": re.compile(r"\((\d+)\) (RULE \d+ :.*)"),
    "LEAF": re.compile(r"\[(\d+)\]-(.+)"),
    "link": re.compile(r".+==><(\d+)>()"),
}
_PARTNERS = {"vertices": "arcs", "arcs": "vertices"}


class _Vertex(NamedTuple):
    text: str
    kind: str  # OR is a derived fact, AND a rule, and LEAF a primitive fact
    metric: float | None = None


class _Arc(NamedTuple):
    start: int
    end: int
    source: Source
    line: int


def looks_like(source: Source) -> bool:
    """Whether this text is one of MulVAL's files."""
    top = [line for _, line in islice(source.statements(), 20)]
    kinds = {found[4].upper() for found in map(_VERTEX.fullmatch, top) if found and "(" in found[3]}
    if {"OR", "AND"} <= kinds or {"LEAF", "AND"} <= kinds:
        return True
    if top[1:] and _BRANCHES["OR"].fullmatch(top[0]) and _BRANCHES["AND"].fullmatch(top[1]):
        return True
    arcs = "arcs" in source.stem.lower() and top and all(map(_ARC.fullmatch, top))
    return bool(arcs and (source.stem == "ARCS" or _beside(source)))


def read(source: Source, options: ReadOptions) -> Hypergraph:
    """Read an attack graph. Of the two lists, the one that is not named is found beside it."""
    listed = _Listed()
    for file in (source, *options.others):
        listed.take(file)
    if not (listed.vertices and listed.arcs):
        if (partner := _beside(source)) is None:
            lacking = "ARCS.CSV" if listed.vertices else "VERTICES.CSV"
            raise source.error(
                f"this is half of an attack graph. Put MulVAL's {lacking} beside it, or name both "
                "files (--with FILE)."
            )
        listed.take(source.sibling(source.path.with_name(partner)))
    if not (listed.vertices and listed.arcs):
        raise source.error("the attack graph has no vertices or no arcs. Run MulVAL again.")
    return _graph(source, listed.vertices, _needs(listed.vertices, listed.arcs))


def _beside(source: Source) -> str | None:
    """The name of the file that has "arcs" where this one has "vertices", or the reverse."""
    name = source.path.name.lower()
    wanted = re.sub("vertices|arcs", lambda word: _PARTNERS[word[0]], name)
    if wanted == name:
        return None
    names = sorted(path.name for path in source.path.parent.iterdir())
    return next((other for other in names if other.lower() == wanted), None)


class _Listed:
    def __init__(self) -> None:
        self.vertices: dict[int, _Vertex] = {}
        self.arcs: list[_Arc] = []

    def take(self, source: Source) -> None:
        if source.is_markup:
            self._xml(source)
        elif _BRANCHES["OR"].fullmatch(next(source.statements(), (0, ""))[1]):
            self._tree(source)
        else:
            self._lines(source)

    def _vertex(
        self, source: Source, line: int, id: int, text: str, kind: str, metric: str
    ) -> None:
        value = parse_number(metric.replace(",", ".")) if metric else None
        if metric and value is None:
            raise source.error(f"the metric {short(metric)!r} is no number. Correct it.", line)
        if kind not in ("OR", "AND", "LEAF") or not text:
            raise source.error("a vertex needs a fact, and the type OR, AND or LEAF.", line)
        vertex = _Vertex(text, kind, value)
        if self.vertices.setdefault(id, vertex) != vertex:
            raise source.error(f"two vertices have the number {id}. Run MulVAL again.", line)

    def _lines(self, source: Source) -> None:
        begun = False
        for number, line in source.statements():
            if found := _VERTEX.fullmatch(line):
                text = found[3]
                if text[0] == text[-1] == '"':
                    text = text[1:-1].replace('""', '"').strip()
                self._vertex(source, number, int(found[1]), text, found[4].upper(), found[5] or "")
            elif found := _ARC.fullmatch(line):
                self.arcs.append(_Arc(int(found[1]), int(found[2]), source, number))
            elif line.strip(',;\t|" ') and (begun or re.search(r'(^|[,;\t|])[" ]*-?\d', line)):
                raise source.error(
                    f'{short(line)!r} is neither a vertex, such as 1,"fact","OR",0, nor an arc, '
                    "such as 1,2,-1. Correct or remove it.",
                    number,
                )
            begun = begun or bool(found)  # what comes before is a header

    def _tree(self, source: Source) -> None:
        above: list[tuple[int, int]] = []  # the open vertices: their indents and numbers
        for number, line in enumerate(source.lines(), 1):
            if not (text := line.strip()):
                continue
            fitting = ((k, m) for k, form in _BRANCHES.items() if (m := form.fullmatch(text)))
            kind, found = next(fitting, ("", None))
            if found is None:
                raise source.error(f"{short(text)!r} is no fact or rule. Run MulVAL again.", number)
            id, indent = int(found[1]), len(line) - len(line.lstrip())
            if kind != "link":
                label = re.sub(r"^(RULE \d+) : ?(.*)", r"\1 (\2)", found[2])
                self._vertex(source, number, id, label, kind, "")
            while above and above[-1][0] >= indent:
                above.pop()
            if above:
                self.arcs.append(_Arc(above[-1][1], id, source, number))
            above.append((indent, id))

    def _xml(self, source: Source) -> None:
        for element in parse(source).iter("{*}vertex", "{*}arc"):
            fields = {local(child.tag): (child.text or "").strip() for child in element}
            names = ("id",) if local(element.tag) == "vertex" else ("src", "dst")
            if not all(fields.get(name, "").isdecimal() for name in names):
                what = f"a <{local(element.tag)}> needs a number in <{'> and <'.join(names)}>."
                raise source.error(what, element.sourceline)
            ids, line = [int(fields[name]) for name in names], element.sourceline
            if ids[1:]:
                self.arcs.append(_Arc(ids[0], ids[1], source, line))
            else:
                fact, kind, metric = (fields.get(name, "") for name in ("fact", "type", "metric"))
                self._vertex(source, line, ids[0], fact, kind.upper(), metric)


def _needs(vertices: dict[int, _Vertex], arcs: list[_Arc]) -> dict[int, list[int]]:
    """For a derived fact its rules, and for a rule its facts."""
    for arc in arcs:
        for id in {arc.start, arc.end}.difference(vertices):
            what = f"there is no vertex {id}. Take the vertices and the arcs from one run."
            raise arc.source.error(what, arc.line)
    # Other programs turn the arcs round, which the primitive facts show.
    turned = all(vertices[arc.end].kind != "LEAF" for arc in arcs) and any(
        vertices[arc.start].kind == "LEAF" for arc in arcs
    )
    needs: dict[int, list[int]] = {id: [] for id in vertices}
    for arc in arcs:
        start, end = (arc.end, arc.start) if turned else (arc.start, arc.end)
        kinds = vertices[start].kind, vertices[end].kind
        if kinds not in (("OR", "AND"), ("AND", "OR"), ("AND", "LEAF")):
            raise arc.source.error(
                f"an arc leads from the {kinds[0]} vertex {start} to the {kinds[1]} vertex {end}. "
                "Take the vertices and the arcs from one run.",
                arc.line,
            )
        needs[start].append(end)
    return needs


def _graph(source: Source, vertices: dict[int, _Vertex], needs: dict[int, list[int]]) -> Hypergraph:
    vertices = dict(sorted(vertices.items()))
    # MulVAL's assessment overwrites each vertex's own chance with its cumulative one.
    assessed = any(v.kind == "OR" and (v.metric or 0) > 0 for v in vertices.values())
    nodes: dict[str, Node] = {}
    for id, (text, kind, metric) in vertices.items():
        if kind == "LEAF" or (kind == "OR" and text not in nodes):
            stated: dict[str, object] = {
                "kind": "primitive" if kind == "LEAF" else "derived",
                "vertex": id,
            }
            if metric is not None and (assessed or kind == "LEAF"):
                stated["metric" if assessed or not 0 <= metric <= 1 else "probability"] = metric
            nodes[text] = Node(text, Properties(stated), startable=kind == "LEAF")
    edges, chances = [], 0
    for name, id, derived in _rules(source, vertices, needs):
        text, _, metric = vertices[id]
        tail = list(dict.fromkeys(vertices[fact].text for fact in needs[id]))
        stated = {"rule": text, "vertex": id, **({"metric": metric} if metric else {})}
        if not assessed and metric is not None and 0 < metric < 1:
            tail.append(success := f"{name} succeeds")
            nodes[success] = Node(success, Properties(kind="chance", probability=metric), True)
            chances += 1
        edges.append(Edge(name, tuple(tail), derived, 1.0, Properties(stated)))
    if assessed:
        note(
            f"{source.path}: its metrics are cumulative, so no fact has a probability. For those, "
            "read the files as they are before probAssess.sh."
        )
    if chances:
        note(f"{source.path}: added a source for each of {plural(chances, 'rule')} that can fail.")
    return Hypergraph.from_records(nodes.values(), edges)


def _rules(
    source: Source, vertices: dict[int, _Vertex], needs: dict[int, list[int]]
) -> Iterator[tuple[str, int, tuple[str, ...]]]:
    """Each rule's name, such as ``RULE 2: execCode(db,root)``, its vertex and what it derives."""
    derives: dict[int, dict[str, None]] = {}
    for id, vertex in vertices.items():
        for rule in needs[id] if vertex.kind == "OR" else ():
            derives.setdefault(rule, {})[vertex.text] = None
    rename, taken = renamer(()), set()
    for id, vertex in vertices.items():
        if vertex.kind != "AND":
            continue
        if id not in derives:
            raise source.error(f"no fact leads to vertex {id}, {vertex.text}. Use all the arcs.")
        if not needs[id]:
            source.refuse(
                f"vertex {id}, {vertex.text}, needs nothing. Use all the arcs, without --noSink."
            )
        name = f"{vertex.text.partition(' (')[0]}: {next(iter(derives[id]))}"
        yield rename(name) if name in taken else name, id, tuple(derives[id])
        taken.add(name)
