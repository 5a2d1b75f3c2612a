"""The jobs behind the JSON interface. Each returns the bytes to send."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hyperstore.declarations import catalog
from hyperstore.declarations.parameters import JsonObject
from hyperstore.declarations.question import BaseAnswer, Question
from hyperstore.declarations.wording import by_verb, to_text
from hyperstore.formats.changes import make_changes
from hyperstore.model import sort_ids
from hyperstore.model.changes import Change
from hyperstore.service.jobs import finding
from hyperstore.service.jobs.shelf import Copy, Place, Shelf
from hyperstore.service.jobs.whatif import WhatIfQuestion
from hyperstore.service.settings import MOST_ANSWER, Refused

QUESTIONS: dict[str, type[Question]] = {**catalog.QUESTIONS, WhatIfQuestion.name: WhatIfQuestion}


class EditOrder(NamedTuple):
    """A request to change a graph."""

    changes: Sequence[Change]
    revision: int | None  # the one that it must apply to
    message: str | None
    author: str | None
    force: bool


def warm_up(shelf: Shelf) -> None:
    """Connect, so that no request waits for it."""
    shelf.server.exists()


def fetch(place: Place, shelf: Shelf) -> None:
    shelf.copy(place)


def graphs(shelf: Shelf) -> bytes:
    return _sent({"graphs": list(shelf.server.list())}, shelf)


def info(place: Place, shelf: Shelf) -> bytes:
    copy = shelf.copy(place)
    counts = {"nodes": len(copy.graph.nodes), "edges": len(copy.graph.edges)}
    roles = {role: sort_ids(copy.role(role)) for role in ("startable", "targetable", "given")}
    return _sent({"name": copy.name, **counts, "roles": roles, "revision": copy.revision}, shelf)


def ask(place: Place, question: Question, shelf: Shelf) -> bytes:
    copy = shelf.copy(place)
    other = other_copy(question, shelf)
    return document(question.asked(finding.subject(copy, other)), copy, other, shelf)


def other_copy(question: Question, shelf: Shelf) -> Copy | None:
    """The second graph that a question names. Like the first, it can only be a stored one."""
    return None if question.other_graph is None else shelf.copy(Place.of(question.other_graph))


def document(answer: BaseAnswer, copy: Copy, other: Copy | None, shelf: Shelf) -> bytes:
    """The command's JSON, with the revisions."""
    data = catalog.document(answer, copy.properties()) | {"revision": copy.revision}
    return _sent(data | ({"reference_revision": other.revision} if other else {}), shelf)


def find(place: Place, text: str, shelf: Shelf) -> bytes:
    copy = shelf.copy(place)
    matches = [match._asdict() for match in finding.matches(copy, text)]
    return _sent({"matches": matches, "revision": copy.revision}, shelf)


def log(place: Place, about: Mapping[str, str], limit: int | None, shelf: Shelf) -> bytes:
    revision, entries = finding.revisions(shelf, place, about, limit)
    return _sent({"revisions": [e.to_data() for e in entries], "revision": revision}, shelf)


def checks(place: Place, shelf: Shelf) -> bytes:
    revision, results = finding.verdicts(shelf, place)
    return _sent(results.json() | {"revision": revision}, shelf)


def saved(name: str, shelf: Shelf) -> bytes:
    return _sent({"questions": [each._asdict() for each in shelf.store(name).questions()]}, shelf)


def edit(name: str, asked: EditOrder, shelf: Shelf) -> bytes:
    store = shelf.store(name)
    with store.edit(message=asked.message, author=asked.author, force=asked.force) as made:
        before = made.meta.revision
        if asked.revision not in (None, before):
            raise Refused(
                409,
                f"{name} is at revision {before}, not {asked.revision}, so nothing was changed. "
                "Read it again.",
            )
        make_changes(made, asked.changes)
    data: JsonObject = {"nodes": by_verb(made.delta.nodes), "edges": by_verb(made.delta.edges)}
    if made.meta.threshold is not None:
        data |= {"reachable": made.report.reachable, "unreachable": made.report.unreachable}
    if made.checks.solved:
        data["checks"] = made.checks.json()
    return _sent(data | {"revision": made.revision or before}, shelf)


def _sent(data: JsonObject, shelf: Shelf) -> bytes:
    notes = {"notes": list(dict.fromkeys(shelf.notes))} if shelf.notes else {}
    return bounded(to_text(data | notes).encode())


def bounded(content: bytes) -> bytes:
    if len(content) > MOST_ANSWER:
        raise Refused(
            422,
            f"The answer has {len(content):,} bytes, and the service sends {MOST_ANSWER:,} at "
            "most. Give a `limit`, or use the command line.",
        )
    return content
