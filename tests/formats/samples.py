"""Small files in every format, and shorthand for reading them."""

import openpyxl

import hyperstore as hs
from hyperstore.formats.io.notes import listening

TABLE = "id,tail,head,weight,name\nr1,a;b,c,1.5,café one\nr2,c,d;e,1200.25,two\nr3,007,x,2,three\n"

REGULATED = (
    "#Tail\tHead\tPosReg\tNegReg\tID\n"
    "a;b\tc\tp\tn\tr1\n"
    "None\td\tp\tNone\tr2\n"
    "None\te\tNone\tn\tr3\n"
    "None\tf\tNone\tNone\tr4\n"
)

EQUATIONS = (
    "# glycolysis\nHEX: glc + atp -> g6p + adp\nPGI: g6p <=> f6p\nup: -> glc\n2 f6p -> 0.5 x\n"
)

COBRA_JSON = """{"id": "m", "metabolites": [
  {"id": "a", "name": "Alpha one", "charge": -1}, {"id": "NO", "name": "nitric oxide"}],
 "reactions": [
  {"id": "EX_a", "metabolites": {"a": -1}, "lower_bound": -10, "upper_bound": 1000},
  {"id": "r", "metabolites": {"a": -2.5, "NO": 1}, "lower_bound": 0, "upper_bound": 1000}]}
"""

COBRA_YAML = """id: m
metabolites:
  - id: a
    name: Alpha one
    charge: -1
  - id: NO
    name: nitric oxide
reactions:
  - id: EX_a
    metabolites: {a: -1}
    lower_bound: -10
    upper_bound: 1000
  - id: r
    metabolites:
      a: -2.5
      NO: 1
    lower_bound: 0
    upper_bound: 1000
"""


def sbml(reactions="", species="a b c", extra=""):
    listed = "".join(f'<species id="{id}" name="The {id}"/>' for id in species.split())
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"\n'
        ' xmlns:fbc="http://www.sbml.org/sbml/level3/version1/fbc/version2">\n'
        f'<model id="m">\n<listOfSpecies>{listed}</listOfSpecies>\n'
        f"<listOfReactions>{reactions}</listOfReactions>{extra}\n</model>\n</sbml>\n"
    )


def reaction(id, left, right, attributes='reversible="false"', inner=""):
    lists = "".join(
        f"<{tag}>" + "".join(f'<speciesReference species="{s}"/>' for s in side) + f"</{tag}>"
        for tag, side in (("listOfReactants", left), ("listOfProducts", right))
    )
    return f'\n<reaction id="{id}" {attributes}>{lists}{inner}</reaction>'


def fault_tree(formula, extra=""):
    return (
        '<opsa-mef>\n<define-fault-tree name="t">\n'
        f'<define-gate name="top">{formula}</define-gate>\n{extra}'
        "</define-fault-tree>\n</opsa-mef>\n"
    )


def events(names):
    return "".join(f'<basic-event name="{name}"/>' for name in names)


def biopax(body):
    return (
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"\n'
        ' xmlns:bp="http://www.biopax.org/release/biopax-level3.owl#" xml:base="urn:x#">\n'
        + "".join(f'<bp:Protein rdf:ID="{id}"/>\n' for id in "abcpq")
        + f"{body}\n</rdf:RDF>\n"
    )


def thing(kind, id, /, **values):
    """A BioPAX element. A value that starts with ``#`` is a link."""
    inner = "".join(
        f'<bp:{name} rdf:resource="{item}"/>'
        if item[0] == "#"
        else f"<bp:{name}>{item}</bp:{name}>"
        for name, items in values.items()
        for item in items.split()
    )
    return f'<bp:{kind} rdf:ID="{id}">{inner}</bp:{kind}>\n'


def save(folder, name, content):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def noted(work, *arguments, **options):
    """The result of some work, and its notes as one text."""
    notes = []
    with listening(notes.append):
        return work(*arguments, **options), "\n".join(notes)


def read(path, **options):
    return noted(hs.read, path, **options)[0]


def shape(graph):
    """``{"r": "ab>c"}``, for graphs whose nodes are letters."""
    return {
        id: f"{''.join(sorted(edge.tail))}>{''.join(sorted(edge.head))}"
        for id, edge in graph.edges.items()
    }


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def amounts(edge):
    """The weights of the tail's and the head's members."""
    sides = ("tail", "head")
    return tuple({i.node: i.weight for i in edge.incidences if i.side == side} for side in sides)
