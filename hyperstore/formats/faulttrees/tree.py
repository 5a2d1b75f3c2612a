"""A fault tree as its readers find it, and the hypergraph that it becomes.

Basic events are startable and top gates targetable, so a top gate's minimal source sets are the
tree's minimal cut sets. `hyperstore.model.gates` says which edges a gate becomes.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Container, Iterator, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from hyperstore.errors import FormatError, InvalidInput
from hyperstore.formats.io.notes import note, some
from hyperstore.formats.io.text import Source
from hyperstore.model import Edge, Hypergraph, Id, Node, Properties
from hyperstore.model.gates import Tails, at_least, counters
from hyperstore.model.ids import near_ids
from hyperstore.reliability.expressions import MISSION_TIME

MAX_COUNTERS = 1_000_000  # auxiliary nodes for all the at-least gates of a model

MONOTONE = ("and", "or", "atleast")
NEGATING = ("not", "nand", "nor", "xor", "iff", "imply", "cardinality")


class Location(NamedTuple):
    """Where something is written."""

    source: Source
    line: int | None

    def error(self, message: str) -> FormatError:
        """An error that names this place."""
        return self.source.error(message, self.line)

    def __str__(self) -> str:
        return f"{self.source.path}, line {self.line}"


class Operation(NamedTuple):
    """A connective over events and other formulas, with its bounds if it counts them."""

    op: str
    inputs: list[Formula]
    place: Location
    least: int = 0
    most: int = 0


Formula: TypeAlias = str | bool | Operation  # an event's id, a constant, or more


@dataclass
class Event:
    """One node. A gate has a formula, and a house event a constant."""

    kind: str
    place: Location
    properties: dict[str, Any] = field(default_factory=dict)
    formula: Formula | None = None


def check_mission_time(hours: object) -> float:
    """The option ``mission_time``, or its default."""
    if hours is None:
        return MISSION_TIME
    if isinstance(hours, bool) or not isinstance(hours, Real) or not 0 <= float(hours) < math.inf:
        raise InvalidInput(f"mission_time (--mission-time) is hours, 0 or more, not {hours!r}.")
    return float(hours)


def cause_sizes(model: str, levels: Collection[int]) -> list[int]:
    """The sizes of the subsets of a common-cause group that fail together."""
    top = max(levels)
    return [1, top] if model == "beta-factor" else list(range(1, top + 1))


def undefined(
    user: str, kind: str, name: str, known: Collection[str], place: Location
) -> FormatError:
    """The error for a reference to nothing."""
    near = " or ".join(map(repr, near_ids(name, known)))
    advice = f"Did you mean {near}? If not, define it" if near else "Define it"
    if place.source.suffix != ".dft":
        advice += ", or add the file that does with --with (in Python, read a list of files)"
    return place.error(f"{user} uses the {kind} {name!r}, which is not defined. {advice}.")


def free_id(id: str, taken: Container[Id]) -> str:
    """``id``, with marks added while it is taken."""
    while id in taken:
        id += "'"
    return id


class FaultTree:
    """The events of a model, in the order of their nodes.

    Args:
        source: The model's first file.

    Attributes:
        events: Each event by its id.
        properties: The graph's own.
        left_out: What the model says and the graph does not.
        dependencies: For each functional dependency, its trigger and the events that it fails.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.events: dict[str, Event] = {}
        self.properties: dict[str, Any] = {}
        self.left_out: list[str] = []
        self.dependencies: dict[str, list[str]] = {}
        self._assumed: list[str] = []

    def define(self, id: str, event: Event) -> None:
        """Add an event, unless its id is in use."""
        if (first := self.events.setdefault(id, event)) is not event:
            raise event.place.error(
                f"{id!r} is defined twice, first in {first.place}. Give each event its own name."
            )

    def assume(self, id: str, place: Location) -> str:
        """Take a name for a basic event, as a model that defines none allows."""
        self.define(id, Event("basic-event", place))
        self._assumed.append(id)
        return id

    def graph(self, tops: Sequence[str] | None = None) -> Hypergraph:
        """The hypergraph. By default, the top gates are those that no gate uses."""
        gates = {id: e for id, e in self.events.items() if e.kind in ("gate", "auxiliary")}
        needs = {id: list(_events_of(gate.formula)) for id, gate in gates.items()}
        try:
            order = [id for id in TopologicalSorter(needs).static_order() if id in gates]
        except CycleError as error:
            loop = error.args[1][:0:-1]
            raise gates[loop[0]].place.error(
                f"the gates {some(loop, 10)} form a loop. Break it."
            ) from None
        checker = _Checker(self.events)
        formulas = {id: checker.gate(id) for id in order}
        if tops is None:
            used = {event for events in needs.values() for event in events}
            tops = [id for id, gate in gates.items() if id not in used and gate.kind == "gate"]
        encoder = _Encoder(self.events, set(tops))
        for id, gate in gates.items():
            encoder.encode(gate.properties.get("of", id), id, formulas[id])
        for id, (trigger, *dependents) in self.dependencies.items():
            for dependent in dependents:
                encoder.depend(id, trigger, dependent)
        self._tell()
        if checker.settled:
            self.properties["settled"] = checker.settled
        properties = self.properties | {"top_gates": list(tops)}
        if self.left_out:
            properties["left_out"] = self.left_out
        return Hypergraph.from_records(encoder.nodes.values(), encoder.edges.values(), properties)

    def _tell(self) -> None:
        path = self.source.path
        if self._assumed:
            names = some(self._assumed)
            note(
                f"{path}: it defines no basic event, so each undefined name is taken for one "
                f"({names}), and a misspelt one cannot be noticed."
            )
        if self.left_out:
            note(f"{path}: left out: {'; '.join(self.left_out)}.")


def _events_of(formula: Formula | None) -> Iterator[str]:
    if isinstance(formula, str):
        yield formula
    elif isinstance(formula, Operation):
        for part in formula.inputs:
            yield from _events_of(part)


class _Checker:
    """Refuses what cannot be encoded, before any of it is. It meets each gate after its inputs."""

    def __init__(self, events: dict[str, Event]) -> None:
        self.events = events
        self.constants = {
            id: bool(e.formula) for id, e in events.items() if e.kind == "house-event"
        }
        self.settled: dict[str, bool] = {}  # the house events by which a negation became constant
        self._seen: set[str] = set()
        self.counters = 0

    def gate(self, id: str) -> Formula:
        """The gate's formula, with no negation."""
        formula = self.events[id].formula
        assert formula is not None
        formula, value = self._check(id, formula)
        if value is not None:
            self.constants[id] = value
        return formula

    def _check(self, gate: str, formula: Formula) -> tuple[Formula, bool | None]:
        """An equal formula with no negation, and its value if no basic event can change that."""
        if not isinstance(formula, Operation):
            return formula, formula if isinstance(formula, bool) else self.constants.get(formula)
        op, inputs, place = formula.op, formula.inputs, formula.place
        total = len(inputs)
        if not inputs:
            raise place.error(f"gate {gate!r} has no inputs. Add some.")
        if total != (wanted := {"not": 1, "imply": 2}.get(op, total)):
            raise place.error(f"gate {gate!r} has {op.upper()} of {total} inputs. Give {wanted}.")
        if op in ("atleast", "cardinality"):
            for event, times in Counter(part for part in inputs if isinstance(part, str)).items():
                if times > 1:
                    raise place.error(
                        f"gate {gate!r} counts {event!r} {times} times, so one event would have "
                        "several votes. List each input once."
                    )
        if op == "atleast" and not 1 <= formula.least <= total:
            raise place.error(
                f"gate {gate!r} needs {formula.least} inputs. Give a number from 1 to {total}."
            )
        checked = [self._check(gate, part) for part in inputs]
        parts, values = [part for part, _ in checked], [value for _, value in checked]
        least = {"and": total, "or": 1}.get(op, formula.least)
        if op == "cardinality" and 1 <= least <= total <= formula.most:
            op = "atleast"
        if op not in MONOTONE:
            return self._negation(gate, formula, parts, values)
        self.counters += counters(least, total)
        if self.counters > MAX_COUNTERS:
            raise place.error(
                f"its at-least gates, up to {gate!r}, need more than {MAX_COUNTERS:,} auxiliary "
                "nodes. Split the largest."
            )
        certain, possible = values.count(True) >= least, total - values.count(False) >= least
        return Operation(op, parts, place, least), certain if certain == possible else None

    def _negation(
        self, gate: str, formula: Operation, parts: list[Formula], values: list[bool | None]
    ) -> tuple[Formula, bool | None]:
        """A constant, or the one input that the constants leave to decide."""
        op, total, true = formula.op, len(parts), values.count(True)
        unknown = [part for part, value in zip(parts, values, strict=True) if value is None]
        if op == "imply":
            first, second = ([False, True] if value is None else [value] for value in values)
            outcomes = [b or not a for a in first for b in second]
        else:
            allowed = {
                "nand": range(total),
                "xor": range(1, total + 1, 2),
                "iff": range(total % 2, total + 1, 2),
                "cardinality": range(formula.least, formula.most + 1),
            }.get(op, range(1))
            outcomes = [true + more in allowed for more in range(len(unknown) + 1)]
        pending = [id for id in _events_of(formula) if id in self.constants]
        for id in pending:
            if id not in self._seen:
                self._seen.add(id)
                if (event := self.events[id]).kind == "house-event":
                    self.settled[id] = self.constants[id]
                pending += (v for v in _events_of(event.formula) if v in self.constants)
        if len(set(outcomes)) == 1:
            return outcomes[0], outcomes[0]
        if outcomes == [False, True]:
            return unknown[0], None
        raise formula.place.error(
            f"gate {gate!r} uses {op.upper()}, which a hypergraph cannot express: more failures "
            "never reach less. Only AND, OR and at-least gates can be read, and the negation of "
            "a constant or a house event."
        )


class _Encoder:
    def __init__(self, events: dict[str, Event], tops: Collection[str]) -> None:
        self.edges: dict[Id, Edge] = {}
        self.nodes: dict[Id, Node] = {}
        for id, event in events.items():
            properties = Properties({"kind": event.kind} | event.properties)
            startable = event.kind in ("basic-event", "common-cause")
            given = event.kind == "house-event" and bool(event.formula)
            self.nodes[id] = Node(id, properties, startable, id in tops, given)

    def encode(self, gate: str, node: Id, formula: Formula) -> None:
        """Add the edges that reach ``node`` exactly when ``formula`` holds."""
        if not isinstance(formula, Operation):
            self._add(gate, node, [(formula,)] if isinstance(formula, str) else [()] * formula)
            return
        inputs: list[Id] = []
        for number, part in enumerate(formula.inputs, 1):
            inputs.append(part if isinstance(part, str) else self._new(gate, f"{node}[{number}]"))
            if not isinstance(part, str):
                self.encode(gate, inputs[-1], part)
        facts: dict[str, Any] = {"gate": formula.op}
        if formula.op == "atleast":
            facts |= {"min": formula.least, "inputs": inputs}
        record = self.nodes[node]
        self.nodes[node] = record._replace(properties=Properties(record.properties | facts))
        for head, tails in at_least(node, inputs, formula.least, lambda id: self._new(gate, id)):
            self._add(gate, head, tails)

    def depend(self, id: str, trigger: str, dependent: str) -> None:
        """Let ``dependent`` fail with ``trigger`` too."""
        edge = free_id(f"{id}/{dependent}", self.edges)
        self.edges[edge] = Edge(edge, (trigger,), (dependent,), 1.0, Properties(gate=id))

    def _new(self, gate: str, id: str) -> str:
        id = free_id(id, self.nodes)
        self.nodes[id] = Node(id, Properties(kind="auxiliary", of=gate))
        return id

    def _add(self, gate: str, head: Id, tails: Tails) -> None:
        properties = Properties(gate=gate)
        for number, tail in enumerate(tails, 1):
            id = free_id(str(head) if len(tails) == 1 else f"{head}/{number}", self.edges)
            self.edges[id] = Edge(id, tuple(dict.fromkeys(tail)), (head,), 1.0, properties)
