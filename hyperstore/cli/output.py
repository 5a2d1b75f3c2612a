"""Results on standard output, as tables, JSON or CSV; notes on standard error."""

from __future__ import annotations

import io
import json
import os
import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice, repeat
from operator import itemgetter
from typing import Annotated, Any

import typer

from hyperstore.declarations.wording import left_out_of, rate_text, to_text
from hyperstore.model import Id, sort_ids
from hyperstore.terminal import printable

_option = partial(typer.Option, rich_help_panel="Output")

_MOST_WRAPPED_ROWS = 500  # rich lays out about a thousand rows a second
_SETS_AT_ONCE = 1000  # for each write; standard output may be unbuffered

_left_out: ContextVar[dict[str, None] | None] = ContextVar("left_out", default=None)


@dataclass(frozen=True)
class Output:
    """The ``--json`` and ``--csv`` flags."""

    json: Annotated[bool, _option("--json", help="Print JSON.")] = False
    csv: Annotated[bool, _option("--csv", help="Print CSV.")] = False

    def __post_init__(self) -> None:
        if self.json and self.csv:
            raise typer.BadParameter("Choose one of --json and --csv.")

    @property
    def for_people(self) -> bool:
        """Whether the result is a table to read, not JSON or CSV."""
        return not (self.json or self.csv)

    def tell(self, text: str) -> None:
        """Print a line of the result. Beside CSV it is a note."""
        (say if self.for_people else note)(text)

    def rate(self, value: float | None) -> float | str | None:
        """The cell for a rate, which people get to six digits."""
        return rate_text(value) if value is not None and self.for_people else value

    def name(self, id: Id, names: Mapping[Id, str]) -> str | None:
        """The cell beside an id. People are spared a name that only repeats it."""
        return None if self.for_people and names.get(id) == str(id) else names.get(id)

    def show(
        self,
        data: Any,
        columns: Sequence[str],
        rows: Iterable[Sequence[Any]],
        title: str | None = None,
    ) -> None:
        """Print ``data`` as JSON, or else the rows."""
        if self.json:
            print_json(data)
        elif self.csv:
            print_csv(columns, rows)
        else:
            if title:
                say(title)
            print_table(columns, rows)

    def record(self, facts: Mapping[str, Any]) -> None:
        """Print one object, or a table of one row."""
        self.show(facts, list(facts), [list(facts.values())])


@contextmanager
def collecting() -> Iterator[None]:
    """Enclose one command, whose JSON then tells what `left_out` was told."""
    token = _left_out.set({})
    try:
        yield
    finally:
        _left_out.reset(token)


def left_out(properties: Mapping[str, Any], tell: bool = False) -> None:
    """Have the command's JSON list the parts of its file that a graph lacks.

    Args:
        properties: The graph's own, in which its reader listed them as ``left_out``.
        tell: Also say so on standard error, as the reader did when it read the file.
    """
    if parts := left_out_of(properties):
        if (known := _left_out.get()) is not None:
            known.update(dict.fromkeys(parts))
        if tell:
            note(f"Left out when the graph was read: {'; '.join(parts)}.")


def say_rest(count: int) -> None:
    """Follow a table that leaves out this many rows, if any."""
    if count > 0:
        say(f"... and {count:,} more, which --csv and --json list.")


def say(text: str = "") -> None:
    """Print one line of a result."""
    print(printable(text))


def note(*parts: str, separator: str = " ") -> None:
    """Tell the user something that is not part of the result."""
    sys.stdout.flush()  # keeps the order where both go to one place
    print(separator.join(map(printable, parts)), file=sys.stderr, flush=True)


def print_json(data: Any) -> None:
    """Print one line of JSON. An object also lists what the graph's reader left out."""
    if isinstance(data, dict) and (parts := _left_out.get()):
        data = {**data, "left_out": list(parts)}
    print(to_text(data))


def print_csv(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a header and rows as they come. Text never becomes a spreadsheet's formula."""
    from hyperstore.formats.tables.rows import write_csv

    field = _csv_field()
    write_csv(sys.stdout, (map(field, row) for row in chain([columns], rows)))


def print_sets_csv(
    sets: Iterable[Collection[Id]],
    names: Mapping[Id, str],
    member: str = "source",
    values: tuple[str, Iterable[float]] | None = None,
) -> None:
    """Print one row for each member of each set, as the sets come.

    Each member's cells are quoted once, however many sets hold it.

    Args:
        sets: The sets.
        names: The name of every member.
        member: The heading of the members' column.
        values: The heading of a column after ``size``, and each set's number in it.
    """
    from hyperstore.formats.tables.rows import write_csv

    field = _csv_field()

    def cells(id: Id) -> str:
        line = io.StringIO()
        write_csv(line, [[field(id), field(names[id])]])
        return line.getvalue()

    ending = {id: cells(id) for id in names}.__getitem__
    extras = (f"{value}," for value in values[1]) if values else repeat("")
    print_csv(["set", "size", *([values[0]] if values else []), member, "name"], [])
    rows = (
        (start := f"{number},{len(ids)},{extra}") + (start.join(map(ending, ids)) or ",\n")
        for number, (ids, extra) in enumerate(zip(map(sort_ids, sets), extras, strict=False), 1)
    )
    while text := "".join(islice(rows, _SETS_AT_ONCE)):
        sys.stdout.write(text)


def _csv_field() -> Callable[[Any], Any]:
    terminal = sys.stdout.isatty()

    def field(value: Any) -> Any:
        if type(value) in (int, float):
            return value
        return printable(_text(value)) if terminal else _text(value)

    return field


def _text(value: Any) -> str:
    if type(value) is str:
        return value
    if value is None:
        return ""
    if isinstance(value, bool | list | tuple | dict):
        return json.dumps(value, ensure_ascii=False, default=str)
    return str(value)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print aligned columns, leaving out those that are empty. No text is ever cut."""
    if not (body := list(rows)):
        return
    table = [
        list(map(printable, [heading, *map(_text, map(itemgetter(at), body))]))
        for at, heading in enumerate(columns)
    ]
    table = [column for column in table if any(column[1:])] or table
    widths = [max(map(_width, column)) for column in table]
    if sys.stdout.isatty() and len(body) <= _MOST_WRAPPED_ROWS:
        import shutil

        if sum(widths) + 2 * len(widths) - 2 > shutil.get_terminal_size().columns:
            _print_wrapped(*zip(*table, strict=True))
            return
    lines = ["  ".join(row).rstrip() for row in zip(*map(_padded, table, widths), strict=True)]
    if sys.stdout.isatty() and "NO_COLOR" not in os.environ:
        typer.secho(lines.pop(0), bold=True)
    print("\n".join(lines))


def _padded(column: list[str], width: int) -> list[str]:
    return [cell + " " * (width - _width(cell)) for cell in column]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _print_wrapped(headings: Sequence[str], *rows: Sequence[str]) -> None:
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    columns = (Column(Text(heading), overflow="fold") for heading in headings)
    table = Table(*columns, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*map(Text, row))
    Console().print(table)
