"""A graph as an Open-PSA model, with its failure models and its common-cause groups."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path
from typing import Any

from lxml import etree

from hyperstore.errors import FormatError
from hyperstore.formats.faulttrees.formulas import (
    FALSE,
    Term,
    Vote,
    events_in,
    formula_of,
    whole_groups,
)
from hyperstore.formats.faulttrees.openpsa.placement import Placement, Spot, identifier
from hyperstore.formats.io.markup import NOT_XML, Element, write_xml
from hyperstore.formats.io.notes import note, some
from hyperstore.formats.losses import report_losses
from hyperstore.model import Hypergraph, Id, Node
from hyperstore.model.gates import check_settled, is_gate, listed_tops
from hyperstore.reliability.chances import probabilities
from hyperstore.reliability.expressions import MISSION_TIME, Expression, FailureModels

_OF_NODES = {"kind", "name", "attributes", "container", "probability", "failure_model"}
_OF_NODES |= {"gate", "min", "inputs", "of", "group", "members"}
_OF_GRAPH = {"name", "label", "attributes", "containers", "parameters", "common_cause_groups"}
_OF_GRAPH |= {"top_gates", "mission_time", "left_out", "settled"}
_KEPT = ("roles", "node properties", "nodes in no edge", "edge ids", "the graph's properties")
_OF_SEVERAL = ("add", "sub", "mul", "div", "min", "max", "mean")


def write(graph: Hypergraph, path: Path) -> None:
    """Write the gates as the edges are now, and say what the file does not hold."""
    graph.require_directed()
    check_settled(graph.properties, graph.nodes)
    writer = _TreeWriter(graph, path)
    write_xml(path, writer.model())
    report_losses(graph, path, _KEPT, ["gate"])
    lost = [f"{what} ({some(dict.fromkeys(ids))})" for what, ids in writer.lost.items() if ids]
    if lost := [*graph.properties.get("left_out", ()), *lost]:
        note(f"{path} does not hold: {'; '.join(lost)}.")
    if (hours := writer.models.hours) != MISSION_TIME:
        note(f"{path}: other tools need the mission time, as in: scram --mission-time {hours:.10g}")


class _TreeWriter:
    def __init__(self, graph: Hypergraph, path: Path) -> None:
        self.graph, self.path, self.models = graph, path, FailureModels(graph.properties)
        self.lost: dict[str, list[object]] = defaultdict(list)
        self.groups = whole_groups(graph, self.models)
        # A group's nodes are not written one by one, and gates name a member for its "any cause".
        self.grouped = {id: to for nodes in self.groups.values() for id, to in nodes.items()}
        self.formulas = self._formulas()
        uses = Counter(id for formula in self.formulas.values() for id in events_in(formula))
        self.nested = {id for id in self.formulas if uses[id] == 1 and self._is_part(id)}
        self.buried = [id for id in listed_tops(graph.properties) if uses[id]]
        self.known: dict[str, Any] = graph.properties.get("containers", {})
        self.main = identifier(next(iter(self.known), graph.properties.get("name") or "tree"))
        spare = "public" + "_" * max(map(len, [self.main, *self.known]))
        members = [to for to in self.grouped.values() if to is not None]
        ids = [*self.formulas, *members]
        homes = {id: self._home(graph.nodes[id].properties) for id in ids if id not in self.nested}
        self.events = Placement(homes, self.main, spare, set(members))
        self.records: dict[str, Any] = graph.properties.get("parameters", {})
        homes = {id: self._home(record) for id, record in self.records.items()}
        self.parameters = Placement(homes, self.main, spare)
        self.pending = [id for id, record in self.records.items() if "of" not in record]
        self.wanted = set(self.pending)
        self.references: dict[Id, tuple[str, Spot]] = {}
        self.root = etree.Element("opsa-mef")
        self.containers: dict[str, Element] = {}

    def model(self) -> Element:
        """The whole document."""
        graph, own = self.graph, self.graph.properties
        if title := own.get("name"):
            self.root.set("name", identifier(title))
        hours = {"mission-time": own["mission_time"]} if "mission_time" in own else {}
        self._describe(self.root, own.get("label"), {**own.get("attributes", {}), **hours})
        for path in (self.main, *self.known):
            self._container(path)
        for name in self.groups:
            self._group(name, own["common_cause_groups"][name])
        nodes = [graph.nodes[id] for id in self.formulas if id not in self.nested]
        for node in nodes:
            self._leaf(node)
        for node in nodes:
            self._gate(node)
        for id in self.buried:  # a reader takes for top gates only those that no gate uses
            spot = self.events.fresh(self.main, f"top_{id}")
            self._define("gate", spot, {}).append(self._formula(id, self.main))
        for name in self.pending:  # grows as those of changed groups are used
            spot, record = self.parameters.spots[name], self.records[name]
            element = self._define("parameter", spot, record)
            element.append(self._expression(record["expression"], spot.container))
            if "unit" in record:
                element.set("unit", record["unit"])
        self._list_losses()
        return self.root

    def _formulas(self) -> dict[Id, Term]:
        """Those of all the nodes but the auxiliary ones that no formula names."""
        nodes = self.graph.nodes
        pending = [id for id, n in nodes.items() if n.properties.get("kind") != "auxiliary"]
        found: dict[Id, Term] = {}
        for id in pending:
            if id not in found and id not in self.grouped:
                found[id] = FALSE if nodes[id].given else formula_of(self.graph, nodes[id])
                pending += events_in(found[id])
        try:
            TopologicalSorter({id: events_in(term) for id, term in found.items()}).prepare()
        except CycleError as error:
            raise FormatError(
                f"{self.path} cannot be written: {some(error.args[1][1:], 10)} form a loop, which "
                "Open-PSA forbids. Break it, or write HIF (.hif.json)."
            ) from None
        return found

    def _is_part(self, id: Id) -> bool:
        """Whether the node was read as a formula inside another."""
        node = self.graph.nodes[id]
        inner = node.properties.get("kind") == "auxiliary" and "gate" in node.properties
        return inner and not (node.startable or node.given) and self._has_inputs(id)

    def _has_inputs(self, id: Id) -> bool:
        return self.formulas[id] != FALSE

    def _home(self, record: Mapping[str, Any]) -> str:
        """The container that a definition was read from, or that of its gate."""
        if record.get("kind") == "auxiliary" and record.get("of") in self.graph.nodes:
            record = self.graph.nodes[record["of"]].properties
        path = str(record.get("container"))
        return path if path in self.known else ""

    def _container(self, path: str) -> Element:
        if path not in self.containers:
            outer, _, name = path.rpartition(".")
            if not path:
                element = etree.SubElement(self.root, "model-data")
            elif outer:
                element = etree.SubElement(self._container(outer), "define-component")
            else:
                element = etree.SubElement(self.root, "define-fault-tree")
            if path:
                element.set("name", identifier(name))
            about = self.known.get(path, {})
            self._describe(element, about.get("name"), about.get("attributes"))
            self.containers[path] = element
        return self.containers[path]

    def _define(self, kind: str, spot: Spot, record: Mapping[str, Any], id: Id = "") -> Element:
        element = etree.SubElement(
            self._container(spot.container), f"define-{kind}", name=spot.name
        )
        if spot.private:
            element.set("role", "private")
        renamed = not spot.private and id != spot.name
        self._describe(element, record.get("name", id if renamed else ""), record.get("attributes"))
        return element

    def _describe(self, element: Element, label: object, attributes: object) -> None:
        if text := _text(label):
            etree.SubElement(element, "label").text = text
        if isinstance(attributes, dict) and attributes:
            listed = etree.SubElement(element, "attributes")
            for name, value in attributes.items():
                if name == identifier(name) and _text(value):
                    etree.SubElement(listed, "attribute", name=name, value=_text(value))
                else:
                    self.lost["attributes that Open-PSA cannot state"].append(name)

    def _group(self, name: str, record: Mapping[str, Any]) -> None:
        home = self._home(record)
        spots = [self.events.spots[member] for member in record["members"]]
        parent = self._container(home) if home else self.root
        group = etree.SubElement(
            parent, "define-CCF-group", name=identifier(name), model=record["model"]
        )
        self._describe(group, record.get("name"), record.get("attributes"))
        members = etree.SubElement(group, "members")
        for member, spot in zip(record["members"], spots, strict=True):
            etree.SubElement(members, "basic-event", name=spot.name)
            self.references[member] = "basic-event", spot
            if "name" in self.graph.nodes[member].properties:
                self.lost["the labels of common-cause members"].append(member)
        total = self._expression(record["distribution"], home)
        etree.SubElement(group, "distribution").append(total)
        factors = etree.SubElement(group, "factors")
        for level, factor in record["factors"]:
            element = etree.SubElement(factors, "factor", level=str(level))
            element.append(self._expression(factor, home))

    def _leaf(self, node: Node) -> None:
        """Define a basic or a house event, and settle how formulas name the node."""
        spot, id = self.events.spots[node.id], node.id
        as_gate = spot._replace(container=spot.container or self.main)
        if node.startable and not node.given:
            element = self._define("basic-event", spot, node.properties, id)
            if (model := self._model(node)) is not None:
                element.append(self._expression(model, spot.container))
            self.references[id] = "basic-event", spot
            if self._has_inputs(id):
                either = self.events.fresh(as_gate.container, f"{id}_any_cause")
                self.references[id] = "gate", either
        elif not node.given and (is_gate(node) or self._has_inputs(id)):
            self.references[id] = "gate", as_gate
        else:
            element = self._define("house-event", spot, node.properties, id)
            etree.SubElement(element, "constant", value=str(node.given).lower())
            self.references[id] = "house-event", spot
            self.lost["the edges into given nodes"] += [id] * bool(self.graph.in_edges(id))

    def _model(self, node: Node) -> Expression | None:
        if self.models.of(node) is not None:
            model: Expression = node.properties["failure_model"]
            return model
        if "failure_model" in node.properties:
            self.lost["failure models that a probability overrules"].append(node.id)
        if node.properties.get("probability") is None:
            return None
        return probabilities(self.graph, [node.id])[0]

    def _gate(self, node: Node) -> None:
        kind, spot = self.references[node.id]
        if kind != "gate":
            return
        formula = self._formula(self.formulas[node.id], spot.container)
        if node.startable:  # it also fails by itself
            own = self.events.reference(self.events.spots[node.id], spot.container)
            formula = _element("or", [etree.Element("basic-event", name=own), formula])
            self._define("gate", spot, {}).append(formula)
        else:
            self._define("gate", spot, node.properties, node.id).append(formula)

    def _formula(self, term: Term, within: str) -> Element:
        if isinstance(term, Vote):
            least, inputs = term
            if not inputs:
                return etree.Element("constant", value=str(not least).lower())
            tag = "or" if least == 1 else "and" if least == len(inputs) else "atleast"
            element = _element(tag, [self._formula(part, within) for part in inputs])
            if tag == "atleast":
                element.set("min", str(least))
            return element
        if term in self.nested:
            return self._formula(self.formulas[term], within)
        member = self.grouped.get(term)
        kind, spot = self.references[term if member is None else member]
        return etree.Element(kind, name=self.events.reference(spot, within))

    def _expression(self, expression: Expression, within: str) -> Element:
        if isinstance(expression, bool):
            return etree.Element("bool", value=str(expression).lower())
        if isinstance(expression, int | float):
            return etree.Element("float", value=repr(expression).removesuffix(".0"))
        if isinstance(expression, str):
            if expression not in self.wanted:
                self.wanted.add(expression)
                self.pending.append(expression)
            spot = self.parameters.spots[expression]
            return etree.Element("parameter", name=self.parameters.reference(spot, within))
        tag, *arguments = expression
        if tag == "histogram":  # SCRAM takes the bins otherwise than the specification does
            self.lost["distributions that are written as their mean"].append(tag)
            bounds = [arguments[0], *arguments[1::2]]
            bins = zip(pairwise(bounds), arguments[2::2], strict=True)
            total = ["add", *(["mul", ["sub", high, low], value] for (low, high), value in bins)]
            return self._expression(["div", total, ["sub", bounds[-1], bounds[0]]], within)
        parts = [self._expression(part, within) for part in arguments]
        if tag == "switch":
            parts[:-1] = [
                _element("case", parts[at : at + 2]) for at in range(0, len(parts) - 1, 2)
            ]
        return parts[0] if tag in _OF_SEVERAL and len(parts) == 1 else _element(tag, parts)

    def _list_losses(self) -> None:
        nodes, own, lost = self.graph.nodes, self.graph.properties, self.lost
        changed = [name for name in own.get("common_cause_groups", ()) if name not in self.groups]
        lost["changed common-cause groups, whose causes are written as basic events"] = [*changed]
        lost["the negations of house events, which are written as constants"] = [
            *own.get("settled", ())
        ]
        lost["ids that had to be renamed"] = [
            id
            for id in self.events.renamed
            if nodes[id].properties.get("kind") not in ("auxiliary", "common-cause")
        ]
        names = {name for node in nodes.values() for name in node.properties} - _OF_NODES
        lost["other properties"] = [*sorted(names | (own.keys() - _OF_GRAPH))]


def _element(tag: str, parts: list[Element]) -> Element:
    element = etree.Element(tag)
    element.extend(parts)
    return element


def _text(value: object) -> str:
    return "" if value is None else NOT_XML.sub("\ufffd", " ".join(str(value).split()))
