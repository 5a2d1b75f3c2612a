"""Every declared question by name, and asking one with a JSON object."""

from __future__ import annotations

import json
from pkgutil import resolve_name
from typing import NamedTuple

from hyperstore.declarations.parameters import InvalidParameters, JsonObject
from hyperstore.declarations.question import BaseAnswer, Question
from hyperstore.declarations.questions import DECLARED
from hyperstore.declarations.subject import StoreLike, Subject
from hyperstore.declarations.wording import left_out_of, to_text
from hyperstore.formats.io.notes import held, short
from hyperstore.model import Hypergraph, Id, Properties
from hyperstore.questions.index import MSSIndex

QUESTIONS: dict[str, type[Question]] = {
    name: resolve_name(f"hyperstore.declarations.questions.{place}")
    for section in DECLARED.values()
    for name, (place, _) in section.items()
}


class Reply(NamedTuple):
    """An answer in the form in which it is kept or sent.

    Attributes:
        text: The line that the command prints with ``--json``.
        nodes: The graph's nodes that the answer holds, each once.
        edges: Its edges likewise. A reaction holds its edges, and a gene those that go with it.
        notes: What the search assumed or left out, which the command says on standard error.
    """

    text: str
    nodes: list[Id]
    edges: list[Id]
    notes: list[str]

    @property
    def json(self) -> JsonObject:
        """``text``, parsed."""
        parsed: JsonObject = json.loads(self.text)
        return parsed


def parse(name: object, parameters: object) -> Question:
    """Check a question without asking it. No parameter can name a file, an address or a query.

    Raises:
        InvalidParameters: There is no such question, or it does not take these parameters.
    """
    if not isinstance(name, str) or name not in QUESTIONS:
        raise InvalidParameters(
            f"There is no question {short(repr(name))}. Ask one of: {', '.join(QUESTIONS)}."
        )
    return QUESTIONS[name].from_json(parameters)


def ask(
    graph: Hypergraph | MSSIndex | StoreLike,
    name: str,
    parameters: object,
    *,
    workers: int | None = None,
    other: Hypergraph | None = None,
) -> Reply:
    """Answer a question as its command does.

    Args:
        graph: A graph, an index or a store.
        name: The command's name.
        parameters: A JSON object, as the question's ``schema()`` describes it.
        workers: The processes for a batch; by default, all cores.
        other: The graph that the question's `other_graph` names, if it names one.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["a", "b"], ["c"], "r")
        >>> reply = ask(g, "metapath", {"sources": ["A", "B"], "targets": ["c"]})
        >>> reply.json["path"]["edges"], reply.nodes
        (['r'], ['a', 'b', 'c'])
    """
    question = parse(name, parameters)
    subject = Subject("GRAPH" if isinstance(graph, Hypergraph | MSSIndex) else graph.name, graph)
    subject.workers = workers
    if other is not None:
        subject.other = Subject(str(question.other_graph), other)
    with held() as notes:
        answer = question.asked(subject)
        data, parts = document(answer, subject.properties()), answer.held()
    nodes, edges = subject.node_records(parts.nodes), subject.edge_records(parts.edges)
    return Reply(to_text(data), list(nodes), list(edges), notes)


def document(answer: BaseAnswer, properties: Properties) -> JsonObject:
    """What the command prints with ``--json``, for a graph with these properties."""
    left_out = left_out_of(properties)
    return answer.document() | ({"left_out": left_out} if left_out else {})
