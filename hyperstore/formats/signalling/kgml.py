"""KEGG's pathway maps (KGML): their reactions, and the relations that activate or express."""

from __future__ import annotations

from hyperstore.biology.reactions import Reaction, Species
from hyperstore.formats.io.markup import Element, local, parse
from hyperstore.formats.io.notes import note, note_each, plural
from hyperstore.formats.io.text import Source
from hyperstore.formats.metabolic.assembly import build, stated
from hyperstore.formats.options import ReadOptions
from hyperstore.formats.signalling.families import membership
from hyperstore.model import Hypergraph, Id

_POSITIVE = ("activation", "expression", "indirect effect")
_NEGATIVE = ("inhibition", "repression")
# These have a direction, but do not say whether they activate or inhibit.
_UNSIGNED = (
    "phosphorylation",
    "dephosphorylation",
    "glycosylation",
    "ubiquitination",
    "methylation",
)
_DRAWN = ("ECrel", "maplink")  # they repeat the reactions, or lead to another map


def read(source: Source, options: ReadOptions) -> Hypergraph:
    """Read a map."""
    root = parse(source)
    if local(root.tag) != "pathway":
        raise source.error(f"its root is <{local(root.tag)}>, not <pathway>, so it is not KGML.")
    pathway = _Map(source, root, options)
    if root.find("{*}reaction") is not None:
        note(
            f"{source.path}: a KEGG map draws only a reaction's main compounds, so cofactors and "
            "amounts are missing."
        )
    note_each(source.path, pathway.remarks)
    kinds = {(reaction.properties or {}).get("kind") for reaction in pathway.reactions.values()}
    if kinds <= {"membership"} and pathway.entries:
        raise source.error(
            f"none of its {plural(len(pathway.entries), 'shape')} takes part in a reaction or an "
            "activation, so there is no edge. Fetch the map's KGML for an organism, or for 'ko'."
        )
    about = stated(id=root.get("name"), name=root.get("title"), organism=root.get("org"))
    return build(source.path, pathway.species.values(), pathway.reactions.values(), about, options)


class _Map:
    def __init__(self, source: Source, root: Element, options: ReadOptions) -> None:
        self.source, self.options = source, options
        self.families: dict[frozenset[str], str] = {}  # each shape for genes, by the genes
        self.entries = {entry.get("id"): entry for entry in root.iterchildren("{*}entry")}
        self.species: dict[Id, Species] = {}
        self.reactions: dict[str, Reaction] = {}
        self.remarks: dict[str, list[str]] = {}
        self.enzymes: dict[str, dict[str, None]] = {}  # by the ids of their reactions
        for entry in self.entries.values():
            if entry.get("type") == "compound":
                self._node(entry, entry.get("name"))
            for reaction in entry.get("reaction", "").split():
                if entry.get("type") in ("gene", "ortholog", "enzyme"):
                    names = dict.fromkeys(entry.get("name", "").split())
                    self.enzymes.setdefault(reaction, {}).update(names)
        for reaction in root.iterchildren("{*}reaction"):
            self._reaction(reaction)
        for relation in root.iterchildren("{*}relation"):
            if relation.get("type") not in _DRAWN:
                self._relation(relation)
        self._join_families()

    def _entry(self, id: str | None, element: Element) -> Element:
        if id not in self.entries:
            what = f"a <{local(element.tag)}> names the entry {id!r}, which the map does not have."
            raise self.source.error(f"{what} Fetch the map again.", element.sourceline)
        return self.entries[id]

    def _node(self, entry: Element, names: str | None, kind: str | None = None) -> str:
        """One shape is one node. A family of genes keeps all its ids, and a compound its first."""
        ids, kind = (names or "").split(), kind or entry.get("type")
        if not ids:
            raise self.source.error(f"a <{local(entry.tag)}> has no name.", entry.sourceline)
        if ids == ["undefined"]:  # unrelated shapes share this name
            ids = [f"undefined:{entry.get('id')}"]
        id = (
            ids[0]
            if kind == "compound"
            else self.families.setdefault(frozenset(ids), " ".join(ids))
        )
        labels = [shape.get("name", "") for shape in entry.iterchildren("{*}graphics")]
        self._species(id, kind, labels[0].partition(", ")[0].removesuffix("...") if labels else "")
        for other in ids[1:] if kind == "compound" else ():
            if other != id:
                self._species(other, kind)
                self._add(membership(other, id, mutual=True))
        return id

    def _species(self, id: str, kind: str | None, label: str = "") -> None:
        if id not in self.species:
            name = label or id.split()[0].rpartition(":")[2]
            xrefs = id.split() if self.options.annotations else None
            self.species[id] = Species(id, stated(name=name, kind=kind, xrefs=xrefs))

    def _join_families(self) -> None:
        """A gene activates each shape that holds it, and so does a shape for some of its genes."""
        holding: dict[str, list[frozenset[str]]] = {}
        for genes, family in self.families.items():
            for gene in family.split() if len(genes) > 1 else ():
                self._species(gene, (self.species[family].properties or {}).get("kind"))
                self._add(membership(gene, family))
                holding.setdefault(gene, []).append(genes)
        for genes, family in self.families.items():
            for wider in holding[min(genes)] if len(genes) > 1 else ():
                if genes < wider:
                    self._add(membership(family, self.families[wider]))

    def _side(self, reaction: Element, tag: str) -> dict[Id, float]:
        side: dict[Id, float] = {}
        for member in reaction.iterchildren("{*}" + tag):
            if member.get("name"):
                others = [alt.get("name", "") for alt in member.iterchildren("{*}alt")]
                side[self._node(member, " ".join((member.get("name"), *others)), "compound")] = 1.0
            else:
                side |= self._members(member.get("id"), member)
        return side

    def _members(self, id: str | None, element: Element) -> dict[Id, float]:
        """The node of an entry, or those of a complex's components."""
        found: dict[Id, float] = {}
        pending = [id]
        for current in pending:
            entry = self._entry(current, element)
            parts = [part.get("id") for part in entry.iterchildren("{*}component")]
            pending += [part for part in parts if part not in pending]
            if not parts:
                found[self._node(entry, entry.get("name"))] = 1.0
        return found

    def _reaction(self, element: Element) -> None:
        names, kind = element.get("name", "").split(), element.get("type", "").strip()
        if not names or kind not in ("reversible", "irreversible"):
            what = "a <reaction> needs a name, and the type reversible or irreversible."
            raise self.source.error(what, element.sourceline)
        left, right = self._side(element, "substrate"), self._side(element, "product")
        if not (left and right):  # as an exchange, it would make its compound free
            what = "left out the reactions that are drawn with one side only"
            self.remarks.setdefault(what, []).append(names[0])
            return
        enzymes = list({enzyme: None for name in names for enzyme in self.enzymes.get(name, ())})
        properties = stated(name=names[0].rpartition(":")[2], enzymes=enzymes)
        both = kind == "reversible"
        self._add(Reaction(" ".join(names), left, right, reversible=both, properties=properties))

    def _relation(self, element: Element) -> None:
        subtypes = list(element.iterchildren("{*}subtype"))
        kinds = [subtype.get("name", "").strip() for subtype in subtypes]
        ends = [element.get(name) for name in ("entry1", "entry2")]
        between = [s.get("value") for s in subtypes if s.get("name") == "compound"]
        between = [id for id in between if id in self.entries and id not in ends]
        if why := self._left_out(set(kinds)):
            what = f"left out the relations that {why}, between entries"
            self.remarks.setdefault(what, []).append(f"{ends[0]} and {ends[1]} ({'/'.join(kinds)})")
            return
        properties = {"kind": element.get("type", ""), "subtypes": kinds}
        # A second messenger stands between the two proteins.
        for pair in [step for id in between for step in ([ends[0], id], [id, ends[1]])] or [ends]:
            left, right = (self._members(end, element) for end in pair)
            id = ">".join("+".join(map(str, side)) for side in (left, right))
            self._add(Reaction(id, left, right, properties=properties))

    def _left_out(self, kinds: set[str]) -> str | None:
        """Why a relation with these subtypes is no edge."""
        unsigned = kinds.isdisjoint(_POSITIVE) and kinds.intersection(_UNSIGNED)
        inhibits = unsigned or kinds.intersection(_NEGATIVE)
        acts = inhibits or kinds.intersection((*_POSITIVE, "compound"))
        if "missing interaction" in kinds or not acts:
            return "are missing or have no direction"
        if inhibits and self.options.regulators != "all":
            return "inhibit or may inhibit (--regulators all keeps them)"
        return None

    def _add(self, reaction: Reaction) -> None:
        """A map draws a reaction once for each enzyme, and at times with other compounds."""
        id, number = reaction.id, 1
        while (old := self.reactions.get(id)) is not None:
            if old._replace(id=reaction.id, properties=reaction.properties) == reaction:
                return
            number += 1
            id = f"{reaction.id}#{number}"
        self.reactions[id] = reaction._replace(id=id)
