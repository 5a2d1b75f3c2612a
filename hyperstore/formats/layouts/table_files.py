"""CSV, TSV and Excel files as graphs. The header says which kind of table a file holds."""

from __future__ import annotations

import json
import re
from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from hyperstore.errors import FormatError, InvalidInput
from hyperstore.formats.edge_ids import no_edges
from hyperstore.formats.io.files import PathLike, check_path, suffix
from hyperstore.formats.io.notes import held, note, short
from hyperstore.formats.io.text import Source, writing_text
from hyperstore.formats.layouts import (
    by_header,
    edge_list,
    edge_rows,
    node_rows,
    raven,
    reaction_rows,
)
from hyperstore.formats.losses import OF_EDGES, OF_NODES, report_losses
from hyperstore.formats.metabolic import equations
from hyperstore.formats.options import GraphReader, ReadOptions
from hyperstore.formats.tables import cells
from hyperstore.formats.tables.columns import Table
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.formats.tables.rows import find_table, write_csv
from hyperstore.formats.tables.workbooks import MAX_CELL, Workbook, write_workbook
from hyperstore.model import Hypergraph

_GRAPH_HEADER = ["property", "value:json"]
_NODE_SHEETS = ("nodes", "metabolites", "metabolite list", "species", "mets")


def detect(source: Source, dialect: Dialect) -> tuple[str, GraphReader]:
    """The format of plain text, and a reader that does not split a table a second time."""
    with held() as said:
        table = _find(source, dialect)
    top = [line for _, line in islice(source.statements(), 50)]
    spaced = source.suffix not in (".csv", ".tsv") and edge_list.looks_like(top)
    if table is not None and not (spaced and edge_list.header_is_an_edge(table)):
        for message in said:
            note(message)
        return "csv", lambda source, options: _from_text(table, options)
    if source.suffix != ".csv" and 2 * sum(map(equations.has_arrow, top)) >= max(1, len(top)):
        return "equations", equations.read
    if spaced:
        note(f"{source.path}: it has no header, and is read as lines of 'source target [weight]'.")
        return "edge-list", edge_list.read
    raise _no_header(source)


def _find(source: Source, dialect: Dialect) -> Table | None:
    table = find_table(source, by_header.is_header, dialect)
    if table is None:
        with held() as said, suppress(FormatError):
            table = find_table(source, reaction_rows.may_be_header, dialect)
        if table is None or reaction_rows.equation_column(table) is None or len(table.keys) < 2:
            return None
        for message in said:
            note(message)
    return table


def read(source: Source, options: ReadOptions) -> Hypergraph:
    if source.is_workbook:
        return _read_workbook(source, options)
    table = _find(source, options.dialect)
    if table is None:
        raise _no_header(source)
    return _from_text(table, options)


def _from_text(table: Table, options: ReadOptions) -> Hypergraph:
    if not options.dialect.columns and edge_list.header_may_be_an_edge(table):
        edge_list.point_out_header(table)
    return _checked(table, _reader(table, options)(table, options))


def _reader(table: Table, options: ReadOptions) -> by_header.RowReader:
    table.require_assigned(options.dialect.columns)
    by_header.check_both_ways(table, options)
    reader = by_header.reader_of(table, options.dialect.columns)
    if reader is None:
        raise table.error(f"its header does not name the columns {by_header.EXPECTED}.")
    return reader


def _checked(table: Table, graph: Hypergraph) -> Hypergraph:
    if not graph.edges and (len(table) or table.skipped):
        raise no_edges(table.place, f"Check that row {table.header_row} is its header.")
    return graph


def _no_header(source: Source) -> FormatError:
    first = "" if source.is_workbook else next((line for _, line in source.statements()), "")
    if re.match(r"(id|node)[\t,;](name|kind|startable)\b", first, re.IGNORECASE):
        return source.error(
            "this is a table of nodes, with no edges. Read the file of edges, and give this one "
            "as nodes= (--node-table)."
        )
    return source.error(
        f"no header names the columns {by_header.EXPECTED}"
        f"{f'; it starts with {short(first)!r}' if first else ''}. Add such a header, say which "
        "columns they are with columns= (--column tail=NAME), or name another format with format= "
        "(--format)."
    )


def _read_workbook(source: Source, options: ReadOptions) -> Hypergraph:
    book, dialect = Workbook(source), options.dialect
    sheets = {name.strip().casefold(): name for name in book.names}
    own = next((sheets[name] for name in ("edges", "rxns") if name in sheets), None)
    if dialect.sheet is None and own:
        dialect = replace(dialect, sheet=own)
    beside = [sheets[name] for name in _NODE_SHEETS if name in sheets]
    table = book.table(by_header.is_header, dialect, unlikely=beside)
    if table is None:
        table = book.table(reaction_rows.may_be_header, dialect, unlikely=beside)
        if table is None or reaction_rows.equation_column(table) is None:
            raise _no_header(source)
    beside = [name for name in beside if name != table.sheet]
    reader, done = _reader(table, options), [table.sheet]

    def node_tables(known: Container[object] = ()) -> Iterator[Table]:
        for name in beside:
            chosen = Dialect(decimal=dialect.decimal, sheet=name, known=known)
            if (nodes := book.table(node_rows.is_header, chosen)) is not None:
                done.append(name)
                yield nodes

    if reader is reaction_rows.from_table:
        listed = list(node_tables())
        boundary = {id for nodes in listed for id in reaction_rows.boundary_species(nodes)}
        model = raven.read_about(book, dialect.decimal)
        graph = reaction_rows.from_table(table, options, boundary, model.bounds)
        graph.set_properties({**graph.properties, **model.properties})
        done += model.sheets
        for nodes in listed:
            if nodes.sheet == "METS":
                raven.name_columns(nodes)
    else:
        graph = reader(table, options)
        listed = list(node_tables(graph.nodes))
    _checked(table, graph)
    for nodes in listed:
        graph = node_rows.add_nodes(graph, nodes)
    if "graph" in sheets and sheets["graph"] not in done:
        about = book.table(lambda keys: keys[:2] == _GRAPH_HEADER, Dialect(sheet=sheets["graph"]))
        if about is not None:
            graph.set_properties({**graph.properties, **_graph_properties(about)})
            done.append(about.sheet)
    if options.dialect.sheet is None:
        book.report_unread(done)
    return graph


def _graph_properties(table: Table) -> dict[str, Any]:
    """A value that is too long for one cell goes on in the cells to its right."""
    table.columns[1] = list(map("".join, zip(*table.columns[1:], strict=True)))
    return {str(name): table.json(1, index) for index, name in enumerate(table.id_column(0))}


def _pieces(value: object) -> list[str]:
    """JSON in pieces that fit a cell, and that trimming or unguarding a cell leaves alone."""
    text = cells.to_json(value)
    if len(text) <= MAX_CELL:
        return [text]
    # Within text, a character may be written as an escape. Between values there is no space.
    text = json.dumps(value, separators=(",", ":"))
    text = re.sub(r"[ '\x7f]|x(?=[0-9A-Fa-f]{4}_)", lambda mark: f"\\u{ord(mark[0]):04x}", text)
    return [text[start : start + MAX_CELL] for start in range(0, len(text), MAX_CELL)]


def with_node_table(graph: Hypergraph, source: Source, options: ReadOptions) -> Hypergraph:
    dialect = Dialect(decimal=options.dialect.decimal, known=graph.nodes)
    table = find_table(source, node_rows.is_header, dialect)
    if table is None:
        raise source.error("a node table needs a column named node or id. Add that header.")
    return node_rows.add_nodes(graph, table)


def write(graph: Hypergraph, path: Path, separator: str, nodes: PathLike | None = None) -> None:
    if nodes is not None and check_path(nodes).resolve() == path.resolve():
        raise InvalidInput("The node table needs a file of its own. Give nodes= another name.")
    with writing_text(path) as file:
        write_csv(file, edge_rows.rows(graph), separator)
        if nodes is not None:
            file.flush()  # so that a full disk stops both files, not only the second
            mark = {".csv": ",", ".tsv": "\t"}.get(suffix(check_path(nodes)), separator)
            with writing_text(nodes) as second:
                write_csv(second, node_rows.rows(graph), mark)
    if nodes is None:
        report_losses(graph, path, OF_EDGES, advice="nodes= (--nodes-to) adds a node table; ")
    else:
        report_losses(graph, path, OF_EDGES | OF_NODES)


def write_excel(graph: Hypergraph, path: Path) -> None:
    about = [[cells.id_cell(name), *_pieces(value)] for name, value in graph.properties.items()]
    header = [*_GRAPH_HEADER, *["continued"] * (max(map(len, about), default=2) - 2)]
    sheets = {"edges": edge_rows.rows(graph), "nodes": node_rows.rows(graph)}
    write_workbook(path, {**sheets, "graph": [header, *about]} if about else sheets)
