"""BioPAX level 3 in RDF/XML: conversions and template reactions, with their controls.

The controllers of one control are all needed, and separate controls are alternatives.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Literal

from hyperstore.biology.edges import Effect
from hyperstore.biology.reactions import DEMAND, MAX_ALTERNATIVES, Control, Reaction, Species
from hyperstore.formats.io.notes import note_each, plural, some
from hyperstore.formats.io.numerals import parse_number
from hyperstore.formats.io.text import Source
from hyperstore.formats.metabolic.assembly import build, stated
from hyperstore.formats.options import ReadOptions
from hyperstore.formats.signalling.families import membership
from hyperstore.formats.signalling.rdf import NOTHING, Thing, read_things
from hyperstore.model import Hypergraph, Id

_ENTITIES = (
    *("PhysicalEntity", "Protein", "Complex", "SmallMolecule"),
    *("Dna", "Rna", "DnaRegion", "RnaRegion"),
)
_REACTIONS = (
    *("Conversion", "BiochemicalReaction", "ComplexAssembly", "Degradation", "Transport"),
    *("TransportWithBiochemicalReaction", "TemplateReaction"),
)
_CONTROLS = ("Control", "Catalysis", "Modulation", "TemplateReactionRegulation")
_UNDIRECTED = ("Interaction", "MolecularInteraction", "GeneticInteraction")
_OTHERS = (
    *("Pathway", "Gene", "BiochemicalPathwayStep", "Stoichiometry", "UnificationXref"),
    *("CellularLocationVocabulary", "ProteinReference", "SmallMoleculeReference"),
    *("DnaReference", "RnaReference", "DnaRegionReference", "RnaRegionReference"),
)
_FEATURES = ("EntityFeature", "ModificationFeature", "FragmentFeature", "BindingFeature")
_WAYS = ("", "LEFT-TO-RIGHT", "RIGHT-TO-LEFT", "REVERSIBLE")
_DIRECTIONS: dict[str, Literal["forward", "reverse"]] = {
    "LEFT-TO-RIGHT": "forward",
    "RIGHT-TO-LEFT": "reverse",
}
_MAX_CHAIN = 20

_Needs = list[tuple[Id, Effect]]


def read(source: Source, options: ReadOptions) -> Hypergraph:
    """Read a pathway."""
    model = _Pathways(source, options)
    if not model.things:
        levels = set(re.findall(rb"biopax-level(\d)", source.body.replace(b"\0", b"")))
        what = "an older BioPAX level. Upgrade it with Paxtools" if levels else "RDF but not BioPAX"
        if b"3" not in levels:
            raise source.error(f"only BioPAX level 3 can be read, and this is {what}.")
    return model.graph()


class _Pathways:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source, self.options = source, options
        kinds = (*_ENTITIES, *_REACTIONS, *_CONTROLS, *_UNDIRECTED, *_OTHERS, *_FEATURES)
        self.things = read_things(source, kinds)
        self.remarks: dict[str, list[str]] = {}
        self.controls: dict[str, list[str]] = {}  # by what they control
        self.used: set[str] = set()  # the controls that act on a reaction
        self.steps: dict[str, set[str]] = {}  # the directions in which pathways run a conversion
        self.undirected: list[str] = []  # the conversions whose direction nothing gives

    def _remark(self, what: str, id: str) -> None:
        self.remarks.setdefault(what, []).append(id)

    def _way(self, id: str, thing: Thing, word: str) -> str:
        # BioCyc qualifies its directions.
        way = re.sub("^(PHYSIOL|IRREVERSIBLE)-", "", word.upper().replace("_", "-"))
        if way not in _WAYS:
            raise self.source.error(
                f"{id!r} has the direction {way!r}. Use LEFT-TO-RIGHT, RIGHT-TO-LEFT or "
                "REVERSIBLE.",
                thing.line,
            )
        return way

    def _of(self, kinds: tuple[str, ...]) -> dict[str, Thing]:
        return {id: thing for id, thing in self.things.items() if thing.kind in kinds}

    def _members(self, id: str, thing: Thing, name: str) -> list[str]:
        for member in thing.all(name):
            if member not in self.things:
                what = f"{id!r} has the {name} {member!r}, which the file does not define."
                raise self.source.error(f"{what} Export the whole pathway.", thing.line)
        return thing.all(name)

    def graph(self) -> Hypergraph:
        controls = self._of(_CONTROLS)
        for id, control in controls.items():
            for controlled in control.all("controlled"):
                self.controls.setdefault(controlled, []).append(id)
        for id, step in self._of(("BiochemicalPathwayStep",)).items():
            way = self._way(id, step, step.one("stepDirection"))
            self.steps.setdefault(step.one("stepConversion"), set()).add(way)
        reactions = [self._reaction(id, thing) for id, thing in self._of(_REACTIONS).items()]
        reactions += [membership(member, generic) for member, generic in self._memberships()]
        ids = dict.fromkeys(self._of(_ENTITIES))
        for reaction in reactions:
            regulators = [*reaction.regulators, *(p for c in reaction.controls for p in c.members)]
            members = (*reaction.reactants, *reaction.products, *dict(regulators))
            ids.update(dict.fromkeys(map(str, members)))
        place = self.source.path
        if self.undirected:
            self.source.refuse(
                f"it gives no direction for {plural(len(self.undirected), 'conversion')}: "
                f"{some(self.undirected)}. For both ways, pass both_ways=True (--both-ways all). "
                "As it stands, each runs from left to right."
            )
        unused = [id for id in controls if id not in self.used]
        left_out: dict[str, Iterable[str]] = {
            "left out the controls of what is no reaction": unused,
            "left out the interactions that have no direction": self._of(_UNDIRECTED),
        }
        note_each(place, {**left_out, **self.remarks})
        pathways = self._of(("Pathway",))
        parts = {part for thing in pathways.values() for part in thing.all("pathwayComponent")}
        tops = [thing.name for id, thing in pathways.items() if id not in parts]
        about = stated(name=tops[0] if len(tops) == 1 else None)
        return build(place, map(self._species, ids), reactions, about, self.options)

    def _memberships(self) -> Iterator[tuple[str, str]]:
        """Each generic entity's members: those it lists, and those that its reference covers."""
        entities = self._of(_ENTITIES)
        forms: dict[str, list[str]] = {}
        for id, thing in entities.items():
            forms.setdefault(thing.one("entityReference"), []).append(id)
        for id, thing in entities.items():
            covered = self._closure(thing.one("entityReference"), "memberEntityReference")[1:]
            alike = (m for r in covered for m in forms.get(r, ()) if self._fits(entities[m], thing))
            for member in dict.fromkeys(
                (*self._members(id, thing, "memberPhysicalEntity"), *alike)
            ):
                yield member, id

    def _closure(self, id: str, name: str) -> list[str]:
        """A thing, and all that its property ``name`` leads to."""
        found, seen = [id], {id}
        for current in found:
            for member in self.things.get(current, NOTHING).all(name):
                if member not in seen:
                    seen.add(member)
                    found.append(member)
        return found

    def _fits(self, member: Thing, generic: Thing) -> bool:
        """Whether an entity is in the generic one's place and state."""
        if generic.one("cellularLocation") not in ("", member.one("cellularLocation")):
            return False
        own = set(member.all("feature"))
        wanted = [set(self._closure(id, "memberFeature")) for id in generic.all("feature")]
        return all(own & each for each in wanted) and own <= set().union(*wanted)

    def _inhibits(self, id: str) -> bool:
        control = self.things[id]
        kind = control.one("controlType").upper()
        if kind and not kind.startswith(("ACTIVATION", "INHIBITION")):
            what = f"{id!r} has the controlType {kind!r}. Use ACTIVATION or INHIBITION."
            raise self.source.error(what, control.line)
        return kind.startswith("INHIBITION")

    def _controllers(self, id: str, effect: Effect) -> _Needs:
        self.used.add(id)
        names = ("controller", "cofactor")
        return [(m, effect) for name in names for m in self._members(id, self.things[id], name)]

    def _inhibitors(self, id: str) -> _Needs:
        """Those of an inhibition, and of whatever controls it. A reaction runs without them all."""
        chain = [id]
        for current in chain:
            chain += [other for other in self.controls.get(current, ()) if other not in chain]
        return [pair for each in chain for pair in self._controllers(each, "inhibitor")]

    def _alternatives(self, id: str, above: tuple[str, ...] = ()) -> list[_Needs]:
        """Each way for an activating control to act: with one of those that activate it in turn."""
        control = self.things[id]
        if id in above or len(above) > _MAX_CHAIN:
            what = f"{id!r} controls itself, or is below more than {_MAX_CHAIN} other controls."
            raise self.source.error(f"{what} Correct the controls.", control.line)
        own = self._controllers(id, "catalyst" if control.kind == "Catalysis" else "activator")
        ways: list[_Needs] = []
        for other in self.controls.get(id, ()):
            if self._inhibits(other):
                own += self._inhibitors(other)
            else:
                ways += self._alternatives(other, (*above, id))
            if len(ways) > MAX_ALTERNATIVES:
                what = f"{id!r} has over {MAX_ALTERNATIVES:,} combinations of controls."
                raise self.source.error(f"{what} Remove some.", control.line)
        return [own + way for way in ways or [[]]]

    def _regulation(self, ways: dict[str, str]) -> tuple[_Needs, list[Control]]:
        """A reaction's inhibitors, and the controls of which each direction needs one.

        ``ways`` has its controls, each with the direction in which it acts.
        """
        inhibitors = [p for c in ways if self._inhibits(c) for p in self._inhibitors(c)]
        activating = {c: self._alternatives(c) for c in ways if not self._inhibits(c)}
        controls = []
        for way, direction in _DIRECTIONS.items():
            acting = [c for c in activating if ways[c] in ("", "REVERSIBLE", way)]
            # An enzyme that is not known is there without being asked for.
            if not any(
                self.things[c].kind == "Catalysis" and activating[c] == [[]] for c in acting
            ):
                controls += [Control(n, direction=direction) for c in acting for n in activating[c]]
        return inhibitors, controls

    def _references(self, *things: Thing) -> list[str]:
        if not self.options.annotations:
            return []
        links = (self.things.get(id, NOTHING) for thing in things for id in thing.all("xref"))
        return [f"{x.one('db')}:{x.one('id')}" for x in links if x.kind == "UnificationXref"]

    def _species(self, id: str) -> Species:
        thing = self.things[id]
        reference = self.things.get(thing.one("entityReference"), NOTHING)
        properties = stated(
            name=thing.name or reference.name,
            kind=thing.kind,
            compartment=self.things.get(thing.one("cellularLocation"), NOTHING).one("term"),
            components=thing.all("component"),
            members=thing.all("memberPhysicalEntity"),
            xrefs=self._references(thing, reference),
        )
        return Species(id, properties)

    def _directions(self, id: str, thing: Thing, catalysed: dict[str, str]) -> set[str]:
        """A reaction's own direction, or else those of its catalyses and its steps in pathways."""
        if thing.kind in ("TemplateReaction", "Degradation"):
            return {"LEFT-TO-RIGHT"}
        own = {self._way(id, thing, word) for word in thing.all("conversionDirection")} - {""}
        for control, way in catalysed.items() if len(own) == 1 else ():
            if {way, *own} == set(_DIRECTIONS):
                why = f"{control!r} catalyses {id!r} against its only direction. Correct one."
                self.source.refuse(why, self.things[control].line)
        if ways := own or {*catalysed.values(), *self.steps.get(id, ())} - {""}:
            return ways
        if self.options.both_ways:
            return {"REVERSIBLE"}
        if thing.one("left", "right"):
            self.undirected.append(id)
        return {"LEFT-TO-RIGHT"}

    def _reaction(self, id: str, thing: Thing) -> Reaction:
        amounts: dict[Id, float] = {}
        unknown = []
        for link in thing.all("participantStoichiometry"):
            entry = self.things.get(link, NOTHING)
            amount = parse_number(entry.one("stoichiometricCoefficient"))
            if amount and 1e-38 < amount < 1e38:  # Paxtools writes an unknown one as a tiny number
                amounts[entry.one("physicalEntity")] = amount
            elif not self.source.saved.literal:
                unknown.append(f"? {entry.one('physicalEntity')}")
                self._remark("flux questions are refused: a stoichiometry is unknown, in", id)
        template = thing.kind == "TemplateReaction"
        left, right = (
            {
                member: amounts.get(member, float(times))
                for member, times in Counter[Id](self._members(id, thing, name)).items()
            }
            for name in (("template", "product") if template else ("left", "right"))
        )
        catalysed = {
            control: self._way(
                control, self.things[control], self.things[control].one("catalysisDirection")
            )
            for control in self.controls.get(id, ())
        }
        ways = self._directions(id, thing, catalysed)
        forwards, backwards = ways != {"RIGHT-TO-LEFT"}, bool(ways - {"LEFT-TO-RIGHT"})
        inhibitors, controls = self._regulation(catalysed)
        if not left and not right and thing.all("participant"):
            self._remark("left out the participants that have no side, in", id)
        return Reaction(
            id,
            left,
            right,
            upper=None if forwards else 0.0,
            reversible=backwards,
            regulators=inhibitors,
            controls=controls,
            sbo=None if left and right else DEMAND,  # it degrades or makes, and exchanges nothing
            properties=stated(
                name=thing.name,
                kind=thing.kind,
                ec=thing.all("eCNumber"),
                unknown_amounts=unknown,
                xrefs=self._references(thing),
            ),
        )
