"""Saved questions: ``HyperstoreQuestion`` nodes, which anyone may create, and their answers.

A node names a declared question in ``ask`` and has its parameters as properties. Those that Neo4j
cannot hold, such as sources with rates, go as a JSON object in the text ``parameters``. ``hs_for``
tells which question the answer belongs to, and which revision of each graph that it names.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from hyperstore.declarations import catalog
from hyperstore.declarations.parameters import InvalidParameters, JsonObject
from hyperstore.errors import ConnectionFailed, HyperstoreError, StoreError
from hyperstore.store.checks.carrying import OURS
from hyperstore.store.codec.rows import Row
from hyperstore.store.codec.values import is_native, to_key
from hyperstore.store.session.batching import batches
from hyperstore.store.session.transactions import Transaction, Writer

if TYPE_CHECKING:
    from hyperstore.declarations.subject import StoreLike
    from hyperstore.store.read.version import Version
    from hyperstore.store.store import Store

T = TypeVar("T")

LONGEST = 20_000_000  # characters of an answer

_NAMING = ("graph", "name", "ask", "parameters")


class SavedQuestion(NamedTuple):
    """A question that is kept with a graph, and its answer.

    Attributes:
        name: What it was saved as.
        ask: The question's name, which is its command's.
        parameters: Its parameters.
        status: `"answered"` or `"failed"`.
        answer: What the command prints with `--json`, parsed.
        error: Why it failed.
        revision: The revision that the answer is true of.
    """

    name: str
    ask: str
    parameters: JsonObject
    status: str
    answer: JsonObject | None
    error: str | None
    revision: int


class QuestionNode(NamedTuple):
    """A question's node, as it was read at the revision with this uid."""

    address: str
    fields: Row
    uid: str | None
    has_answer: bool
    answer: str | None
    other: tuple[str, ...] = ()  # the uid of a second graph's revision, or why there is none

    @property
    def mark(self) -> str:
        """What ``hs_for`` is when the answer is current."""
        asked = {k: v for k, v in self.fields.items() if k not in OURS and k != "name"}
        text = json.dumps([self.uid, asked, *self.other], sort_keys=True, default=str)
        return hashlib.sha256(text.encode()).hexdigest()[:32]

    @property
    def current(self) -> bool:
        status = self.fields.get("status")
        whole = status == "failed" or (status == "answered" and self.has_answer)
        return whole and self.fields.get("hs_for") == self.mark

    def parameters(self) -> JsonObject:
        own = {k: v for k, v in self.fields.items() if k not in OURS and k not in _NAMING}
        try:
            more = json.loads(self.fields.get("parameters", "{}"))
            return {**more, **own}
        except (TypeError, ValueError, RecursionError):
            raise InvalidParameters("`parameters` must be a JSON object, as text.") from None

    def saved(self) -> SavedQuestion:
        fields = self.fields
        try:
            parameters, answer = self.parameters(), self.answer and json.loads(self.answer)
        except (TypeError, ValueError):
            parameters, answer = {}, None
        name, ask = (str(fields.get(key, "")) for key in ("name", "ask"))
        status, error, revision = fields["status"], fields.get("error"), fields.get("revision", 0)
        return SavedQuestion(name, ask, parameters, status, answer or None, error, revision)


class Answered(NamedTuple):
    """What is to be written for one question."""

    node: QuestionNode
    fields: Row
    links: list[list[object]]


def fetch(tx: Transaction, answers: bool = False) -> list[QuestionNode]:
    found = tx.run("checks/questions", revision=tx.meta.revision, answers=answers)
    return [QuestionNode(*record) for record in found]


def with_other(store: Store, node: QuestionNode) -> QuestionNode:
    """The node with the state of the second graph that its question names, if it names one."""
    try:
        typed = catalog.parse(node.fields.get("ask"), node.parameters()).other_graph
    except InvalidParameters:  # which `answer` reports
        return node
    try:
        return (
            node._replace(other=(_other(store, typed, lambda v: v.entry.uid),)) if typed else node
        )
    except InvalidParameters as error:
        return node._replace(other=(str(error),))


def _other(store: Store, typed: str, read: Callable[[Version], T]) -> T:
    """Read ``NAME`` or ``NAME@VERSION``. A fault in it fails one question, and not the store."""
    name, past, at = typed.partition("@")
    try:
        with store.sibling(name) as other:
            return read(other.at(at if past else other.meta().revision))
    except ConnectionFailed:
        raise
    except HyperstoreError as error:
        raise InvalidParameters(str(error)) from None


def row_of(name: str, ask: str, parameters: JsonObject) -> Row:
    """The properties of a new question's node."""
    own = {key: value for key, value in parameters.items() if is_native(value)}
    rest = {key: value for key, value in parameters.items() if key not in own}
    return {"name": name, "ask": ask, **own} | ({"parameters": json.dumps(rest)} if rest else {})


def answer(
    store: Store, graph: StoreLike, revision: int, node: QuestionNode, timeout: float | None
) -> Answered:
    """Ask a question of one revision. Unless it has a `timeout` of its own, it gets this one."""
    fields: Row = dict.fromkeys(OURS) | {"revision": revision, "hs_for": node.mark}
    try:
        ask, parameters = node.fields.get("ask"), node.parameters()
        question = catalog.parse(ask, parameters)
        if "timeout" in question.declared() and timeout is not None:
            parameters = {"timeout": timeout} | parameters
        typed = question.other_graph
        other = _other(store, typed, lambda version: version.snapshot()) if typed else None
        reply = catalog.ask(graph, question.name, parameters, workers=1, other=other)
        if len(reply.text) > LONGEST:
            raise InvalidParameters(
                f"The answer has over {LONGEST:,} characters, too many to keep. Give it a `limit`."
            )
    except StoreError:
        raise
    except HyperstoreError as error:
        return Answered(node, fields | {"status": "failed", "error": str(error)}, [])
    links: list[list[object]] = [
        [position, to_key(id), are_edges]
        for are_edges, ids in ((False, reply.nodes), (True, reply.edges))
        for position, id in enumerate(ids)
    ]
    given = {"status": "answered", "answer": reply.text, "notes": reply.notes or None}
    return Answered(node, fields | given, links)


def write(tx: Writer, found: Answered) -> None:
    node = found.node
    seen = node.fields.get("hs_for", "")
    if tx.run("checks/answer", address=node.address, seen=seen, fields=found.fields)[0][0]:
        for batch in batches(found.links, lambda row: 3):
            tx.run("checks/link", address=node.address, rows=batch)
    tx.update()
