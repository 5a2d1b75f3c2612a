"""From what a user types to ids.

Each value is tried as: the exact id; an integer id; a list, where the subject has such; the id
without its SBML prefix and escapes; a unique name; the same in another letter case; several of
these with commas. A target may also be a reaction. A source may be an exchange or a compound, and
``glc=10`` gives it a rate.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from hyperstore.biology.genes import Genes
from hyperstore.biology.media import Nutrients, Supply
from hyperstore.biology.metabolites.spelling import escaped_forms, readable
from hyperstore.biology.targets import Runs, reaction_names
from hyperstore.declarations.subject import Kind, Subject
from hyperstore.declarations.wording import label, labels
from hyperstore.errors import InvalidInput, UnknownId
from hyperstore.model import Id, sort_ids
from hyperstore.model.ids import near_ids

if TYPE_CHECKING:
    from hyperstore.formats.id_lists import Listed

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,4000}")
_RATED = re.compile(r"(.+)=\s*(-?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)", re.IGNORECASE)
_REACTION = "reaction:"


def resolve(graph: Subject, kind: Kind, typed: Iterable[Id] | None) -> list[Id]:
    """The nodes or edges that these values stand for, in order and without repeats."""
    return _Records(graph, kind).resolve(typed or ())


def resolve_sources(graph: Subject, typed: Iterable[Id] | None) -> Supply:
    """Nodes to supply. A file may be a medium, and what the graph lacks of it gets a note."""
    return Supply({id: rate for id, rate in resolve_rates(graph, typed).items() if rate != 0})


def resolve_rates(graph: Subject, typed: Iterable[Id] | None) -> dict[Id, float | None]:
    """Sources with their most uptake, which may be 0, or None if they were given none."""
    sources = _Sources(graph)
    if isinstance(typed, Mapping):
        found = [sources.rated(value, rate) for value, rate in typed.items()]
    else:
        found = sources.resolve(typed or ())
    return {id: sources.rates.get(id) for id in found}


def resolve_targets(graph: Subject, typed: Iterable[Id] | None) -> list[Id | Runs]:
    """Nodes, or else reactions. ``reaction:ID`` is the reaction where a node has its id too."""
    return _Targets(graph).targets(typed or ())


def resolve_reactions(graph: Subject, typed: Iterable[Id] | None) -> list[Id]:
    """Reactions, which may be one-sided or blocked."""
    return _Reactions(graph).resolve(typed or ())


def resolve_genes(graph: Subject, typed: Iterable[Id] | None) -> list[str]:
    """Genes by id, label or name."""
    if not (values := list(map(str, typed or ()))):
        return []
    genes = Genes(graph.whole())
    return genes.find_all(expanded(graph, values, genes.genes))


def expanded(graph: Subject, typed: Iterable[Id] | None, known: Container[Id] = ()) -> list[Id]:
    """The values, with the members of a list in its place. One that is ``known`` is no list."""
    found: list[Id] = []
    for value in typed or ():
        if value in known or not isinstance(value, str):
            found.append(value)
        elif (listed := graph.listed(value)) is not None:
            found += listed if isinstance(listed, list) else listed.ids
        else:
            found += split(value) or [value]
    return found


def split(value: str) -> list[str]:
    """The values between commas. A comma in brackets is part of its value.

    >>> split("hacl(web,db), a,,b"), split("a(,b")
    (['hacl(web,db)', 'a', 'b'], ['a(', 'b'])
    """
    parts, start, depth = [], 0, 0
    balanced = value.count("(") == value.count(")")
    for at, mark in enumerate(f"{value},"):
        depth += balanced * ((mark == "(") - (mark == ")"))
        if mark == "," and depth <= 0:
            parts.append(value[start:at])
            start = at + 1
    return [part.strip() for part in parts if part.strip()]


def match(graph: Subject, kind: Kind, values: Sequence[Id], any_case: bool = True) -> dict[Id, Id]:
    """The id that each value stands for, leaving out the unknown. An ambiguous one is an error."""
    return _Records(graph, kind).match(values, any_case)


class _Records:
    """A graph's nodes or edges, by what may be typed for them."""

    def __init__(self, graph: Subject, kind: Kind) -> None:
        self.graph, self.kind = graph, kind
        self.noun: str = kind
        self.prefixes = ("M_", "G_") if kind == "node" else ("R_",)

    def existing(self, ids: list[Id]) -> Collection[Id]:
        return self.graph.records(self.kind, ids)

    def names(self, like: Collection[str] | None = None) -> dict[Id, str]:
        return self.graph.names(self.kind, like)

    def resolve(self, typed: Iterable[Id]) -> list[Id]:
        values = list(typed)
        exact = self.existing([id for value in values for id in spellings(value)]) if values else ()
        found: list[Id] = []
        for value in values:
            if spelt := [id for id in spellings(value) if id in exact]:
                found.append(spelt[0])
            elif isinstance(value, int):
                found += self.require([value], "")
            elif isinstance(listed := self.graph.listed(value), list):
                found += self.require(listed, " (from the query)")
            elif listed is not None:
                found += self.from_file(listed)
            elif split(value) not in ([], [value]) and "," in value and not self.match([value]):
                found += self.require(split(value), f" (in {value!r})")
            else:
                found += self.require([value], "")
        return list(dict.fromkeys(found))

    def from_file(self, listed: Listed) -> list[Id]:
        return self.require(listed.ids, f" (in {listed.path})")

    def require(self, values: Iterable[Id], where: str) -> list[Id]:
        wanted = list(dict.fromkeys(values))
        found = self.match(wanted)
        if rest := [value for value in wanted if value not in found]:
            found |= self.otherwise(rest)
        if unknown := [value for value in rest if value not in found]:
            raise self.unknown(unknown, where)
        return [found[value] for value in wanted]

    def otherwise(self, values: list[Id]) -> dict[Id, Id]:
        """What the values that are no id and no name stand for."""
        return {}

    def candidates(self, value: Id, loosely: bool) -> list[Id]:
        forms = escaped_forms(str(value))
        found = [*spellings(value), *(f"{pre}{form}" for form in forms for pre in self.prefixes)]
        found += forms[1:]
        if ", " in str(value):  # as in execCode(db, root)
            found.append(str(value).replace(", ", ","))
        if loosely and str(value).startswith(self.prefixes):  # an SBML id, for a model in JSON
            found.append(readable(str(value)[2:]))
        return found

    def match_ids(self, values: Sequence[Id], loosely: bool = True) -> dict[Id, Id]:
        candidates = {value: self.candidates(value, loosely) for value in values}
        known = self.existing([id for ids in candidates.values() for id in ids])
        return {v: id for v, ids in candidates.items() for id in reversed(ids) if id in known}

    def match(self, values: Sequence[Id], any_case: bool = True) -> dict[Id, Id]:
        found = self.match_ids(values, any_case)
        if not (rest := [value for value in values if value not in found]):
            return found
        candidates = {value: list(map(str, self.candidates(value, any_case))) for value in rest}
        names = self.names([text for texts in candidates.values() for text in texts])
        by_name: dict[str, list[Id]] = {}
        by_id: dict[str, list[Id]] = {}
        for id, name in names.items():
            by_name.setdefault(name.lower(), []).append(id)
            by_id.setdefault(str(id).lower(), []).append(id)
        for value in rest:
            named = by_name.get(str(value).lower(), [])
            alike = {id for text in candidates[value] for id in by_id.get(text.lower(), [])}
            fits = [id for id in named if names[id] == value]
            if any_case and not fits:
                fits = list(alike.union(named))
            if len(fits) > 1:
                choices = labels(sort_ids(fits), names, 12)
                raise InvalidInput(
                    f"{value!r} fits several {self.noun}s: {choices}. Give one of the ids."
                )
            if fits:
                found[value] = fits[0]
        return found

    def unknown(self, values: list[Id], where: str, more: _Records | None = None) -> UnknownId:
        names = self.names() | (more.names() if more else {})
        by_name: dict[Id, Id] = {name: id for id, name in names.items()}
        near = [by_name.get(text, text) for text in near_ids(values[0], {**by_name, **names}, 4)]
        also = f", and no such {more.noun}" if more else ""
        message = f"There is no {self.noun} {values[0]!r}{where}{also}."
        if len(values) > 1:
            message += f" Also unknown: {labels(values[1:], {}, 10)}."
        if not where and str(values[0]).lower().startswith(("@", "cypher:")):
            return UnknownId(f"{message} Only a command can name a file or a query; list the ids.")
        if near:
            choices = " or ".join(label(id, names) for id in dict.fromkeys(near))
            return UnknownId(f"{message} Did you mean {choices}?")
        return UnknownId(f"{message} To search, run: hyperstore find {self.graph.name} TEXT")


class _Sources(_Records):
    def __init__(self, graph: Subject) -> None:
        super().__init__(graph, "node")
        self.rates: dict[Id, float | None] = {}

    @cached_property
    def nutrients(self) -> Nutrients:
        return Nutrients(self.graph.whole())

    def otherwise(self, values: list[Id]) -> dict[Id, Id]:
        found = self.taken_up(values) if self.graph.is_model else {}
        for value in values:
            if value not in found and (rated := _RATED.fullmatch(str(value))):
                if (rate := float(rated[2])) < 0:
                    raise InvalidInput(
                        f"{value} has a negative rate. Give the most that may be taken up, such as "
                        "10 for an exchange's lower bound of -10."
                    )
                found[value] = self.rated(rated[1].strip(), rate)
        return found

    def rated(self, value: Id, rate: float | None) -> Id:
        """With a rate, a name that several compartments share means the one that is taken up."""
        known = self.match_ids([value]) or (self.graph.is_model and self.taken_up([value]))
        id = known[value] if known else self.require([value], "")[0]
        self.rates[id] = rate
        return id

    def taken_up(self, values: Iterable[Id]) -> dict[Id, Id]:
        return {v: id for v in values if (id := self.nutrients.find(v)) is not None}

    def from_file(self, listed: Listed) -> list[Id]:
        from hyperstore.formats.id_lists import note_absent

        wanted, supplied = listed.ids, listed.supplied()
        found = self.match_ids(wanted)
        # Before names, since "H2O" names a species in each compartment, and one can be taken up.
        rest = [value for value in wanted if value not in found]
        if listed.is_medium:
            found |= self.taken_up(rest)
        elif rest:
            found |= self.otherwise(rest)
            found |= self.match([value for value in rest if value not in found])
        absent = [value for value in supplied if value not in found]
        if absent and not found:
            raise self.unknown(absent, f" (in {listed.path})")
        note_absent(listed.path, absent)
        self.rates |= {found[v]: 0 for v in listed.shut if v in found}
        self.rates |= {found[v]: listed.rates.get(v) for v in supplied if v in found}
        return [found[value] for value in wanted if value in found]


class _Reactions(_Records):
    """The reactions; with ``directions``, also each edge and each one-sided reaction's reverse."""

    def __init__(self, graph: Subject, directions: bool = False) -> None:
        super().__init__(graph, "edge")
        self.noun, self.directions = "reaction", directions

    @cached_property
    def _names(self) -> dict[Id, str]:
        return reaction_names(self.graph.whole(), self.directions)

    def existing(self, ids: list[Id]) -> Collection[Id]:
        return self._names

    def names(self, like: Collection[str] | None = None) -> dict[Id, str]:
        return self._names


class _Targets(_Records):
    """Nodes and reactions. On the way, a reaction is marked by the prefix ``reaction:``."""

    def __init__(self, graph: Subject) -> None:
        super().__init__(graph, "node")
        self.marked: dict[Id, Id] = {}

    @cached_property
    def reactions(self) -> _Records:
        if self.graph.is_model:
            return _Reactions(self.graph, directions=True)
        return _Records(self.graph, "edge")

    def targets(self, typed: Iterable[Id]) -> list[Id | Runs]:
        found = self.resolve(typed)
        if not self.marked:
            return list(found)
        return [Runs(self.marked[id]) if id in self.marked else id for id in found]

    def otherwise(self, values: list[Id]) -> dict[Id, Id]:
        bare = {v: v.removeprefix(_REACTION) if isinstance(v, str) else v for v in values}
        reactions = self.reactions.match(list(bare.values()))
        found: dict[Id, Id] = {}
        for value in values:
            if (id := reactions.get(bare[value])) is not None:
                found[value] = f"{_REACTION}{id!r}"
                self.marked[found[value]] = id
        return found

    def unknown(self, values: list[Id], where: str, more: _Records | None = None) -> UnknownId:
        return super().unknown(values, where, self.reactions)


def spellings(value: Id) -> list[Id]:
    """The ids that a value may be, as it stands: text and integers look alike when typed."""
    if isinstance(value, int):
        return [value, str(value)]
    if _INTEGER.fullmatch(value):
        return [value, int(value)]
    if value[:1] == "#" and _INTEGER.fullmatch(value[1:]):  # the integer, where "2" exists too
        return [value, int(value[1:])]
    return [value]
