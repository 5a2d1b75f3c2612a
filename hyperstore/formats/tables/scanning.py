"""From raw rows to a table: where its header is, and which of the rows below it are data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple, TypeAlias

from hyperstore.errors import FormatError
from hyperstore.formats.io import remarks
from hyperstore.formats.io.notes import note, plural, short, some
from hyperstore.formats.tables.cells import Spanning, Suspect, unguard
from hyperstore.formats.tables.columns import Row, Table
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.formats.tables.vocabulary import OF_HEADERS, column_key
from hyperstore.runtime import paused_gc

IsHeader: TypeAlias = Callable[[list[str]], bool]

HEADER_ROWS = 50  # how far down a header may be
MAX_EMPTY_CELLS = 5_000_000

_CHUNK = 20_000


class Header(NamedTuple):
    """A row that could be the header. The least of several is the one."""

    number: int
    narrowness: int  # of two ways to split one row, the one with more cells is right


def find_header(rows: Iterable[Row], is_header: IsHeader, dialect: Dialect) -> Header | None:
    """The earliest row whose keys pass ``is_header``.

    A header may be written as a comment, but gives way to one that follows it directly.
    """
    found = None
    for number, row in enumerate(islice(rows, HEADER_ROWS), 1):
        lead = next(filter(None, map(str.strip, row)), "")
        if not lead:
            continue
        comment = remarks.is_comment(lead) and lead != "#"
        if is_header(dialect.keys(row)):
            found = Header(number, -len(row))
        if found and not comment:
            break
    return found


def below_header(
    place: str, rows: Iterator[Row], header_row: int, dialect: Dialect, *, sheet: bool = False
) -> Table:
    """The table whose header is this row, counted from 1."""
    texts = (" ".join(filter(None, map(str.strip, row))) for row in islice(rows, header_row - 1))
    above = [t for t in texts if t and not remarks.is_comment(t) and t[:4].lower() != "sep="]
    if above:
        note(f"{place}: skipped above the header in row {header_row}: {some(map(repr, above), 2)}.")
    table = fill(Table(place, next(rows), dialect), rows, header_row + 1, sheet=sheet)
    table.skipped += len(above)
    return table


def fill(table: Table, rows: Iterator[Row], first: int, *, sheet: bool = False) -> Table:
    """Take in the rows below the header; ``first`` is the number of the first one."""
    width, sifter = len(table.names), _Sifter(table, sheet)
    table.header_row = first - 1
    with paused_gc():
        while chunk := list(islice(rows, _CHUNK)):
            numbers: Sequence[int] = range(first, first + len(chunk))
            first += len(chunk)
            if not table.rows:
                table.indented = _indented(chunk[:1000], width)
            columns = None
            if not sheet and set(map(len, chunk)) == {width}:
                columns = [list(map(str.strip, texts)) for texts in zip(*chunk, strict=True)]
            if columns is None or _has_gaps(columns):
                numbers, columns = sifter.data(chunk, numbers)
            table.rows.extend(numbers)
            for kept, texts in zip(table.columns, columns, strict=False):
                kept.extend(map(unguard, texts) if _has_guards(texts) else texts)
    _drop_headers(table)
    table.drop_comments()
    return table


def _drop_headers(table: Table) -> None:
    """Leave out the header where it comes again, as in files that were joined."""
    named = [column for column, name in enumerate(table.names) if name]
    if len(named) < 2 or not table.header_row:
        return
    name, texts = table.names[named[-1]], table.columns[named[-1]]
    spellings = {name, name.lower(), name.upper(), name.title(), name.capitalize()}
    if not spellings.isdisjoint(texts):
        header = list(map(column_key, table.names))
        again = [
            index
            for index, cell in enumerate(texts)
            if cell in spellings and [column_key(c[index]) for c in table.columns] == header
        ]
        table.drop(again, "the header again")


def too_sparse(place: object) -> FormatError:
    return FormatError(
        f"{place}: the table spans millions of empty cells. Delete its unused columns."
    )


class _Sifter:
    """Goes through rows one by one, where some are blank, short or no data."""

    def __init__(self, table: Table, sheet: bool) -> None:
        self.table, self.sheet = table, sheet
        self._spare = MAX_EMPTY_CELLS  # short rows are padded, which a tiny file could exploit

    def data(self, chunk: list[Row], numbers: Sequence[int]) -> tuple[list[int], list[list[str]]]:
        """The numbers of the rows that are data, and their cells by column."""
        width = len(self.table.names)
        kept: list[int] = []
        rows = []
        blank = -1  # the last blank row
        for number, raw in zip(numbers, chunk, strict=True):
            row = [cell.strip() if type(cell) is str else cell for cell in raw]
            filled = len(row) - row.count("")
            if not filled:
                blank = number
            if not filled or self._is_no_data(row, filled, number):
                continue
            if blank == number - 1 and filled > 1 and self._begins_table(row):
                raise FormatError(
                    f"{self.table.place}, row {number}: this looks like the header of a second "
                    "table. Give that a file or a sheet of its own, or remove the blank row above."
                )
            if any(row[width:]):
                raise FormatError(
                    f"{self.table.place}, row {number}: there are {len(row)} cells under {width} "
                    "column names. Put quotes around a cell that holds the separator."
                )
            self._spare += 100 * filled - max(width, len(row))
            if self._spare < 0:
                raise too_sparse(self.table.place)
            if self.sheet:
                self.table.marked.update(i for i, cell in enumerate(row) if type(cell) is not str)
            elif len(row) < width:
                self.table.marked.update(range(len(row), width))
            kept.append(number)
            rows.append(
                row[:width] + ["" if self.sheet else _missing(len(row))] * (width - len(row))
            )
        return kept, [list(texts) for texts in zip(*rows, strict=True)]

    def _begins_table(self, row: Row) -> bool:
        keys = [column_key(cell) for cell in row if cell]
        own = [column_key(name) for name in self.table.names if name]
        numbered = any(key[-1:].isdigit() for key in keys)
        return keys != own and not numbered and OF_HEADERS.issuperset(keys)

    def _is_no_data(self, row: Row, filled: int, number: int) -> bool:
        """Whether a row is a comment, a rule or a heading."""
        width = len(self.table.names)
        lead = next(filter(None, row))
        if width == 1:
            return False
        if remarks.is_comment(lead) and lead not in self.table.known:
            short_of_header = len(row) < min(width, 3)
            if (filled == 1 or short_of_header or any(row[width:])) and not remarks.is_size(lead):
                return True
        if filled == 1 and isinstance(lead, Spanning):
            self.table.note(f"skipped row {number}, a heading in merged cells: {short(lead)!r}.")
            return True
        return remarks.is_rule(row)


def _indented(rows: list[Row], width: int) -> set[int]:
    """The columns in which some cells are set in by spaces, and others are not."""
    starts = {(c, cell[:2] == "  ") for row in rows for c, cell in enumerate(row[:width]) if cell}
    return {column for column, set_in in starts if set_in and (column, False) in starts}


def _has_guards(texts: list[str]) -> bool:
    joined = "".join(texts)
    return "'" in joined or '="' in joined


def _has_gaps(columns: list[list[str]]) -> bool:
    """Whether some row may be blank, a lone comment or a rule."""
    full = list(filter(all, columns))
    return len(full) < min(2, len(columns)) or remarks.crosses_rule(full[0])


@cache
def _missing(width: int) -> Suspect:
    return Suspect("", f"is missing: the row ends after {plural(width, 'cell')}. Complete it.")
