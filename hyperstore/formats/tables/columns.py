"""A table in memory, and its columns as ids, sets, numbers, flags and properties.

The row readers see only this class, so a file and a DataFrame (``convert.frames``) give one graph.
"""

from __future__ import annotations

import json
import math
import re
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, compress, islice, repeat
from typing import Any, NamedTuple, TypeAlias

from hyperstore.errors import FormatError, HyperstoreError
from hyperstore.formats.edge_ids import content_id
from hyperstore.formats.io import remarks
from hyperstore.formats.io.notes import note, plural, short, some
from hyperstore.formats.io.numerals import (
    decimal_mark,
    mark_shown,
    may_be_thousands,
    parse_fraction,
    parse_number,
)
from hyperstore.formats.io.text import in_doubt, saved
from hyperstore.formats.tables import cells
from hyperstore.formats.tables.cells import Formatted, Suspect, shown
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.formats.tables.doubts import about_separators, doubts, lookalikes, misleads
from hyperstore.formats.tables.vocabulary import (
    FLAGS,
    NUMBERED_SIDE,
    OF_NODES,
    SWITCHES,
    WEIGHTY,
    column_key,
)
from hyperstore.model import Id, Properties
from hyperstore.model.properties import NO_PROPERTIES, check_properties, check_weight

Row: TypeAlias = list[str]

TYPED = re.compile(r"(.+):\s*(json|float|int|text)", re.IGNORECASE | re.DOTALL)

_CURRENCY = re.compile(r"[$€£¥₹]|\b(?:USD|EUR|GBP|CHF)\b")


class Members(NamedTuple):
    """A column of sets. ``amounts`` has the rows whose cell gives its members' weights."""

    sets: list[tuple[Id, ...]]
    amounts: dict[int, Mapping[Id, float]]


class Table:
    """Trimmed text cells, column by column. ``rows`` holds each row's number in the file."""

    pair_ids: tuple[str, ...] = ("id", "edge", "edgeid")  # the names of an edge list's id column

    def __init__(self, place: str, names: Row, dialect: Dialect) -> None:
        self.place = place
        self.names = [cells.unguard(name.strip()) for name in names]
        self.keys = dialect.keys(self.names)
        self.columns: list[list[str]] = [[] for _ in names]
        self.rows = array("q")
        self.decimal = dialect.decimal or saved().decimal
        self.separator: str | None = None  # between the cells of delimited text
        self.member_separator = saved().member_separator  # only if the user named one
        self.sheet: str | None = None
        self.title = "assembly"  # the file's name, for a product that the table does not name
        self.indented: set[int] = set()  # the columns in which spaces set some cells in
        self.header_row = 0
        self.skipped = 0  # rows that could have been data
        self.known = dialect.known
        self.marked: set[int] = set()  # the columns that have a Suspect or a Formatted cell
        self._quoted: set[Id] = set()  # ids that were spelt out in a list
        self._separated = False  # whether a cell has shown what separates members

    def __len__(self) -> int:
        return len(self.rows)

    def error(self, message: str, index: int | None = None) -> HyperstoreError:
        """An error about the table, or about its row at ``index``."""
        row = "" if index is None else f", row {self.rows[index]}"
        return FormatError(f"{self.place}{row}: {message}")

    def note(self, message: str) -> None:
        note(f"{self.place}: {message}")

    def refuse(self, message: str, index: int | None = None) -> None:
        """Stop at what has two readings, unless the user has chosen the literal one."""
        if why := in_doubt(message):
            raise self.error(why, index)

    def remind(self, message: str) -> None:
        """Point out what is often a slip in a file, though not in data that a program made."""
        self.note(message)

    def repeated(self, what: str, ids: Sequence[Id | None]) -> None:
        """Check the ids of a table's rows. In a file they may repeat; the readers say so."""

    def default_ids(
        self, tails: list[tuple[Id, ...]], heads: list[tuple[Id, ...]], kinds: Sequence[str]
    ) -> list[Id]:
        """Ids for rows that have none. ``kinds`` is empty, or has each row's type."""
        return [
            content_id(t, h)
            if len(t) != 1 or len(h) != 1
            else (f"{t[0]} ({kind}) {h[0]}" if kind else f"{t[0]}>{h[0]}")
            for t, h, kind in zip(tails, heads, kinds or repeat(""), strict=False)
        ]

    def kept_beside_type(self, column: int) -> set[int]:
        """The column of types, if it is also a property under its own name."""
        return set()

    def where(self, indexes: Collection[int]) -> str:
        """Some rows, as the user numbers them."""
        return f"row{'s' * (len(indexes) > 1)} {some(map(self.label, indexes))}"

    def label(self, index: int) -> object:
        return self.rows[index]

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that the table has."""
        for key in map(column_key, names):
            if self.keys.count(key) > 1:
                raise self.error(f"two columns are named {key!r}. Rename or remove one.")
            if key in self.keys:
                return self.keys.index(key)
        return None

    def require(self, *names: str) -> int:
        found = self.find(*names)
        if found is None:
            raise self.error(f"there is no column {names[0]!r} among {some(self.names, 12)}.")
        return found

    def require_assigned(self, columns: Mapping[str, str]) -> None:
        """Refuse a table that lacks a column which the user has assigned."""
        for name, theirs in columns.items():
            if self.find(name) is None:
                raise self.error(f"there is no column {theirs!r} to use as {name!r}.")

    def ids(self, column: int) -> list[str]:
        """A column that names things, as it is shown. A missing or mangled cell is an error."""
        texts = self.complete(column)
        if column not in self.marked:
            return texts
        formatted = [(i, cell) for i, cell in enumerate(texts) if isinstance(cell, Formatted)]
        if lost := [i for i, cell in formatted if cell.shown is None]:
            cell = dict(formatted)[lost[0]]
            self.note(
                f"in column {self.names[column]!r}, {self.where(lost)}, took a number such as "
                f"{cell} for the id, not what its format {cell.code} shows. To keep every digit, "
                "format the column as text and type the ids again."
            )
        return list(map(shown, texts))

    def complete(self, column: int) -> list[str]:
        """A column in which a missing or mangled cell is an error."""
        for index, cell in enumerate(self.columns[column] if column in self.marked else ()):
            if isinstance(cell, Suspect):
                raise self.error(f"column {self.names[column]!r} {cell.why}", index)
        return self.columns[column]

    def _checked(self, column: int) -> list[str]:
        texts = self.ids(column)
        if not remarks.ERRORS.isdisjoint(texts):
            index = next(index for index, cell in enumerate(texts) if cell in remarks.ERRORS)
            what = f"column {self.names[column]!r} has the spreadsheet error {texts[index]}."
            raise self.error(f"{what} Correct the cell.", index)
        return texts

    def id_column(self, column: int, what: str = "node", *, blanks: bool = False) -> list[Any]:
        """One id for each row; with ``blanks``, None for an empty cell."""
        texts = self._checked(column)
        if not blanks and "" in texts:
            why = f"column {self.names[column]!r} is empty. Fill in the {what}."
            raise self.error(why, texts.index(""))

        def one(cell: str) -> Id | None:
            ids = cells.literal(cell) if cell[:1] == "[" else None
            if ids and len(ids) == 1:
                self._quoted.update(ids)
                return next(iter(ids))
            return cell or None

        return list(map(one, texts))

    def members(self, column: int | None, known: dict[Id, Id], *, single: bool = False) -> Members:
        """A set of ids for each row. ``known`` gathers the ids, so that each is in memory once.

        With ``single``, a cell is one id unless the user has named a separator.
        """
        if column is None:
            return Members([()] * len(self), {})
        if single and not self.member_separator:
            ids = self.id_column(column)
            alone = {id: (known.setdefault(id, id),) for id in dict.fromkeys(ids)}
            return Members(list(map(alone.__getitem__, ids)), {})
        return self._sets(column, self._checked(column), known)

    def _sets(self, column: int, texts: Sequence[str], known: dict[Id, Id]) -> Members:
        share, separator = known.setdefault, self.member_separator or ";"
        weighted: dict[str, Mapping[Id, float]] = {}
        twice: list[str] = []
        joined = "".join(texts)
        self._separated |= separator in joined
        if not self.member_separator and ("\n" in joined or "\r" in joined):
            texts = self._split_lines(column, texts)

        made: dict[str, tuple[Id, ...]] = dict.fromkeys(texts, ())
        ids: Iterable[Id] | None
        for cell in made:
            if cell in cells.NOTHING:
                continue
            if cell.startswith(cells.BRACKETS) and (ids := cells.literal(cell)) is not None:
                self._quoted.update(ids)
                if isinstance(ids, dict):
                    weighted[cell] = {id: check_weight(amount) for id, amount in ids.items()}
            elif separator in cell:
                ids = [*filter(None, map(str.strip, cell.split(separator)))]
            else:
                made[cell] = (share(cell, cell),)
                continue
            found = made[cell] = tuple(map(share, ids, ids))
            if len(set(found)) < len(found):
                twice.append(cell)
                made[cell] = tuple(dict.fromkeys(found))
        sets = list(map(made.__getitem__, texts))
        if twice:
            self.named_twice(twice[0], texts.index(twice[0]))
        rows = enumerate(texts if weighted else ())
        return Members(sets, {i: weighted[cell] for i, cell in rows if cell in weighted})

    def named_twice(self, cell: object, index: int) -> None:
        self.note(
            f"{short(str(cell))!r} in {self.where([index])} names a node twice, which counts once. "
            "Amounts go in the columns tail_weights and head_weights."
        )

    def _split_lines(self, column: int, texts: Sequence[str]) -> list[str]:
        """The cells with ``;`` between the members that stand on lines of their own."""
        found, changed = list(texts), []
        for index, cell in enumerate(texts):
            listed = cell.startswith(cells.BRACKETS) and cells.literal(cell) is not None
            if not listed and re.search(r"[^;\s][ \t]*[\r\n]\s*[^;\s]", cell):
                found[index] = re.sub(r",?[ \t]*[\r\n]+", ";", cell)
                changed.append(index)
        if changed:
            self.note(
                f"took each line of a cell for a member, in column {self.names[column]!r}, "
                f"{self.where(changed)}. If a name is only wrapped, pass member_separator=';'."
            )
        return found

    def report_doubts(self, names: Collection[Id], columns: Iterable[int], *, sets: bool) -> None:
        """Note the names, from these columns, that look like something else.

        One is refused if the other reading would connect the graph in another way.
        """
        if saved().literal:
            return
        found: dict[str, list[str]] = {}
        separated = self._separated or bool(self.member_separator)
        texts = [self.columns[column] for column in columns]
        refused = False
        for name, advice in doubts(names, sets=sets, separated=separated):
            if name in self._quoted or (self.member_separator and about_separators(advice)):
                continue
            if not refused and (refused := misleads(name, advice, names, separated=separated)):
                why = f"{short(name)!r} may not be one node's name. {advice}."
                self.refuse(why, _row_of(name, texts))
            else:
                found.setdefault(advice, []).append(name)
        for advice, (name, *others) in found.items():
            index = _row_of(name, texts)
            place = "" if index is None else f" in {self.where([index])}"
            more = f", like {plural(len(others), 'other')}" if others else ""
            self.note(f"took {short(name)!r} for one node{place}{more}. {advice}.")

    def report_lookalikes(
        self, names: Iterable[Id], joints: Collection[Id] = (), what: str = "node"
    ) -> None:
        """Note names that differ only as one name does when it is typed twice.

        Those among ``joints``, where the graph would fall apart, are refused.
        """
        pairs = [] if saved().literal else list(lookalikes(names))
        for one, other in pairs:
            if one in joints or other in joints:
                self.refuse(f"{one!r} and {other!r} may be one {what}. Spell it one way.")
        if spelt := [f"{one!r} and {other!r}" for one, other in pairs]:
            self.note(
                f"took these for different {what}s: {some(spelt, 3)}. Spell one {what} one way."
            )

    def refuse_cells(self, column: int, matters: Callable[[str], object], fix: str) -> None:
        """Stop at a cell that would change the graph if its column meant what its name suggests."""
        name, texts = self.names[column], self.columns[column]
        for cell in islice(filter(matters, filter(None, dict.fromkeys(texts))), 1):
            why = f"column {name!r} has {short(cell)!r}. {fix}, or name the column '{name}:text'."
            self.refuse(why, texts.index(cell))

    def check_switches(self) -> None:
        """Refuse rows that a column such as ``active`` or ``deleted`` switches off."""
        for column, key in enumerate(self.keys):
            if key in SWITCHES:
                off = {
                    cell
                    for cell in self.columns[column]
                    if FLAGS.get(cell.lower()) is SWITCHES[key]
                }
                self.refuse_cells(column, off.__contains__, "Remove the rows that do not count")

    def report_unused(self, used: Collection[int | None], more: Mapping[str, str] = {}) -> None:
        """Note the columns that could change an answer and are only kept as properties."""
        for column, key in enumerate(self.keys):
            advice = more.get(key, WEIGHTY.get(key))
            if NUMBERED_SIDE.fullmatch(key):
                advice = "put a side's members in one cell, as in a;b"
            elif re.match(r"weight[(\[]", key) and "weight" not in self.keys:
                advice = "name it 'weight' if it is one"
            if advice and column not in used and any(self.columns[column]):
                self.note(f"the column {self.names[column]!r} is only a property; {advice}.")

    def numbers(self, column: int | None, *, finite: bool = True) -> list[float | None]:
        """A column as numbers, with None for a blank cell or for no column at all."""
        if column is None:
            return [None] * len(self)
        texts = self.columns[column]
        values = self.parse_numbers(column, dict.fromkeys(texts), finite=finite)
        return list(map(values.get, texts))

    def parse_numbers(
        self, column: int, texts: Iterable[str], *, finite: bool = True, fractions: bool = False
    ) -> dict[str, float]:
        """The value of each text, which is a cell of ``column`` or a part of one."""
        digits = {text: text for text in texts if text}
        joined = " ".join(digits)
        if "%" in joined or len(set(_CURRENCY.findall(joined))) == 1:
            digits = {text: _CURRENCY.sub("", text).removesuffix("%").strip() for text in digits}
        mark = self.decimal or decimal_mark(digits.values())
        if mark is None:
            text = next(text for text in digits if "," in text or text.count(".") > 1)
            raise self.cell_error(
                column,
                text,
                "and the column does not show whether a comma marks decimals or thousands. "
                "Write its numbers in one way, or pass decimal= (--decimal) as ',' or '.'.",
            )
        if mark == "." and not self.decimal and "." in joined:
            self._check_thousands(column, digits)
        values = {}
        for text, bare in digits.items():
            value = parse_number(bare, mark)
            if value is None and fractions:
                value = parse_fraction(bare)
            if value is None or (finite and not math.isfinite(value)):
                kind = "a number" if value is None and bare.lower() != "nan" else "a finite number"
                raise self.cell_error(column, text, f"which is not {kind}. Correct it.")
            if len(bare) > 15 and abs(value) < math.inf and bare.lstrip("-").isdecimal():
                value = int(bare)  # a float would round it
            values[text] = value / 100 if text[-1] == "%" else value
        return values

    def _check_thousands(self, column: int, digits: Mapping[str, str]) -> None:
        """Refuse points that all stand before three digits, where they may group thousands."""
        if not all(may_be_thousands(bare) for bare in digits.values() if "." in bare):
            return
        pointed = [text for text in digits if "." in text]
        # Nobody pads 1.2 beside 950 to 1.200, and semicolons go with decimal commas.
        padded = len(pointed) < len(digits) and any(digits[t].endswith("0") for t in pointed)
        marks = {mark_shown(texts[:1000]) for texts in self.columns}
        beside_commas = "," in marks and self.separator != ","
        if padded or beside_commas or (self.separator == ";" and "." not in marks):
            bare = digits[pointed[0]]
            raise self.cell_error(
                column,
                pointed[0],
                f"which may be {bare.replace('.', '')} or {float(bare):g}. For the first, pass "
                "decimal=',' (--decimal ,), and for the second decimal='.' (--decimal .).",
            )

    def flags(self, column: int | None) -> list[bool]:
        """A column of yes and no. A blank cell, or no column at all, is no."""
        if column is None:
            return [False] * len(self)
        try:
            return [FLAGS[text.lower()] for text in self.columns[column]]
        except KeyError:
            text = next(text for text in self.columns[column] if text.lower() not in FLAGS)
            why = "which is neither true nor false. Write True or False."
            raise self.cell_error(column, text, why) from None

    def json(self, column: int, index: int) -> Any:
        text = self.columns[column][index]
        try:
            return json.loads(text.lower() if text.upper() in ("TRUE", "FALSE") else text)
        except (ValueError, RecursionError):
            what = f"column {self.names[column]!r} has {short(text)!r}, which is not JSON."
            raise self.error(f"{what} Put text in double quotes.", index) from None

    def properties(self, used: Collection[int | None]) -> list[Properties]:
        """Each row's properties, from the other columns. A blank cell is no property."""
        rest = [c for c in range(len(self.names)) if c not in used and self.is_filled(c)]
        if unnamed := [column + 1 for column in rest if self.is_nameless(column)]:
            self.note(f"left out the columns that have no name: {some(unnamed)}.")
        rest = [column for column in rest if not self.is_nameless(column)]
        if not rest:
            return [NO_PROPERTIES] * len(self)
        kinds = dict(map(self.property_of, rest))
        if len(kinds) < len(rest):
            names = [self.property_of(column)[0] for column in rest]
            twice = next(name for name in names if names.count(name) > 1)
            raise self.error(f"two columns are named {twice!r}. Rename or remove one.")
        if set(kinds.values()) == {"text"} and self.marked.isdisjoint(rest):
            return self._shared_properties(list(kinds), rest)
        rows: list[dict[str, Any]] = [{} for _ in range(len(self))]
        for column, (name, kind) in zip(rest, kinds.items(), strict=True):
            for index, value in self.property_values(column, kind):
                if name == cells.REST and kind == "json" and isinstance(value, dict):
                    rows[index].update(value)
                else:
                    rows[index][name] = value
        return list(map(check_properties, rows))

    def _shared_properties(self, names: list[str], columns: list[int]) -> list[Properties]:
        """Text properties, of which equal rows share one record."""

        @cache
        def record(*texts: str) -> Properties:
            return Properties(compress(zip(names, texts, strict=True), texts)) or NO_PROPERTIES

        return list(map(record, *(self.columns[column] for column in columns)))

    def is_nameless(self, column: int) -> bool:
        return not self.names[column]

    def is_filled(self, column: int) -> bool:
        return any(self.columns[column])

    def property_of(self, column: int) -> tuple[str, str]:
        """The name and the type of the property in a column."""
        typed = TYPED.fullmatch(self.names[column])
        name, kind = (typed[1], typed[2].lower()) if typed else (self.names[column], "text")
        return "name" if column_key(name) == "name" else name, kind

    def property_values(self, column: int, kind: str) -> Iterator[tuple[int, Any]]:
        """The filled cells of a column with their rows, as values of this type."""
        texts = self.columns[column]
        numbers = self.numbers(column, finite=False) if kind == "float" else []
        for index, cell in enumerate(texts):
            if cell and kind == "text":
                yield index, cell if type(cell) is str else _padded(cell)
            elif cell:
                yield index, numbers[index] if numbers else self.json(column, index)

    def cell_error(self, column: int, text: str, why: str) -> HyperstoreError:
        """An error about the first cell of a column that is, or holds, this text."""
        texts = self.columns[column]
        cell = text if text in texts else next(cell for cell in texts if text in cell)
        what = f"column {self.names[column]!r} has {short(text)!r}, {why}"
        return self.error(what, texts.index(cell))

    def drop(self, indexes: Collection[int], why: str) -> None:
        """Leave out some rows, and say so."""
        if indexes:
            first = " ".join(filter(None, (texts[min(indexes)] for texts in self.columns)))
            self.note(f"skipped {self.where(indexes)} as {why}: {short(first, 60)!r}.")
            self.skipped += len(indexes)
            gone = set(indexes)
            self._keep([index not in gone for index in range(len(self))])

    def _keep(self, kept: list[bool]) -> None:
        self.rows = array("q", compress(self.rows, kept))
        self.columns = [list(compress(texts, kept)) for texts in self.columns]

    def drop_totals(self, *required: int) -> None:
        """Leave out the rows of totals and of units. Data fills the ``required`` columns."""
        if len(self) > 1 and remarks.is_units([texts[0] for texts in self.columns], required):
            self.drop([0], "units")
        self.drop(remarks.totals(self.columns, required, self.known), "a total")
        if len(self) > 2 and (word := remarks.last_word(self.columns, required)):
            self.refuse(f"{word!r} may be a name. If the row is a total, remove it.", len(self) - 1)

    def drop_comments(self) -> None:
        """Leave out the full rows that are commented out."""
        used = [c for c, name in enumerate(self.names) if name or any(self.columns[c])]
        if len(used) < 2:
            return
        columns, of_nodes = [self.columns[c] for c in used], self.keys[used[0]] in OF_NODES
        comments, names, unclear = remarks.commented(columns, self.known, of_nodes)
        for index in unclear[:1]:
            name = short(columns[0][index])
            self.refuse(
                f"{name!r} may be a name, or begin a comment. Begin a comment with '## ', and "
                f"write a name as {cells.to_json([name])}.",
                index,
            )
        if names and not saved().literal:
            self.note(
                f"took {columns[0][names[0]]!r} for a name, in {self.where(names)}. To comment a "
                "row out, begin it with '## '."
            )
        self.drop(comments, "commented out")


def _row_of(name: str, columns: list[list[str]]) -> int | None:
    """The first row that has this member."""
    rows = enumerate(zip(*columns, strict=True))
    at = (i for i, row in rows if any(name in map(str.strip, cell.split(";")) for cell in row))
    anywhere = (i for texts in columns for i, cell in enumerate(texts) if name in cell)
    return next(chain(at, anywhere), None)


def _padded(cell: str) -> str:
    """A cell as a property: a code keeps its zeros, and a measure all its digits."""
    return shown(cell) if shown(cell).isdigit() else str(cell)
