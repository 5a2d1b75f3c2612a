"""The one place where a file's bytes become text."""

from __future__ import annotations

import codecs
import io
import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import cached_property
from typing import IO, Any

import webencodings

from hyperstore.errors import FormatError, InvalidInput
from hyperstore.formats.io.files import (
    MAX_MEGABYTES,
    PathLike,
    check_path,
    read_bytes,
    replacing,
    suffix,
)
from hyperstore.formats.io.remarks import is_open_comment
from hyperstore.model.properties import MAX_DEPTH
from hyperstore.runtime import check_count, paused_gc

_BLANK = rb"[\s\0\xef\xbb\xbf\xfe\xff]*"  # also the bytes of a byte-order mark
_FENCE = re.compile(rb"(?:\xef\xbb\xbf)?\s*```[\w-]*[ \t]*(?=[\r\n])")
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_BINARY = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as .xlsx or .csv",
    b"MATLAB ": "a MATLAB file, not text. It can only be read as a model, with the format matlab",
    b"%PDF": "a PDF. Name a data file",
    b"\x89PNG": "a picture. Name a data file",
    b"PAR1": "a Parquet file. Read it with pandas, and convert the table",
    b"PK\x03\x04": "an Excel workbook, not text. Leave out format= (--format)",
    b"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it first",
}


@dataclass(frozen=True)
class Saved:
    """What the user has said about how all the files of one call or command were saved."""

    encoding: str | None = None
    max_megabytes: int | None = None
    separator: str | None = None
    member_separator: str | None = None
    decimal: str | None = None
    literal: bool | None = None  # None where the call has no such option


_saved: ContextVar[Saved | None] = ContextVar("saved", default=None)


def saved() -> Saved:
    """The settings that hold here."""
    return _saved.get() or Saved()


@contextmanager
def saved_as(**settings: Any) -> Iterator[None]:
    """Read every file in the enclosed work with those fields of ``Saved`` that are not None."""
    stated = {name: value for name, value in settings.items() if value is not None}
    token = _saved.set(replace(saved(), **stated))
    try:
        yield
    finally:
        _saved.reset(token)


def in_doubt(why: str) -> str | None:
    """The error for what has two readings, or None if the user has chosen the literal one."""
    if (literal := saved().literal) is None:
        return why
    return None if literal else f"{why} To take it as it stands, pass literal=True (--literal)."


class Source:
    """A file that is read once, and decoded when its text is asked for."""

    def __init__(
        self, path: PathLike, encoding: str | None = None, max_megabytes: int | None = None
    ) -> None:
        self.saved = saved()
        max_megabytes = self.saved.max_megabytes if max_megabytes is None else max_megabytes
        check_count("max_megabytes", max_megabytes, 1)
        self.encoding = self.saved.encoding if encoding is None else encoding
        self._codec = _codec("utf-8" if self.encoding is None else self.encoding)
        self.path = check_path(path)
        self.suffix = suffix(self.path)
        self.max_megabytes = max_megabytes or MAX_MEGABYTES
        self.data = read_bytes(self.path, self.max_megabytes)

    def sibling(self, path: PathLike) -> Source:
        """Another file, read with the same settings."""
        return Source(path, self.encoding, self.max_megabytes)

    @property
    def stem(self) -> str:
        """The file's name without its extensions."""
        name = self.path.name
        return name[: name.lower().rindex(self.suffix)] if self.suffix else self.path.stem

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04")

    @property
    def is_empty(self) -> bool:
        return bool(re.fullmatch(_BLANK, self.data))

    @property
    def is_markup(self) -> bool:
        """Whether this is XML or HTML, which the parser takes as bytes."""
        return not self.is_workbook and bool(re.match(_BLANK + rb"<\0?[?!A-Za-z_]", self.body))

    def error(self, message: str, line: int | None = None) -> FormatError:
        return FormatError(f"{self.path}{f', line {line}' if line else ''}: {message}")

    def refuse(self, message: str, line: int | None = None) -> None:
        """Stop at what has two readings, unless the user has chosen the literal one."""
        if why := in_doubt(message):
            raise self.error(why, line)

    @cached_property
    def body(self) -> bytes:
        """The bytes of a file that should be text or XML, without a Markdown fence around them."""
        for start, what in _BINARY.items():
            if self.data.startswith(start) and b"\0" in self.data[:4096]:
                raise self.error(f"this is {what}.")
        if self.data.startswith(b"version https://git-lfs."):
            raise self.error("this is a Git LFS pointer, not the data. Run: git lfs pull")
        if (fence := _FENCE.match(self.data)) and self.data.rstrip().endswith(b"```"):
            return b"\n" * fence[0].count(b"\n") + self.data.rstrip()[fence.end() : -3]
        return self.data

    @cached_property
    def text(self) -> str:
        """The text, by its byte-order mark, or else in the named encoding or UTF-8."""
        try:
            text: str = webencodings.decode(self.body, self._codec, errors="strict")[0]
        except UnicodeDecodeError as error:
            name = self._codec.name if error.encoding == "charmap" else error.encoding
            raise self.error(
                f"byte 0x{error.object[error.start]:02X} is not {name} text. Save the file as "
                "UTF-8, or name its encoding with encoding= (--encoding), such as cp1252 for "
                "Western Windows, cp1250, cp1251, mac-roman, gbk or cp932.",
                error.object.count(b"\n", 0, error.start) + 1,
            ) from None
        if (place := text.find("\0")) >= 0:
            raise self.error(
                "there is a NUL character, so this is not plain text. Save the file as UTF-8, or "
                "name its encoding with encoding= (--encoding), such as utf-16le.",
                text.count("\n", 0, place) + 1,
            )
        return text

    @cached_property
    def json(self) -> Any:
        """The text as JSON. It is parsed once, though finding the format needs it too."""
        try:
            with paused_gc():
                return json.loads(self.text, object_pairs_hook=self.mapping)
        except RecursionError:
            raise self.too_deep() from None
        except json.JSONDecodeError as error:
            raise self.error(
                f"this is not valid JSON at column {error.colno} ({error.msg}). Correct it, or "
                "fetch the file again.",
                error.lineno,
            ) from None
        except ValueError:
            raise self.error("a number has thousands of digits. Put quotes around it.") from None

    def mapping(self, pairs: list[tuple[str, Any]], line: int | None = None) -> dict[str, Any]:
        """An object of JSON or YAML, in which no key may come twice."""
        if len(found := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise self.error(f"one object has the key {key!r} twice. Remove one.", line)
        return found

    def too_deep(self) -> FormatError:
        return self.error(f"it nests deeper than {MAX_DEPTH} levels. Flatten it.")

    def lines(self) -> Iterator[str]:
        """The lines with their ends, ``as_typed``."""
        return (as_typed(line[0]) for line in _LINE.finditer(self.text))

    def statements(self) -> Iterator[tuple[int, str]]:
        """Numbered, trimmed lines that are neither blank nor comments."""
        for number, line in enumerate(self.lines(), 1):
            if (line := line.strip()) and line[0] != "#" and not is_open_comment(line):
                yield number, line


def as_typed(text: str) -> str:
    """Text with composed accents and plain spaces, so that ids that look alike are alike."""
    if text.isascii():
        return text
    text = text.replace("\ufeff", "")  # left inside files that were joined
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u202f", " ")


def _codec(name: str) -> webencodings.Encoding:
    """The encoding with this name on the web, or in Python."""
    try:
        if (known := webencodings.lookup(name)) and known.name != "replacement":
            return known
        b"text".decode(name, "ignore")  # refuses codecs that do not give text, such as rot13
        return webencodings.Encoding(name, codecs.lookup(name))
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InvalidInput(f"{name!r} is no encoding. Try utf-8, cp1252 or utf-16.") from None


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """A file's text: unpacked, within the limits, and decoded."""
    return Source(path, encoding).text


@contextmanager
def writing_text(path: PathLike) -> Iterator[IO[str]]:
    """Yield a UTF-8 text file that takes the place of ``path`` only once it is complete."""
    with replacing(path) as file:
        # Only a lone surrogate cannot be encoded, and its escape is also JSON's.
        text = io.TextIOWrapper(file, "utf-8", "backslashreplace", newline="")
        try:
            yield text
        finally:
            text.detach()


def write_lines(path: PathLike, lines: Iterable[str]) -> None:
    with writing_text(path) as file:
        file.writelines(f"{line}\n" for line in lines)
