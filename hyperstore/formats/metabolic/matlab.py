"""Models in MATLAB files, as the COBRA Toolbox, RAVEN and cobrapy save them.

A model is a structure whose fields are columns, with a row for each of its ``mets``, ``rxns``,
``genes`` or ``comps``.
"""

from __future__ import annotations

import io
import math
import re
import struct
import zlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat

from hyperstore.biology.edges import free_id
from hyperstore.biology.metabolites.spelling import split_compartment
from hyperstore.biology.reactions import EXCHANGE, SINK, Reaction, Species
from hyperstore.errors import InvalidInput
from hyperstore.formats.io.files import MEGABYTE
from hyperstore.formats.io.notes import some
from hyperstore.formats.io.text import Source
from hyperstore.formats.metabolic.assembly import build, stated
from hyperstore.formats.options import ReadOptions
from hyperstore.model import Hypergraph

_HEADER, _COMPRESSED = 128, 15  # the header's bytes, and the type of a compressed variable
_REQUIRED = {"S", "mets", "rxns"}
# For each kind of row, the fields that hold references, with their names at identifiers.org.
_DATABASES = {
    "met": {
        **{"metBiGGID": "bigg.metabolite", "metBioCycID": "biocyc", "metChEBIID": "chebi"},
        **{"metCHEBIID": "chebi", "metEnviPathID": "envipath", "metHMDBID": "hmdb"},
        **{"metInChIString": "inchi", "inchis": "inchi", "metKEGGID": "kegg.compound"},
        **{"metLIPIDMAPSID": "lipidmaps", "metMetaNetXID": "metanetx.chemical", "metSLMID": "slm"},
        **{"metPubChemID": "pubchem.compound", "metReactomeID": "reactome", "metSBOTerms": "sbo"},
        **{"metSABIORKID": "sabiork.compound", "metSEEDID": "seed.compound"},
    },
    "rxn": {
        **{"rxnBiGGID": "bigg.reaction", "rxnBioCycID": "biocyc", "rxnBRENDAID": "brenda"},
        **{"rxnECNumbers": "ec-code", "eccodes": "ec-code", "rxnKEGGID": "kegg.reaction"},
        **{"rxnKEGGPathways": "kegg.pathway", "rxnMetaNetXID": "metanetx.reaction"},
        **{"rxnReactomeID": "reactome", "rxnRheaID": "rhea", "rxnSABIORKID": "sabiork.reaction"},
        **{"rxnSEEDID": "seed.reaction", "rxnSBOTerms": "sbo"},
    },
    "gene": {
        **{"geneASAPID": "asap", "geneCCDSID": "ccds", "geneEcoGeneID": "ecogene"},
        **{"geneEntrezID": "ncbigene", "geneHPRDID": "hprd", "geneKEGGID": "kegg.genes"},
        **{"geneNCBIProteinID": "ncbiprotein", "geneRefSeqID": "refseq"},
        **{"geneUniprotID": "uniprot"},
    },
}
_NOTES = {
    "met": {"metNotes": "NOTES", "metSmiles": "SMILES"},
    "rxn": {
        **{"rxnNotes": "NOTES", "rxnReferences": "References"},
        **dict.fromkeys(("rxnConfidenceScores", "confidenceScores"), "Confidence Level"),
    },
    "gene": {"proteins": "Protein"},
}
_REPEATS = ("rxnGeneMat", "rules", "rev", "osense", "description")  # what other fields say too


def read(source: Source, options: ReadOptions) -> Hypergraph:
    """Read the one model in a file."""
    model = _Structure(_fields(source))
    if extra := model.extensions():
        source.refuse(f"flux questions cannot keep its further constraints or variables ({extra}).")
    species = list(model.species())
    reactions = list(model.reactions())
    taken = {reaction.id for reaction in reactions}
    for id, (least, most) in zip(model.ids["met"], model.balances(), strict=True):
        if least or most:  # what may or must be left over is a sink
            name = free_id(f"balance_{id}", taken)
            reactions.append(Reaction(name, {id: 1.0}, {}, least, most, sbo=SINK))
    return build(source.path, species, reactions, model.properties(), options)


def _fields(source: Source) -> dict[str, Any]:
    if source.data.startswith(b"MATLAB 7.3"):
        raise InvalidInput("this is MATLAB's format 7.3. Save it with: save(file, 'model', '-v7')")
    try:
        too_large = _unpacked_size(source.data) > source.max_megabytes * MEGABYTE
        variables = {} if too_large else loadmat(io.BytesIO(source.data))
    except MemoryError:
        raise
    except Exception as error:  # scipy has no one error for a broken file
        raise InvalidInput(
            f"this is not a whole MATLAB file ({error}). Save or fetch it again."
        ) from None
    if too_large:
        raise InvalidInput(
            f"it unpacks to over {source.max_megabytes:,} MB. Raise max_megabytes= "
            "(--max-megabytes) if you trust it."
        )
    models = {
        name if value.size == 1 else f"{name}({place})": dict(zip(names, record, strict=True))
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and _REQUIRED.issubset(names := value.dtype.names or ())
        for place, record in enumerate(value.flat, 1)
    }
    if len(models) > 1:
        raise InvalidInput(f"it holds several models: {some(models)}. Save each in its own file.")
    if not models and not _REQUIRED.issubset(variables):  # as `save -struct` leaves it
        raise InvalidInput("it holds no model: a structure with the fields S, mets and rxns.")
    return next(iter(models.values()), variables)


def _unpacked_size(data: bytes) -> int:
    """The bytes that the variables say they take, without unpacking them."""
    tag = struct.Struct("<II" if data[_HEADER - 2 : _HEADER] == b"IM" else ">II")
    at, total = _HEADER, 0
    while at + tag.size <= len(data):
        kind, size = tag.unpack_from(data, at)
        start, at = at + tag.size, at + tag.size + size
        if kind == _COMPRESSED:
            size = tag.unpack(zlib.decompressobj().decompress(data[start:at], tag.size))[1]
        total += size
    return total


def _strings(value: Any) -> list[str]:
    """The texts in a cell, however deeply it nests them. Numbers become text, and NaN nothing."""
    if not isinstance(value, np.ndarray) or not value.size:
        return []
    if value.dtype.kind == "O":
        return [text for item in value.flat for text in _strings(item)]
    if value.dtype.kind == "U":
        return [text for item in value.ravel().tolist() if (text := item.strip())]
    numbers = value.ravel().tolist() if value.dtype.kind in "biuf" else ()
    return [f"{number:.15g}" for number in numbers if number == number]


class _Structure:
    """A model's fields. It remembers which were read, so that a writer can name the others."""

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self._fields = {
            name: value
            for name, value in fields.items()
            if not name.startswith("__") and (name == "S" or 0 not in value.shape)
        }
        self._unread = dict.fromkeys(name for name in self._fields if name not in _REPEATS)
        self.ids: dict[str, list[str]] = {}
        for kind in ("met", "rxn", "gene", "comp"):
            cells = self._take(f"{kind}s")
            self.ids[kind] = [] if cells is None else ["".join(row) for row in _rows(cells)]
            if kind in ("met", "rxn") and "" in self.ids[kind]:
                raise InvalidInput(f"{kind}s{{{self.ids[kind].index('') + 1}}} is empty. Name it.")

    def _take(self, name: str) -> Any:
        self._unread.pop(name, None)
        return self._fields.get(name)

    def _column(self, kind: str, name: str, values: list[Any]) -> list[Any]:
        if len(values) != len(self.ids[kind]):
            raise InvalidInput(
                f"{name} has {len(values):,} entries for {len(self.ids[kind]):,} {kind}s. "
                "Make them match."
            )
        return values

    def lists(self, kind: str, *names: str) -> list[list[str]]:
        """Each row's texts, from the first of these fields that the model has."""
        for name in names:
            if name in self._fields:
                return self._column(kind, name, _rows(self._take(name)))
        return [[]] * len(self.ids[kind])

    def texts(self, kind: str, *names: str) -> list[str]:
        return [" ".join(row) for row in self.lists(kind, *names)]

    def numbers(self, kind: str, name: str, default: Any = None) -> list[Any]:
        if name not in self._fields:
            return [default] * len(self.ids[kind])
        return self._column(kind, name, self._array(name).ravel().tolist())

    def _array(self, name: str) -> Any:
        value = self._take(name)
        try:
            return (value.toarray() if sparse.issparse(value) else value).astype(float)
        except (TypeError, ValueError):
            raise InvalidInput(f"{name} holds something other than numbers. Correct it.") from None

    def _matrix(self) -> Any:
        value = self._take("S")
        matrix = sparse.csc_array(value if sparse.issparse(value) else self._array("S"))
        shape = len(self.ids["met"]), len(self.ids["rxn"])
        if matrix.shape != shape:
            raise InvalidInput(
                f"S is {matrix.shape[0]:,} by {matrix.shape[1]:,}, for {shape[0]:,} mets "
                f"and {shape[1]:,} rxns. Make them match."
            )
        return matrix.astype(float)

    def _text(self, *names: str) -> str:
        return next((text for name in names if (text := " ".join(_strings(self._take(name))))), "")

    def _fits(self, kind: str, name: str) -> bool:
        """Scripts often add a row and forget a column of remarks, which then says nothing sure."""
        return name in self._fields and len(self.ids[kind]) in self._fields[name].shape

    def _remarks(self, kind: str, *names: str) -> list[list[str]]:
        return self.lists(kind, *(name for name in names if self._fits(kind, name)))

    def _described(self, kind: str, *names: str) -> list[dict[str, Any]]:
        """Each row's name, references, SBO term and notes."""
        pairs: list[list[tuple[str, str]]] = [[] for _ in self.ids[kind]]
        for field, database in _DATABASES[kind].items():
            for found, texts in zip(pairs, self._remarks(kind, field), strict=True):
                for text in texts:
                    ids = [text] if database == "inchi" else re.split(r"[;,\s]+", text)
                    found += [(database, id) for id in ids if id not in ("", "or", "and")]
        if self._fits(kind, f"{kind}Miriams"):  # RAVEN's
            for found, cell in zip(pairs, self._take(f"{kind}Miriams").flat, strict=False):
                if {"name", "value"}.issubset(cell.dtype.names or ()):
                    found += zip(_strings(cell["name"]), _strings(cell["value"]), strict=False)
        notes: list[dict[str, str]] = [{} for _ in pairs]
        for field, key in _NOTES[kind].items():
            for note, texts in zip(notes, self._remarks(kind, field), strict=True):
                note.update({key: " ".join(texts)} if texts else {})
        return [
            stated(
                name=" ".join(name),
                xrefs=list(dict.fromkeys(f"{key}:{id}" for key, id in found if key != "sbo")),
                sbo=dict(found).get("sbo"),
                notes=note,
            )
            for name, found, note in zip(self._remarks(kind, *names), pairs, notes, strict=True)
        ]

    def _compartments(self) -> list[str]:
        if not (self.ids["comp"] and "metComps" in self._fields):
            return [split_compartment(id)[1].strip("_[]()") for id in self.ids["met"]]
        places = self.texts("met", "metComps")
        named = {id: id for id in self.ids["comp"]}
        named |= {str(number): id for number, id in enumerate(self.ids["comp"], 1)}
        for place in set(places) - set(named):
            raise InvalidInput(f"metComps holds {place!r}, which is none of comps. Correct it.")
        return [named[place] for place in places]

    def species(self) -> Iterator[Species]:
        for id, about, place, formula, charge, boundary in zip(
            self.ids["met"],
            self._described("met", "metNames"),
            self._compartments(),
            self._remarks("met", "metFormulas"),
            self._remarks("met", "metCharges", "metCharge"),
            self.numbers("met", "unconstrained"),
            strict=True,
        ):
            whole = int(charge[0]) if charge and re.fullmatch(r"[-+]?\d+", charge[0]) else None
            facts = stated(compartment=place, formula="".join(formula), charge=whole)
            yield Species(id, about | facts, bool(boundary))

    def _rules(self) -> list[str]:
        """``grRules``, or where that is empty ``rules``, in which ``x(3)`` is the third gene."""
        genes = dict(enumerate(self.ids["gene"], 1))

        def gene(match: re.Match[str]) -> str:
            if int(match[1]) not in genes:
                raise InvalidInput(f"rules names {match[0]}, of {len(genes):,} genes. Correct it.")
            return genes[int(match[1])]

        def spelt(rule: str) -> str:
            rule = re.sub(r"\s*\|+\s*", " or ", re.sub(r"\s*&+\s*", " and ", rule))
            return re.sub(r"x\((\d+)\)", gene, rule)

        written = self.texts("rxn", "grRules")
        if "grRules" in self._fields and not self._fits("rxn", "rules"):
            return written
        return [a or spelt(b) for a, b in zip(written, self.texts("rxn", "rules"), strict=True)]

    def reactions(self) -> Iterator[Reaction]:
        matrix = self._matrix()
        members = [self.ids["met"][row] for row in matrix.indices.tolist()]
        amounts, starts = matrix.data.tolist(), matrix.indptr.tolist()
        for id, start, end, lower, upper, reversible, objective, about, rule, groups in zip(
            self.ids["rxn"],
            starts[:-1],
            starts[1:],
            self.numbers("rxn", "lb"),
            self.numbers("rxn", "ub"),
            self.numbers("rxn", "rev") if "lb" not in self._fields else [0] * len(starts[1:]),
            self.numbers("rxn", "c", 0.0),
            self._described("rxn", "rxnNames"),
            self._rules(),
            self._remarks("rxn", "subSystems"),
            strict=True,
        ):
            sbo, first = about.pop("sbo", None), groups[0] if groups else None
            about |= stated(genes=rule, subsystem=first, subsystems=groups if groups[1:] else None)
            yield Reaction(
                id,
                {},  # a negative product is a reactant
                dict(zip(members[start:end], amounts[start:end], strict=True)),
                lower,
                upper,
                bool(reversible),
                exchange=sbo == EXCHANGE,
                properties=about,
                objective=objective,
                sbo=sbo,
            )

    def balances(self) -> list[tuple[float, float]]:
        """The least and the most that is left over of each metabolite. RAVEN gives both in b."""
        size = len(self.ids["met"])
        if "b" in self._fields and self._fields["b"].shape == (size, 2):
            return [(least, most) for least, most in self._array("b").tolist()]
        letters = "".join(_strings(self._take("csense"))).upper() or "E" * size
        if letters.strip("ELG"):
            raise InvalidInput("csense holds letters other than E, L and G. Correct it.")
        if "b" in self._fields and not self._array("b").any() and not letters.strip("E"):
            return [(0.0, 0.0)] * size
        return [
            (-math.inf if letter == "L" else value, math.inf if letter == "G" else value)
            for value, letter in zip(
                self.numbers("met", "b", 0.0),
                self._column("met", "csense", [*letters]),
                strict=True,
            )
        ]

    def extensions(self) -> str:
        """The fields that make more of its program than reactions with bounds."""
        return ", ".join(name for name in ("C", "E", "evars") if name in self._fields)

    def properties(self) -> dict[str, Any]:
        """The model's own. Ask for them last, when it is known which fields were not read."""
        sense = self._text("osenseStr").lower() or {"1": "min"}.get(self._text("osense"))
        genes = zip(
            self.ids["gene"], self._described("gene", "geneShortNames", "geneNames"), strict=True
        )
        names = map(" ".join, self._remarks("comp", "compNames"))
        about = self._fields.get("annotation")
        keys = () if about is None else about.dtype.names or ()
        notes = {key: " ".join(_strings(self._take("annotation")[key])) for key in keys}
        return stated(
            id=self._text("modelID", "id", "description"),
            name=self._text("modelName", "name", "description"),
            id_style="cobra",
            compartments=dict(zip(self.ids["comp"], names, strict=True)),
            objective_direction="min" if sense == "min" else None,
            genes={id: record for id, record in genes if id},
            notes=stated(**{**notes, "version": self._text("version")}),
            not_kept=[f"the field {name}" for name in self._unread],
        )


def _rows(cells: Any) -> list[list[str]]:
    """The texts of each entry of a column of cells, of numbers, or of padded characters."""
    cells = cells.toarray() if sparse.issparse(cells) else cells
    return [_strings(np.asarray(cell)) for cell in cells.flat]
