"""XML without entities: nothing is fetched, and nothing is expanded."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from hyperstore.errors import FormatError
from hyperstore.formats.io.files import PathLike, replacing
from hyperstore.formats.io.text import Source

Element: TypeAlias = Any

MAX_DEPTH = 256  # libxml2's own limit
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_SAFELY: dict[str, Any] = {"resolve_entities": False, "load_dtd": False, "no_network": True}
_BLANK_LINES = re.compile(rb"(?:\xef\xbb\xbf)?\s+(?=<\?xml)")  # XML forbids them, people do not
_STATES_ENCODING = re.compile(rb"\xef\xbb\xbf|\xff\xfe|\xfe\xff|\s*<\?xml[^>]*encoding")


def _events(source: Source, content: bytes, **settings: Any) -> Any:
    """A parser of the bytes. The user's encoding is only for a document that states none."""
    from lxml import etree

    file = io.BytesIO(content)
    if blank := _BLANK_LINES.match(content):
        file.seek(blank.end())
    encoding = None if source.is_workbook or _STATES_ENCODING.match(content) else source.encoding
    try:
        return etree.iterparse(file, encoding=encoding, **_SAFELY, **settings)
    except LookupError:
        raise source.error(f"XML cannot be read as {encoding}. Save it as UTF-8.") from None


def _malformed(source: Source, events: Any, error: Any) -> FormatError:
    first = next(iter(events.error_log.filter_from_errors()), None)
    why, line = (first.message.strip(), first.line) if first else (error.msg, error.lineno)
    if "depth" in why:
        return source.error(f"it nests deeper than {MAX_DEPTH} levels.", line)
    fix = "Correct it, or fetch the file again."
    if re.search("encoding|UTF-8", why, re.IGNORECASE):
        fix = (
            'State its true encoding in its first line, as in <?xml version="1.0" '
            'encoding="windows-1252"?>. If it states none, encoding= (--encoding) works too.'
        )
    return source.error(f"this is not well-formed XML ({why}). {fix}", line)


def check_prolog(source: Source, content: bytes, *, required: bool = True) -> str:
    """Refuse a document that declares entities, and return its root's ``{namespace}name``."""
    from lxml import etree

    events = _events(source, content, events=["start"])
    try:
        root = next(events)[1]
    except etree.XMLSyntaxError as error:
        if required or "entity" in str(error).lower():
            raise _malformed(source, events, error) from None
        return ""
    declared = root.getroottree().docinfo.internalDTD
    for entity in () if declared is None else declared.iterentities():
        raise source.error(
            f"it declares the XML entity {entity.name!r}, and entities are never expanded or "
            "fetched. If you trust the file, write them out first: xmllint --noent --dropdtd FILE."
        )
    return str(root.tag)


def root_tag(source: Source) -> str:
    return check_prolog(source, source.body)


def local(tag: str) -> str:
    return tag.rpartition("}")[2]


def elements(source: Source, tags: Sequence[str]) -> Iterator[Element]:
    """Each element with one of these tags, as soon as it is complete. Clear it to save memory."""
    from lxml import etree

    root_tag(source)
    events = _events(
        source, source.body, tag=tags, remove_blank_text=True, remove_comments=True, remove_pis=True
    )
    try:
        for _, element in events:
            yield element
    except etree.XMLSyntaxError as error:
        raise _malformed(source, events, error) from None
    for entry in events.error_log:
        if "UNDECLARED_ENTITY" in entry.type_name:
            raise source.error(
                f"{entry.message.strip()}, and entities are never fetched. Write it out.",
                entry.line,
            )


def parse(source: Source) -> Element:
    """The root of the whole document."""
    return list(elements(source, [root_tag(source)]))[-1]


def write_xml(path: PathLike, root: Element) -> None:
    from lxml import etree

    with replacing(path) as file:
        file.write(etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True))
