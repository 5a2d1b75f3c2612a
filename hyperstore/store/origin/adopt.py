"""Read a graph that is already in Neo4j, in a schema of its own, as a hypergraph.

Every statement runs in read mode, in which the server itself refuses to write.
"""

from __future__ import annotations

import datetime
import itertools
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from hashlib import blake2b
from typing import Any

from hyperstore.biology.metabolites.deadends import unproduced
from hyperstore.convert.attributes import Attributes
from hyperstore.errors import InvalidInput, StoreError, WrongType
from hyperstore.formats.io.notes import held, note, plural
from hyperstore.model import ROLES, Hypergraph, Id, check_id
from hyperstore.model.ids import near_ids
from hyperstore.model.jsontext import to_bytes
from hyperstore.model.patch import Layout
from hyperstore.model.records import check_flag
from hyperstore.runtime import paused_gc, progress
from hyperstore.store.codec.typed import restored, with_types
from hyperstore.store.origin import record as releases
from hyperstore.store.origin.assembly import assemble
from hyperstore.store.session.commits import latest
from hyperstore.store.session.connection import Connection, cypher
from hyperstore.store.session.user_cypher import Answer, run_cypher

PRESETS = ("reactome",)

_NEEDED = ("edge", "node", "side")
_COLUMNS = (*_NEEDED, "weight", "edge_weight", "incidence", *ROLES)
_LISTS = ("edge", "node", "tail", "head", "relationship")
_NAMES = ("id", "edge_id", "name", "weight", "edge_weight")
_SCOPED = "ids_by_label"
_AGREEING = 4
_PATIENCE = 20  # seconds
_QUERY = "cypher:"


def extract(
    connection: Connection,
    query: str | None = None,
    mapping: Mapping[str, Any] | None = None,
    preset: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    *,
    first: bool = True,
) -> Hypergraph:
    """The hypergraph that a query, a mapping or a preset describes. Nothing is written.

    The ``first`` time, a name that matches nothing is a mistake. Later, that data may have gone.
    """
    if [query, mapping, preset].count(None) != 2:
        raise InvalidInput("Say what to adopt with exactly one of a query, a mapping or a preset.")
    if mapping is not None and parameters:
        raise InvalidInput("A mapping takes no parameters. They are for a query or a preset.")
    with progress("Reading the graph from Neo4j"), paused_gc():
        if mapping is not None:
            return _by_mapping(connection, mapping, first)
        if preset is not None:
            return _by_preset(connection, preset, parameters or {}, first)
        assert query is not None
        answer = run_cypher(connection, query, parameters, read_only=True)
        if not set(_NEEDED) <= set(answer.columns) <= set(_COLUMNS):
            raise InvalidInput(
                f"The query returns {', '.join(answer.columns) or 'no columns'}. It must return "
                f"edge, node and side, and may add {', '.join(_COLUMNS[3:])}. Name them with AS."
            )
        if first and not answer.rows:
            raise InvalidInput("The query returned no rows. Check its patterns.")
        return assemble(_rows(answer), {})


def release(
    connection: Connection,
    how: Mapping[str, Any],
    roles: releases.Roles,
    last: releases.Record | None,
    first: bool = True,
) -> releases.Release:
    """What ``extract`` reads with the arguments in ``how``, and the record that repeats that.

    A role that is given as ``cypher:QUERY`` is part of the data, so its query is remembered too.
    """
    how = {name: value for name, value in how.items() if value}
    queries = {role: text for role, text in how.pop("roles", {}).items() if roles.get(role) is None}
    queries |= {role: text for role, text in roles.items() if is_query(text)}
    if isinstance(how.get("parameters"), Mapping):
        how["parameters"] = restored(how["parameters"])

    def read() -> Hypergraph:
        graph = extract(connection, **how, first=first)
        for role, text in queries.items():
            ids = _ids(connection, text, how)
            graph.set_roles(**{role: ids if first else [id for id in ids if id in graph.nodes]})
        return graph

    graph = of_one_state(connection, read, (last or {}).get("digest"))
    how |= {"roles": queries} if queries else {}
    if "parameters" in how:
        how["parameters"] = with_types({k: _of_driver(v) for k, v in how["parameters"].items()})
    record: releases.Record = {"adopted": releases.as_json(how, "A parameter")}
    named = {role: ids for role, ids in roles.items() if role not in queries}
    record["digest"] = _digest(graph)
    return releases.release(graph, "The data", record, named, last, "startable" not in queries)


def of_one_state(
    connection: Connection, read: Callable[[], Hypergraph], known: str | None = None
) -> Hypergraph:
    """Read until no commit came between, since Neo4j lets a reader see half of one.

    A reading with the ``known`` digest is whole too. In a database that is never still for long
    enough, several readings in a row must be equal.
    """
    found: Hypergraph | InvalidInput | None = None
    began, agreeing = time.monotonic(), 0
    for attempt in itertools.count(1):
        commit, earlier = latest(connection, applied=True), found
        with held() as said:
            try:
                found = read()
            except InvalidInput as error:  # half of a commit can look like this
                found = error
        if latest(connection) == commit:
            break
        waited = time.monotonic() - began
        agreeing = agreeing + 1 if _alike(found, earlier) else 1
        if (agreeing >= _AGREEING and waited > _PATIENCE / 10) or (
            isinstance(found, Hypergraph) and _digest(found) == known
        ):
            break
        if waited > _PATIENCE and attempt >= 2 * _AGREEING:
            raise StoreError(
                "Others keep changing the adopted data while it is read, and hyperstore never "
                "locks it. Try again, or ask about a past version, such as NAME@REVISION."
            )
    if isinstance(found, InvalidInput):
        raise found
    for text in said:
        note(text)
    assert found is not None
    return found


def _alike(a: object, b: object) -> bool:
    return a == b if isinstance(a, Hypergraph) else str(a) == str(b)


def _digest(graph: Hypergraph) -> str:
    return blake2b(to_bytes(Layout.of(graph).to_data()), digest_size=16).hexdigest()


def _of_driver(value: Any) -> Any:
    """Python's dates and times as the driver's own."""
    from neo4j.time import Date, DateTime, Time

    if isinstance(value, list | tuple) and not hasattr(value, "iso_format"):
        return list(map(_of_driver, value))
    if isinstance(value, datetime.datetime):
        return DateTime.from_native(value)
    if isinstance(value, datetime.date):
        return Date.from_native(value)
    return Time.from_native(value) if isinstance(value, datetime.time) else value


def is_query(chosen: object) -> bool:
    return isinstance(chosen, str) and chosen.lower().startswith(_QUERY)


def _ids(connection: Connection, text: str, how: Mapping[str, Any]) -> list[Id]:
    answer = run_cypher(connection, text[len(_QUERY) :], how.get("parameters"), read_only=True)
    if len(answer.columns) != 1:
        raise InvalidInput(f"A role's query returns one column of ids or nodes, unlike: {text}")
    key = "stId" if "preset" in how else how.get("mapping", {}).get("id", "id")
    return [
        check_id(value.get(key) if isinstance(value, dict) else value) for [value] in answer.rows
    ]


def _rows(answer: Answer) -> Iterator[Attributes]:
    return (dict(zip(answer.columns, row, strict=True)) for row in answer.rows)


def _ask(connection: Connection, name: str, **parameters: Any) -> Answer:
    return run_cypher(connection, cypher(f"adopt/{name}"), parameters, read_only=True)


def _by_preset(
    connection: Connection, preset: str, parameters: Mapping[str, Any], first: bool
) -> Hypergraph:
    if preset not in PRESETS:
        raise InvalidInput(f"There is no preset {preset!r}. Choose from {list(PRESETS)}.")
    chosen = {"species": None, "regulators": "positive", **parameters}
    if len(chosen) > 2 or chosen["regulators"] not in ("none", "positive", "all"):
        raise InvalidInput(
            "The reactome preset takes the parameters species (such as 'Homo sapiens') and "
            f"regulators ('none', 'positive' or 'all'), not {dict(parameters)}."
        )
    which = "" if chosen["species"] is None else f" with the speciesName {chosen['species']!r}"
    graph = assemble(_rows(_ask(connection, "reactome", **chosen)), {})
    if first and not graph.edges:
        raise InvalidInput(
            f"The database has no ReactionLikeEvent{which}. Check the server (NEO4J_URI)."
        )
    # An edge with an empty tail would make its outputs free. They are supplied, so startable.
    one_sided = [edge for edge in graph.edges.values() if not (edge.inputs and edge.outputs)]
    for edge in one_sided:
        graph.remove_edge(edge.id)
    if one_sided:
        note(
            f"Reactions with one empty side are no edges ({len(one_sided):,}, such as "
            f"{one_sided[0].id}). What they supply is startable.",
        )
    graph.set_roles(startable=[*unproduced(graph), *(v for e in one_sided for v in e.outputs)])
    return graph


def _by_mapping(connection: Connection, mapping: Mapping[str, Any], first: bool) -> Hypergraph:
    lists, names = _check_mapping(mapping)
    links: list[Attributes] = [
        {
            "side": side,
            "type": text.removeprefix("<").removesuffix(">"),
            "inward": not text.endswith(">"),
            "outward": not text.startswith("<"),
        }
        for side in ("tail", "head")
        for text in lists[side]
    ]
    if first:
        [(labels, types)] = _ask(connection, "vocabulary").rows
        _check_known("label", [*lists["edge"], *lists["node"]], labels)
        wanted = [*lists["relationship"], *(link["type"] for link in links)]
        _check_known("relationship type", wanted, types)
    if lists["relationship"]:
        answer = _ask(
            connection, "relationships_as_edges", types=lists["relationship"], node=lists["node"]
        )
    else:
        answer = _ask(
            connection, "nodes_as_edges", edge=lists["edge"], node=lists["node"], links=links
        )
    rows, id = list(_rows(answer)), names.get("id", "id")
    if first and not rows:
        raise InvalidInput("The mapping matches nothing. Check its labels and relationship types.")
    rows += _lone_nodes(connection, rows, lists, id)
    if first:
        _check_properties(rows, names)
    if mapping.get(_SCOPED):
        for row in rows:
            _scope(row["node"], id, row["node_labels"], lists["node"])
            _scope(row["edge"], names.get("edge_id", id), row.get("edge_labels"), lists["edge"])
    if lists["relationship"]:
        _name_relationships(rows, names)
        return assemble(rows, {**names, "edge_id": None})
    graph = assemble(rows, names)
    for side in sorted({"tail", "head"} - {row["side"] for row in rows}) if first else ():
        raise InvalidInput(
            f"No edge has a {side} through {lists[side]}. Check the types, their < and > marks, "
            "and the node labels."
        )
    return graph


def _lone_nodes(
    connection: Connection, rows: list[Attributes], lists: Mapping[str, list[str]], id: str
) -> list[Attributes]:
    """The nodes in no edge: those with a named label, or else with all the labels of a member."""
    members = [row for row in rows if row["node"] is not None]
    alike = sorted({tuple(sorted(row["node_labels"])) for row in members} - {()})
    kinds = [[label] for label in lists["node"]] or list(map(list, alike))
    known = {row["node_key"] for row in members}
    found = _rows(_ask(connection, "nodes", kinds=kinds, edge=lists["edge"]))
    lone = [row for row in found if row["node_key"] not in known]
    named = [row for row in lone if lists["node"] or row["node"].get(id) is not None]
    if left := len(lone) - len(named):
        note(f"Left out {plural(left, 'node')} with no {id!r} and in no edge.")
    return named


def _check_properties(rows: list[Attributes], names: Mapping[str, str]) -> None:
    holders = {"weight": ["incidence"], "edge_weight": ["edge"], "name": ["node", "edge"]}
    for key in holders.keys() & names.keys():
        known = {name for row in rows for column in holders[key] for name in row.get(column) or ()}
        where = "member's relationship" if key == "weight" else " or ".join(holders[key])
        _check_known(f"{where} with the property", [names[key]], sorted(known))


def _name_relationships(rows: list[Attributes], names: Mapping[str, str]) -> None:
    """Give each relationship's two rows its id. With none of its own, that is ``a-TYPE->b``."""
    pairs: dict[str, dict[str, Attributes]] = {}
    for row in rows:
        if row["edge"] is not None:
            pairs.setdefault(row["edge_key"], {})[row["side"]] = row
    id, counts = names.get("id", "id"), Counter[str]()
    for pair in sorted(pairs.values(), key=lambda pair: repr(pair["tail"]["edge"])):
        tail, head = pair["tail"], pair["head"]
        if "edge_id" in names:
            edge = tail["edge"].pop(names["edge_id"], None)
        else:
            edge = f"{tail['node'].get(id)}-{tail['type']}->{head['node'].get(id)}"
            counts[edge] += 1
            edge += f"#{counts[edge]}" * (counts[edge] > 1)
        tail["edge"] = head["edge"] = {None: edge, "type": tail["type"], **tail["edge"]}


def _scope(record: Attributes | None, id: str, labels: list[str] | None, named: list[str]) -> None:
    """Make an id that is unique only within a label ``LABEL:id``.

    The label is the first of the mapping's that the node has, or else the first by name.
    """
    if record is not None and record.get(id) is not None and labels:
        label = next((label for label in named if label in labels), min(labels))
        record[id] = f"{label}:{check_id(record[id])}"


def _check_mapping(mapping: Any) -> tuple[dict[str, list[str]], dict[str, str]]:
    if not isinstance(mapping, Mapping):
        raise WrongType(f"mapping must be a dict, not {type(mapping).__name__}.")
    lists: dict[str, list[str]] = {key: [] for key in _LISTS}
    names = {}
    for key, value in mapping.items():
        if key == _SCOPED:
            check_flag(f"The mapping's {key!r}", value)
            continue
        if key not in _LISTS + _NAMES:
            choices = (*_LISTS, *_NAMES, _SCOPED)
            raise InvalidInput(f"A mapping has no key {key!r}. Choose from {choices}.")
        texts = list(value) if key in _LISTS and isinstance(value, list | tuple) else [value]
        if not all(isinstance(text, str) for text in texts):
            raise WrongType(f"The mapping's {key!r} must be text, not {value!r}.")
        if key in _LISTS:
            lists[key] = texts
        else:
            names[key] = value
    used = {key for key in _LISTS if lists[key]} - {"node"}
    if used not in ({"edge", "tail", "head"}, {"relationship"}):
        raise InvalidInput(
            "A mapping needs edge (a label) with tail and head (relationship types), or else "
            "relationship alone, which makes each relationship of that type an edge."
        )
    if lists["relationship"] and "weight" in names:
        raise InvalidInput(
            "weight is a member's amount, and a relationship that is an edge has two members. Use "
            "edge_weight (--edge-weight) for its cost, or a query that returns each amount."
        )
    for text in set(lists["tail"]) & set(lists["head"]):
        raise InvalidInput(
            f"{text!r} gives both the tail and the head. Write '<{text}' for those that point at "
            f"the edge, and '{text}>' for those that point away from it."
        )
    return lists, names


def _check_known(what: str, wanted: Iterable[str], known: list[str]) -> None:
    for name in wanted:
        if name not in known:
            near = " or ".join(map(repr, near_ids(name, known)))
            advice = f"Did you mean {near}?" if near else f"There are {sorted(known)[:30]}."
            raise InvalidInput(f"The database has no {what} {name!r}. {advice}")
