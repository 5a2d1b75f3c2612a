"""A declared question as a form, and the form's values as the question."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple

from hyperstore.declarations.parameters import JsonObject, Parameter
from hyperstore.declarations.question import Question
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Unit
from hyperstore.errors import InvalidInput
from hyperstore.service.jobs.whatif import WhatIfQuestion
from hyperstore.service.page.words import LABELS, MODEL, TREE, Words

Values = Mapping[str, Sequence[str]]  # an address's query

REMOVE = "remove_"  # before the fields of a what-if, in another question's form

_OWN = ("run", "draw", "table")  # the page's, in any question's address
_FIRST = ("targets", "objective", "sources", "sets", "onto", "of", "flux")
_OF_MODELS = ("objective", "flux", "surplus", "cutoff", "uptake", "instead_of", "reactions")
_METHODS = [
    ("true", "Steady flow (flux balance)"),
    ("false", "Connectivity only"),
    ("", "Flow for reactions, else connectivity"),
]


class Field(NamedTuple):
    name: str
    label: str
    hint: str
    control: Literal["ids", "switch", "choice", "number", "text"]
    values: Sequence[str]
    options: Sequence[tuple[str, str]]  # a choice's values, or the chosen ids, with their names
    suggests: str  # the kinds of record; "source" puts sources first, and "rate" asks for a rate
    default: str


class Form(NamedTuple):
    first: list[Field]
    more: list[Field]
    what_if: list[Field]


def form(declared: type[Question], values: Values, graph: Subject, words: Words) -> Form:
    """The fields that suit the graph or have a value, with those that most people need first."""

    def fields(question: type[Question], prefix: str = "") -> list[Field]:
        unsuited = {"edges"} if words is MODEL else {*_OF_MODELS, "genes"}
        unsuited |= {"edges"} if words is TREE else set()
        return [
            _field(parameter, prefix + name, values.get(prefix + name, ()), graph, words)
            for name, parameter in question.declared().items()
            if values.get(prefix + name)
            or parameter.required
            or not (name in unsuited or (question is WhatIfQuestion and name == "given"))
        ]

    own = fields(declared)
    if declared is WhatIfQuestion:
        return Form(own, [], [])
    leading = [*_FIRST, *(name for name, p in declared.declared().items() if p.required)]
    leading += ["max_size", "likeliest"] * (declared.name == "mss")
    if declared.name == "optimize":  # its target is the objective unless one is named
        leading = ["uptake"]
    first = sorted((f for f in own if f.name in leading), key=lambda f: leading.index(f.name))
    return Form(first, [f for f in own if f not in first], fields(WhatIfQuestion, REMOVE))


def _field(
    parameter: Parameter, name: str, values: Sequence[str], graph: Subject, words: Words
) -> Field:
    text, hint = label(parameter.name, words), plain(parameter.about.help, words)
    hint = words.labels.get(parameter.name, (text, hint))[1]
    default = "" if parameter.required or parameter.default is None else str(parameter.default)
    field = Field(name, text, hint, "text", values, [], "", default)
    if parameter.name == "flux":
        hint = "A flow balances every metabolite. Connectivity ignores amounts and recycling."
        return field._replace(control="choice", options=_METHODS, hint=hint)
    if parameter.type is bool:
        return field._replace(control="switch", label=LABELS.get(name, hint.rstrip(".")), hint="")
    if choices := parameter.choices:
        nouns = {"nodes": f"{words.node}s", "sources": f"{words.source}s"}
        unsuited = ("edges",) if words is MODEL else ("genes", "reactions")
        kept = (c for c in choices if c not in unsuited or c in (*values, default))
        options = [(choice, nouns.get(choice, choice)) for choice in kept]
        if not default:
            options = [("", f"{words.edge}s"), *(o for o in options if o[1] != f"{words.edge}s")]
        return field._replace(control="choice", options=options, hint="" if name == "of" else hint)
    if parameter.type in (int, float):
        return field._replace(control="number")
    if parameter.type is str:
        return field
    kinds = {"targets": "node reaction", "edges": "edge reaction", "units": "gene edge reaction"}
    kinds["sources"] = "node source rate" if parameter.name == "uptake" else "node source"
    suggests = "gene" if parameter.name == "genes" else kinds.get(parameter.about.names or "")
    options = [(value, _name(graph, value, suggests or "node")) for value in values]
    return field._replace(control="ids", options=options, suggests=suggests or "node")


def _name(graph: Subject, value: str, kinds: str) -> str:
    units = {"node": Unit.nodes, "edge": Unit.edges, "reaction": Unit.reactions, "gene": Unit.genes}
    names = (units[kind].names(graph, [value]).get(value, value) for kind in units if kind in kinds)
    return next((name for name in names if name != value), value)


def label(name: str, words: Words) -> str:
    if name in words.labels:
        return words.labels[name][0]
    return LABELS.get(name, name.replace("_", " ").capitalize())


def plain(message: str, words: Words) -> str:
    """A help text or an error, with the form's labels in place of parameters and commands."""
    message = re.sub(r"To search, run: hyperstore find .*", "Try the search box above.", message)
    message = message.replace("Name a target with `targets`", "Choose a target first")
    message = message.replace("use `objective`", "tick the objective")
    message = message.replace("`flux`", "“Steady flow”")  # the choice, not its field
    if message.startswith("Say what to remove"):
        return "Choose something to remove first."
    return re.sub(r"`(\w+)`", lambda name: f"“{label(name[1], words)}”", message)


def question_of(declared: type[Question], values: Values) -> tuple[Question, WhatIfQuestion | None]:
    """The question that an address asks, and the removal under which it asks it."""
    removed = {k.removeprefix(REMOVE): v for k, v in values.items() if k.startswith(REMOVE)}
    parameters = {
        name: _value(declared.declared().get(name), typed)
        for name, typed in values.items()
        if name not in _OWN and not name.startswith(REMOVE)
    }
    return declared.from_json(parameters), WhatIfQuestion.from_json(removed) if removed else None


def values_of(parameters: JsonObject) -> Values:
    """The address's query that asks with these parameters."""

    def texts(value: object) -> list[str]:
        if isinstance(value, dict):
            return [str(id) if rate is None else f"{id}={rate}" for id, rate in value.items()]
        if isinstance(value, list):
            return [",".join(texts(item)) for item in value]
        return [str(value).lower() if isinstance(value, bool) else str(value)]

    return {name: texts(value) for name, value in parameters.items()} or {"run": ["1"]}


def _value(parameter: Parameter | None, typed: Sequence[str]) -> object:
    """The JSON for what was typed. What does not fit is left for the declaration to refuse."""
    if parameter is None or not (parameter.choices or parameter.type in (bool, int, float, str)):
        return list(typed)
    if typed[1:]:
        raise InvalidInput(f"The address gives `{parameter.name}` more than once.")
    if parameter.type is bool:
        return {"true": True, "false": False}.get(typed[0], typed[0])
    with suppress(ValueError):
        if parameter.type in (int, float):
            return parameter.type(typed[0])
    return typed[0]
