"""Multiplex edge lists: ``layer node node [weight]``, or ``node layer node layer [weight]``."""

from __future__ import annotations

from collections import Counter
from itertools import chain, groupby, permutations
from pathlib import Path

import numpy as np

from hyperstore.errors import BudgetExceeded, FormatError
from hyperstore.formats.io.files import PathLike
from hyperstore.formats.io.notes import note, plural, short, some
from hyperstore.formats.io.numerals import is_number
from hyperstore.formats.io.text import Source
from hyperstore.formats.tables.columns import Row, Table
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.formats.tables.rows import find_table, headless_table, plain_rows, write_table
from hyperstore.formats.tables.vocabulary import SOURCE, TARGET, column_key
from hyperstore.formats.temporal import elements
from hyperstore.multiaspect import MultiAspectGraph
from hyperstore.multiaspect.convert.tables import Layout
from hyperstore.multiaspect.model.aspects import Aspects
from hyperstore.multiaspect.model.edges import check_amount
from hyperstore.multiaspect.model.structure import EdgeArrays, join, rank
from hyperstore.runtime import paused_gc, progress

MAX_COUPLINGS = 20_000_000

_PLAIN = ["layer", "first node", "second node", "weight"]
_EXTENDED = ["first node", "first layer", "second node", "second layer", "weight"]
_NO_EDGE = "there is no edge. Write lines of: layer node node [weight]"
_END_NAMES = ({"from", "to"}, {"source", "target"}, {"origin", "destination"})
_LAYERS = frozenset(
    f"{before}layer{after}"
    for before in ("", "origin", "destination", "from", "to", "source", "target")
    for after in ("", "id", "1", "2", "from", "to")
)


def read_multiplex(
    path: PathLike,
    *,
    directed: bool = False,
    coupling: float | None = None,
    extended: bool = False,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> MultiAspectGraph:
    """Read a multiplex network as a graph with the aspects ``node`` and ``layer``.

    A line is ``layer node node [weight]``, or with five fields ``node layer node layer weight``.
    A header is optional, and may put the layers elsewhere. The time is that of sorting the edges.

    Args:
        path: The edge list.
        directed: Whether a line is an edge one way only.
        coupling: The weight of edges to add between the layers in which a node has edges. By
            default nothing joins the layers.
        extended: Read four fields as ``node layer node layer``.
        encoding: For text that is not UTF-8.
        separator: What separates the fields, where it is not detected.
        decimal: The decimal mark, where the weights do not show it.
        sheet: The sheet of a workbook.

    Returns:
        The graph.

    Raises:
        FormatError: A line has the wrong number of fields, or a weight is no number.
        BudgetExceeded: ``coupling`` would add more than 20 million edges.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "lines.edges")
        ...     _ = path.write_text("bus a b\\ntram b c\\n")
        ...     read_multiplex(path, coupling=5).shortest_path({"node": "a"}, {"node": "c"}).weight
        7.0
    """
    change = None if coupling is None else check_amount(coupling)
    source, dialect = Source(path, encoding), Dialect(separator, decimal, sheet)
    with progress(f"Reading {source.path.name}"), paused_gc():
        table = find_table(source, _is_header, dialect)
        table = _headless(source, dialect, extended) if table is None else table
        if not len(table):
            raise source.error(_NO_EDGE)
        layout, weight = _layout(table)
        table.drop_totals(*layout["node"], *layout["layer"])
        aspects, edges = elements.read_ends(table, layout)
        edges = edges._replace(weights=elements.read_weights(table, weight))
        if not directed:
            _note_repeats(table, aspects, edges)
            edges = edges.both_ways()
        if change is not None:
            edges = join([edges, _couplings(aspects, edges, change)])
        return MultiAspectGraph._from_arrays(aspects, edges)


def _is_layer(key: str) -> bool:
    return key in _LAYERS or key in ("firstlayer", "secondlayer")


def _is_header(keys: list[str]) -> bool:
    # In data, "layer1" names a layer, and only a header has it beside "layer2" and two nodes.
    layers = [key for key in keys if key in _LAYERS]
    if {"layer1", "layer2"} & set(layers):
        return {"node1", "node2", "layer1", "layer2"} <= set(keys)
    return bool(layers) and 3 <= sum(map(bool, keys)) <= 6 and not any(map(str.isdigit, keys))


def _layout(table: Table) -> tuple[Layout, int | None]:
    named = [column for column, key in enumerate(table.keys) if key and key != "unnamed:0"]
    layers = [column for column in named if _is_layer(table.keys[column])]
    weight = table.find("weight", "weights", "w")
    nodes = [column for column in named if column not in layers and column != weight]
    ends = [column for column in nodes if table.keys[column] in (*SOURCE, *TARGET)]
    if len(ends) == 2 < len(nodes):
        others = some(table.names[column] for column in nodes if column not in ends)
        table.note(f"left out the columns {others}. hs.read_multiaspect keeps them as properties.")
        nodes = ends
    if len(nodes) != 2 or len(layers) > 2:
        raise table.error(
            f"the columns {table.names} are not a layer or two, two nodes and a weight. Remove the "
            "others, or read it as a table with hs.read_multiaspect (without --multiplex)."
        )
    for pair in (nodes, layers):
        if any(word in table.keys[pair[-1]] for word in ("source", "origin", "from")):
            pair.reverse()
    return {"node": (nodes[0], nodes[1]), "layer": (layers[0], layers[-1])}, weight


def _headless(source: Source, dialect: Dialect, extended: bool) -> Table:
    rows = [(number, row) for number, row in plain_rows(source, dialect) if row[0][:1] != "%"]
    if len(rows) > 2 and _is_title(rows[0][1], [row for _, row in rows[1:]]):
        if len(rows[0][1]) == 3 and column_key(rows[0][1][-1]) == "weight":
            raise source.error("its header names no layer. Add a column 'layer'.", rows[0][0])
        note(f"{source.path}: took line {rows[0][0]} for a heading: {short(' '.join(rows[0][1]))}")
        del rows[0]
    if not rows:
        raise source.error(_NO_EDGE)
    width = Counter(len(row) for _, row in rows).most_common(1)[0][0]
    names = _EXTENDED if extended or width == 5 else _PLAIN
    fits = width in (len(names) - 1, len(names))
    for number, row in rows:
        if len(row) != width or not fits:
            expected = f"the other lines have {width}" if fits else "that is no edge"
            raise source.error(
                f"{short(' '.join(row))!r} has {plural(len(row), 'field')}, and {expected}. Write "
                "every line as 'layer node node [weight]' or 'node layer node layer [weight]'.",
                number,
            )
    return headless_table(source, names[:width], rows, dialect)


def _is_title(first: Row, rest: list[Row]) -> bool:
    """Whether the first line names an edge's ends, or is all words above a column of numbers."""
    if any(pair <= set(map(column_key, first)) for pair in _END_NAMES):
        return True
    if any(map(is_number, first)):
        return False
    columns = range(min(map(len, rest)))
    return any(all(map(is_number, {row[column] for row in rest})) for column in columns)


def _note_repeats(table: Table, aspects: Aspects, edges: EdgeArrays) -> None:
    origins, destinations = (aspects.numbers(ends).tolist() for ends in edges[:2])
    pairs = set(zip(origins, destinations, strict=True))
    if twice := sum(a < b and (b, a) in pairs for a, b in pairs):
        note(
            f"{table.place} lists {plural(twice, 'edge')} in both directions, which now makes two "
            "edges each way. If its lines have a direction, pass directed=True (--directed)."
        )


def _couplings(aspects: Aspects, edges: EdgeArrays, weight: float) -> EdgeArrays:
    by_node = np.hstack([edges.origins, edges.destinations])[::-1]
    layers, nodes = rank(by_node, aspects.sizes[::-1])[0]
    copies = np.bincount(nodes)
    if (needed := int((copies * (copies - 1)).sum())) > MAX_COUPLINGS:
        raise BudgetExceeded(
            f"Joining every two layers of each node takes {needed:,} edges, and the limit is "
            f"{MAX_COUPLINGS:,}. Leave out coupling= (--coupling), and list the joins in the file."
        )
    groups = groupby(range(len(nodes)), nodes.tolist().__getitem__)
    pairs = chain.from_iterable(permutations(members, 2) for _, members in groups)
    ends = np.fromiter(chain.from_iterable(pairs), np.int32).reshape(-1, 2).T
    vertices = np.stack([nodes, layers])
    return EdgeArrays(vertices[:, ends[0]], vertices[:, ends[1]], np.full(needed, weight), {})


def write_multiplex(graph: MultiAspectGraph, path: Path) -> None:
    """Write ``node layer node layer weight``, a line for each directed edge."""
    if graph.order != 2:
        raise FormatError(
            f"{path} cannot be written: a multiplex list has two aspects, nodes and layers, and "
            f"this graph has {graph.order}. Write .csv, or sub-determine it first."
        )
    spelt = [elements.element_cells(used) for used in elements.used_elements(graph)] * 2
    rows = ([*map(dict.__getitem__, spelt, u + v), weight] for u, v, weight, _ in graph.edges())
    write_table(path, rows, "\t")
    lost = {
        "edge properties": any(edge.properties for edge in graph.edges()),
        "the aspects' names": list(map(column_key, graph.aspects)) != ["node", "layer"],
    }
    elements.report_losses(graph, path, [part for part, has in lost.items() if has])
