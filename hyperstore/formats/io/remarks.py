"""Rows that are not data: comments, rules and totals."""

from __future__ import annotations

import math
import re
from collections.abc import Container, Sequence
from itertools import chain, repeat
from operator import itemgetter
from typing import NamedTuple

from hyperstore.formats.io.numerals import either_number

ERRORS = frozenset(
    {"#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#FORMULA"}
    | {"#NV", "#BEZUG!", "#WERT!", "#VALEUR!", "#NOM?", "#N/D", "#¡REF!", "#¡VALOR!"}
)
MARKS = ("#", "//", "%", "/*", "--", ";", "!", "<!--")

_OPEN = re.compile(r"(?:#+|//+|%+|--+|;+|!+)(?:\s|$)|/\*|<!--")
_TIGHT = ("#", "//", "%")  # with no space after them, these also begin names
_SIZE = re.compile(r"#\d[\w./-]*(?: [^\s,;]+){0,3}")  # "#4 screw"
_SHARE = re.compile(r"% ?[^\W\d_]{3,}(?: [^\s,;]+){0,2}")  # "% solids"
_MAYBE_NAME = re.compile(r"(?:#|//|%)[^\s#/%]|% \S|# (?:of |\d+ [^\W\d])")
_TALLY = re.compile(r"# [^\s,;]+(?: [^\s,;]+){0,2}")  # "# cells", or a row that is commented out
_STROKES = "-=_:+\u2500\u2014"
_RULE = re.compile(f"[{_STROKES}]{{3,}}|:-+:?|-+:")
_WORDS = (
    r"(?:grand|sub|overall|running)?[ -]?(?:totals?|sums?)|average|mean|avg|count|\u03a3|\u2211"
    r"|(?:gesamt|zwischen|end)?summe|gesamt(?:ergebnis)?|insgesamt|ergebnis|(?:sous-)?totaux"
    r"|sous-total|somme|totale|(?:eind|sub)?totaal|totalt|totales|i alt|suma|summa|soma|somma|razem"
    r"|celkem|yhteensä|összesen|toplam|итого|всего|сумма|合计|合計|总计|總計|総計|小计|小計|합계"
)
_TOTAL = re.compile(rf"(?:.+ )??(?:{_WORDS})(?:[:.]| .*|\(.*)?", re.IGNORECASE)
_PLAINLY_TOTAL = re.compile(r"(?:grand )?totals?:?|summe:?|gesamt:?", re.IGNORECASE)
_ONLY_TOTAL = re.compile(rf"(?:{_WORDS}) ?[:.]?(?: ?\(.*\))?", re.IGNORECASE)


def is_comment(text: str) -> bool:
    """Whether a line that cannot be data is a comment."""
    return text not in ERRORS and (text.startswith(_TIGHT) or bool(_OPEN.match(text)))


def is_open_comment(text: str) -> bool:
    """Whether text is a comment whatever else it could be: a space follows its mark."""
    return bool(_OPEN.match(text))


def may_be_name(text: str) -> bool:
    """Whether text that begins like a comment begins as names do, too.

    >>> [may_be_name(text) for text in ("#tag", "% fat", "# of cells", "# old", "// old")]
    [True, True, True, False, False]
    """
    return bool(_MAYBE_NAME.match(text))


def is_size(text: str) -> bool:
    """Whether this is a name such as ``#4 screw`` or ``#10-32``."""
    return bool(_SIZE.fullmatch(text))


def is_phrase(text: str) -> bool:
    """Whether this is a name of several words that begins with a mark, such as ``% solids``."""
    return " " in text and (is_size(text) or bool(_SHARE.fullmatch(text)))


def is_rule(row: Sequence[str]) -> bool:
    """Whether a row is a drawn line, as under the header of a Markdown table."""
    return all(_RULE.fullmatch(cell) for cell in row if cell)


def crosses_rule(column: Sequence[str]) -> bool:
    """Whether some cell of a column that has no blank may be part of a drawn line."""
    initials = set(map(itemgetter(0), column))
    return not initials.isdisjoint(_STROKES) and any(map(_RULE.fullmatch, column))


def is_units(row: Sequence[str], required: Sequence[int]) -> bool:
    """Whether the row under the header names no data, but units such as kg or (-)."""
    blank = not any(row[column].strip("-") for column in (0, *required)) and not all(
        row[c] for c in required
    )
    return blank and all(len(cell) < 13 and _number(cell) is None for cell in row)


class Marked(NamedTuple):
    """The full rows that begin like comments, by what they are."""

    comments: list[int]
    names: list[int]  # those that nothing but their own spelling shows to be names
    unclear: list[int]


def commented(columns: Sequence[Sequence[str]], known: Container[object], of_nodes: bool) -> Marked:
    """Sort the rows whose first cell begins with a comment's mark.

    The cell is a name if it is in use: it is a node elsewhere or among ``known``, or every row
    starts that way. So is one such as ``#4 screw`` or ``% solids``, unless it is like the other
    cells once its mark is gone. Where the first column is one ``of_nodes``, ``# cells`` is surely
    a comment only if it is like them so.
    """
    first, *others = columns
    found = Marked([], [], [])
    if not any(map(str.startswith, first, repeat(MARKS))):
        return found
    marked = [i for i, cell in enumerate(first) if cell.startswith(MARKS) and is_comment(cell)]
    usual = len(marked) == len(first) > 1
    used = {member.strip() for cell in set(chain(*others)) for member in cell.split(";")} - {""}
    shapes = {re.sub(r"\d+", "0", cell) for cell in set(first)}
    for index in marked:
        cell = first[index]
        # An edge with no id of its own is named after its members.
        named = cell in used or re.split("[;+>]| \\(", cell)[0] in used
        if cell in known or (named and may_be_name(cell)):
            continue
        lead = cell.partition(";")[0].strip()
        bare = lead.lstrip("#%/ ")
        alike = bare in used or bare in known or re.sub(r"\d+", "0", bare) in shapes
        if not may_be_name(cell):
            unclear = named or (of_nodes and not alike and _TALLY.fullmatch(lead))
            (found.unclear if unclear else found.comments).append(index)
        elif not usual:
            spelt_as_name = not alike and (is_size(lead) or _SHARE.fullmatch(lead))
            (found.names if spelt_as_name else found.unclear).append(index)
    return found


def totals(
    columns: Sequence[Sequence[str]], required: Sequence[int], known: Container[object] = ()
) -> list[int]:
    """The rows that sum others up.

    Such a row begins with a word such as Total that names nothing elsewhere, and either leaves one
    of the ``required`` columns blank or is the last and holds a column's sum.
    """
    size = len(columns[0])
    lacking = {
        index
        for column in required
        if not all(columns[column])
        for index, cell in enumerate(columns[column])
        if not cell
    }
    labels = {}
    for index in sorted(lacking | {size - 1}) if size > 1 else ():
        label = next((column[index] for column in columns if column[index]), "")
        if label in known:
            continue
        if index in lacking:
            alone = sum(bool(columns[column][index]) for column in required) == 0
            numbered = any(_number(column[index]) is not None for column in columns)
            if (_TOTAL if alone or numbered else _ONLY_TOTAL).fullmatch(label):
                labels[index] = label
        elif _TOTAL.fullmatch(label) and _sums_up(columns, required, labels, label):
            labels[index] = label
    wanted = set(labels.values())
    names = {
        member
        for column in (required if labels else ())
        for index, cell in enumerate(columns[column])
        if index not in labels
        for member in map(str.strip, cell.split(";"))
        if member in wanted
    }
    return [index for index, label in labels.items() if label not in names]


def may_be_total(text: str) -> bool:
    """Whether text has a word such as Total among others, as a name may too: ``Total station``."""
    return bool(_TOTAL.fullmatch(text)) and not _ONLY_TOTAL.fullmatch(text)


def last_word(columns: Sequence[Sequence[str]], required: Sequence[int]) -> str | None:
    """The word Total, if a last row that passes for data has it beside a sum, and no other row."""
    last = [column[-1] for column in columns]
    word = next((last[c] for c in required if _PLAINLY_TOTAL.fullmatch(last[c])), None)
    if word is None or any(word in cell for c in required for cell in columns[c][:-1]):
        return None
    sums = (
        math.isclose(sum(_number(cell) or 0 for cell in cells), total, rel_tol=1e-3)
        for *cells, end in columns
        if (total := _number(end))
    )
    return word if any(sums) else None


def _number(text: str) -> float | None:
    return either_number(text.strip("$€£¥% "))


def _sums_up(
    columns: Sequence[Sequence[str]], required: Sequence[int], skipped: Container[int], label: str
) -> bool:
    """Whether the last row names nothing beside its label, and has the sum of a column."""
    ends = [columns[column][-1] for column in required]
    if any(cell != label and _number(cell) is None and len(cell.strip("-\u2013")) for cell in ends):
        return False
    for *cells, last in columns:
        if (total := _number(last)) is not None:
            values = [_number(cell) or 0 for i, cell in enumerate(cells) if i not in skipped]
            if math.isclose(sum(values), total, rel_tol=1e-3) or total == len(values) > 2:
                return True
    return len(ends) == 1 and bool(_ONLY_TOTAL.fullmatch(label))
