"""COBRA models as cobrapy saves them in JSON and YAML, and as the RAVEN toolbox does in YAML."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from hyperstore.biology.groups import Group, with_groups
from hyperstore.biology.reactions import EXCHANGE, Reaction, Species
from hyperstore.errors import InvalidInput
from hyperstore.formats.io.notes import note, short, some
from hyperstore.formats.io.text import Source
from hyperstore.formats.metabolic.assembly import build, stated
from hyperstore.formats.options import ReadOptions
from hyperstore.model import Hypergraph

_READ = {
    *("id", "name", "notes", "annotation", "version", "metaData", "objective_direction"),
    *("metabolites", "reactions", "genes", "compartments", "compartment", "formula", "charge"),
    *("lower_bound", "upper_bound", "reversibility", "objective_coefficient", "subsystem"),
    *("gene_reaction_rule", "variable_kind", "_constraint_sense"),
}


def read_json(source: Source, options: ReadOptions) -> Hypergraph:
    """Read a model in JSON."""
    return from_dict(source.path, source.json, options)


def read_yaml(source: Source, options: ReadOptions) -> Hypergraph:
    """Read a model in YAML."""
    from hyperstore.formats.io.yaml import load_yaml

    return from_dict(source.path, load_yaml(source), options)


def from_dict(
    place: object, model: Any, options: ReadOptions, groups: Sequence[Group] = ()
) -> Hypergraph:
    """Read what ``cobra.io.model_to_dict`` gives, which has no groups."""
    if isinstance(model, list) and all(isinstance(part, dict) for part in model):
        model = {key: value for part in model for key, value in part.items()}
    metabolites = _records(model, "metabolites")
    species = [_species(id, record) for id, record in metabolites]
    charged = [id for id, record in metabolites if _odd_charge(record)]
    bound = [id for id, record in metabolites if _float(record.get("_bound"))]
    if charged:
        note(f"{place}: left out the charges that are no numbers, of {some(charged)}.")
    if bound:
        note(f"{place}: left out the balances other than 0 (_bound), of {some(bound)}.")
    reactions = [_reaction(id, record) for id, record in _records(model, "reactions")]
    reactions, group_records = with_groups(reactions, groups)
    about = model.get("metaData")  # the RAVEN toolbox's place for them
    about = about if isinstance(about, dict) else model
    compartments, genes = model.get("compartments"), model.get("genes")
    properties = stated(
        id=about.get("id"),
        name=about.get("name"),
        id_style="cobra",
        compartments=compartments if isinstance(compartments, dict) else None,
        objective_direction="min" if model.get("objective_direction") == "min" else None,
        genes={
            str(gene["id"]): stated(name=gene.get("name")) | described(gene)
            for gene in (genes if isinstance(genes, list) else ())
            if isinstance(gene, dict) and gene.get("id") not in (None, "")
        },
        groups=group_records,
        annotation_lists=_always_listed(model),
        not_kept=[f"the field {key}" for key in _unread(model)],
        **described(model),
    )
    return build(place, species, reactions, properties, options)


def _records(model: Any, kind: str) -> list[tuple[str, dict[str, Any]]]:
    records = model.get(kind) if isinstance(model, dict) else None
    if not isinstance(records, list):
        raise InvalidInput(f"it has no list of {kind}, so it is not a COBRA model.")
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict) or type(record.get("id")) not in (str, int):
            raise InvalidInput(f"item {number} of its {kind} has no id. Add one.")
    return [(str(record["id"]), record) for record in records]


def _float(value: Any) -> float | None:
    try:
        number = float(value.lower().replace(".inf", "inf") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        return None
    return None if math.isnan(number) or isinstance(value, bool) else number


def _number(value: Any, what: str) -> float:
    if (number := _float(value)) is None:
        raise InvalidInput(f"{what} is {short(repr(value))}. Give a number.")
    return number


def _charge(record: dict[str, Any]) -> float | None:
    charge = _float(record.get("charge"))
    if charge is None or not math.isfinite(charge):
        return None
    return int(charge) if charge.is_integer() else charge


def _odd_charge(record: dict[str, Any]) -> bool:
    """Whether it is neither a number nor one of the ways to say that there is none."""
    text = str(record.get("charge")).lower().lstrip(".")
    return _charge(record) is None and text not in ("none", "", "nan")


def _parts(model: dict[str, Any]) -> list[dict[str, Any]]:
    lists = (model.get(kind) for kind in ("metabolites", "reactions", "genes"))
    return [
        r for listed in lists if isinstance(listed, list) for r in listed if isinstance(r, dict)
    ]


def _unread(model: dict[str, Any]) -> list[str]:
    keys = (key for record in (model, *_parts(model)) for key, value in record.items() if value)
    return [key for key in dict.fromkeys(keys) if key not in _READ]


def _always_listed(model: dict[str, Any]) -> list[str]:
    """The databases whose one id is in a list, as BiGG has it, and not bare, as cobrapy has it."""
    pairs = (pair for record in _parts(model) for pair in _annotation(record))
    return sorted({database for database, ids in pairs if isinstance(ids, list) and len(ids) == 1})


def _annotation(record: dict[str, Any]) -> list[tuple[str, Any]]:
    annotation = record.get("annotation")
    pairs = list(annotation.items()) if isinstance(annotation, dict) else annotation
    listed = pairs if isinstance(pairs, list) else ()  # older files have a list of pairs
    found = (pair for pair in listed if isinstance(pair, list | tuple) and len(pair) == 2)
    return [("sbo" if str(key).lower() == "sbo" else str(key), ids) for key, ids in found]


def described(record: dict[str, Any]) -> dict[str, Any]:
    """The ``annotation`` and the ``notes`` of a model or of one of its parts, as properties."""
    pairs = [
        (database, id)
        for database, ids in _annotation(record)
        for id in (ids if isinstance(ids, list) else [ids])
    ]
    notes = record.get("notes")
    if isinstance(notes, dict):
        notes = {str(key): value for key, value in notes.items() if key != "subsystems"}
    return stated(
        sbo=next((str(id) for database, id in pairs if database == "sbo"), None),
        xrefs=[f"{database}:{id}" for database, id in pairs if database != "sbo"],
        notes=notes,
    )


def _species(id: str, record: dict[str, Any]) -> Species:
    texts = {key: record.get(key) for key in ("name", "compartment", "formula")}
    return Species(id, stated(**texts, charge=_charge(record)) | described(record))


def _reaction(id: str, record: dict[str, Any]) -> Reaction:
    members = record.get("metabolites")
    if not isinstance(members, dict):
        raise InvalidInput(f"reaction {id!r} needs 'metabolites': each id with its coefficient.")
    lower, upper, objective = (
        None if record.get(key) is None else _number(record[key], f"{key} of {id!r}")
        for key in ("lower_bound", "upper_bound", "objective_coefficient")
    )
    notes = record.get("notes")
    several = notes.get("subsystems") if isinstance(notes, dict) else None
    properties = stated(
        name=record.get("name"),
        genes=record.get("gene_reaction_rule"),
        subsystem=record.get("subsystem"),
        subsystems=several if isinstance(several, list) else None,
        **described(record),
    )
    return Reaction(
        id,
        {},  # a negative product is a reactant
        {k: _number(v, f"the coefficient of {k!r} in {id!r}") for k, v in members.items()},
        lower,
        upper,
        reversible=str(record.get("reversibility")).lower() in ("true", "1"),
        exchange=properties.get("sbo") == EXCHANGE,
        properties=properties,
        objective=objective or 0.0,
        sbo=properties.get("sbo"),
    )
