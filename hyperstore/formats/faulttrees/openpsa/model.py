"""From a model's definitions to a fault tree."""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations
from math import comb
from typing import Any

from hyperstore.formats.faulttrees.openpsa.causes import check_factors, factors_of, share
from hyperstore.formats.faulttrees.openpsa.document import Item, load
from hyperstore.formats.faulttrees.openpsa.expressions import Expressions, NotEvaluated
from hyperstore.formats.faulttrees.openpsa.names import Namespace, Scope
from hyperstore.formats.faulttrees.tree import (
    MONOTONE,
    NEGATING,
    Event,
    FaultTree,
    Formula,
    Location,
    Operation,
    cause_sizes,
    check_mission_time,
    free_id,
    undefined,
)
from hyperstore.formats.io.notes import note, some
from hyperstore.formats.io.numerals import parse_number
from hyperstore.formats.io.text import Source
from hyperstore.formats.options import ReadOptions
from hyperstore.model import Hypergraph
from hyperstore.reliability.expressions import Expression, FailureModels, at

MAX_CAUSES = 1_000_000  # edges from common causes to the events that they fail

_EVENTS = ("gate", "basic-event", "house-event")
# These change what the gates give, so a model with one is read only on request.
_REFUSED = {
    "define-substitution": "substitutions",
    "define-alignment": "alignments",
    "define-mission": "alignments",
}
# These use the gates, and change none.
_LEFT_OUT = {
    "define-event-tree": "event trees",
    "define-initiating-event": "initiating events",
    "define-initiating-event-group": "initiating events",
    "define-consequence": "consequences",
    "define-consequence-group": "consequences",
    "define-rule": "rules",
}
_OUTSIDE = "probabilities from outside the fault tree"
_HARMLESS = ("define-extern-library", "define-extern-function")  # a use of one is reported


def read(source: Source, options: ReadOptions) -> Hypergraph:
    """Read a model from ``source`` and ``options.others``, with the files that they include."""
    roots = [load(file) for file in (source, *options.others)]
    about = Scope().about(roots[0])
    stated = about.get("attributes", {}).pop("mission-time", None)
    hours = options.mission_time
    if hours is None and stated is not None and (hours := parse_number(stated)) is None:
        raise source.error(f"its attribute mission-time is {stated!r}. Give a number of hours.")
    model = _Definitions(source, check_mission_time(hours), options.tree_only)
    for root in roots:
        model.collect(root, Scope())
    return model.graph(roots[0].get("name"), about)


class _Definitions:
    def __init__(self, source: Source, hours: float, tree_only: bool) -> None:
        self.tree, self.hours, self.tree_only = FaultTree(source), hours, tree_only
        self.names, self.numbers = Namespace(), Expressions()
        self.models = FailureModels({"parameters": self.numbers.parameters})
        self.containers: dict[str, dict[str, Any]] = {}
        self.shared: dict[str, dict[str, Any]] = {}  # the groups, as the graph keeps them
        self.defined: dict[str, tuple[Item, Scope]] = {}
        self.groups: list[tuple[Item, Scope]] = []
        self.titles: list[str] = []
        self.skipped: dict[str, list[str]] = defaultdict(list)
        self.any_cause: dict[str, str] = {}  # for a group's member, what gates read in its place
        self.mistyped: dict[str, None] = {}
        self.causes = 0
        self.bare = False  # whether the model defines no basic event

    def collect(self, container: Item, scope: Scope) -> None:
        """Record the definitions, so that a reference may come before its own."""
        for item in container.parts:
            tag = item.tag
            if (kind := tag.removeprefix("define-")) in _EVENTS and kind != tag:
                id = self.names.add(item, scope.of(item))
                self.tree.define(id, Event(kind, item.place, scope.about(item)))
                self.defined[id] = item, scope
            elif tag in ("define-fault-tree", "define-component"):
                self.titles += [item.get("name")] * (tag == "define-fault-tree")
                inner = scope.inside(item)
                self.containers[".".join(inner.path)] = item.about
                self.collect(item, inner)
            elif tag == "define-parameter":
                self.numbers.define(item, scope)
            elif tag == "define-CCF-group":
                self.groups.append((item, scope.of(item)))
            elif tag in _REFUSED:
                self._leave_out(item, _REFUSED[tag], item.get("name"))
            elif tag in _LEFT_OUT:
                self.skipped[_LEFT_OUT[tag]].append(item.get("name"))
            elif tag in ("opsa-mef", "model-data") or any(
                part.tag.startswith("define-") for part in item.parts
            ):
                self.collect(item, scope)
            elif tag.startswith("define-") and tag not in _HARMLESS:
                self._leave_out(item, "unknown elements", f"<{tag}>")
            elif tag not in _HARMLESS:
                self.skipped["unknown elements"].append(f"<{tag}>")

    def _leave_out(self, item: Item, what: str, name: str) -> None:
        if not self.tree_only:
            raise item.place.error(
                f"<{item.tag}> could change the answers, and hyperstore does not apply {what}. To "
                "answer for the gates and events alone, add --tree-only (tree_only=True)."
            )
        self.skipped[what].append(name)

    def graph(self, title: str, about: dict[str, Any]) -> Hypergraph:
        tree, events = self.tree, self.tree.events
        if not any(event.kind == "gate" for event in events.values()):
            raise tree.source.error(
                "it defines no gate, so there is no fault tree to read. If it holds a tree's data, "
                "name the tree's file, and add this one with --with."
            )
        if outside := self.numbers.read_parameters():
            self.skipped["parameters from outside the fault tree"] = outside
        for id, (item, scope) in self.defined.items():
            if events[id].kind == "basic-event" and item.parts:
                self._probability(id, item.only(f"event {id!r}", "expression"), scope)
            elif events[id].kind == "house-event" and item.parts:
                events[id].formula = item.only(f"event {id!r}", "constant").truth()
        for group, scope in self.groups:
            self._group(group, scope)
        self.bare = not any(event.kind == "basic-event" for event in events.values())
        for id, (item, scope) in self.defined.items():
            if events[id].kind == "gate":
                events[id].formula = self._formula(id, item.only(f"gate {id!r}", "formula"), scope)
        self._describe(title, about)
        return tree.graph()

    def _describe(self, title: str, about: dict[str, Any]) -> None:
        tree, parameters = self.tree, self.numbers.parameters
        if title := title or (self.titles[0] if len(self.titles) == 1 else ""):
            tree.properties["name"] = title
        if list(self.containers.items()) == [(title, {})]:  # which goes without saying
            self.containers.clear()
            events = (event.properties for event in tree.events.values())
            for record in (*events, *parameters.values(), *self.shared.values()):
                record.pop("container", None)
        kept = {"label": about.get("name"), "attributes": about.get("attributes")}
        kept |= {"containers": self.containers, "parameters": parameters}
        kept |= {"common_cause_groups": self.shared}
        tree.properties |= {name: value for name, value in kept.items() if value}
        for what, names in self.skipped.items():
            tree.left_out.append(f"{what} ({some(dict.fromkeys(names))})")
        if self.mistyped:
            note(
                f"{tree.source.path}: {some(self.mistyped)} is used as one kind of event and "
                "defined as another. The definition holds."
            )

    def _probability(self, id: str, expression: Item, scope: Scope) -> None:
        properties, text = self.tree.events[id].properties, expression.get("value")
        if expression.tag == "float" and parse_number(text) is None:
            properties["probability"] = text  # the cut sets do not need it
            return
        try:
            model = self.numbers.read(expression, scope, f"event {id!r}")
        except NotEvaluated:
            self.skipped[_OUTSIDE].append(id)
        else:
            properties |= self._chance(model, f"event {id!r}", expression.place)

    def _chance(self, model: Expression, owner: str, place: Location) -> dict[str, Any]:
        """The properties of an event with this failure model."""
        found: dict[str, Any] = {"probability": self._value(model, owner, place)}
        return found if isinstance(model, int | float) else found | {"failure_model": model}

    def _value(self, expression: Expression, owner: str, place: Location) -> float:
        try:
            value = at(function := self.models.function(expression), self.hours)
        except ValueError as error:
            raise place.error(f"{owner} has no value: {error}.") from None
        if callable(function):
            self.tree.properties["mission_time"] = self.hours
        return value

    def _formula(self, gate: str, item: Item, scope: Scope) -> Formula:
        if item.tag == "constant":
            return item.truth()
        if item.tag == "event" or item.tag in _EVENTS:
            id = self._event(gate, item, scope)
            return self.any_cause.get(id, id)
        if item.tag not in (*MONOTONE, *NEGATING):
            raise item.place.error(f"gate {gate!r} has the unknown formula <{item.tag}>.")
        bounds = []
        for bound in {"atleast": ["min"], "cardinality": ["min", "max"]}.get(item.tag, ()):
            if not ((text := item.get(bound)).isdecimal() and len(text) < 10):
                advice = f"Give a number from 1 to {len(item.parts)}."
                raise item.place.error(f"gate {gate!r} has {bound}={text!r}. {advice}")
            bounds.append(int(text))
        inputs = [self._formula(gate, part, scope) for part in item.parts]
        return Operation(item.tag, inputs, item.place, *bounds)

    def _event(self, gate: str, reference: Item, scope: Scope) -> str:
        events, name = self.tree.events, reference.name
        kind = reference.get("type") or reference.tag
        meanings = []
        for id in self.names.meanings(name, scope):
            if kind in ("event", events[id].kind):
                return id
            meanings.append(id)
        if meanings:
            self.mistyped[meanings[0]] = None
            return meanings[0]
        if not self.bare or kind not in ("event", "basic-event"):
            known = [id for id, event in events.items() if event.kind in _EVENTS]
            raise undefined(f"gate {gate!r}", kind.replace("-", " "), name, known, reference.place)
        return name if name in events else self.tree.assume(name, reference.place)

    def _group(self, group: Item, scope: Scope) -> None:
        """Let each member fail by itself or by any common cause that it shares."""
        tree, name = self.tree, scope.id(group.name)
        listed = [m for part in group.parts if part.tag == "members" for m in part.parts]
        factors = factors_of(group, len(listed))
        subsets = cause_sizes(group.get("model"), factors)
        self.causes += sum(k * comb(len(listed), k) for k in subsets)
        if self.causes > MAX_CAUSES:
            raise group.place.error(
                f"its common causes, up to {name!r}, need more than {MAX_CAUSES:,} edges. Give "
                "factors for fewer levels, or use the beta-factor model."
            )
        members = [self._member(item, scope, name) for item in listed]
        try:
            chances = self._shared_out(group, scope, members, factors)
        except NotEvaluated:
            self.skipped[_OUTSIDE].append(name)
            chances = {size: {} for size in subsets}
        causes: dict[str, list[Formula]] = {id: [id] for id in members}
        for size in subsets[1:]:
            for together in combinations(members, size):
                id = free_id(f"{name}[{' '.join(together)}]", tree.events)
                facts = {"group": name, "members": list(together)} | chances[size]
                tree.define(id, Event("common-cause", group.place, facts))
                for member in together:
                    causes[member].append(id)
        for member, inputs in causes.items():
            tree.events[member].properties |= {"group": name} | chances[1]
            id = self.any_cause[member] = free_id(f"{member}[any cause]", tree.events)
            formula = Operation("or", inputs, group.place)
            tree.define(id, Event("auxiliary", group.place, {"of": member}, formula))

    def _shared_out(
        self, group: Item, scope: Scope, members: list[str], factors: dict[int, Item]
    ) -> dict[int, dict[str, Any]]:
        """Keep a group with the graph, and give the properties of its causes of each size."""
        name, model = scope.id(group.name), group.get("model")
        owner = f"common-cause group {name!r}"
        listed = [part for part in group.parts if part.tag == "distribution"]
        if len(listed) != 1:
            raise group.place.error(f"{owner} needs one <distribution>, its members' probability.")
        total = self.numbers.read(listed[0].only(owner, "distribution"), scope, owner)
        if not 0 <= (value := self._value(total, owner, group.place)) <= 1:
            raise group.place.error(f"{owner} has the probability {value:g}. Give 0 to 1.")
        read = {level: self.numbers.read(item, scope, owner) for level, item in factors.items()}
        values = {level: self._value(read[level], owner, factors[level].place) for level in read}
        check_factors(group, factors, values)
        record = {"model": model, "members": members, "distribution": total}
        self.shared[name] = scope.about(group) | record | {"factors": [*map(list, read.items())]}
        chances = {}
        for size in cause_sizes(model, factors):
            part = ["mul", share(model, len(members), read, size), total]
            self.numbers.parameters[key := f"{name}[{size}]"] = {"expression": part, "of": name}
            chances[size] = self._chance(key, owner, group.place)
        return chances

    def _member(self, item: Item, scope: Scope, group: str) -> str:
        """A group defines its members, though some tools also define them as basic events."""
        events = self.tree.events
        id = scope.id(item.name)
        if id not in events and "." in item.name:
            id = next(self.names.meanings(item.name, scope), id)
        if id not in events:
            event = Event("basic-event", item.place, scope.about(item))
            self.tree.define(self.names.add(item, scope), event)
        elif events[id].kind != "basic-event" or "group" in events[id].properties:
            raise item.place.error(
                f"{id!r} cannot join the common-cause group {group!r}: a member is a basic event, "
                "in one group, once."
            )
        elif events[id].properties.pop("probability", None) is not None:
            events[id].properties.pop("failure_model", None)
            self.skipped["the own probabilities of common-cause members"].append(id)
        events[id].properties["group"] = group
        return id
