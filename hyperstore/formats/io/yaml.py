"""YAML as plain values, within the limits on nesting and aliases."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import yaml

from hyperstore.formats.io.text import Source
from hyperstore.model.properties import MAX_DEPTH

MAX_ALIASED = 1_000_000  # values that YAML aliases may add to those written out


@dataclass
class _Open:
    """A YAML sequence or mapping whose end has not come yet."""

    start: Any
    items: list[Any] = field(default_factory=list)
    size: int = 1


def load_yaml(source: Source) -> Any:
    """A YAML document whose scalars all stay text, so that the id ``NO`` is not ``False``.

    It is built from the parser's events: PyYAML's own builder recurses in C without a limit.
    """
    stack = [_Open(None)]
    anchors: dict[str, tuple[Any, int]] = {}
    aliased = 0
    value: Any
    try:
        for event in yaml.parse(source.text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)):
            if isinstance(event, yaml.ScalarEvent):
                null = not event.style and event.value in ("", "~", "null")
                value, size, anchor = None if null else event.value, 1, event.anchor
            elif isinstance(event, yaml.CollectionStartEvent):
                stack.append(_Open(event))
                if len(stack) > MAX_DEPTH:
                    raise source.too_deep()
                continue
            elif isinstance(event, yaml.CollectionEndEvent):
                done = stack.pop()
                value = _closed(source, done, isinstance(event, yaml.MappingEndEvent))
                size, anchor = done.size, done.start.anchor
            elif isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors:
                    raise source.error(f"the alias *{event.anchor} names nothing before it.")
                (value, size), anchor = anchors[event.anchor], None
                if (aliased := aliased + size) > MAX_ALIASED:
                    raise source.error(
                        f"its aliases expand to more than {MAX_ALIASED:,} values, far beyond a "
                        "real model. Save it as JSON or SBML."
                    )
            else:
                continue
            if anchor:
                anchors[anchor] = value, size
            stack[-1].items.append(value)
            stack[-1].size += size
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        why = getattr(error, "problem", None) or getattr(error, "reason", error)
        if "nesting depth" in str(why):  # the parser may meet its own limit first
            raise source.too_deep() from None
        raise source.error(
            f"this is not valid YAML ({why}). Correct it.", mark.line + 1 if mark else None
        ) from None
    documents = [document for document in stack[0].items if document is not None]
    if len(documents) != 1:
        raise source.error(f"it holds {len(documents)} YAML documents. Keep exactly one.")
    return documents[0]


def _closed(source: Source, done: _Open, is_mapping: bool) -> Any:
    line = done.start.start_mark.line + 1
    if is_mapping:
        pairs = list(zip(done.items[::2], done.items[1::2], strict=True))
    elif (done.start.tag or "").endswith(":omap") and all(type(i) is dict for i in done.items):
        pairs = [pair for item in done.items for pair in item.items()]
    else:
        return done.items
    if not all(isinstance(key, str) for key, _ in pairs):
        raise source.error("a key is not plain text. Put quotes around it.", line)
    found = source.mapping(pairs, line)
    merged = found.pop("<<", [])
    for defaults in merged if isinstance(merged, list) else [merged]:
        if not isinstance(defaults, dict):
            raise source.error("<< must name a mapping to merge.", line)
        found = {**defaults, **found}
    return found
