"""SBML levels 2 and 3, with the packages fbc (1 to 3) and groups, and COBRA's older conventions.

References:
    Keating et al., "SBML Level 3: an extensible format for the exchange and reuse of biological
    models", Molecular Systems Biology 16, 2020.
"""

from __future__ import annotations

from functools import partial
from typing import Any

from hyperstore.biology.edges import free_id
from hyperstore.biology.groups import Group, with_groups
from hyperstore.biology.reactions import Control, Reaction
from hyperstore.formats.io.markup import Element
from hyperstore.formats.io.notes import note_each, some
from hyperstore.formats.io.text import Source
from hyperstore.formats.metabolic.assembly import build, stated
from hyperstore.formats.metabolic.sbml import modifiers
from hyperstore.formats.metabolic.sbml.parts import SIDES, Parts, ReactionDraft
from hyperstore.formats.metabolic.sbml.sbase import own
from hyperstore.formats.options import ReadOptions
from hyperstore.model import Hypergraph, Id, Properties

_UNKNOWN_GATE = "the gate of {} is unknown, so it may not need all its inputs."


def read(source: Source, options: ReadOptions) -> Hypergraph:
    """Read a model."""
    model = _Resolver(source, options)
    reactions, properties = model.finished()
    for why, ids in model.doubts.items():
        source.refuse(why.format(some(dict.fromkeys(ids))))
    if model.unlabelled and not options.regulators_chosen:
        raise source.error(
            f"it does not say what these modifiers do: {some(model.unlabelled)}. Give them SBO "
            "terms, or choose with regulators= (--regulators): 'positive' takes them for "
            "activators, and 'catalysts' or 'none' leaves them out."
        )
    note_each(source.path, model.remarks)
    return build(source.path, model.species, reactions, properties, options)


def species_ids(source: Source) -> list[Id]:
    """The ids of a model's species, as lists of seeds and targets keep them."""
    return [species.id for species in Parts(source).species]


class _Resolver(Parts):
    """The parts put together, once the whole file is read."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        super().__init__(source)
        self.options = options
        self.unlabelled: list[str] = []
        self.bounds: dict[str, float] = {}  # of the parameters that are bounds or factors
        self._species_ids = {str(species.id) for species in self.species}
        self._named = {draft.reaction.id for draft in self.drafts}
        self._first: dict[float, str] = {}  # the first parameter that is a bound of each size

    def finished(self) -> tuple[list[Reaction], dict[str, Any]]:
        """The reactions with what other parts of the file say about them, and the properties."""
        objective = self._active_objective()
        terms = objective.pop("terms", None)
        reactions = [one for draft in self.drafts for one in self._reactions(draft, terms)]
        for what, named in (
            ("bounds", self.listed_bounds),
            ("gene rules", self.rules),
            ("objective's terms", terms or {}),
        ):
            for id in (id for id in named if id not in self._named):
                self.remark(f"left out the {what} for reactions that it does not have", id)
        self._check_rules(reactions)
        reactions, groups = with_groups(reactions, self._typed_groups(self._named))
        for name, record in self.kept.get("parameters", {}).items():
            if name in self.bounds and name in self.symbols.assigned:
                record["sbml"] = own(record) | {"value": repr(self.bounds[name])}
        self.not_kept |= {"drawings": None} if self.describe.drawn else {}
        about, minimises = self.properties or {}, objective.pop("direction", None) == "min"
        kept = stated(objective=objective, objectives=self.objectives) | self.describe.style
        kept |= stated(bounds=sorted(self._first.values()))
        return reactions, about | stated(
            id_style="sbml",
            compartments=self.compartments,
            objective_direction="min" if minimises else None,
            genes=self.genes,
            groups=groups,
            not_kept=list(self.not_kept),
        ) | {"sbml": own(about) | self.kept | kept}

    def _check_rules(self, reactions: list[Reaction]) -> None:
        """A rule is no edge, so what only a rule makes of other species would seem out of reach."""
        needed = {member for r in reactions for member in r.reactants}
        needed.update(id for r in reactions for c in r.controls for id, _ in c.members)
        for id in (str(s.id) for s in self.species if s.id in self.symbols.varying):
            if id in needed and self.symbols.follows(id, self._species_ids):
                why = (
                    "reactions need {}, which rules set from other species, and a rule is no edge."
                )
                self.doubt(why, id)
            self.remark("rules and events are no edges, yet they set the species", id)

    def _active_objective(self) -> dict[str, Any]:
        """Take it from among the objectives."""
        active = self.active if self.active in self.objectives else None
        if active is None and len(self.objectives) == 1:
            (active,) = self.objectives
        if active is None:
            return {"terms": {}} if self.objectives else {}
        return {"id": active, **self.objectives.pop(active)}

    def _reactions(self, draft: ReactionDraft, terms: dict[str, float] | None) -> list[Reaction]:
        """One reaction; or none for an inhibition; or one for each input of an OR gate."""
        reaction, acts = self._finish(draft, terms), draft.influence
        if acts and acts.kind in (modifiers.INHIBITOR, modifiers.MODULATOR):
            self.remark("an inhibition or a modulation makes nothing, so left out", reaction.id)
            self.not_kept["inhibitions and modulations"] = None
            return []
        if acts and acts.gate == "UNKNOWN":
            self.doubt(_UNKNOWN_GATE, reaction.id)
        if not (acts and acts.gate == "OR"):
            return [reaction]
        return [
            reaction._replace(
                id=free_id(f"{reaction.id}_alt{n}", self._named) if n > 1 else reaction.id,
                reactants={member: amount},
            )
            for n, (member, amount) in enumerate(reaction.reactants.items(), 1)
        ]

    def _controls(self, draft: ReactionDraft, bounded: bool, kept: dict[str, Any]) -> list[Control]:
        arcs = [arc for arc in draft.arcs if arc.kind]
        unknown = [member for arc in draft.arcs if not arc.kind for member in arc.members]
        everything, needed = self.options.regulators == "all", None
        if draft.law is not None and not everything:
            runs = partial(self.symbols.runs, draft.law, self._species_ids)
            needed = modifiers.by_rate_law(unknown, runs)
        if needed is not None:
            arcs += (modifiers.Arc(None, members) for members in needed)
            for member in unknown:  # the law is not kept, so a term says what it did
                helps = any(member in members for members in needed)
                kept["modifiers"][member]["sbo"] = (
                    modifiers.STIMULATOR if helps else modifiers.MODULATOR
                )
        elif bounded:  # older constraint-based models list their enzymes so
            arcs += (modifiers.Arc(modifiers.CATALYST, [member]) for member in unknown)
        else:
            arcs = draft.arcs
            self.unlabelled += (f"{member} in {draft.reaction.id}" for member in unknown)
        if any(arc.gate == "UNKNOWN" and arc.kind != modifiers.INHIBITOR for arc in arcs):
            self.doubt(_UNKNOWN_GATE, draft.reaction.id)
        return modifiers.controls(arcs, everything)

    def _finish(self, draft: ReactionDraft, terms: dict[str, float] | None) -> Reaction:
        reaction, id = draft.reaction, draft.reaction.id
        changes: dict[str, Any] = dict(self.listed_bounds.get(id, {}))
        kept = dict(own(reaction.properties))
        for bound, name in zip(("lower", "upper"), draft.bounds, strict=True):
            if name is not None:
                changes[bound] = self._constant(name, f"the {bound} bound of {id!r}", draft)
                if self._first.setdefault(changes[bound], name) != name:
                    kept[bound] = name
        for amount in draft.amounts:
            what = f"the stoichiometry of {amount.species!r} in {id!r}"
            amount.side[amount.species] += self._value(
                amount.symbol, amount.stated, amount.math, what, draft
            )
        for name, side in zip(SIDES, reaction[1:3], strict=True) if self.factors else ():
            changes[name] = {m: amount * self._factor(m, draft) for m, amount in side.items()}
        if terms is not None:
            changes["objective"] = terms.get(id, 0.0)
        reaction = reaction._replace(**changes)
        if reaction.lower is not None and reaction.reversible != (reaction.lower < 0):
            kept["reversible"] = reaction.reversible
        controls = self._controls(draft, reaction.lower is not None, kept) if draft.arcs else ()
        rule = stated(genes=self.rules.get(id))
        properties = Properties(rule | dict(reaction.properties or {}) | stated(sbml=kept))
        return reaction._replace(properties=properties, controls=controls)

    def _factor(self, species: Id, draft: ReactionDraft) -> float:
        name = self.factors.get(species, self.factors.get(None))
        return 1.0 if name is None else self._constant(name, f"the factor of {species!r}", draft)

    def _constant(self, name: str, what: str, draft: ReactionDraft) -> float:
        if name not in self.bounds:
            what, known = f"{what}, the parameter {name!r},", self.symbols.stated
            if name not in known:
                raise self.source.error(f"{what} is not declared. Declare it.", draft.line)
            self.bounds[name] = self._value(name, known[name], None, what, draft)
        return self.bounds[name]

    def _value(
        self,
        symbol: str | None,
        text: str | None,
        formula: Element,
        what: str,
        draft: ReactionDraft,
    ) -> float:
        """A bound or an amount: what is assigned to it, or else what it states."""
        formula = self.symbols.assigned.get(symbol or "", formula)
        value = None if formula is None else self.symbols.values.evaluate(formula)
        if formula is not None and value is None:
            if text is None:
                why = "is set by a formula that cannot be worked out"
                raise self.source.error(f"{what} {why}. Give it a value.", draft.line)
            why = "the formula that sets {} cannot be worked out, and the stated value may differ."
            self.doubt(why, symbol or what)
        elif formula is None and symbol in self.symbols.varying:
            self.remark("took the first value, which rules or events change, for", symbol or what)
        return self.number(text, what, draft.line) if value is None else value

    def _typed_groups(self, reactions: set[str]) -> list[Group]:
        kinds = {
            **{group.id: ("groups", group.id) for group, _ in self.groups if group.id},
            **{r.get("sbml_id", f"G_{id}"): ("genes", id) for id, r in self.genes.items()},
            **{species.id: ("species", species.id) for species in self.species},
            **{id: ("reactions", id) for id in reactions},
        }
        groups = []
        for group, references in self.groups:
            members: dict[str, Any] = {}
            for reference in dict.fromkeys(references):
                id = self.metaids.get(reference[1:]) if reference[0] == "#" else reference
                if id in kinds:
                    members.setdefault(kinds[id][0], []).append(kinds[id][1])
                else:
                    self.remark("left out the members of groups that it cannot place", reference)
            groups.append(group._replace(**members))
        return groups
