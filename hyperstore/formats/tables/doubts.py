"""Names that look like something else: several members, an amount, a remark or a blank.

Such a name may be meant. It is refused where the other reading would connect the graph in another
way, and is otherwise kept, with a note.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from hyperstore.model import Id

_SEVERAL = "If it is several, separate them with ';' or pass member_separator= (--member-separator)"
_SETS = "For sets of nodes, name the columns tail and head"
_AMOUNT = "If it has an amount, put that in tail_weights or head_weights, or write an equation"
_REMARK = "A remark needs a row or a column of its own"
_BLANK = "For an empty side, write None"
_CUT = 'If the name was cut at a separator, write it as a JSON list: ["a;b"]'
_MANGLED = "If a spreadsheet made that of a name, format the column as text and type it again"
_QUOTED = "If the quotes are no part of the name, remove them"
_UNSEEN = "It has an invisible character; type it again"

# Placeholders for a blank, and ditto marks.
_BLANKS = frozenset(
    {
        *("-", "--", "---", "\u2013", "\u2014", "?", "...", "\u2026", '"', "\u3003"),
        *("n/a", "N/A", "NA", "<NA>", "NaN", "nan", "NULL", "null", "none", "NONE", "(none)"),
    }
)
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
# The commas of 2,3-bisphosphoglycerate and N,N-dimethylglycine separate nothing.
_LOCANTS = re.compile(r"(?<!\w)(?:(?:\d+[a-zA-Z]?|[NOS]\d?)'*,)+(?:\d+[a-zA-Z]?|[NOS]\d?)'*(?=-)")
_SEPARATOR = re.compile(r"[,;|\t\uff0c\uff1b\u3001]| (?:\+|&|and|AND|or|OR) |\w\+\w|\w&\w")
_LOOSE_SEPARATOR = re.compile(r"\s*[/,|+]\s*|\s+")
_COUNTED = re.compile(
    r"^(?:\d+(?:[.,/]\d+)?|[\u00bc-\u00be\u2150-\u215e])(?:[x\u00d7]? |\s*[*\u00d7]\s*)\S"
    r"|\S ?[*\u00d7] ?\d+$|\S \(?x ?\d+\)?$"
)
_REMARKED = re.compile(r"\s(?:#|//|%\s)|\s(?:<?[-=]+>|\u2192)\s")
_MONTHS = "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec"
_CONVERTED = re.compile(rf"\d\d?-(?:{_MONTHS})|\d[.,]\d+E\+\d\d")
_IN_QUOTES = re.compile("['\u2018\u201c\u201e].*['\u2019\u201c\u201d]|'\\d+")
_INVISIBLE = re.compile("^[\u200b-\u200f\u2060\u00ad]|[\u200b-\u200f\u2060\u00ad]$|\x1b")
_SEPARATING = re.compile(r"\s*[,;|\t\n+&\uff0c\uff1b\u3001]\s*| (?:and|AND|or|OR) ")
# An amount, a remark, quotes or an invisible character around a name.
_DECORATION = re.compile(
    r"^[\d.,/\u00bc-\u00be\u2150-\u215e]+(?:[x\u00d7]? |\s*[*\u00d7]\s*)"
    r"|(?: ?[*\u00d7] ?\d+| \(?x ?\d+\)?|\s+(?:#|//|%\s).*)$"
    r"|^['\u2018\u201c\u201e]|['\u2019\u201c\u201d]$|[\u200b-\u200f\u2060\u00ad]"
)
# A doubtful name has one of these. Most ids have none, and need no closer look.
_ALWAYS = (
    "[,;|\t\n\x1b+'\u2018\u201c\u201e\u00d7\uff0c\uff1b\u3001\u200b-\u200f\u2060\u00ad]"
    f"|-(?:{_MONTHS})"
)
_OF_SETS = re.compile(rf"{_ALWAYS}|[ &*(\[{{/]")
_OF_NAMES = re.compile(f"{_ALWAYS}| #| //| %|> ")  # spaces and brackets are only parts of these


def doubt(name: str) -> str | None:
    """Advice, if this name may not be one node.

    >>> doubt("2,3-bisphosphoglycerate"), doubt("NAD+"), doubt("glc[c], atp[c]")[:16]
    (None, None, 'If it is several')
    """
    if name in _BLANKS:
        return _BLANK
    if _CONVERTED.fullmatch(name):
        return _MANGLED
    if not _OF_SETS.search(name):
        return None
    if _SEPARATOR.search(_LOCANTS.sub("", _BRACKETED.sub("()", name))):
        return _SEVERAL
    if _IN_QUOTES.fullmatch(name):
        return _QUOTED
    if _COUNTED.search(name):
        return _AMOUNT
    if _REMARKED.search(name):
        return _REMARK
    if any(name.count(opening) > name.count(closing) for opening, closing in ("()", "[]", "{}")):
        return _CUT
    return _UNSEEN if _INVISIBLE.search(name) else None


def doubts(names: Collection[Id], *, sets: bool, separated: bool) -> Iterator[tuple[str, str]]:
    """Each doubtful name with its advice.

    ``sets`` says that a cell may hold several members, and ``separated`` that it is known what
    separates them.
    """
    mark = _OF_SETS if sets else _OF_NAMES
    marked = (name for name in names if isinstance(name, str) and mark.search(name))
    for name in chain(sorted(name for name in _BLANKS if name in names), marked):
        advice = doubt(name)
        if not sets and advice in (_SEVERAL, _AMOUNT, _CUT):
            advice = _SETS
            if ";" in name or "\n" in name or _made_of_names(name, names, ",|+"):
                yield name, advice
        elif advice:
            yield name, advice
        elif sets and not separated and _made_of_names(name, names, " /"):
            yield name, _SEVERAL


def misleads(name: str, advice: str, names: Collection[Id], *, separated: bool) -> bool:
    """Whether a doubtful name may stand for no node at all, or holds the name of another.

    >>> [misleads(n, _SEVERAL, {"salt"}, separated=False) for n in ("oil, salt", "screw, hex")]
    [True, False]
    """
    if advice in (_BLANK, _MANGLED):
        return True
    if advice == _SETS or (advice == _SEVERAL and not separated):
        parts = _SEPARATING.split(name)
    else:
        parts = [_DECORATION.sub("", name)]
    return any(part != name and part in names for part in parts)


def lookalikes(names: Iterable[Id]) -> Iterator[tuple[Id, Id]]:
    """Pairs of names that differ only in case, spacing, the width of letters or a final stop."""
    first: dict[str, Id] = {}
    for name in names:
        key = " ".join(unicodedata.normalize("NFKC", str(name)).casefold().rstrip(".").split())
        if len(key) > 1 and first.setdefault(key, name) != name:
            yield first[key], name


def about_separators(advice: str) -> bool:
    return advice == _SEVERAL


def _made_of_names(name: str, names: Collection[Id], marks: str) -> bool:
    return any(mark in name for mark in marks) and all(
        part in names for part in _LOOSE_SEPARATOR.split(name)
    )
