"""The parts of an SBML file as it states them, before one is resolved against another."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from copy import deepcopy
from functools import lru_cache
from typing import Any, NamedTuple

from hyperstore.biology.groups import Group
from hyperstore.biology.reactions import EXCHANGE, Reaction, Species
from hyperstore.formats.io.markup import Element, elements, local, root_tag
from hyperstore.formats.io.text import Source
from hyperstore.formats.metabolic.assembly import stated
from hyperstore.formats.metabolic.sbml import modifiers
from hyperstore.formats.metabolic.sbml.sbase import ATTRIBUTES, Describer, facts, own
from hyperstore.formats.metabolic.sbml.symbols import Symbols
from hyperstore.model import Id, Properties

_INTEGER = re.compile(r"[+-]?\d{1,9}(\.0*)?")
_PACKAGE = re.compile(r"\{.*/([^/]+)/version\d+\}required")
# Packages that add no species and no reaction. Comp does so only by submodels, which are refused.
_HARMLESS = ("fbc", "groups", "layout", "render", "l3v2extendedmath", "distrib", "req", "comp")
_REFUSALS = {
    "qualitativeSpecies": "this is a logical model (SBML qual), which has no reactions.",
    "submodel": "the model is made of submodels (SBML comp). Flatten it first, with libSBML.",
    "intraSpeciesReaction": "it needs the SBML package 'multi'. Export it as core SBML.",
}
_NOT_KEPT = {
    "listOfFunctionDefinitions": "functions",
    "listOfInitialAssignments": "initial assignments",
    **{"listOfRules": "rules", "listOfEvents": "events", "listOfConstraints": "constraints"},
    **dict.fromkeys(("listOfCompartmentTypes", "listOfSpeciesTypes"), "types"),
    "listOfUserDefinedConstraints": "constraints",
    "listOfLayouts": "drawings",
}
_LAW = ("LOWER_BOUND", "UPPER_BOUND", "OBJECTIVE_COEFFICIENT")  # older COBRA's use of a rate law
SIDES = {"reactants": "listOfReactants", "products": "listOfProducts"}
_REFUSALS["modelDefinition"] = _REFUSALS["submodel"]


def _attributes(element: Element) -> dict[str, str]:
    """The attributes by their local names, since each version of fbc has its own namespace."""
    return {_own_name(name): value for name, value in element.items()}


@lru_cache(maxsize=1024)
def _own_name(name: str) -> str:
    """A name without SBML's namespaces. Another tool's keeps its own, and so matches nothing."""
    return local(name) if "sbml.org/" in name else name


class _Amount(NamedTuple):
    """A stoichiometry as it is stated. Another part of the model may set it."""

    side: dict[Id, float]  # of its reaction, to which it is added once it is known
    species: str
    stated: str
    symbol: str | None
    math: Element | None


class ReactionDraft(NamedTuple):
    """A reaction, with what it takes from parts of the file that may come later."""

    reaction: Reaction
    bounds: tuple[str | None, str | None]  # the ids of parameters
    amounts: list[_Amount]
    line: int
    arcs: list[modifiers.Arc]
    law: Element | None  # kept only to tell what unlabelled modifiers do
    influence: modifiers.Arc | None


class Parts:
    """The parts of a model, gathered in one pass that keeps no large element."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.species: list[Species] = []
        self.drafts: list[ReactionDraft] = []
        self.properties: dict[str, Any] | None = None
        self.kept: dict[str, Any] = {}  # for the property "sbml"
        self.not_kept: dict[str, None] = {}
        self.compartments: dict[str, str] = {}
        self.genes: dict[str, dict[str, Any]] = {}
        self.rules: dict[str, str] = {}  # fbc 1 keeps them apart from their reactions
        self.objectives: dict[str, dict[str, Any]] = {}
        self.active: str | None = None
        self.groups: list[tuple[Group, list[str]]] = []  # each with its members' ids and metaids
        self.metaids: dict[str, str] = {}
        self.symbols = Symbols()
        self.factors: dict[Id | None, str] = {}  # conversion factors; the model's is under None
        self.listed_bounds: dict[str, dict[str, float]] = {}
        self.remarks: dict[str, list[str]] = {}
        self.doubts: dict[str, list[str]] = {}  # each has {} for its ids
        root = root_tag(source)
        if local(root) != "sbml":
            raise source.error(f"its root is <{local(root)}>, not <sbml>, so it is not SBML.")
        if "level1" in root:
            raise source.error("this is SBML level 1. Convert it to level 2 or 3 with libSBML.")
        self.core = root.removesuffix("sbml")
        self.describe = Describer(self.core)
        self._gather()
        if self.properties is None:
            raise source.error("it holds no <model>.")

    def _gather(self) -> None:
        of_core = {
            **{"species": self._species, "reaction": self._reaction, "model": self._model},
            **{"parameter": self._parameter, "compartment": self._compartment, "sbml": self._root},
            **dict.fromkeys(("initialAssignment", "functionDefinition"), self.symbols.add),
            **dict.fromkeys(("assignmentRule", "rateRule", "eventAssignment"), self.symbols.add),
            "unitDefinition": self._units,
        }
        of_packages = {
            **{"fluxBound": self._flux_bound, "objective": self._objective, "group": self._group},
            **{"geneProduct": self._gene, "geneAssociation": self._association},
            "userDefinedConstraint": self._constraint,
            **dict.fromkeys(_REFUSALS, self._refuse),
        }
        handlers: dict[str, Callable[[Element], None]] = {**of_core, **of_packages}
        tags = [self.core + name for name in of_core] + ["{*}" + name for name in of_packages]
        foreign = f"{self.core}annotation", f"{self.core}notes"
        for element in elements(self.source, tags):
            name = local(element.tag)
            # An annotation is another tool's, whatever its tags are called. Only fbc 1 used one.
            if name == "geneAssociation" or next(element.iterancestors(*foreign), None) is None:
                handlers[name](element)
                if name in ("species", "reaction", "geneProduct", "group"):
                    element.clear()  # here, where nothing refers to its children, it is cheap

    def remark(self, what: str, id: str) -> None:
        self.remarks.setdefault(what, []).append(id)

    def doubt(self, why: str, id: str) -> None:
        self.doubts.setdefault(why, []).append(id)

    def _keep(self, kind: str, id: str, record: dict[str, Any]) -> None:
        self.kept.setdefault(kind, {})[id] = record

    def _root(self, element: Element) -> None:
        self.kept |= stated(document=self.describe(element, None))
        self.kept |= stated(version=2 if "level3/version2" in self.core else None)
        for name, value in element.items():
            package = _PACKAGE.fullmatch(name)
            if package and value.strip() in ("true", "1") and package[1] not in _HARMLESS:
                raise self.source.error(
                    f"it requires the SBML package {package[1]!r}, which changes what the model "
                    "means and cannot be read here. Export the model as core SBML."
                )

    def _model(self, element: Element) -> None:
        id = element.get("id")
        described = self.describe(element, id, ATTRIBUTES["model"])
        self.properties = stated(id=id, name=element.get("name")) | described
        if factor := element.get("conversionFactor"):
            self.factors[None] = factor
        lists = (local(child.tag) for child in element if len(child))
        self.not_kept |= dict.fromkeys(_NOT_KEPT[name] for name in lists if name in _NOT_KEPT)

    def _units(self, element: Element) -> None:
        units = [
            {name: unit.get(name, value) for name, value in ATTRIBUTES["unit"].items()}
            for unit in element.iter(f"{self.core}unit")
        ]
        id = self._required(element, "id")
        self._keep("units", id, self.describe(element, id, {"name": None}) | {"units": units})

    def _refuse(self, element: Element) -> None:
        raise self.source.error(_REFUSALS[local(element.tag)], element.sourceline)

    def _constraint(self, element: Element) -> None:
        why = "flux questions cannot keep its constraints that join several fluxes (fbc 3): {}."
        self.doubt(why, _attributes(element).get("id") or f"line {element.sourceline}")

    def _required(self, element: Element, name: str) -> str:
        value = element.get(name) or _attributes(element).get(name)
        if not value or value.isspace():
            what = f"a <{local(element.tag)}> has no {name}. Add one."
            raise self.source.error(what, element.sourceline)
        return value

    def _identified(self, element: Element) -> tuple[str, dict[str, str]]:
        """The element's id, and all its attributes."""
        values = _attributes(element)
        id = self._required(element, "id")
        if metaid := values.get("metaid"):
            self.metaids[metaid] = id
        return id, values

    def number(self, text: str | None, what: str, line: int) -> float:
        try:
            value = float(text or "")
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise self.source.error(f"{what} is {text or 'not set'}. Give a number.", line)
        return value

    def _flag(self, element: Element, name: str, default: bool) -> bool:
        if (text := element.get(name)) is None:
            return default
        text = text.strip().lower()
        if text not in ("true", "false", "1", "0"):
            what = f"{name} is {text!r}. Write true or false."
            raise self.source.error(what, element.sourceline)
        return text in ("true", "1")

    def _compartment(self, element: Element) -> None:
        if id := element.get("id"):
            self.compartments[id] = element.get("name", "")
            self.symbols.stated[id] = element.get("size")
            if described := self.describe(element, id, ATTRIBUTES["compartment"]):
                self._keep("compartments", id, described)
            if element.get("outside"):
                self.not_kept["what is outside a compartment"] = None

    def _species(self, element: Element) -> None:
        id, values = self._identified(element)
        notes = facts(element.find(f"{self.core}notes"))
        charge = values.get("charge") or notes.get("CHAR", "")
        properties = stated(
            name=values.get("name"),
            compartment=values.get("compartment"),
            formula=values.get("chemicalFormula") or notes.get("FORM"),
            charge=int(float(charge)) if _INTEGER.fullmatch(charge) else charge,
        ) | self.describe(element, id, ATTRIBUTES["species"])
        self.symbols.stated[id] = values.get("initialConcentration") or values.get("initialAmount")
        if factor := values.get("conversionFactor"):
            self.factors[id] = factor
        self.species.append(
            Species(id, Properties(properties), self._flag(element, "boundaryCondition", False))
        )

    def _parameter(self, element: Element) -> None:
        if element.getparent().getparent().tag == f"{self.core}model" and (id := element.get("id")):
            self.symbols.stated[id] = element.get("value")
            self._keep("parameters", id, self.describe(element, id, ATTRIBUTES["parameter"]))

    def _flux_bound(self, element: Element) -> None:
        values = _attributes(element)
        value = self.number(values.get("value"), "a flux bound", element.sourceline)
        operation = values.get("operation", "")
        if not operation.startswith(("greater", "less", "equal")):
            what = f"a flux bound has the operation {operation!r}. Use lessEqual or greaterEqual."
            raise self.source.error(what, element.sourceline)
        bounds = self.listed_bounds.setdefault(values.get("reaction", ""), {})
        if not operation.startswith("less"):
            bounds["lower"] = max(value, bounds.get("lower", value))
        if not operation.startswith("greater"):
            bounds["upper"] = min(value, bounds.get("upper", value))

    def _objective(self, element: Element) -> None:
        values, terms = _attributes(element), dict[str, float]()
        for term in element.iter("{*}fluxObjective"):
            parts = _attributes(term)
            id, text = parts.get("reaction", ""), parts.get("coefficient", "1")
            what = f"the objective's coefficient of {id!r}"
            terms[id] = terms.get(id, 0.0) + self.number(text, what, term.sourceline)
            if parts.get("variableType") == "quadratic":
                self.doubt("flux questions would take its quadratic objective for linear: {}.", id)
        direction = "min" if values.get("type", "").lower().startswith("min") else "max"
        id, name = values.get("id", ""), values.get("name")
        about = stated(name=name) | self.describe(element, id)
        self.objectives[id] = {"direction": direction, "terms": terms, **about}
        self.active = _attributes(element.getparent()).get("activeObjective")

    def _gene(self, element: Element) -> None:
        id, values = self._identified(element)
        gene, label = id.removeprefix("G_"), values.get("label")
        record = stated(
            label=None if label == gene else label,
            name=values.get("name"),
            sbml_id=id if id == gene else None,
            **self.describe(element, id),
        )
        self.not_kept |= {"genes' species": None} if values.get("associatedSpecies") else {}
        if self.genes.setdefault(gene, record).get("sbml_id") != record.get("sbml_id"):
            what = f"the genes {gene!r} and 'G_{gene}' differ only by the prefix. Rename one."
            raise self.source.error(what, element.sourceline)

    def _association(self, element: Element) -> None:
        if reaction := _attributes(element).get("reaction"):
            self.rules[reaction] = _rules(element)

    def _group(self, element: Element) -> None:
        if "/groups/" not in element.tag:
            return
        values = _attributes(element)
        id, name, sbo = (values.get(key, "") for key in ("id", "name", "sboTerm"))
        for holder in (element, *element.iterchildren("{*}listOfMembers")):
            if metaid := holder.get("metaid"):
                self.metaids[metaid] = id
        listed = list(map(_attributes, element.iter("{*}member")))
        if any("id" in member or "name" in member for member in listed):
            self.not_kept["the own ids and names of groups' members"] = None
        members = [m.get("idRef") or f"#{m.get('metaIdRef', '')}" for m in listed]
        about = {k: v for k, v in self.describe(element, id).items() if k != "sbo"}
        group = Group(id, name, values.get("kind", "collection"), sbo, about=about)
        self.groups.append((group, members))

    def _reaction(self, element: Element) -> None:
        id, values = self._identified(element)
        parts = {local(child.tag): child for child in element}
        notes = facts(parts.get("notes"))
        law = parts.get("kineticLaw")
        numbers = {} if law is None else self._cobra_law(id, law)
        amounts: list[_Amount] = []
        left, right = (self._side(parts.get(name), amounts) for name in SIDES.values())
        listed = [m for m in parts.get("listOfModifiers", ()) if m.tag.endswith("SpeciesReference")]
        terms = {self._required(item, "species"): item.get("sboTerm") for item in listed}
        arcs = modifiers.arcs(element, terms) if terms else []
        influence = modifiers.influence(element)
        described = self.describe(element, id, ATTRIBUTES["reaction"])
        kinds = {member: arc.kind for arc in arcs for member in arc.members}
        references = {side: self._references(parts.get(name, ())) for side, name in SIDES.items()}
        references["modifiers"] = {m: stated(sbo=kind) for m, kind in kinds.items()}
        for member, record in self._references(listed).items():
            references["modifiers"][member] |= record
        properties = stated(
            name=values.get("name"),
            genes=_rules(parts.get("geneProductAssociation", ())) or notes.get("GENE"),
            subsystem=notes.get("SUBS"),
            **described | {"sbml": own(described) | stated(**references)},
        )
        reaction = Reaction(
            id,
            left,
            right,
            numbers.get("LOWER_BOUND"),
            numbers.get("UPPER_BOUND"),
            self._flag(element, "reversible", True) and influence is None,
            exchange=values.get("sboTerm") == EXCHANGE,
            properties=Properties(properties),  # which spares the check of each value
            objective=numbers.get("OBJECTIVE_COEFFICIENT", 0.0),
            sbo=values.get("sboTerm"),
        )
        bounds = values.get("lowerFluxBound"), values.get("upperFluxBound")
        law = deepcopy(law) if None in kinds.values() and not numbers else None
        self.drafts.append(
            ReactionDraft(reaction, bounds, amounts, element.sourceline, arcs, law, influence)
        )

    def _cobra_law(self, id: str, law: Element) -> dict[str, float]:
        found = {}
        for parameter in law.iter("{*}parameter", "{*}localParameter"):
            if (name := parameter.get("id") or parameter.get("name")) in _LAW:
                text = parameter.get("value", "0" if name == "OBJECTIVE_COEFFICIENT" else None)
                found[name] = self.number(text, f"{name} of {id!r}", parameter.sourceline)
                if name != "OBJECTIVE_COEFFICIENT" and (units := parameter.get("units")):
                    self.kept.setdefault("flux_units", units)
        formula = "".join(text for math in law.iterchildren("{*}math") for text in math.itertext())
        if formula.strip() not in ("", "FLUX_VALUE"):
            self.not_kept["rate laws"] = None
        return found

    def _references(self, listed: Element) -> dict[str, dict[str, Any]]:
        """What is said of a reaction's members, by species."""
        items = (i for i in listed if len(i) or not {"id", "name", "sboTerm"}.isdisjoint(i.keys()))
        found = ((i.get("species"), self.describe(i, None, ATTRIBUTES["reference"])) for i in items)
        return {species: record for species, record in found if species and record}

    def _side(self, listed: Element | None, others: list[_Amount]) -> dict[Id, float]:
        """The amounts that are plainly 1. The rest go to ``others``."""
        side: dict[Id, float] = {}
        for reference in () if listed is None else listed.iterchildren("{*}speciesReference"):
            id = self._required(reference, "species")
            text, symbol = reference.get("stoichiometry", "1"), reference.get("id")
            formula = reference.find("{*}stoichiometryMath/{*}math") if len(reference) else None
            if symbol is None and formula is None and text == "1":
                side[id] = side.get(id, 0.0) + 1.0
            else:
                side.setdefault(id, 0.0)
                others.append(_Amount(side, id, text, symbol, formula))
                if symbol:
                    self.symbols.stated[symbol] = text
        return side


def _rules(association: Element) -> str:
    return " ".join(filter(None, map(_rule, association)))


def _rule(element: Element, nested: bool = False) -> str:
    """A gene association as text, such as ``(b1 and b2) or b3``."""
    kind = local(element.tag)
    if kind not in ("and", "or"):
        values = _attributes(element)
        return (values.get("geneProduct") or values.get("reference", "")).removeprefix("G_")
    text = f" {kind} ".join(filter(None, [_rule(child, True) for child in element]))
    return f"({text})" if nested and text else text
