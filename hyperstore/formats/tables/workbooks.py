"""Excel workbooks as rows of text, and rows as a workbook in which text stays text."""

from __future__ import annotations

import datetime
import io
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any

from hyperstore.errors import FormatError, HyperstoreError
from hyperstore.formats.io.files import PathLike, replacing
from hyperstore.formats.io.markup import check_prolog
from hyperstore.formats.io.notes import note, some
from hyperstore.formats.io.text import Source, as_typed
from hyperstore.formats.tables.cells import Formatted, Spanning, Suspect
from hyperstore.formats.tables.columns import Row, Table
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.formats.tables.number_formats import as_shown
from hyperstore.formats.tables.scanning import (
    MAX_EMPTY_CELLS,
    IsHeader,
    below_header,
    find_header,
    too_sparse,
)

MAX_ROWS, MAX_COLUMNS, MAX_CELL = 1_048_576, 16_384, 32_767  # Excel's own limits

# openpyxl's streaming reader reports neither.
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?row(?=[^>]*\shidden=["'][1t])[^>]*?\sr=["'](\d+)""")


class Workbook:
    """The sheets of an .xlsx file. Formulas are never run; their saved values are read."""

    def __init__(self, source: Source) -> None:
        import zipfile

        self.source = source
        self._merged: dict[str, list[bytes]] = {}
        self._hidden: dict[str, list[bytes]] = {}
        with self._guarded(), zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            self._has_formulas = False
            self._most_cells = MAX_EMPTY_CELLS + sum(m.file_size for m in archive.infolist())
            for name in archive.namelist():
                part = archive.read(name)
                check_prolog(source, part, required=False)
                self._has_formulas |= b"</f>" in part
                self._merged[name] = _MERGED.findall(part)
                self._hidden[name] = _HIDDEN.findall(part) if b"hidden=" in part else []
        self._book, self._parts = self._open(values=True)
        self.names: list[str] = [sheet.title for sheet in self._book.worksheets]

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")  # about styles
                yield
        except (HyperstoreError, MemoryError):
            raise
        except Exception as error:  # openpyxl has no error type of its own
            raise self.source.error(
                f"this is not a readable Excel workbook ({error}). Save it again as .xlsx or .csv."
            ) from None

    def _open(self, *, values: bool) -> tuple[Any, dict[str, str]]:
        """The workbook, and for each of its sheets the part of the archive that holds it."""
        from openpyxl.reader.excel import ExcelReader

        with self._guarded():
            file = io.BytesIO(self.source.data)
            reader = ExcelReader(file, read_only=True, data_only=values, keep_links=False)
            reader.read()
            return reader.wb, {s.name: link.target for s, link in reader.parser.find_sheets()}

    def rows(self, name: str, header_row: int = 0) -> Iterator[Row]:
        """A sheet's rows. Below the header, a merged cell holds for each of its rows."""
        from openpyxl.utils import range_boundaries

        starting: dict[int, list[tuple[int, int, bool]]] = {}
        with self._guarded():
            for span in self._merged.get(self._parts[name], ()):
                left, top, right, bottom = range_boundaries(span.decode())
                if top > header_row:
                    starting.setdefault(top, []).append((left - 1, bottom, right > left))
        held: dict[int, tuple[str, int]] = {}  # for a column: the value, and its last row
        for number, row in enumerate(self._cells(name), 1):
            held = {column: kept for column, kept in held.items() if kept[1] >= number}
            for column, (value, _) in held.items() if any(row) else ():
                row += [""] * (column + 1 - len(row))
                row[column] = value
            for column, bottom, wide in starting.get(number, ()):
                if column < len(row):
                    held[column] = row[column], bottom
                    if wide and type(row[column]) is str:
                        row[column] = Spanning(row[column].strip())
            yield row

    def _cells(self, name: str) -> Iterator[Row]:
        books = [self._book, self._open(values=False)[0]] if self._has_formulas else [self._book]
        for book in books:
            book[name].reset_dimensions()  # the recorded size is often wrong
        rows = zip(*(book[name].iter_rows() for book in books), strict=False)
        seen = spanned = 0
        while True:
            with self._guarded():
                chunk = [
                    [_text(*cells) for cells in zip(*row, strict=False)]
                    for row in islice(rows, 100)
                ]
            if not chunk:
                return
            if (seen := seen + len(chunk)) > MAX_ROWS:
                raise self.source.error(f"sheet {name!r} has more rows than Excel allows.")
            if (spanned := spanned + sum(map(len, chunk))) > self._most_cells:
                raise too_sparse(f"{self.source.path}, sheet {name!r}")
            yield from chunk

    def _chosen(self, dialect: Dialect) -> list[str]:
        if dialect.sheet is None:
            return self.names
        wanted = str(dialect.sheet).strip().casefold()
        found = [name for name in self.names if name.strip().casefold() == wanted]
        if not found:
            raise self.source.error(
                f"there is no sheet {dialect.sheet!r}. Choose from {some(self.names, 20)}."
            )
        return found

    def _one(self, names: list[str]) -> str:
        if len(names) > 1:
            raise self.source.error(
                f"the sheets {some(names, 20)} could each be meant. Choose one with sheet= "
                "(--sheet)."
            )
        return names[0]

    def table(
        self, is_header: IsHeader, dialect: Dialect, unlikely: Collection[str] = ()
    ) -> Table | None:
        """The table of the one sheet that has such a header; ``unlikely`` sheets give way."""
        headers = {
            name: header
            for name in self._chosen(dialect)
            if (header := find_header(self._cells(name), is_header, dialect))
        }
        if not headers:
            return None
        name = self._one([name for name in headers if name not in unlikely] or list(headers))
        place, number = f"{self.source.path}, sheet {name!r}", headers[name].number
        table = below_header(place, self.rows(name, number), number, dialect, sheet=True)
        table.sheet, table.title = name, self.source.stem
        hidden = set(map(int, self._hidden.get(self._parts[name], ())))
        if rows := [index for index, row in enumerate(table.rows) if row in hidden]:
            table.note(f"read the hidden or filtered {table.where(rows)} too.")
        return table

    def filled(self, dialect: Dialect) -> list[str]:
        return [name for name in self._chosen(dialect) if any(map(any, self._cells(name)))]

    def only_sheet(self, dialect: Dialect) -> Iterator[Row]:
        names = self.filled(dialect)
        return self.rows(self._one(names)) if names else iter(())

    def report_unread(self, read: Iterable[str | None]) -> None:
        done = set(read)
        if others := [name for name in self.filled(Dialect()) if name not in done]:
            note(f"{self.source.path}: these sheets were not read: {some(others)}.")


def _text(cell: Any, written: Any = None) -> str:
    value = cell.value
    if value is None:
        if written is not None and written.data_type == "f" and cell.data_type == "n":
            why = "has a formula with no saved value. Open the file in Excel and save it."
            return Suspect("#FORMULA", why)
        return ""
    if cell.data_type == "e":
        return Suspect(value, f"has the error {value}. Correct the cell.")
    if isinstance(value, str):
        return as_typed(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return _number(value, cell.number_format)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return Suspect(
        str(value),
        f"has the date {value}; Excel turns names such as SEPT2 into dates. Format the column "
        "as text and type the name again.",
    )


def _number(value: float, format: str | None) -> str:
    if abs(value) >= 1e15:
        why = f"has the number {value!r}, of which Excel keeps only 15 digits."
        return Suspect(repr(value), f"{why} Format the column as text and type it again.")
    text = str(int(value)) if value % 1 == 0 else repr(value)
    shown = as_shown(text, format or "General")
    if shown == text:
        return text
    cell = Formatted(text)
    cell.shown, cell.code = shown, format or "General"
    return cell


def write_workbook(path: PathLike, sheets: Mapping[str, Iterable[Iterable[object]]]) -> None:
    """Write one sheet for each name, all or nothing. The first row of each is its header."""
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    # Checked in full first: openpyxl leaves scratch files behind when it is stopped half way.
    checked = {name: _checked(path, name, rows) for name, rows in sheets.items()}

    def cell(sheet: Any, value: object) -> object:
        if isinstance(value, int | float) and not isinstance(value, bool):
            if abs(value) < 1e15 and float(f"{value:.15g}") == value and repr(value) != "-0.0":
                return value
            value = repr(value)  # more digits than Excel keeps
        if not isinstance(value, str) or value[:1] not in tuple("=+-@#"):
            return value
        text = WriteOnlyCell(sheet, value)
        text.data_type, text.quotePrefix = "s", True  # also after the cell is edited
        return text

    with replacing(path) as file:
        book = openpyxl.Workbook(write_only=True)
        for name, rows in checked.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            for index, cells in enumerate(zip(*rows[:200], strict=False), 1):
                width = min(60, 2 + max(len(str(value or "")) for value in cells))
                sheet.column_dimensions[openpyxl.utils.get_column_letter(index)].width = width
            for row in rows:
                sheet.append([cell(sheet, value) for value in row])
        content = io.BytesIO()
        book.save(content)
        file.write(content.getbuffer())


def _checked(path: PathLike, name: str, rows: Iterable[Iterable[object]]) -> list[list[object]]:
    found = [list(row) for row in islice(rows, MAX_ROWS + 1)]
    if len(found) > MAX_ROWS or any(len(row) > MAX_COLUMNS for row in found):
        problem = f"more than {MAX_ROWS:,} rows or {MAX_COLUMNS:,} columns"
    elif any(isinstance(cell, str) and len(cell) > MAX_CELL for row in found for cell in row):
        problem = f"a cell of more than {MAX_CELL:,} characters"
    else:
        return found
    raise FormatError(
        f"{path} cannot be written: sheet {name!r} would have {problem}, which Excel cannot "
        "hold. Write .hif.json or .csv instead."
    )
