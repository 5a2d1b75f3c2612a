"""What any SBML element may carry beside its meaning, as properties and back.

- ``sbo``: its SBO term.
- ``xrefs``: its references, as ``database:id``.
- ``qualifiers``: the references in their RDF terms, each a qualifier and its links. It is there
  only if they are not all in one ``bqbiol:is``.
- ``notes``: XHTML, or the dict that COBRA's files have.
- ``sbml``: its other attributes, and under ``annotation`` what else its annotation holds.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any
from xml.sax.saxutils import escape

from lxml import etree

from hyperstore.formats.io.markup import NOT_XML, Element, local

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
XHTML = "http://www.w3.org/1999/xhtml"
QUALIFIERS = {
    "bqbiol": "http://biomodels.net/biology-qualifiers/",
    "bqmodel": "http://biomodels.net/model-qualifiers/",
}
LINKS, METAIDS = "https://identifiers.org/", "meta_"  # unless a model's own begin otherwise
# The attributes that are kept only to be written, each with the value that needs no keeping.
ATTRIBUTES: dict[str, dict[str, str | None]] = {
    "model": {
        f"{x}Units": None for x in ("substance", "time", "volume", "area", "length", "extent")
    },
    "compartment": {"size": None, "spatialDimensions": None, "units": None, "constant": "true"},
    "species": {
        **dict.fromkeys(("initialAmount", "initialConcentration", "substanceUnits")),
        **{"hasOnlySubstanceUnits": "false", "constant": "false"},
    },
    "parameter": {"name": None, "value": None, "units": None},
    "reaction": {"compartment": None, "fast": "false"},
    "reference": {"id": None, "name": None},
    "unit": {"kind": None, "exponent": "1", "scale": "0", "multiplier": "1"},
}

_PREFIXES = {f"{{{space}": prefix for prefix, space in QUALIFIERS.items()}
_RESOURCE = f"{{{RDF}}}resource"
_IDENTIFIER = re.compile(r"(https?://identifiers\.org/)([^/:]+)[/:](.+)")
_EMBEDDED = ("CHEBI", "GO", "SBO", "ECO", "BTO", "CL", "MOD", "PR", "SO", "DOID", "UBERON", "MI")
_DRAWINGS = re.compile(r"celldesigner|projects\.eml\.org/bcb/sbml")
_QUALIFIER = re.compile(r"bq(biol|model):[A-Za-z]+")
_SBO = re.compile(r"SBO:\d{7}")
_FACT = re.compile(
    r"^\s*(FORMULA|CHARGE|SUBSYSTEM|(?:GENE|GPR)[ _]ASSOCIATION)\s*:"
    r"(.*?)(?=^\s*[A-Z][A-Za-z_ ]+:(?:\s|$)|\Z)",
    re.DOTALL | re.MULTILINE | re.IGNORECASE,
)


def reference(xref: str) -> tuple[str, str]:
    """An entry of ``xrefs`` as its database and its id. A link's database is ``""``."""
    database, _, id = xref.partition(":")
    if not id or database in ("http", "https", "urn"):
        return "", xref
    embedded = database in _EMBEDDED and id.isdigit()  # CHEBI:15422 holds its database's name
    return (database.lower(), xref) if embedded else (database, id)


def _link(xref: str, start: str) -> str:
    database, id = reference(xref)
    return f"{start}{database}/{id}" if database else id


def _xref(link: str) -> str:
    match = _IDENTIFIER.fullmatch(link)
    return f"{match[2]}:{match[3]}" if match else link


def _fact_name(match: re.Match[str]) -> str:
    return match[1].upper().replace("GPR", "GENE")[:4]


def facts(notes: Element | None) -> dict[str, str]:
    """The ``KEY: value`` lines in which older COBRA files keep FORM, CHAR, SUBS and GENE."""
    texts = () if notes is None else notes.itertext()
    return {_fact_name(m): m[2].strip() for text in texts for m in _FACT.finditer(text)}


def _serialised(parent: Element) -> str:
    parts = [escape(parent.text or "")]
    for child in parent:
        parts += (
            etree.tostring(child, method="c14n", exclusive=True).decode(),
            escape(child.tail or ""),
        )
    return "".join(parts).strip()


def _parsed(text: str) -> Element:
    """An element around some XML, or None if it is broken. Within it no entity can be declared."""
    try:
        return etree.fromstring(f"<root>{text}</root>")
    except (etree.XMLSyntaxError, ValueError):
        return None


class Describer:
    """Reads these properties from the elements of one file.

    Attributes:
        style: How the file's links and metaids begin, once one has been seen.
        drawn: Whether an annotation held a drawing, which is not kept.
    """

    def __init__(self, core: str) -> None:
        self.style: dict[str, str] = {}
        self.drawn = False
        self._notes, self._annotation = f"{core}notes", f"{core}annotation"

    def __call__(
        self, element: Element, id: str | None, attributes: Mapping[str, str | None] = {}
    ) -> dict[str, Any]:
        """The properties of an element, which loses its annotation.

        Args:
            element: The element.
            id: Its id. Without one, a metaid that nothing refers to is not kept.
            attributes: Those to keep, each with the value that needs no keeping.
        """
        found: dict[str, Any] = {"sbo": term} if (term := element.get("sboTerm")) else {}
        kept: dict[str, Any] = {
            name: value
            for name, value in element.items()
            if name in attributes and value != attributes[name]
        }
        for child in element:
            if child.tag == self._notes and (text := _serialised(child)):
                found["notes"] = text
            elif child.tag == self._annotation:
                found |= self._terms(child)
                kept |= {"annotation": rest} if (rest := self._rest(child)) else {}
        annotated = "xrefs" in found or "annotation" in kept
        if (metaid := element.get("metaid")) and (id or annotated):
            if id and annotated and metaid.endswith(id):
                self.style.setdefault("metaids", metaid.removesuffix(id))
            if not annotated or metaid != f"{self.style.get('metaids')}{id}":
                kept["metaid"] = metaid
        return found | {"sbml": kept} if kept else found

    def _terms(self, annotation: Element) -> dict[str, Any]:
        """Take the plain terms out of an annotation's RDF."""
        terms: list[list[str]] = []
        for rdf in annotation.findall(f"{{{RDF}}}RDF"):
            for description in list(rdf):
                for term in list(description):
                    space, _, name = term.tag.rpartition("}")
                    links = [item.get(_RESOURCE) for bag in term for item in bag]
                    if space in _PREFIXES and None not in links:
                        description.remove(term)
                        terms += [[f"{_PREFIXES[space]}:{name}", *links]] if links else []
                if not len(description):
                    rdf.remove(description)
            if not len(rdf):
                annotation.remove(rdf)
        xrefs = []
        for term in terms:
            for place, link in enumerate(term[1:], 1):
                xrefs.append(xref := _xref(link))
                if xref != link:
                    start = self.style.setdefault("links", link[: link.index(".org/") + 5])
                    term[place] = xref if _link(xref, start) == link else link
        found: dict[str, Any] = {"xrefs": list(dict.fromkeys(xrefs))} if xrefs else {}
        if terms and terms != [["bqbiol:is", *found["xrefs"]]]:
            found["qualifiers"] = terms
        return found

    def _rest(self, annotation: Element) -> str:
        for child in list(annotation):
            drawing = bool(_DRAWINGS.search(child.tag))
            self.drawn |= drawing
            if drawing or "/sbml/level" in child.tag:  # fbc 1's gene rules are read as such
                annotation.remove(child)
        return _serialised(annotation) if len(annotation) else ""


def own(properties: Mapping[str, Any] | None) -> dict[str, Any]:
    """The property ``sbml``."""
    kept = (properties or {}).get("sbml")
    return kept if isinstance(kept, dict) else {}


def xrefs_of(properties: Mapping[str, Any] | None) -> list[str]:
    listed = (properties or {}).get("xrefs")
    return list(map(str, listed)) if isinstance(listed, list) else []


def sbo_of(properties: Mapping[str, Any] | None) -> str | None:
    """The SBO term, which may also be among the references."""
    terms = (properties or {}).get("sbo"), *(reference(x)[1] for x in xrefs_of(properties))
    return next((term for term in terms if _SBO.fullmatch(str(term))), None)


def notes_dict(notes: object) -> tuple[dict[str, Any], bool]:
    """Notes as cobrapy has them, from ``<p>key: value</p>``, and whether that is all they say."""
    if notes is None or isinstance(notes, dict):
        return dict(notes or {}), True
    root = _parsed(str(notes))
    if root is None or not len(root):
        return {"notes": notes}, True
    pairs = ["".join(p.itertext()).partition(":") for p in root.iter("{*}p")]
    found = {key.strip(): value.strip() for key, _, value in pairs if value.strip()}
    said = "".join(key + colon + value for key, colon, value in pairs if colon)
    return found, "".join(said.split()) == "".join("".join(root.itertext()).split())


class Annotator:
    """Writes these properties to the elements of one file.

    Args:
        core: SBML's namespace, in braces.
        style: What ``Describer`` learnt of the file that was read.
    """

    def __init__(self, core: str, style: Mapping[str, Any]) -> None:
        self._core, self._metaids = core, set[str]()
        self._links = str(style.get("links", LINKS))
        self._start = str(style.get("metaids", METAIDS))

    def __call__(
        self,
        element: Element,
        id: str,
        properties: Mapping[str, Any] | None,
        current: Mapping[str, object] = {},
    ) -> None:
        """Describe an element that has no children yet.

        Args:
            element: The element.
            id: Its id, from which a metaid is made.
            properties: Its properties.
            current: ``facts`` that the notes must state, or with None must not.
        """
        values, kept = properties or {}, own(properties)
        if term := sbo_of(values):
            element.set("sboTerm", term)
        self._write_notes(element, values.get("notes"), current)
        terms = list(self._terms(values))
        rest = _parsed(str(kept["annotation"])) if "annotation" in kept else None
        if not (terms or rest is not None or "metaid" in kept):
            return
        metaid = re.sub(r"[^\w.-]|^(?![^\W\d])", "_", str(kept.get("metaid", self._start + id)))
        while metaid in self._metaids:
            metaid += "_"
        self._metaids.add(metaid)
        element.set("metaid", metaid)
        if terms or rest is not None:
            annotation = etree.SubElement(element, f"{self._core}annotation")
            annotation.extend(() if rest is None else rest)
            self._write_terms(annotation, metaid, terms)

    def _terms(self, values: Mapping[str, Any]) -> Iterator[tuple[str, list[str]]]:
        """The terms as read, less the references that are gone, with those that are new."""
        xrefs, stated = dict.fromkeys(xrefs_of(values)), values.get("qualifiers")
        placed: set[str] = set()
        for term in stated if isinstance(stated, list) else ():
            if isinstance(term, list) and term and _QUALIFIER.fullmatch(str(term[0])):
                links = [link for link in map(str, term[1:]) if _xref(link) in xrefs]
                placed.update(map(_xref, links))
                yield from [(term[0], links)] if links else ()
        if new := [x for x in xrefs if x not in placed and not _SBO.fullmatch(reference(x)[1])]:
            yield "bqbiol:is", new

    def _write_terms(
        self, annotation: Element, metaid: str, terms: list[tuple[str, list[str]]]
    ) -> None:
        description = annotation.find(f"{{{RDF}}}RDF/{{{RDF}}}Description")
        if description is None and terms:
            rdf = etree.SubElement(annotation, f"{{{RDF}}}RDF", nsmap={"rdf": RDF, **QUALIFIERS})
            description = etree.SubElement(rdf, f"{{{RDF}}}Description")
        if description is None:
            return
        description.set(f"{{{RDF}}}about", f"#{metaid}")
        for qualifier, links in terms:
            prefix, name = qualifier.split(":")
            space = QUALIFIERS[prefix]
            term = etree.SubElement(description, f"{{{space}}}{name}", nsmap={prefix: space})
            bag = etree.SubElement(term, f"{{{RDF}}}Bag")
            for link in links:
                text = NOT_XML.sub("\ufffd", _link(link, self._links))
                etree.SubElement(bag, f"{{{RDF}}}li", {_RESOURCE: text})

    def _write_notes(self, element: Element, notes: object, current: Mapping[str, object]) -> None:
        root: Element = _parsed(notes) if isinstance(notes, str) and notes.startswith("<") else None
        if root is None or not len(root):
            lines = [notes] if notes else []
            if isinstance(notes, dict):
                lines = [f"{key}: {value}" for key, value in notes.items()]
            root = _parsed(f'<body xmlns="{XHTML}"/>')
            for line in lines:
                etree.SubElement(root[0], f"{{{XHTML}}}p").text = NOT_XML.sub("\ufffd", str(line))
        for part in root.iterdescendants("*"):
            if not part.tag.startswith("{") or "/sbml/level" in part.tag:
                part.tag = f"{{{XHTML}}}{local(part.tag)}"
        if current:
            _restate(root, current)
        if len(root) > 1 or len(root[0]) or root[0].text:
            etree.SubElement(element, f"{self._core}notes").extend(root)


def _restate(root: Element, current: Mapping[str, object]) -> None:
    """A reader falls back on the notes, so they must not bring back what an edit has changed."""
    stated = facts(root)
    values = {name[:4]: "" if value is None else str(value) for name, value in current.items()}
    wrong = {name for name, value in values.items() if stated.get(name, "") != value}

    def without_wrong(text: str | None) -> str | None:
        return text and _FACT.sub(lambda m: "" if _fact_name(m) in wrong else m[0], text)

    for part in root.iter("*") if wrong else ():
        part.text, part.tail = without_wrong(part.text), without_wrong(part.tail)
    body = next(root.iter(f"{{{XHTML}}}body"), root[0] if local(root[0].tag) == "html" else root)
    for name in current:
        if name[:4] in wrong and values[name[:4]]:
            line = NOT_XML.sub("\ufffd", f"{name}: {values[name[:4]]}")
            etree.SubElement(body, f"{{{XHTML}}}p").text = line
