"""One-to-one edges in files that need no header: plain edge lists, and SIF."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path

from hyperstore.errors import FormatError
from hyperstore.formats.edge_ids import no_edges
from hyperstore.formats.io.notes import held, note, plural, short, some
from hyperstore.formats.io.numerals import is_number
from hyperstore.formats.io.remarks import is_phrase
from hyperstore.formats.io.text import Source
from hyperstore.formats.layouts.edge_rows import from_table, is_pair_header
from hyperstore.formats.losses import report_losses
from hyperstore.formats.options import ReadOptions
from hyperstore.formats.tables import cells
from hyperstore.formats.tables import vocabulary as words
from hyperstore.formats.tables.columns import Row, Table
from hyperstore.formats.tables.doubts import doubt
from hyperstore.formats.tables.rows import find_table, headless_table, plain_rows, write_table
from hyperstore.formats.tables.vocabulary import column_key
from hyperstore.model import Edge, Hypergraph, Id, Node

_NETWORKX = re.compile(r"\{(?:'weight': ([^\s,]+))?\}")  # as its write_edgelist ends a line
_PAIR = re.compile(r"([^\s,;]+)\s+([^\s,;]+)(\s+[\d.eE+-]+|\s+\{.*\})?(?:\s+#.*)?")
_NUMBERED = re.compile(r"node\d+")
_OF_HEADERS = frozenset({*words.TYPE, *words.EDGE_ID, *words.REVERSIBLE, "weight"})


def looks_like(lines: list[str]) -> bool:
    """Whether these lines are pairs of nodes, and not names that each have a number."""
    pairs = [_PAIR.fullmatch(line) for line in lines]
    alike = (pair[1].isdigit() == pair[2].isdigit() for pair in pairs if pair)
    return all(pairs) and any(alike)


def header_may_be_an_edge(table: Table) -> bool:
    """Whether what passed for the header is written like the edges around it."""
    if is_pair_header(table.keys) and _OF_HEADERS.isdisjoint(table.keys):
        ends = [table.require(*words.SOURCE), table.require(*words.TARGET)]
        names = {table.keys[end] for end in ends}
        nodes = {column_key(cell) for end in ends for cell in table.columns[end][:1000]}
        if names == {"node1", "node2"}:
            return not nodes or any(map(_NUMBERED.fullmatch, nodes))
        return not names.isdisjoint(nodes)
    return False


def header_is_an_edge(table: Table) -> bool:
    """Whether that is the better reading, in a file that needs no header."""
    typed = len(table.names) > 2 and table.names[1] in table.columns[1]  # as "pp" is in SIF
    odd = "node1" in table.keys or table.skipped or any(map(is_number, table.names))
    return bool(odd or typed) and header_may_be_an_edge(table)


def headed_table(source: Source, options: ReadOptions) -> Table | None:
    """The table under a header, in a file that may have none."""
    with held() as said:
        table = find_table(source, is_pair_header, options.dialect)
    if table is not None and not options.dialect.columns and header_may_be_an_edge(table):
        if header_is_an_edge(table):
            return None
        point_out_header(table)
    for message in said:
        note(message)
    return table


def point_out_header(table: Table) -> None:
    table.note(
        f"took row {table.header_row} for the header, though its words are like the nodes' names. "
        "If it is an edge, put a header above it."
    )


def _without_remark(row: Row) -> Row:
    """The cells before a comment that ends the line."""
    for place in range(2, len(row)):
        if row[place] in ("#", "//", "%") or row[place].startswith(("# ", "// ")):
            return row[:place]
    return row


def read_sif(source: Source, options: ReadOptions) -> Hypergraph:
    """Lines of ``source type target...``, or of one node alone."""
    if (table := headed_table(source, options)) is not None:
        return from_table(table, options)
    rows, alone = [], []
    for number, row in plain_rows(source, options.dialect):
        row = _without_remark(row)
        if len(row) == 2:
            what = f"{some(map(repr, row))} lacks a type or a target. SIF is: source type target"
            raise source.error(what, number)
        if len(row) == 1:
            alone.append(Node(row[0]))
        rows += [(number, [row[0], row[1], target]) for target in row[2:] if target]
    if alone and not rows:
        raise no_edges(source.path, "Write lines of: source type target")
    if alone:
        what = f"{plural(len(alone), 'line')} with one name for a node with no edge"
        note(f"{source.path}: took {what}: {some(node.id for node in alone)}.")
    table = headless_table(source, ["source", "type", "target"], rows, options.dialect)
    return from_table(table, options, alone)


def read(source: Source, options: ReadOptions) -> Hypergraph:
    """Lines of ``source target`` or ``source target weight``, with or without a header."""
    if (table := headed_table(source, options)) is not None:
        return from_table(table, options)
    rows = []
    for number, row in plain_rows(source, options.dialect):
        if row[0].startswith("%") and not (is_phrase(row[0]) and len(row) < 4):
            continue
        row = _without_remark(row)
        if row[-1].endswith("}") and (data := _NETWORKX.fullmatch(" ".join(row[2:]))):
            row[2:] = filter(None, data.groups())
        weighted = len(row) == 3 and is_number(row[2])
        if len(row) != 2 and not weighted:
            raise source.error(
                f"{short(' '.join(row))!r} is not 'source target' or 'source target weight'. "
                "For 'layer node node [weight]', a multiplex network, use hs.read_multiplex "
                "(hyperstore mag). For 'source type target', pass format='sif' (--format sif). "
                "Otherwise add a header that names the columns.",
                number,
            )
        rows.append((number, row if weighted else [*row, ""]))
    table = headless_table(source, ["source", "target", "weight"], rows, options.dialect)
    return from_table(table, options)


def _pairs(graph: Hypergraph, path: Path) -> Iterator[tuple[str, str, Edge]]:
    for edge in graph.edges.values():
        if len(edge.inputs) != 1 or not edge.outputs or edge.undirected:
            raise FormatError(
                f"{path} cannot be written: edge {edge.id!r} does not lead from exactly one node "
                "to others, so pairs would change what is reachable. Write .hif.json, .csv or "
                ".xlsx instead."
            )
        for output in edge.outputs:
            yield _cell(edge.inputs[0]), _cell(output), edge


def _cell(id: Id) -> str:
    """With no header above it, an id must not pass for a header or another format."""
    cell = cells.id_cell(id)
    misleading = (
        cell.lower().startswith(("#", "sep=", "<", "`")) or column_key(cell) in words.SOURCE
    )
    return cells.to_json([id]) if misleading or doubt(str(id)) else cell


def write_sif(graph: Hypergraph, path: Path) -> None:
    def kind(edge: Edge) -> Id:
        name = edge.properties.get("type")
        return name if isinstance(name, str) and cells.is_plain(name) else "to"

    rows = ([a, kind(edge), b] for a, b, edge in _pairs(graph, path))
    write_table(path, rows, "\t")
    report_losses(graph, path, edge_properties={"type"})


def write(graph: Hypergraph, path: Path) -> None:
    width = 3 if any(edge.weight != 1 for edge in graph.edges.values()) else 2
    rows = ([a, b, edge.weight][:width] for a, b, edge in _pairs(graph, path))
    write_table(path, rows, "\t")
    report_losses(graph, path, kept={"edge weights"})
