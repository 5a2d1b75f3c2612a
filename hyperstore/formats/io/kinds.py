"""What kind of file this is, by its first bytes, so that no kind overwrites another."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
import zlib
from pathlib import Path
from typing import IO

BACKUP = "a backup"
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError)  # what unpacking a broken file raises

_PACKINGS = {gzip: rb"\x1f\x8b", bz2: rb"BZh.(1AY&SY|\x17rE8P\x90)", lzma: rb"\xfd7zXZ\x00"}
_HEAD = 2**16
_TEXT, _CHANGES = "text", "a list of changes"
_XML = r"(?s)(<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE[^>]*>\s*)*+<([\w.-]+:)?"
# The first that matches the start of the text decides.
_KINDS = {
    "a workbook": r"PK\x03\x04",
    "a PNG picture": r".PNG\r",
    "a PDF": r"%PDF",
    "a MATLAB model": r"MATLAB \d",
    "binary data": r"[^\0]*\0",
    BACKUP: r'\{\s*"hyperstore_backup"',
    _CHANGES: r'(\[\s*)?\{\s*"op"',
    "a HIF graph": r'(?s)\{.*"(incidences|network-type)"\s*:',
    "a COBRA model": r'(?s)\{.*"(metabolites|reactions|genes)"\s*:\s*\[',
    "JSON": r'\{\s*["}]|\[\s*[\[{"\]]',
    "an SBML model": _XML + r"sbml\b",
    "a fault tree": _XML + r"opsa-mef\b",
    "an SVG picture": _XML + r"svg\b",
    "a web page": _XML + r"(?i:html)\b|(?i:<!doctype html)",
    "XML": r"<[?!A-Za-z]",
    "a Graphviz picture": r"(strict )?(di)?graph\b[^\n]*\{",
    "a table": r"(#.*\n)*+(?!.*(->|=>))[^\n]*[\t,;]",
}


def other_kind(old: Path, new: Path) -> str | None:
    """The kind of ``old``, unless it is empty or that of ``new``."""
    was, now = kind(old), kind(new)
    alike = was in (None, now) or (now is None and was in (_TEXT, _CHANGES))
    return None if alike else was


def unpacked(file: IO[bytes]) -> IO[bytes]:
    """The content of a file that begins as gzip, bzip2 or xz do, and otherwise the file itself."""
    start = file.read(10)
    file.seek(0)
    module = next((module for module, mark in _PACKINGS.items() if re.match(mark, start)), None)
    return file if module is None else module.open(file)


def kind(path: Path) -> str | None:
    """In words, past any compression; None for an empty file."""
    import webencodings

    with path.open("rb") as file:
        try:
            head = unpacked(file).read(_HEAD)
        except DAMAGE:
            return "a damaged archive"
    if not (text := webencodings.decode(head, "utf-8")[0].lstrip()):
        return None
    return next((name for name, pattern in _KINDS.items() if re.match(pattern, text)), _TEXT)
