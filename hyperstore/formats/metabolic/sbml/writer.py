"""SBML level 3 with the packages fbc 2 and groups, as cobrapy and the COBRA Toolbox read it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from lxml import etree

from hyperstore.biology.edges import Effect, free_id
from hyperstore.biology.groups import Group
from hyperstore.biology.metabolites.spelling import escape
from hyperstore.biology.models import Model
from hyperstore.biology.reactions import JOINING, Reaction, Species, regulator_choices
from hyperstore.biology.rules import Rule
from hyperstore.formats.io.markup import NOT_XML, Element, write_xml
from hyperstore.formats.metabolic.exporting import report
from hyperstore.formats.metabolic.sbml import modifiers
from hyperstore.formats.metabolic.sbml.sbase import ATTRIBUTES, Annotator, own
from hyperstore.model import Hypergraph, Id

_NAMESPACES = {
    "fbc": "http://www.sbml.org/sbml/level3/version1/fbc/version2",
    "groups": "http://www.sbml.org/sbml/level3/version1/groups/version1",
}
# The units that level 2 has without a definition.
_BUILT_IN = {
    **{"substance": {"kind": "mole"}, "time": {"kind": "second"}, "volume": {"kind": "litre"}},
    **{"area": {"kind": "metre", "exponent": "2"}, "length": {"kind": "metre"}},
}
_SID = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_FORMULA = re.compile(r"([A-Z][a-z]*\d*)+")


def write(graph: Hypergraph, path: Path) -> None:
    """Write a model that passes libSBML's validation."""
    model = Model(graph, boundary_species=True)
    write_xml(path, _ModelWriter(model).root)
    report(model, f"{path}: ")


def _number(value: float) -> str:
    if math.isinf(value):
        return "INF" if value > 0 else "-INF"
    return repr(value + 0.0).removesuffix(".0")


class _ModelWriter:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.taken: set[str] = set()  # all of a model's ids share one namespace
        self.species = self._ids([species.id for species in model.species], "M_")
        self.reactions = self._ids(model.reactions, "R_")
        self.compartments = self._ids(model.compartments, "C_", prefixed=False)
        self.genes = {
            id: self._new(escape(str(record.get("sbml_id") or f"G_{id}")), "G_")
            for id, record in model.genes.items()
        }
        self.groups = [
            self._new(group.id if _SID.fullmatch(group.id) else f"group{number}")
            for number, group in enumerate(model.groups, 1)
        ]
        self.group_ids = {g.id: id for g, id in zip(model.groups, self.groups, strict=True)}
        self.kept = own(model.graph.properties)
        self.parameters = {self._new(id): record for id, record in self._records("parameters")}
        self.bounds: dict[float, str] = {}
        for id in self.kept.get("bounds", ()):
            self.bounds.setdefault(self._value(id), id)
        self.units: set[str] = set()  # those that are named

        # Only version 2 allows a reaction with no species, but more tools read version 1.
        whole = all(r.reactants or r.products for r in model.reactions.values())
        self.version = 1 if whole and self.kept.get("version") != 2 else 2
        self.core = f"http://www.sbml.org/sbml/level3/version{self.version}/core"
        packages = ("fbc", "groups") if model.groups else ("fbc",)
        names: dict[Any, str] = {None: self.core} | {name: _NAMESPACES[name] for name in packages}
        self.root = etree.Element(
            self._tag("sbml"), nsmap=names, level="3", version=str(self.version)
        )
        for package in packages:
            self.root.set(self._tag(f"{package}_required"), "false")
        self.annotate = Annotator(f"{{{self.core}}}", self.kept)
        self.annotate(self.root, "document", self.kept.get("document"))
        id = escape(model.id) if model.id else None
        id = id if id is None or (_SID.fullmatch(id) and self.kept) else self._new(id, "model_")
        element = self._described(self.root, "model", id, model.graph.properties, name=model.name)
        element.set(self._tag("fbc_strict"), str(not model.plain).lower())
        self._fill(element)

    def _records(self, kind: str) -> Iterable[tuple[str, dict[str, Any]]]:
        """What the reader kept of the parameters, units, compartments or other objectives."""
        records = self.kept.get(kind)
        listed = records.items() if isinstance(records, dict) else ()
        return [(id, record) for id, record in listed if isinstance(record, dict)]

    def _value(self, parameter: str) -> float:
        try:
            return float(own(self.parameters.get(parameter)).get("value", "nan"))
        except (TypeError, ValueError):
            return math.nan

    def _new(self, id: str, prefix: str = "") -> str:
        if id in self.taken or not _SID.fullmatch(id):
            id = free_id(prefix + id, self.taken)
        self.taken.add(id)
        return id

    def _ids(self, ids: Iterable[Id], prefix: str, prefixed: bool = True) -> dict[Id, str]:
        """Cobrapy's ids get the prefix that it takes off again; others only if they need it."""
        wanted = list(ids)
        if prefixed and self.model.id_style == "cobra":
            return {id: self._new(prefix + escape(str(id))) for id in wanted}
        valid = (id for id in wanted if isinstance(id, str) and _SID.fullmatch(id))
        found: dict[Id, str] = {id: self._new(id) for id in valid if id not in self.taken}
        for id in wanted:
            if id not in found:
                text = escape(str(id))
                bare = text.removeprefix(prefix) if self.model.id_style == "sbml" else text
                found[id] = self._new(prefix + bare)
                self.model.remark("Prefixed and escaped, as SBML needs", id)
        return found

    def _tag(self, name: str) -> str:
        """``fbc_and`` as lxml spells it."""
        prefix, _, bare = name.rpartition("_")
        return f"{{{_NAMESPACES[prefix] if prefix else self.core}}}{bare}"

    def _text(self, value: object) -> str:
        text, changed = NOT_XML.subn("\ufffd", str(value))
        if changed:
            self.model.lose("characters that XML cannot hold", text)
        return text

    def _add(self, parent: Element, tag: str, **attributes: object) -> Element:
        """A new child, with those attributes that have a value."""
        values = {
            self._tag(name) if "_" in name else name: self._text(value)
            for name, value in attributes.items()
            if value is not None and value != ""
        }
        return etree.SubElement(parent, self._tag(tag), values)

    def _described(
        self,
        parent: Element,
        tag: str,
        id: str | None,
        properties: Mapping[str, Any] | None,
        current: Mapping[str, object] = {},
        **attributes: object,
    ) -> Element:
        """A new child with its notes, its annotation, and the attributes that were kept."""
        kept, package = own(properties), tag.rpartition("_")[0]
        values = {name: kept.get(name, value) for name, value in ATTRIBUTES.get(tag, {}).items()}
        self.units.update(str(values[name]) for name in values if name.lower().endswith("units"))
        element = self._add(
            parent, tag, **{f"{package}_id".lstrip("_"): id, **values, **attributes}
        )
        self.annotate(element, id or tag, properties, current)
        return element

    def _fill(self, element: Element) -> None:
        model, described = self.model, dict(self._records("compartments"))
        names = ["UnitDefinitions", "Compartments", "Species", "Parameters", "Reactions"]
        names = [f"listOf{name}" for name in names]
        names += ["fbc_listOfObjectives", "fbc_listOfGeneProducts", "groups_listOfGroups"]
        lists = [self._add(element, name) for name in names]
        units, compartments, species, parameters, reactions, objectives, genes, groups = lists
        for id, name in model.compartments.items():
            self._described(
                compartments, "compartment", self.compartments[id], described.get(id), name=name
            )
        for record in model.species:
            self._species(species, record)
        for key, reaction in model.reactions.items():
            self._reactions(reactions, key, reaction)
        for id, about in self.parameters.items():
            self._described(parameters, "parameter", id, about, constant="true")
        self._objectives(objectives)
        self._genes(genes)
        for id, group in zip(self.groups, model.groups, strict=True):
            self._group(groups, id, group)
        self._units(units)
        for empty in (listed for listed in lists if not len(listed)):
            element.remove(empty)

    def _units(self, parent: Element) -> None:
        records = dict(self._records("units"))
        for id, unit in _BUILT_IN.items():
            if id in self.units:
                records.setdefault(id, {"units": [unit]})
        for id, record in records.items():
            element = self._described(
                parent, "unitDefinition", id, record, name=own(record).get("name")
            )
            listed = self._add(element, "listOfUnits") if record.get("units") else None
            for unit in record.get("units", ()):
                self._described(listed, "unit", None, {"sbml": unit})

    def _species(self, parent: Element, species: Species) -> None:
        values, id = dict(species.properties or {}), self.species[species.id]
        formula, charge = values.get("formula"), values.get("charge")
        if isinstance(charge, float) and charge.is_integer():
            charge = int(charge)
        # What fbc's attributes cannot hold goes where older models keep it.
        current: dict[str, object] = {
            k: None for k, v in (("FORMULA", formula), ("CHARGE", charge)) if v is None
        }
        if formula and not _FORMULA.fullmatch(formula):
            current["FORMULA"], formula = formula, None
        if charge is not None and not (type(charge) is int and abs(charge) < 2**31):
            current["CHARGE"], charge = charge, None
        self._described(
            parent,
            "species",
            id,
            values,
            current,
            name=values.get("name"),
            compartment=self.compartments[values["compartment"]],
            boundaryCondition=str(species.boundary).lower(),
            fbc_charge=charge,
            fbc_chemicalFormula=formula,
        )

    def _bound(self, value: float, former: object) -> str:
        """The parameter that a bound had, if it still fits; or else one for all of its size."""
        if isinstance(former, str) and self._value(former) == value:
            return former
        if value not in self.bounds:
            text = _number(value).replace("-", "minus_").replace(".", "_").replace("+", "")
            others = (own(self.parameters.get(id)).get("units") for id in self.bounds.values())
            units = self.kept.get("flux_units") or next(others, None)
            id = self.bounds[value] = self._new(f"bound_{text}")
            self.parameters[id] = {"sbml": {"value": _number(value), "units": units}}
        return self.bounds[value]

    def _reactions(self, parent: Element, key: Id, reaction: Reaction) -> None:
        """One reaction, or one for each set of regulators where SBO's terms cannot tell them."""
        choices = [dict(control.members) for control in reaction.controls]
        if (listed := self._modifiers(reaction, choices)) is not None:
            self._reaction(parent, self.reactions[key], key, reaction, listed)
            return
        self.model.remark("Written once for each alternative set of their regulators", key)
        first = self.reactions[key]
        for number, choice in enumerate(choices, 1):
            id = self._new(f"{first}_alt{number}") if number > 1 else first
            self._reaction(parent, id, key, reaction, self._modifiers(reaction, [choice]) or {})

    def _modifiers(
        self, reaction: Reaction, choices: list[dict[Id, Effect]]
    ) -> dict[Id, Any] | None:
        """Those that were read, if they still give these choices. Else only the others stay."""
        read = own(reaction.properties).get("modifiers", {})
        read = {id: record for id, record in read.items() if id in self.species}
        kinds = {id: modifiers.kind_of(record.get("sbo")) for id, record in read.items()}
        arcs = [modifiers.Arc(kind, [id]) for id, kind in kinds.items()]
        as_read = reaction._replace(controls=modifiers.controls(arcs))
        before = regulator_choices(as_read, "forward", JOINING["positive"], reaction.reactants)
        given = {frozenset(choice.keys() - reaction.reactants) for choice in before}
        if not choices or given == set(map(frozenset, choices)):
            return read
        if (terms := modifiers.terms_for(choices)) is None:
            return None
        idle = {
            id: read[id] for id in read if kinds[id] in (modifiers.INHIBITOR, modifiers.MODULATOR)
        }
        return idle | {id: read.get(id, {}) | {"sbo": term} for id, term in terms.items()}

    def _reaction(
        self, parent: Element, id: str, key: Id, reaction: Reaction, regulators: Mapping[Id, Any]
    ) -> None:
        lower, upper = reaction.lower or 0.0, reaction.upper or 0.0
        values = reaction.properties or {}
        kept, rule = own(values), self.model.rules.get(key)
        current = {"GENE_ASSOCIATION": rule, "SUBSYSTEM": values.get("subsystem")}
        bounded = not self.model.plain or upper <= 0  # no flag says "only backwards"
        element = self._described(
            parent,
            "reaction",
            id,
            values,
            {name: None for name, value in current.items() if not value},
            name=values.get("name"),
            reversible=str(kept.get("reversible", lower < 0)).lower(),
            fast=kept.get("fast", "false") if self.version == 1 else None,
            fbc_lowerFluxBound=self._bound(lower, kept.get("lower")) if bounded else None,
            fbc_upperFluxBound=self._bound(upper, kept.get("upper")) if bounded else None,
        )
        for name, side in (("reactants", reaction.reactants), ("products", reaction.products)):
            listed = self._add(element, f"listOf{name.title()}") if side else None
            for species, amount in side.items():
                about = kept.get(name, {}).get(species)
                amounts = {"stoichiometry": _number(amount), "constant": "true"}
                self._reference(listed, "speciesReference", species, about, **amounts)
        listed = self._add(element, "listOfModifiers") if regulators else None
        for species, about in regulators.items():
            self._reference(listed, "modifierSpeciesReference", species, about)
        if rule:
            self._rule(self._add(element, "fbc_geneProductAssociation"), rule)

    def _reference(self, parent: Element, tag: str, species: Id, about: Any, **values: str) -> None:
        element = self._add(parent, tag, species=self.species[species], **values)
        if about:
            for name in own(about).keys() & {"id", "name"}:
                text = self._text(own(about)[name])
                element.set(name, self._new(escape(text), "_") if name == "id" else text)
            self.annotate(element, tag, about)

    def _rule(self, parent: Element, rule: Rule) -> None:
        if isinstance(rule, str):
            self._add(parent, "fbc_geneProductRef", fbc_geneProduct=self.genes[rule])
            return
        element = self._add(parent, f"fbc_{rule.operator}")
        for part in rule.parts:
            self._rule(element, part)

    def _objectives(self, parent: Element) -> None:
        terms = {id: r.objective for id, r in self.model.reactions.items() if r.objective}
        active = {"direction": "min" if self.model.minimises else "max", "terms": terms}
        active = self.kept.get("objective", {}) | active
        # With none that is active, a reader would take another for the objective.
        for name, record in [(active.get("id") or "obj", active), *self._records("objectives")]:
            if not (terms and (present := record["terms"].keys() & self.reactions.keys())):
                if record is not active:
                    self.model.lose("objectives", name)
                continue
            id, kind = self._new(name, "_"), f"{record['direction']}imize"
            if not len(parent):
                parent.set(self._tag("fbc_activeObjective"), id)
            objective = self._described(
                parent, "fbc_objective", id, record, fbc_name=record.get("name"), fbc_type=kind
            )
            listed = self._add(objective, "fbc_listOfFluxObjectives")
            for key in (key for key in record["terms"] if key in present):
                id, size = self.reactions[key], _number(record["terms"][key])
                self._add(listed, "fbc_fluxObjective", fbc_reaction=id, fbc_coefficient=size)

    def _genes(self, parent: Element) -> None:
        labels: set[str] = set()  # fbc wants them unique
        for id, record in self.model.genes.items():
            label = str(record.get("label") or id)
            labels.add(label := free_id(id, labels) if label in labels else label)
            # cobrapy names a gene that only notes mention after its id.
            name = id if self.kept and "genes" not in self.model.graph.properties else None
            values = {"fbc_name": record.get("name", name), "fbc_label": label}
            self._described(parent, "fbc_geneProduct", self.genes[id], record, {}, **values)

    def _group(self, parent: Element, id: str, group: Group) -> None:
        kinds: tuple[tuple[Iterable[Any], Mapping[Any, str]], ...] = (
            (group.reactions, self.reactions),
            (group.species, self.species),
            (group.genes, self.genes),
            (group.groups, self.group_ids),
        )
        members = [ids[member] for listed, ids in kinds for member in listed if member in ids]
        about = {**group.about, "sbo": group.sbo}
        element = self._described(
            parent, "groups_group", id, about, groups_name=group.name, groups_kind=group.kind
        )
        listed = self._add(element, "groups_listOfMembers") if members else None
        for member in members:
            self._add(listed, "groups_member", groups_idRef=member)
