"""MultiAspect Graphs in files: tables of edges here, and multiplex edge lists and HIF by name."""

from __future__ import annotations

import re
from itertools import chain
from pathlib import Path

import hyperstore.formats
from hyperstore.errors import FormatError, InvalidInput, WrongType
from hyperstore.formats.io.files import PathLike, check_path, suffix
from hyperstore.formats.io.notes import some
from hyperstore.formats.io.text import Source
from hyperstore.formats.tables import cells
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.formats.tables.rows import find_table, write_table
from hyperstore.formats.tables.vocabulary import IRREVERSIBLE, REVERSIBLE, TIME, WEIGHTY, column_key
from hyperstore.formats.temporal.elements import (
    element_cells,
    read_ends,
    read_weights,
    report_losses,
    used_elements,
)
from hyperstore.formats.temporal.multiplex import write_multiplex
from hyperstore.multiaspect import MultiAspectGraph
from hyperstore.multiaspect.convert.tables import (
    Columns,
    Layout,
    Listed,
    edge_header,
    find_column,
    find_layout,
)
from hyperstore.runtime import paused_gc, progress

HIF = (".json", ".hif")
MULTIPLEX = (".edges",)

_END = re.compile(r"origin|destination|from|to|source|target")


def read_multiaspect(
    path: PathLike,
    aspects: Listed = None,
    *,
    columns: Columns = None,
    directed: bool = True,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> MultiAspectGraph:
    """Read a MultiAspect Graph from a table of edges, or from HIF.

    A table has two columns for each aspect, such as ``origin_stop`` and ``destination_stop``, an
    optional ``weight``, and properties. Spellings of one time, such as 9:05 and 09:05, are one
    element. The time is that of sorting the edges.

    Args:
        path: A CSV, TSV or Excel table, or a ``.hif.json`` file from ``write_multiaspect``.
        aspects: The aspects' names in order, or a dict that also lists their elements. By default
            every pair of columns is an aspect.
        columns: For an aspect, its one column or the columns of its two ends.
        directed: False adds the reverse of each edge.
        encoding: For text that is not UTF-8.
        separator: What separates the cells, where it is not detected.
        decimal: The decimal mark, where a column does not show it.
        sheet: The sheet of a workbook.

    Returns:
        The graph.

    Raises:
        FormatError: No columns name the ends of edges, or a row is incomplete.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "trips.csv")
        ...     _ = path.write_text("from_stop,from_time,to_stop,to_time\\nA,8:30,B,9:05\\n")
        ...     read_multiaspect(path)
        <MultiAspectGraph: stop (2) x time (2), 1 edges>
    """
    if suffix(check_path(path)) in HIF:
        if aspects or columns or not directed:
            raise InvalidInput(f"{path} names its own aspects and edges. Leave out the options.")
        return MultiAspectGraph.from_hypergraph(hyperstore.formats.read(path, encoding=encoding))
    source = Source(path, encoding)
    named = [[c] if isinstance(c, str) else c for c in dict(columns or {}).values()]
    wanted = {column_key(name) for names in named for name in names}

    def is_header(keys: list[str]) -> bool:
        ends = [key for key in keys if _END.match(key) or re.search(f"({_END.pattern})$", key)]
        return wanted <= set(keys) if wanted else len(ends) > 1

    with progress(f"Reading {source.path.name}"), paused_gc():
        table = find_table(source, is_header, Dialect(separator, decimal, sheet))
        if table is None:
            raise source.error(
                f"no row has the columns {some(chain(*named), 12)}. Check their names."
                if wanted
                else "no row names the columns of the edges' ends, such as origin_stop and "
                "destination_stop. Add one, or pass columns= (--column). For lines of 'layer "
                "node node [weight]', use hs.read_multiplex (--multiplex), and for 'time node "
                "node', hs.read_contacts (--contacts)."
            )
        try:
            layout = find_layout(table.names, aspects, columns)
            weight = find_column(table.names, "weight")
        except InvalidInput as error:
            raise table.error(str(error)) from None
        used = {column for pair in layout.values() for column in pair}
        weight = None if weight in used else weight
        table.drop_totals(*sorted(used))
        table.report_unused({*used, weight}, _unused(layout))
        found, edges = read_ends(table, layout, aspects)
        properties = enumerate(table.properties({*used, weight}))
        edges = edges._replace(
            weights=read_weights(table, weight), properties={i: p for i, p in properties if p}
        )
        return MultiAspectGraph._from_arrays(found, edges, directed)


def _unused(layout: Layout) -> dict[str, str]:
    """What to say of columns that are only properties. Those of hypergraphs mean nothing here."""
    advice = dict.fromkeys(WEIGHTY, "")
    advice |= dict.fromkeys(
        REVERSIBLE + IRREVERSIBLE, "directed= (--undirected) holds for all rows"
    )
    if not any(column_key(name) in TIME for name in layout):
        advice |= dict.fromkeys(
            (*TIME, "departure", "arrival"),
            "searches leave it unused, so paths may run back in time. To respect time, use "
            "hs.read_contacts (--contacts)",
        )
    return advice


def write_multiaspect(graph: MultiAspectGraph, path: PathLike) -> None:
    """Write a MultiAspect Graph to a file, all or nothing.

    HIF keeps everything. The others name what they drop in a ``FormatWarning``.

    Args:
        graph: The graph.
        path: Its ending chooses a table (``.csv``, ``.tsv``), a multiplex edge list (``.edges``)
            or HIF (``.hif.json``).

    Raises:
        FormatError: The name shows no format, or the file cannot be written.

    Examples:
        >>> import pathlib, tempfile
        >>> m = MultiAspectGraph({"stop": ["A", "B"]}, [(("A",), ("B",))])
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write_multiaspect(m, path := pathlib.Path(folder, "trips.csv"))
        ...     read_multiaspect(path) == m
        True
    """
    if not isinstance(graph, MultiAspectGraph):
        raise WrongType(f"Expected a MultiAspectGraph and then a path, not {type(graph).__name__}.")
    target = check_path(path)
    if suffix(target) in HIF:
        hyperstore.formats.write(graph.to_hypergraph(), target)
    elif suffix(target) in MULTIPLEX:
        write_multiplex(graph, target)
    elif suffix(target) in (".csv", ".tsv"):
        _write_table(graph, target)
    else:
        raise FormatError(
            f"The name {target} does not say which format to write. End it in .csv, .tsv, "
            ".edges or .hif.json."
        )


def _write_table(graph: MultiAspectGraph, path: Path) -> None:
    header = edge_header(list(graph.aspects))
    records = [edge.properties for edge in graph.edges() if edge.properties]
    # A property with a column like "from" or "to_date" could be read back as an aspect's end.
    risky = {name for record in records for name in record if _END.search(name.lower())}
    words = {name for name in risky if any(map(_END.fullmatch, re.split(r"[\W_]", name.lower())))}
    extra, property_cells = cells.property_columns(records, [*header, *words])
    spelt = [element_cells(used) for used in used_elements(graph)] * 2
    rows = (
        [*map(dict.__getitem__, spelt, origin + destination), weight, *property_cells(properties)]
        for origin, destination, weight, properties in graph.edges()
    )
    with progress(f"Writing {path.name}"):
        write_table(path, chain([header + extra], rows), "," if suffix(path) == ".csv" else "\t")
    report_losses(graph, path)
