"""Tables as people save them, from delimited text or a sheet, and CSV that is safe to open."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import IO

from hyperstore.errors import FormatError
from hyperstore.formats.io.files import PathLike
from hyperstore.formats.io.notes import note, some
from hyperstore.formats.io.remarks import is_open_comment, is_phrase, may_be_name
from hyperstore.formats.io.text import Source, writing_text
from hyperstore.formats.tables.cells import Suspect, guard, shown, unguard
from hyperstore.formats.tables.columns import Row, Table
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.formats.tables.scanning import (
    HEADER_ROWS,
    Header,
    IsHeader,
    below_header,
    find_header,
)
from hyperstore.formats.tables.workbooks import Workbook


def split_rows(source: Source, separator: str, *, strict: bool = True) -> Iterator[Row]:
    """The rows of delimited text. A space as the separator stands for any run of spaces."""
    lines = source.lines()
    if separator == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    csv.field_size_limit(max(csv.field_size_limit(), 2**30))
    # Spaces before a quote would hide it. Otherwise they stay, since they may set a part in.
    spaced = separator == " " or ' "' in source.text
    # csv takes a quote that never closes for a cell that runs to the end, and says nothing.
    reader = csv.reader(chain(lines, ["\0"]), delimiter=separator, skipinitialspace=spaced)
    for number, row in enumerate(reader, 1):
        if not row or not row[-1].endswith("\0"):
            yield row
        elif row != ["\0"] and strict:
            raise FormatError(f'{source.path}, row {number}: a quote (") never closes. Close it.')


def _separators(source: Source, dialect: Dialect) -> list[str]:
    if dialect.separator:
        return [dialect.separator]
    declared = re.match(r'"?sep=([^"\r\n])', source.text, re.IGNORECASE)
    usual = filter(None, (source.saved.separator, "\t", ",", ";", "|", " "))
    return [declared[1]] if declared else list(dict.fromkeys(usual))


def find_table(source: Source, is_header: IsHeader, dialect: Dialect) -> Table | None:
    """The file's table whose header passes ``is_header``, whatever its separator or sheet.

    The earliest row that is a header decides, and fixes the separator.
    """
    if source.is_workbook:
        return Workbook(source).table(is_header, dialect)
    found: dict[str, Header] = {}
    for separator in _separators(source, dialect):
        top = split_rows(source, separator, strict=False)
        if separator == " " and not dialect.separator:
            header = _spaced_header(source, top, is_header, dialect, found)
        else:
            header = find_header(top, is_header, dialect)
        if header:
            found[separator] = header
    if not found:
        return None
    separator = min(found, key=found.__getitem__)
    rows = split_rows(source, separator)
    table = below_header(str(source.path), rows, found[separator].number, dialect)
    table.separator, table.title = separator, source.stem
    return table


def _spaced_header(
    source: Source,
    rows: Iterator[Row],
    is_header: IsHeader,
    dialect: Dialect,
    found: dict[str, Header],
) -> Header | None:
    """Prose can pass for a header with spaces, so only the first line counts."""
    top = [
        (number, row)
        for number, row in enumerate(islice(rows, HEADER_ROWS), 1)
        if any(row) and not is_open_comment(row[0])
    ]
    if not top or "\t" in source.text[:4096] or not is_header(dialect.keys(top[0][1])):
        return None
    number, names = top[0]
    # Above another header it is a title, unless the rows below have its width too.
    fits = all(len(row) == len(names) for _, row in top) and not re.search("[,;|]", "".join(names))
    return Header(number, -len(names)) if fits or not found else None


def _plain_separator(source: Source, dialect: Dialect) -> str:
    """What separates the cells of text that has no header."""
    top = [line for _, line in islice(source.statements(), HEADER_ROWS)]
    separators = _separators(source, dialect)
    enough = (s for s in separators if (s == "\t" and s in "".join(top)) or _most(s, top))
    return next(enough, separators[-1])


def all_rows(source: Source, dialect: Dialect) -> Iterator[Row]:
    """Every row of a file that has no header, as it stands."""
    if source.is_workbook:
        return Workbook(source).only_sheet(dialect)
    return split_rows(source, _plain_separator(source, dialect))


def plain_rows(
    source: Source, dialect: Dialect, *, dates: bool = False
) -> Iterator[tuple[int, Row]]:
    """Numbered rows of a file that has no header, without blank rows and comments.

    Unless ``dates`` are expected, one in a sheet is an id that Excel has mangled.
    """
    skipped: dict[int, str] = {}
    marked: set[str] = set()  # cells that begin like comments, and are seen to be names
    for number, raw in enumerate(all_rows(source, dialect), 1):
        for cell in () if dates else raw:
            if isinstance(cell, Suspect):
                raise FormatError(f"{source.path}, row {number}: a cell {cell.why}")
        row = [unguard((cell if type(cell) is str else shown(cell)).strip()) for cell in raw]
        while row and not row[-1]:
            row.pop()
        if not row or (number == 1 and row[0][:4] == "sep="):
            continue
        lead = row[0]
        if not lead.startswith(("#", "//")) and not is_open_comment(lead):
            yield number, row
            if len(row) > 1 and row[1][:1] == "#":
                marked.add(row[1])
        elif is_phrase(lead) and (len(row) > 1 or lead[0] == "#"):
            yield number, row
        elif 1 < len(row) < 6 and may_be_name(lead):
            if source.saved.literal:
                yield number, row
            else:
                skipped[number] = lead
                marked.update([lead] if may_be_name(row[1]) else ())
    for number, name in skipped.items():
        if name in marked:
            why = f"{name!r} may be a name, or begin a comment. Begin a comment with '## '."
            source.refuse(why, number)
    if skipped:
        note(f"{source.path}: skipped as commented out: row {some(skipped)}.")


def headless_table(
    source: Source, names: Row, rows: Sequence[tuple[int, Row]], dialect: Dialect
) -> Table:
    """The table of some ``plain_rows``, under these names."""
    table = Table(str(source.path), names, dialect)
    table.rows.extend(number for number, _ in rows)
    table.columns = [[row[column] for _, row in rows] for column in range(len(names))]
    return table


def _most(separator: str, lines: list[str]) -> bool:
    # In "a b 0,5" the comma is a decimal mark.
    lines = [re.sub(r"(?<=\S )\S+ +-?\d+,\d+$", "", line) for line in lines]
    return 2 * sum(separator in line for line in lines) > len(lines)


def write_csv(file: IO[str], rows: Iterable[Iterable[object]], separator: str = ",") -> None:
    """Write rows, the header among them, to an open file. Text never becomes a formula."""
    # Spreadsheets also split at ";" or a tab, by locale, so those need quotes as well.
    needs_quotes = re.compile(rf'["\r\n{re.escape(separator)}]|[,;\t]\s*[=+\-@]').search

    def cell(value: object) -> str:
        if value is None:
            return ""
        text = str(value) if isinstance(value, int | float) else guard(str(value))
        return '"' + text.replace('"', '""') + '"' if needs_quotes(text) else text

    file.writelines((separator.join(map(cell, row)) or '""') + "\n" for row in rows)


def write_table(path: PathLike, rows: Iterable[Iterable[object]], separator: str = ",") -> None:
    """Write rows to a file, all or nothing."""
    with writing_text(path) as file:
        write_csv(file, rows, separator)
