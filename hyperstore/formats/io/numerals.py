"""Numbers as people write them: with a decimal point or comma, and with grouped thousands."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable

VULGAR = "\u00bc-\u00be\u2150-\u215e"  # the one-character fractions, for a character class

_FRACTION = re.compile(r"(?:(\d{1,15}) +)?(\d{1,15}) ?[/\u2044\u2215] ?(\d{1,15})")
_SPACING = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.IGNORECASE)
_GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


def parse_number(text: str, decimal: str = ".") -> float | None:
    """The number that ``text`` spells with this decimal mark, or None.

    >>> parse_number("1.234,5", ","), parse_number("1,234.5"), parse_number("1,5")
    (1234.5, 1234.5, None)
    """
    text = _SPACING.sub("", unicodedata.normalize("NFKC", text).replace("\u2212", "-").strip())
    group = "," if decimal == "." else "."
    if group in text:
        if not _GROUPED[group].fullmatch(text):
            return None
        text = text.replace(group, "")
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def either_number(text: str) -> float | None:
    """The number that ``text`` spells with a decimal point, or else with a comma, or None."""
    value = parse_number(text)
    return parse_number(text, ",") if value is None else value


def is_number(text: str) -> bool:
    return either_number(text) is not None


def parse_fraction(text: str) -> float | None:
    """The value of a fraction, however it is set, or None.

    >>> parse_fraction("1/2"), parse_fraction("1 1/2"), parse_fraction("1\u00bd")
    (0.5, 1.5, 1.5)
    """
    spaced = re.sub(f"([{VULGAR}])", r" \1", text)
    found = _FRACTION.fullmatch(unicodedata.normalize("NFKC", spaced).strip())
    if not found or not int(found[3]):
        return None
    return int(found[1] or 0) + int(found[2]) / int(found[3])


def may_be_thousands(text: str) -> bool:
    """Whether this is a whole number where the point groups thousands, as 1.200 is."""
    return "," not in text and bool(_GROUPED["."].fullmatch(text))


def mark_shown(texts: Iterable[str]) -> str | None:
    """The decimal mark that a column of numbers has beyond doubt, if it is one and has any.

    >>> mark_shown(["2", "0,5"]), mark_shown(["1.200"]), mark_shown(["1.5", "a"])
    (',', None, None)
    """
    filled = set(texts) - {""}
    fitting = [m for m in ".," if all(parse_number(text, m) is not None for text in filled)]
    return fitting[0] if len(fitting) == 1 else None


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of a column's numbers, or None when they do not settle it.

    >>> decimal_mark(["1,234", "0,5"]), decimal_mark(["1.234"]), decimal_mark(["1,234"])
    (',', '.', None)
    """
    distinct = set(texts)
    if not any("," in text or text.count(".") > 1 for text in distinct):
        return "."
    shown, unsettled = set(), False
    for text in distinct:
        readings = {mark: parse_number(text, mark) for mark in ".,"}
        possible = [mark for mark, value in readings.items() if value is not None]
        if len(possible) == 1:
            shown.add(possible[0])
        unsettled |= len(possible) == 2 and readings["."] != readings[","]
    if len(shown) == 1:
        return shown.pop()
    return None if shown or unsettled else "."
