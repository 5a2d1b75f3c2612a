"""Lists of checks: our own table, RAVEN's task lists, and the tables of experiments."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from hyperstore.biology.bounds import DEFAULT_BOUND
from hyperstore.checks.kinds import AnyCheck, Check, RateRange, Task, check_between
from hyperstore.errors import InvalidInput
from hyperstore.flux.lethal.cuts import CUTOFF
from hyperstore.formats.io.files import PathLike
from hyperstore.formats.io.notes import short, some
from hyperstore.formats.io.numerals import parse_number
from hyperstore.formats.io.text import Source
from hyperstore.formats.metabolic.equations import EquationParser
from hyperstore.formats.tables.cells import NOTHING
from hyperstore.formats.tables.columns import Table
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.formats.tables.rows import find_table
from hyperstore.formats.tables.vocabulary import FLAGS, column_key
from hyperstore.model import Id
from hyperstore.model.ids import near_ids
from hyperstore.questions.arguments.targets import Flux

T = TypeVar("T")

_NAME, _SOURCES, _TARGETS = ("name", "check"), ("sources", "source"), ("targets", "target")
_EXPECT = "expect", "expected"
_GENE = "gene", "genes", "gene id", "locus", "locus tag"
_ESSENTIAL = "essential", "essentiality"
_GROWTH = "growth", "grows", "viable"
_MEDIUM = "medium", "media", *_SOURCES
_NUTRIENT = "nutrient", "exchange", "compound", "substrate", "carbon source"
_REMARKS = "comment", "comments", "note", "notes", "description", "reference", "references"
_OWN = "without", "flux", "at_least", "at_most", "uptake", "cutoff"
_OF_TASKS = [
    *("ID", "DESCRIPTION", "SHOULD FAIL", "PRINT FLUX", "EXPLANATIONS", "CHANGED RXN"),
    *("IN", "OUT", "EQU"),
    *(f"{name} {bound}" for name in ("IN", "OUT", "EQU", "CHANGED") for bound in ("LB", "UB")),
]

_YES_NO = {word: flag for word, flag in FLAGS.items() if word}
_GROWS = _YES_NO | {"+": True, "-": False, "growth": True, "nogrowth": False}
_IS_ESSENTIAL = (
    _YES_NO
    | dict.fromkeys(("e", "es", "essential", "lethal", "inviable"), True)
    | dict.fromkeys(("ne", "nonessential", "notessential", "viable"), False)
)
_METHODS: dict[str, Flux] = {**_YES_NO, "surplus": "surplus", "": None}


class _Everything:
    def __contains__(self, cell: object) -> bool:
        return True


def read_checks(
    path: PathLike,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
) -> list[AnyCheck]:
    """The checks in a table, as text or Excel. Its columns tell which kind of list it is.

    Args:
        path: A table of checks (`name`, `sources`, `targets`, `expect`), RAVEN's metabolic tasks
            (`ID`, `IN`, `OUT`), growth on media (`medium` or `nutrient`, `growth`), or essential
            genes (`gene`, `essential`).
        encoding: For text that is not UTF-8 and has no byte-order mark.
        sheet: The sheet of a workbook, if several could be meant.
        decimal: The decimal mark, `"."` or `","`, if the numbers do not show it.

    Raises:
        FormatError: The list is malformed or empty. The message has the row.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "checks.csv")
        ...     _ = path.write_text("name,sources,targets,expect\\nbread,flour;water,loaf,yes")
        ...     read_checks(path)[0].sources
        {'flour': None, 'water': None}
    """
    source = Source(path, encoding)
    # A task list has its own rule for comments, so there no row is left out beforehand.
    dialect = Dialect(None, decimal, sheet)
    table = find_table(
        source, lambda keys: _kind(keys) == "tasks", replace(dialect, known=_Everything())
    ) or find_table(source, lambda keys: bool(_kind(keys)), dialect)
    if table is None:
        raise source.error(
            "there is no header row of a list of checks. Name the columns name, sources, targets "
            "and expect; or ID, IN and OUT for metabolic tasks; or medium and growth; or gene and "
            "essential."
        )
    kind = _kind(table.keys)
    found = _tasks(table) if kind == "tasks" else _own(table) if kind == "own" else _observed(table)
    if not found:
        raise table.error("there is no check below the header.")
    return found


def _kind(keys: list[str]) -> str | None:
    def has(*names: str) -> bool:
        return any(column_key(name) in keys for name in names)

    if has(*_TARGETS) and has(*_NAME, *_SOURCES, *_EXPECT):
        return "own"
    if has("id") and has("in", "out", "equ", "changed rxn"):
        return "tasks"
    if has(*_ESSENTIAL, *_GROWTH) and has(*_GENE, *_MEDIUM, *_NUTRIENT):
        return "observed"
    return None


@contextmanager
def _row(table: Table, index: int) -> Iterator[None]:
    try:
        yield
    except InvalidInput as error:
        raise table.error(str(error), index) from None


def _own(table: Table) -> list[AnyCheck]:
    _refuse_slips(table, [*_NAME, *_SOURCES, *_TARGETS, *_EXPECT, *_OWN])
    names = table.id_column(table.require(*_NAME), "check's name")
    least, most, cutoffs = (table.numbers(table.find(n)) for n in ("at_least", "at_most", "cutoff"))
    limited = [pair != (None, None) for pair in zip(least, most, strict=True)]
    column = table.find(*_EXPECT) if all(limited) else table.require(*_EXPECT)
    expected = _words(table, column, {**_YES_NO, "": None}, "yes or no")
    methods = _words(table, table.find("flux"), _METHODS, "yes, no or surplus")
    sources, uptake = (
        _supplies(table, table.find(*_SOURCES)),
        _supplies(table, table.find("uptake")),
    )
    targets, without = _lists(table, table.require(*_TARGETS)), _lists(table, table.find("without"))
    found: dict[str, AnyCheck] = {}
    for at, name in enumerate(map(str, names)):
        if name in found:
            raise table.error(f"an earlier check is also named {short(name)!r}. Rename one.", at)
        if expected[at] is None and not limited[at]:
            raise table.error("column 'expect' is empty. Write yes or no.", at)
        with _row(table, at):
            found[name] = Check(
                name,
                sources[at],
                targets[at],
                expected[at] is not False,
                without=without[at],
                flux=methods[at],
                at_least=least[at],
                at_most=most[at],
                uptake=uptake[at],
                cutoff=cutoffs[at],
            )
    return list(found.values())


def _observed(table: Table) -> list[AnyCheck]:
    """Growth on media, or without genes."""
    _refuse_slips(table, ["replaces", "uptake", "cutoff", "medium"], leave=[*_MEDIUM, *_GENE])
    if (column := table.find(*_ESSENTIAL)) is not None:
        grows = [not flag for flag in _words(table, column, _IS_ESSENTIAL, "yes or no")]
    else:
        grows = _words(table, table.require(*_GROWTH), _GROWS, "yes or no")
    subjects = [table.find(*names) for names in (_GENE, _NUTRIENT, _MEDIUM)]
    subject = next(column for column in subjects if column is not None)
    genes, nutrients, media = (
        _lists(table, subjects[0]),
        *(_supplies(table, c) for c in subjects[1:]),
    )
    replaced, rates = _lists(table, table.find("replaces")), table.numbers(table.find("uptake"))
    names, cutoffs = _texts(table, table.find(*_NAME)), table.numbers(table.find("cutoff"))
    if subjects[1] is not None and subjects[2] is None and not any(replaced):
        table.note(
            "each nutrient is added to the model's own medium. To take another out, such as its "
            "glucose, name that in a column 'replaces'."
        )
    found: list[AnyCheck] = []
    for at, text in enumerate(_texts(table, subject)):
        if not text:
            raise table.error(f"column {table.names[subject]!r} is empty. Fill it in.", at)
        rate, cutoff = rates[at], cutoffs[at]
        uptake: dict[Id, float | None] = dict.fromkeys(replaced[at], 0)
        for id, own in (nutrients[at] or {}).items():  # an uptake is often an exchange's bound
            uptake[id] = own if own is not None or rate is None else abs(rate)
        with _row(table, at):
            check = Check(
                text if genes[at] else names[at] or text,
                media[at],
                expect=grows[at],
                without=genes[at],
                flux=True,
                uptake=uptake or None,
                cutoff=CUTOFF if genes[at] and cutoff is None else cutoff,
                experiment="essentiality" if genes[at] else "growth",
            )
        if genes[at] and names[at] not in ("", text):
            check = replace(check, name=f"{text} ({names[at]})")
        found.append(check)
    return _numbered(found)


def _tasks(table: Table) -> list[AnyCheck]:
    _refuse_slips(table, _OF_TASKS)
    ids, texts = _texts(table, table.require("ID")), _texts(table, table.find("DESCRIPTION"))
    fails = _texts(table, table.find("SHOULD FAIL"))
    # A list may have lost RAVEN's first column, or have it in another place.
    marks = [cells for at, cells in enumerate(table.columns) if not (at and table.keys[at])]
    remarks = [
        bool(row[0] and not table.keys[0]) or any(cell.startswith("#") for cell in row)
        for row in zip(*marks, strict=True)
    ]
    rows = [at for at, remark in enumerate(remarks) if not remark]
    if doubtful := [at for at in rows if fails[at] and FLAGS.get(fails[at].lower()) is False]:
        table.note(
            f"took {fails[doubtful[0]]!r} under SHOULD FAIL, in {table.where(doubtful)}, to mean "
            "that the task should fail, as RAVEN does. Otherwise leave the cell empty."
        )
    for column in table.columns:  # a comment's cells are neither numbers nor mistakes
        column[:] = ["" if remark else cell for remark, cell in zip(remarks, column, strict=True)]
    parts = [_entries(table, name) for name in ("IN", "OUT", "EQU", "CHANGED RXN")]
    starts = [at for at in rows if ids[at]]
    for at in rows:
        if not ids[at] and (
            fails[at] or (any(p[at] for p in parts) and at < min(starts, default=at + 1))
        ):
            raise table.error("this row begins a task, but has no ID. Give it one.", at)
    found: list[AnyCheck] = []
    for start, end in zip(starts, [*starts[1:], len(table)], strict=False):
        lists: list[dict[str, RateRange]] = [{}, {}, {}, {}]
        for at in range(start, end):
            for kept, part in zip(lists, parts, strict=True):
                for entry in part[at]:
                    key = str(at) if part is parts[2] else entry.text.casefold()
                    if kept.setdefault(key, entry)[1:] != entry[1:]:
                        raise table.error(
                            f"the task has other bounds for {entry.text!r} above.", at
                        )
        if not any(lists):
            raise table.error(f"the task {ids[start]!r} has nothing under IN, OUT or EQU.", start)
        inputs, outputs, equations, changed = (list(kept.values()) for kept in lists)
        name = f"{ids[start]}: {texts[start]}" if texts[start] else ids[start]
        found.append(Task(name, inputs, outputs, equations, changed, not fails[start]))
    return _numbered(found)


def _entries(table: Table, name: str) -> list[list[RateRange]]:
    """For each row, what one column lists, with the bounds beside it."""
    stem = name.split()[0]
    texts = _texts(table, table.find(name))
    lowers, uppers = (table.numbers(table.find(f"{stem} {b}"), finite=False) for b in ("LB", "UB"))
    reader = EquationParser(table.place, table.decimal, "row")
    found = []
    for at, (text, lower, upper) in enumerate(zip(texts, lowers, uppers, strict=True)):
        with _row(table, at):
            items, least = [part.strip() for part in text.split(";") if part.strip()], 0.0
            if name == "EQU" and text:
                reaction = reader.parse(text, table.rows[at])
                if reaction.upper == 0:
                    raise InvalidInput(f"{short(text)!r} runs leftwards. Write it with => or <=>.")
                items, least = [text], -DEFAULT_BOUND if reaction.reversible else 0
            elif stem == "CHANGED" and text and (lower is None or upper is None):
                raise InvalidInput(f"{short(text)!r} needs both CHANGED LB and CHANGED UB.")
            bounds = least if lower is None else lower, DEFAULT_BOUND if upper is None else upper
            found.append([check_between((item, *bounds)) for item in items])
    reader.report()
    return found


def _numbered(checks: list[AnyCheck]) -> list[AnyCheck]:
    """The checks, with a number after each name that was there before."""
    taken, seen, found = {check.name for check in checks}, Counter[str](), []
    for check in checks:
        seen[name := check.name] += 1
        if seen[name] > 1:
            while f"{name} ({seen[name]})" in taken:
                seen[name] += 1
            check = replace(check, name=f"{name} ({seen[name]})")
        found.append(check)
    return found


def _refuse_slips(table: Table, names: list[str], leave: list[str] | None = None) -> None:
    """A misspelt column would change what is checked, so it is no remark."""
    known = {column_key(name): name for name in names}
    harmless = set(map(column_key, (*_REMARKS, *(leave or ()))))
    unused = []
    for key, name, cells in zip(table.keys, table.names, table.columns, strict=True):
        if key and key not in known and key not in harmless and any(cells):
            for near in near_ids(key, [k for k in known if k not in table.keys], 1):
                if abs(len(str(near)) - len(key)) < 3 and leave is None:
                    raise table.error(
                        f"there is a column {name!r}. Did you mean {known[str(near)]!r}?"
                    )
            unused.append(name)
    if unused and leave is None:
        table.note(f"these columns take no part in the checks: {some(unused)}.")


def _texts(table: Table, column: int | None) -> list[str]:
    """A column in which a row may end early, as RAVEN's do."""
    if column is None:
        return [""] * len(table)
    table.columns[column] = [cell or "" for cell in table.columns[column]]
    return list(table.ids(column))


def _words(table: Table, column: int | None, meanings: Mapping[str, T], choices: str) -> list[T]:
    found = []
    for at, text in enumerate(_texts(table, column)):
        word = text.lower() if text.lower() in meanings else column_key(text) or text
        if word not in meanings:
            assert column is not None
            what = f"has {short(text)!r}" if text else "is empty"
            raise table.error(f"column {table.names[column]!r} {what}. Write {choices}.", at)
        found.append(meanings[word])
    return found


def _lists(table: Table, column: int | None) -> list[tuple[Id, ...]]:
    _texts(table, column)
    return table.members(column, {}).sets


def _supplies(table: Table, column: int | None) -> list[dict[Id, float | None] | None]:
    """Sources such as ``glc=10; o2``. A blank cell gives None, and the word None gives none."""
    found: list[dict[Id, float | None] | None] = []
    texts, members = _texts(table, column), table.members(column, {})
    for at, (text, ids) in enumerate(zip(texts, members.sets, strict=True)):
        rates: dict[Id, float | None] = {}
        for id in () if text in NOTHING else ids:
            name, _, digits = str(id).rpartition("=")
            rate = parse_number(digits, table.decimal or ("," if "," in digits else "."))
            if name and rate is not None:
                rates[name.strip()] = rate
            else:
                rates[id] = members.amounts.get(at, {}).get(id)
        found.append(rates if text else None)
    return found
