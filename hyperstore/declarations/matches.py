"""What ``find`` matches: ids with and without their escapes, names, and the genes of reactions."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from hyperstore.biology.exchanges import edgeless_reactions
from hyperstore.biology.genes import declared_genes, gene_record
from hyperstore.biology.metabolites.spelling import readable
from hyperstore.declarations.subject import Kind, Subject
from hyperstore.declarations.wording import labels
from hyperstore.formats.io.notes import plural
from hyperstore.model import Id, sort_ids

_GENE = re.compile(r"[^\s()&|]+")  # not the parser, since a broken rule is worth finding too


def find_ids(graph: Subject, kind: Kind, text: str) -> tuple[list[Id], str | None]:
    """The nodes or edges that have ``text``, the closest first, and a note on what else has it.

    A gene matches whole: by its id, label or name.
    """
    wanted = text.casefold()
    if kind == "node":
        found = _closest({id: _texts(id, name) for id, name in graph.names(kind).items()}, wanted)
        if found or not graph.is_model or not any(find_ids(graph, "edge", text)):
            return found, None
        return [], "Reactions or their genes have it: search them with --edges."
    whole = graph.whole()
    declared = declared_genes(whole.properties)

    def texts(id: Id, properties: Mapping[str, Any]) -> list[str]:
        words = _GENE.findall(str(properties.get("genes") or ""))
        genes = (gene_record(word, declared) for word in words if word.lower() not in ("and", "or"))
        same = [s for gene in genes for s in gene.spellings() if s and s.casefold() == wanted]
        return _texts(id, str(properties.get("name") or "")) + same

    found = _closest({id: texts(id, edge.properties) for id, edge in whole.edges.items()}, wanted)
    edgeless = edgeless_reactions(whole).values()
    if others := _closest({r.id: texts(r.id, r.properties) for r in edgeless}, wanted):
        what = plural(len(others), "one-sided or blocked reaction")
        return found, f"Also in {what}, with no edge: {labels(others, {}, 10)}."
    return found, None


def _texts(id: Id, name: str) -> list[str]:
    return [str(id), readable(str(id)), name]


def _closest(texts: Mapping[Id, Iterable[str]], wanted: str) -> list[Id]:
    lengths = {
        id: [len(t) for t in own if t and wanted in t.casefold()] for id, own in texts.items()
    }
    return sorted(sort_ids(id for id in texts if lengths[id]), key=lambda id: min(lengths[id]))
