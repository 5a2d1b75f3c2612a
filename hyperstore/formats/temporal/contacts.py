"""Contact lists: tables with a time column, and lines of ``time node node``."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

from hyperstore.errors import InvalidInput
from hyperstore.formats.edge_ids import no_edges
from hyperstore.formats.io.files import PathLike
from hyperstore.formats.io.notes import held, plural, some
from hyperstore.formats.io.numerals import is_number, parse_number
from hyperstore.formats.io.remarks import is_comment
from hyperstore.formats.io.text import Source, saved_as
from hyperstore.formats.tables import vocabulary as words
from hyperstore.formats.tables.columns import Table
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.formats.tables.rows import all_rows, find_table, plain_rows
from hyperstore.formats.tables.scanning import HEADER_ROWS, fill
from hyperstore.formats.temporal.elements import read_elements, read_weights
from hyperstore.model.records import check_flag
from hyperstore.multiaspect import MultiAspectGraph
from hyperstore.multiaspect.algorithms import arrivals
from hyperstore.multiaspect.convert import times
from hyperstore.multiaspect.model.aspects import Aspects, Element, check_element
from hyperstore.multiaspect.model.structure import EdgeArrays
from hyperstore.runtime import paused_gc, progress

_FROM = ("sender", "caller", "origin", "tail", "infector", "fromnode", "fromid", "fromnodeid")
_TO = ("receiver", "recipient", "callee", "destination", "head", "infectee", "tonode", "toid")
_NEITHER = ("node1", "node2", "participanta", "participantb")
_DIRECTED = tuple(
    tuple(key for key in names if key not in _NEITHER)
    for names in (words.SOURCE + _FROM, (*words.TARGET, *_TO, "tonodeid"))
)
_PARTNERS = (("i", "j"), ("u", "v"), ("1", "2"), ("a", "b"), ("x", "y"), ("ego", "alter"))
_LASTING = dict.fromkeys(
    ("duration", "end", "endtime", "stop", "until", "terminus", "arrival", "delay"),
    "a contact takes no time. For edges that do, give origin_time and destination_time",
)
_SAMPLE = 10_000  # the rows from which a list with no header shows where its times are


class _Layout(NamedTuple):
    ends: tuple[int, int]
    time: tuple[int, ...]  # a date and a time of day may be two columns
    weight: int | None = None
    directed: bool = False


def read_contacts(
    path: PathLike,
    *,
    directed: bool | None = None,
    columns: Mapping[str, str | int] | None = None,
    day_first: bool | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    literal: bool = False,
) -> MultiAspectGraph:
    """Read a contact list as a graph in which every path respects time.

    A contact joins two nodes at one time. The graph has the aspects ``node`` and ``time``, an edge
    for each contact, and a waiting edge of weight 0 from each time at which a node has a contact to
    its next. Contacts at the same time chain. Reading takes a sort, and memory is linear.

    Args:
        path: A table (CSV, TSV or Excel) with a time column and two columns of nodes, or lines of
            ``time node node``. Times are numbers, times of day, dates, or labels such as ``t1``.
        directed: Whether a contact runs only from its first node to its second. By default it does
            if the columns are named so, as ``source`` and ``target`` are.
        columns: The file's names for ``time``, ``source``, ``target`` and ``weight``. With no
            header, their positions from 1, as in ``{"time": 3}``.
        day_first: Whether 1/5/2024 is the first of May, where the other dates do not show it.
        encoding: For text that is not UTF-8.
        separator: What separates the cells, where it is not detected.
        decimal: The decimal mark, where a column does not show it.
        sheet: The sheet of a workbook.
        literal: Take doubtful names, such as ``NA``, as they stand.

    Returns:
        The graph; ``earliest_arrival`` searches it.

    Raises:
        FormatError: A row is incomplete, or the times cannot be put in order.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "contacts.txt")
        ...     _ = path.write_text("20 a b\\n40 c d\\n60 b c\\n")
        ...     read_contacts(path).earliest_arrival(("a",)).arrival
        {('a',): 20, ('b',): 20, ('c',): 60}

    References:
        Wehmuth, Fleury and Ziviani, "MultiAspect Graphs: Algebraic Representation and
        Algorithms", Algorithms 10(1), 2017.
    """
    for name, flag in (("directed", directed), ("day_first", day_first)):
        if flag is not None:
            check_flag(name, flag)
    chosen = _chosen(columns)
    dialect = Dialect(separator, decimal, sheet)
    with (
        progress("Reading contacts"),
        paused_gc(),
        saved_as(literal=check_flag("literal", literal)),
    ):
        # The text and the cells are freed before the arrays are built.
        aspects, edges, one_way = _read(
            Source(path, encoding), dialect, chosen, directed, day_first
        )
        edges = arrivals.with_waiting(aspects, edges, one_way)
        return MultiAspectGraph._from_arrays(aspects, edges)


def _chosen(columns: Any) -> dict[str, str]:
    known = ("time", "source", "target", "weight")
    if columns is not None and not (isinstance(columns, Mapping) and set(columns) <= set(known)):
        raise InvalidInput(
            f"columns (--column) names those for {some(known)}, as in time=When, not {columns!r}."
        )
    return {name: str(theirs) for name, theirs in (columns or {}).items()}


def _read(
    source: Source,
    dialect: Dialect,
    chosen: dict[str, str],
    directed: bool | None,
    day_first: bool | None,
) -> tuple[Aspects, EdgeArrays, bool]:
    by_position = bool(chosen) and all(map(str.isdigit, chosen.values()))
    named = replace(dialect, columns=chosen)
    table = None if by_position else find_table(source, _is_header, named)
    if table is None and chosen and not by_position:
        raise source.error(f"no row has the columns {some(chosen.values())}. Check their names.")
    if table is None:
        table, layout = _headless(source, dialect, chosen)
        properties = {}
    else:
        layout = _layout(table, chosen, directed)
        table.drop_totals(*layout.ends, *layout.time)
        used = {*layout.ends, *layout.time, layout.weight}
        table.report_unused(used, _LASTING)
        properties = {i: p for i, p in enumerate(table.properties(used)) if p}
    if not len(table) and table.skipped:
        raise no_edges(table.place, "Write lines of: time node node")
    del source  # and its text
    for column in layout.ends:
        table.id_column(column)  # refuses blanks and spreadsheet errors
    ends = table.ids(layout.ends[0]), table.ids(layout.ends[1])
    nodes = read_elements(dict.fromkeys(chain(*ends)), table.decimal, names=True)
    table.report_doubts(nodes, layout.ends, sets=False)
    table.report_lookalikes(nodes)
    when = _times(table, layout.time)
    moments = _moments(table, layout.time[0], when, day_first)
    aspects, edges = arrivals.encode(ends, when, nodes, moments)
    edges = edges._replace(weights=read_weights(table, layout.weight), properties=properties)
    return aspects, edges, layout.directed if directed is None else directed


def _is_time(text: str) -> bool:
    return is_number(text) or times.is_time(text)


def _time_keys(keys: list[str]) -> list[str]:
    """The keys that name times, best first; a unit may follow, as in "time (s)"."""
    timed = [key for key in keys if re.match(r"time[(\[/]|(contact|event)(time|date)$", key)]
    return [*timed, *(key for key in words.TIME if key in keys)]


def _is_header(keys: list[str]) -> bool:
    named = [key for key in keys if key]
    # In "20 s t", t is a node. A key has lost the marks of a date.
    return len(named) > 2 and bool(_time_keys(named)) and not any(k[0].isdigit() for k in named)


def _layout(table: Table, chosen: Mapping[str, str], directed: bool | None) -> _Layout:
    table.require_assigned(chosen)
    keys = _time_keys(table.keys)
    time = [table.require("time" if "time" in chosen else keys[0])]
    date = table.find("date", "day")
    if date is not None and date != time[0]:
        if not any(
            re.fullmatch(r"\d\d?[:h].*|\d\d? ?[apAP].*", t) for t in table.columns[time[0]][:1]
        ):
            table.note(f"the time is {table.names[time[0]]!r}; {table.names[date]!r} is not used.")
        else:
            time.insert(0, date)
    weight = table.find("weight")
    first, second = (table.find(*names) for names in _DIRECTED)
    if first is not None and second is not None:
        if directed is None:
            table.note(
                f"a contact runs from {table.names[first]!r} to {table.names[second]!r} only. For "
                "both ways, pass directed=False (--undirected)."
            )
        return _Layout((first, second), tuple(time), weight, directed=True)
    free = [c for c, key in enumerate(table.keys) if key and c not in (*time, weight)]
    pairs = [
        (a, b)
        for one, other in _PARTNERS
        for a in free
        for b in free
        if table.keys[a].endswith(one) and table.keys[b] == table.keys[a].removesuffix(one) + other
    ]
    if not pairs and len(free) != 2:
        raise table.error(
            f"it is not clear which of {some(table.names, 12)} are a contact's two nodes. Name "
            "them with columns= (--column source=NAME --column target=NAME)."
        )
    return _Layout(pairs[0] if pairs else (free[0], free[1]), tuple(time), weight)


def _headless(source: Source, dialect: Dialect, chosen: Mapping[str, str]) -> tuple[Table, _Layout]:
    with held():
        top = list(islice(plain_rows(source, dialect, dates=True), HEADER_ROWS))
    top = [(number, row) for number, row in top if not is_comment(row[0])]
    timed = [(number, row) for number, row in top if any(map(_is_time, row))] or top
    width = Counter(len(row) for _, row in timed).most_common(1)[0][0] if top else 0
    if width < 3:
        raise source.error(
            "there are no contacts. Write lines of 'time node node', or a table with the columns "
            "source, target and time."
        )
    start = next(number for number, row in timed if len(row) == width)
    table = Table(str(source.path), [f"column {n + 1}" for n in range(width)], dialect)
    if above := [" ".join(row) for number, row in top if number < start]:
        table.note(f"skipped above the first contact in row {start}: {some(map(repr, above), 2)}.")
    fill(table, islice(all_rows(source, dialect), start - 1, None), start, sheet=source.is_workbook)
    places = {name: int(number) - 1 for name, number in chosen.items()}
    if not all(0 <= place < width for place in places.values()):
        raise table.error(f"its lines have {plural(width, 'column')}, which count from 1.")
    named = places.get("time", _named_time(source, table))
    time = [_time_column(table, places.values()) if named is None else named]
    # With spaces between the cells, a date, its time of day and AM or PM come apart.
    for column in range(time[0] + 1, width if width > 3 else 0):
        joined = " ".join(table.columns[c][0] for c in (*time, column))
        if width - len(time) < 3 or not times.is_time(joined):
            break
        time.append(column)
    free = (c for c in range(width) if c not in (*time, *places.values()))
    first, second = (places[n] if n in places else next(free, None) for n in ("source", "target"))
    if first is None or second is None:
        raise table.error("beside the time, two columns must be left for a contact's nodes.")
    rest = list(free)
    if named is None:
        _check_time(table, time[0], rest if places else [first, second, *rest])
    if rest:
        left_out = some(column + 1 for column in rest)
        table.note(f"left out column {left_out}. With a header, further columns are properties.")
    table.drop_totals(first, second, *time)
    return table, _Layout((first, second), tuple(time), places.get("weight"))


def _named_time(source: Source, table: Table) -> int | None:
    """The column of times, if a comment above the contacts names the columns."""
    for line in () if source.is_workbook else source.text[:4096].splitlines()[: table.header_row]:
        keys = list(map(words.column_key, re.split(r"[\s,;|]+", line.strip("#%/ \t"))))
        if len(keys) == len(table.columns) and (named := _time_keys(keys)):
            return keys.index(named[0])
    return None


def _holds_times(table: Table, column: int) -> bool:
    return all(map(_is_time, filter(None, table.columns[column][:20]))) and any(
        table.columns[column]
    )


def _time_column(table: Table, taken: Collection[int]) -> int:
    """The first column of dates or times of day, or else the first of numbers."""
    free = [column for column in range(len(table.columns)) if column not in taken]
    possible = [column for column in free if _holds_times(table, column)]
    clocks = [column for column in possible if not is_number(table.columns[column][0])]
    return (clocks or possible or free or [0])[0]


def _check_time(table: Table, time: int, others: list[int]) -> None:
    """Refuse a list in which one of the ``others`` could as well be the time."""
    rivals = [column for column in others if _holds_times(table, column)]
    if not is_number(table.columns[time][0]):  # numbers before a clock are nodes or a row's number
        rivals = [
            c for c in rivals if c > max(time, 1) and (time or not is_number(table.columns[c][0]))
        ]
    elif time == 0:  # where it usually is
        sample = [cells[:_SAMPLE] for cells in table.columns]
        rivals = [column for column in rivals if column > 1 and _outdoes_first(sample, column)]
    if rivals:
        raise table.error(
            f"it has no header, and column {time + 1} or {rivals[-1] + 1} could be the time. Say "
            f"which with columns= (--column time={time + 1} or --column time={rivals[-1] + 1})."
        )
    if time:
        table.note(f"took column {time + 1} for the time, as the first holds none.")


def _outdoes_first(columns: list[list[str]], rival: int) -> bool:
    """Whether a column of numbers looks as much like the time as the first does."""
    numbers = [[parse_number(cell) or 0 for cell in columns[c]] for c in (0, 1, rival)]
    first_rises, _, rises = (all(a <= b for a, b in pairwise(cells)) for cells in numbers)
    first, second, third = map(set, columns[:3])
    if len(first & second) > len(second & third):  # the first two look like the nodes
        return not first_rises or min(numbers[2]) > max(numbers[0] + numbers[1])
    if rival == 2 or len(set(numbers[2])) == 1:
        return False
    counts_rows = all(b - a == 1 for a, b in pairwise(numbers[0]))
    return rises or counts_rows or not first_rises


def _times(table: Table, columns: tuple[int, ...]) -> list[str]:
    for column in columns:
        if "" in table.columns[column]:
            why = f"column {table.names[column]!r} is empty. Fill in the time."
            raise table.error(why, table.columns[column].index(""))
    if len(columns) == 1:
        return list(map(str, table.columns[columns[0]]))
    return list(map(" ".join, zip(*(table.columns[column] for column in columns), strict=True)))


def _moments(
    table: Table, column: int, when: list[str], day_first: bool | None
) -> dict[Any, Element]:
    """Each cell's element, in order of time."""
    texts: Collection[str] = dict.fromkeys(when)
    if all(text.isascii() and text.isdigit() and len(text) < 100 for text in texts):
        return {text: int(text) for text in sorted(texts, key=int)}
    if is_number(when[0]):
        values = table.parse_numbers(column, texts)
        return {t: check_element(values[t], "") for t in sorted(texts, key=values.__getitem__)}
    try:
        ordered: dict[Any, Any] = arrivals.order_texts(texts, day_first)
        return ordered
    except arrivals.TimeError as error:
        raise table.error(str(error), when.index(error.text)) from None
