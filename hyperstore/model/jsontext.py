"""JSON for every value that a property may hold. It is stored, in rows and backups: keep it."""

from __future__ import annotations

import json
import re
from typing import Any

_SURROGATE = re.compile("[\ud800-\udfff]")
_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False).encode


def is_text(text: str) -> bool:
    """Whether UTF-8 can carry it, which rules out lone surrogates."""
    return text.isascii() or not _SURROGATE.search(text)


def to_json(value: Any) -> str | bytes:
    """JSON with NaN and Infinity; as bytes when it has a lone surrogate, which is not text."""
    try:
        text = _encode(value)
    except ValueError:
        text = _encode_huge(value)
    return text if is_text(text) else text.encode("utf-8", "surrogatepass")


def to_bytes(value: Any) -> bytes:
    """The same JSON, always encoded."""
    text = to_json(value)
    return text.encode() if isinstance(text, str) else text


def from_json(text: str | bytes) -> Any:
    if not isinstance(text, str):
        text = str(text, "utf-8", "surrogatepass")
    try:
        return json.loads(text)
    except ValueError:
        return json.loads(text, parse_int=integer)


def _encode_huge(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ",".join(f"{_encode(k)}:{_encode_huge(v)}" for k, v in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(_encode_huge, value)) + "]"
    return digits(value) if type(value) is int else _encode(value)


# str() and int() refuse more than 4,300 digits; Decimal converts any number of them.
def digits(number: int) -> str:
    if abs(number) < 2**63:
        return str(number)
    from decimal import Decimal

    return str(Decimal(number))


def integer(text: str) -> int:
    if len(text) < 600 or not text.removeprefix("-").isdecimal():
        return int(text)
    from decimal import Decimal

    return int(Decimal(text))
