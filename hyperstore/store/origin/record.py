"""What a stored graph remembers of its source, so that a new release is read in the same way."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from hyperstore.biology.media import Supply, rates_of
from hyperstore.errors import InvalidInput, WrongType
from hyperstore.formats.io.files import check_path
from hyperstore.formats.io.notes import note, plural
from hyperstore.model import ROLES, Hypergraph, Id, Role, sort_ids

KEY = "release"  # of the extra data

# "file": its name. "reading": the reader options that were given. "adopted": the query, mapping or
# preset. "roles": for each role, the nodes that the source gave it, or None once the user has
# replaced that role as a whole. "digest": of the adopted data when it was last taken in.
# "medium": the chosen startable nodes with their rates, if they came with some.
Record: TypeAlias = dict[str, Any]

Path: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = Hypergraph | Path | list[Path] | tuple[Path, ...]
Chosen: TypeAlias = Iterable[Id] | Callable[[Hypergraph], Iterable[Id]] | None
Roles: TypeAlias = Mapping[Role, Chosen]

_PATHS = ("nodes", "others", "cofactors", "medium")  # options that may name files


class Release(NamedTuple):
    """A graph as its source has it, and what is to be remembered of that."""

    graph: Hypergraph
    record: Record


def recorded(extra: Record | None) -> Record:
    """The record in a graph's extra data. A graph that was stored from memory has none."""
    return extra or {"roles": {}}


def detached(extra: Record | None) -> Record:
    """The record of a graph that no longer follows the data that it adopted."""
    return {
        key: value for key, value in recorded(extra).items() if key not in ("adopted", "digest")
    }


def with_own_roles(extra: Record | None, roles: Iterable[Role]) -> Record:
    """Record that the user has replaced these roles."""
    record = recorded(extra)
    return record | {"roles": record["roles"] | dict.fromkeys(roles)}


def from_file(
    source: Any,
    options: Mapping[str, Any],
    roles: Roles,
    last: Record | None = None,
    respelt: Callable[[Hypergraph], Hypergraph] | None = None,
) -> Release:
    """Read a file with the options of the ``last`` release, unless they are given anew."""
    from hyperstore.formats import read
    from hyperstore.formats.arguments import read_arguments

    paths = list(source) if isinstance(source, list | tuple) else [source]
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise WrongType(f"Expected a Hypergraph or a file's path, not {type(source).__name__}.")
    path, *others = map(os.fspath, paths)
    given = _storable({**options, **({"others": others} if others else {})})
    before = (last or {}).get("reading", {})
    kept = {name: before[name] for name in before if name not in given}
    if last and is_backup(path):  # which no option applies to, and which replaces no source
        graph = read(**read_arguments(path, given))
        return release(graph, path, last, roles, last, stand_in=False)
    if kept:
        shown = ", ".join(f"{name}={value}" for name, value in kept.items())
        note(f"Reading {path} as before, with {shown}; --fresh (fresh=True) forgets this.")
    graph = read(**read_arguments(path, kept | given))
    record = {"file": os.path.basename(path), "reading": kept | given}
    return release(respelt(graph) if respelt else graph, path, record, roles, last)


def is_backup(path: Path) -> bool:
    from hyperstore.formats.io.kinds import BACKUP, kind

    named = check_path(path)
    return named.is_file() and os.access(named, os.R_OK) and kind(named) == BACKUP


def _found(graph: Hypergraph, roles: Roles) -> dict[Role, Iterable[Id] | None]:
    return {role: ids(graph) if callable(ids) else ids for role, ids in roles.items()}


def choose_roles(graph: Hypergraph, roles: Roles) -> Hypergraph:
    chosen = _found(graph, roles)
    if rates_of(sources := chosen.get("startable") or ()):
        from hyperstore.biology.editing.reactions import choose_startable

        choose_startable(graph, sources)
    graph.set_roles(**chosen)
    return graph


def release(
    graph: Hypergraph,
    name: str,
    record: Record,
    roles: Roles,
    last: Record | None,
    stand_in: bool = True,
) -> Release:
    """Give a graph that was read from ``name`` its roles."""
    chosen = _found(graph, roles)
    if (sources := chosen.get("startable")) is not None:
        if rates := rates_of(sources):
            record = record | {"medium": [[id, rates.get(id)] for id in sources]}
    elif last and "medium" in last and record is not last:  # a backup has its own medium
        # Otherwise the file's own rates would pass for a change that its authors made.
        record = record | {"medium": last["medium"]}
        kept = {id: rate for id, rate in last["medium"] if id in graph.nodes}
        choose_roles(graph, {"startable": Supply(kept)})
    choose_roles(graph, chosen)
    # The unproduced nodes stand in only where startable nodes have so far come from the source.
    stand_in = stand_in and (last is None or last["roles"].get("startable") is not None)
    if stand_in and graph.directed and sources is None and not graph.startable:
        from hyperstore.biology.metabolites.deadends import guessed_sources

        if (guessed := guessed_sources(graph)) is not None:
            graph.set_roles(startable=guessed)
            note(
                f"{name} marks no startable node, so the {plural(len(guessed), 'node')} that no "
                "edge produces can be sources. Name others with --startable (startable=)."
            )
    marked = {r: sort_ids(getattr(graph, r)) if chosen.get(r) is None else None for r in ROLES}
    return Release(graph, record | {"roles": marked})


def _storable(options: Mapping[str, Any]) -> Record:
    """Reader options as JSON, with paths that hold in any folder."""

    def located(value: Any) -> Any:
        if isinstance(value, list):
            return [located(item) if isinstance(item, str) else item for item in value]
        is_file = isinstance(value, str) and os.path.isfile(os.path.expanduser(value))
        is_word = value in ("all", "open", "bigg")
        return os.path.abspath(os.path.expanduser(value)) if is_file and not is_word else value

    plain = as_json(options, "A reader option")
    return {name: located(value) if name in _PATHS else value for name, value in plain.items()}


def as_json(values: Mapping[str, Any], what: str) -> Record:
    """Values as they will be remembered. Sets become lists, and paths text."""

    def plain(value: Any) -> Any:
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, set | frozenset):
            return sorted(value, key=repr)
        if hasattr(value, "tolist"):  # of numpy or pandas
            return value.tolist()
        raise InvalidInput(
            f"{what} is remembered for sync, so it must be text, a number, or a list or dict of "
            f"those, not {type(value).__name__}."
        )

    return dict(json.loads(json.dumps(values, default=plain)))
