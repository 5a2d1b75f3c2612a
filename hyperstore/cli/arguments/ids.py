"""What only a command may give for ids: ``@FILE``, ``cypher:QUERY``, and the ids of new nodes."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING

from hyperstore.declarations.ids import match, resolve, spellings, split
from hyperstore.declarations.subject import Subject
from hyperstore.errors import InvalidInput
from hyperstore.model import Id

if TYPE_CHECKING:
    from hyperstore.formats.id_lists import Listed
    from hyperstore.store import Store

QUERY = "cypher:"


def resolve_or_new(graph: Subject, typed: Iterable[str] | None) -> list[Id]:
    """Nodes for a new edge, where an unknown value is a new id. So letter case counts here."""
    found: list[Id] = []
    for value in typed or ():
        if known := match(graph, "node", [value], any_case=False):
            found.append(known[value])
        elif value.lower().startswith(("@", QUERY)):
            found += resolve(graph, "node", [value])
        elif "," in value and (parts := split(value)) != [value]:
            found += resolve_or_new(graph, parts)
        else:
            found.append(new_id(value))
    return found


def new_id(value: str) -> Id:
    """Text, unless it is ``#2``."""
    return spellings(value)[-1] if value.startswith("#") else value


def from_file(value: str) -> Listed:
    """The list in ``@FILE``, or the medium in ``@FILE:NAME``."""
    from hyperstore.formats.id_lists import read_list

    text = value[1:]
    for end in (len(text), *(place for place, mark in enumerate(text) if mark == ":")):
        if os.path.isfile(os.path.expanduser(text[:end])):
            return read_list(text[:end], medium=text[end + 1 :] or None)
    return read_list(text)


def from_query(store: Store, query: str) -> list[Id]:
    """The ids in the one column of a read-only query: ids, lists of them, or whole nodes."""
    answer = store.query_rows(query, read_only=True)
    columns, rows = answer.columns, answer.rows
    if len(columns) != 1:
        raise InvalidInput(
            f"The query returns {len(columns)} columns. Return one, of ids, as in: "
            "MATCH (v:Vertex {graph: $graph}) RETURN v.id"
        )
    cells = [item for (cell,) in rows for item in (cell if isinstance(cell, list) else [cell])]
    ids = [cell.get("id") if hasattr(cell, "get") else cell for cell in cells]
    for id in ids:
        if type(id) not in (str, int):
            raise InvalidInput(f"The query returned {id!r}, which is not an id. Return v.id.")
    if not ids:
        raise InvalidInput("The query returned no ids. Try it with: hyperstore query")
    return ids
