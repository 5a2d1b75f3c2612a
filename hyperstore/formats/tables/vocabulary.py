"""The words that tables use, for files and DataFrames alike.

A tuple lists the keys (see ``column_key``) that name one column, best first.
"""

from __future__ import annotations

import re
from collections.abc import Collection

from hyperstore.model import ROLES, Side

TAIL = ("tail", "tails", "inputs", "input", "reactants", "substrates", "sources")
HEAD = ("head", "heads", "outputs", "output", "products", "targets")
SOURCE = ("source", "from", "src", "sourceid", "sourcenode", "participanta", "node1", "startid")
TARGET = ("target", "to", "dst", "targetid", "targetnode", "participantb", "node2", "endid")
EDGE_ID = ("id", "edge", "edgeid", "hyperedge", "reactionid", "reaction")
TYPE = ("type", "interaction", "interactiontype", "metaedge", "relation", "relationship")
REVERSIBLE = ("reversible", "reversibility", "isreversible", "rev", "bidirectional", "bothways")
IRREVERSIBLE = ("irreversible", "directed", "isdirected", "oneway")
CATALYSTS = ("catalysts", "catalyst")
ACTIVATORS = ("posreg", "activators", "activator")
INHIBITORS = ("negreg", "inhibitors", "inhibitor")

EDGE = ("edge", "hyperedge", "reaction", "edgeid", "reactionid")
NODE = ("node", "vertex", "species", "metabolite", "nodeid", "metaboliteid")
SIDE = ("side", "direction", "role")
COEFFICIENT = ("stoichiometry", "coefficient")
NODE_ID = ("node", "id", "nodeid", "vertex", "abbreviation", "metabolite", "species")

# Odoo names the columns of a product's components after the list that holds them.
_LINES = ("bomlines", "components")
PARENT = (
    *("parent", "parentid", "parentpart", "parentpartnumber", "parentpartno", "parentitem"),
    *("parentname", "parentno", "parentassembly", "assembly", "assemblyid", "assemblynumber"),
    *("usedin", "producttmplid", "producttmplid/id", "product"),
)
COMPONENT = (
    *(f"{lines}/component" for lines in _LINES),
    *("bomlineids/productid", "bomlineids/productid/id"),
    *("component", "componentid", "componentpart", "componentnumber", "componentitem", "child"),
    *("childid", "childpart", "childpartnumber", "childitem", "partnumber", "partno", "partid"),
    *("componentno", "componentname", "childname", "subassembly", "subpart", "part", "partname"),
    *("itemnumber", "item", "material", "ingredient"),
)
COMPONENT_QUANTITY = (
    *(f"{lines}/quantity" for lines in _LINES),
    *("bomlineids/productqty", "componentquantity", "componentqty", "childquantity", "childqty"),
)
QUANTITY = (
    *COMPONENT_QUANTITY,
    *("quantityper", "qtyper", "quantityperparent", "qtyperassembly", "quantity", "qty"),
    *("quantityrequired", "qtyrequired", "amount", "count"),
)
BATCH = (
    *(
        f"{whose}{quantity}"
        for whose in ("parent", "base", "batch", "output", "product")
        for quantity in ("quantity", "qty")
    ),
    *("batchsize", "quantityproduced", "qtyproduced", "makes"),
)
UNIT = (
    *(f"{lines}/{unit}" for lines in _LINES for unit in ("productunitofmeasure", "unit")),
    *("bomlineids/productuomid", "componentunit", "componentuom"),
    *("unit", "uom", "u/m", "unitofmeasure", "units"),
)
LEVEL = ("level", "bomlevel", "lvl", "explosionlevel")
ITEM_NUMBER = ("itemno", "itemnumber", "item", "position", "pos", "findno", "findnumber")

EQUATION = ("equation", "reactionequation", "reactionformula", "reactionstring")
REACTION_ID = ("id", "reactionid", "abbreviation", "rxn", "rxnid", "rxnname")
LOWER = ("lowerbound", "lb")
UPPER = ("upperbound", "ub")
GENES = ("gpr", "geneassociation", "genereactionassociation", "genereactionrule", "grrules")

TIME = (
    *("time", "timestamp", "datetime", "t", "ts", "unixtime", "unixts", "when", "starttime"),
    *("start", "begin", "onset", "timestep", "step", "frame", "date", "day", "week", "year"),
)

# Columns that say whether a row counts, each with the value for one that does not.
SWITCHES = {
    **dict.fromkeys(("active", "enabled"), False),
    **dict.fromkeys(("disabled", "deleted", "obsolete", "optional"), True),
}
# Columns that could change an answer. Where a reader has no use for one, it says so.
WEIGHTY = {
    **dict.fromkeys((*REVERSIBLE, *IRREVERSIBLE, "direction"), "use a column 'reversible'"),
    **dict.fromkeys((*LOWER, *UPPER), "bounds count beside a column 'equation'"),
    **dict.fromkeys(
        ("quantity", "qty", *COEFFICIENT),
        "amounts go in 'tail_weights' and 'head_weights', or in a parts list",
    ),
    **dict.fromkeys(
        ("enzyme", "enzymes", "modifier", "modifiers", "regulator", "regulators"),
        "name it 'catalysts' if its nodes are needed",
    ),
    **dict.fromkeys(
        (*TAIL, *HEAD, *CATALYSTS, *ACTIVATORS, *INHIBITORS), "its nodes are in no edge"
    ),
    **dict.fromkeys(SWITCHES, "every row counts"),
}
OF_NODES = frozenset({*TAIL, *HEAD, *SOURCE, *TARGET, *NODE, *PARENT, *COMPONENT})
# A row of such words after a blank row begins a second table.
OF_HEADERS = frozenset(
    {*TAIL, *HEAD, *SOURCE, *TARGET, *EDGE_ID, *NODE_ID, *PARENT, *COMPONENT, *QUANTITY, *EQUATION}
    | {*SIDE, *REVERSIBLE, *ROLES, "weight", "name"}
)
NUMBERED_SIDE = re.compile(r"(tail|head|input|output|reactant|substrate|product)s?(\d+)")

FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "t", "x", "1", "1.0", "\u2713", "\u2714"), True),
    **dict.fromkeys(("false", "no", "n", "f", "", "0", "0.0"), False),
    # As Excel saves them in other languages.
    **dict.fromkeys(("wahr", "vrai", "verdadero", "vero", "waar", "ja", "oui", "sí", "si"), True),
    **dict.fromkeys(("falsch", "faux", "falso", "onwaar", "nein", "nee", "non"), False),
}

_SIDE_WORDS: dict[Side, str] = {
    "tail": "tail tails input inputs source reactant reactants substrate substrates educt left",
    "head": "head heads output outputs target product products right",
    None: "none undirected",
}
SIDES = {word: side for side, words in _SIDE_WORDS.items() for word in words.split()}

_WITH_UNITS = frozenset({*QUANTITY, *BATCH, *REVERSIBLE, *IRREVERSIBLE, *LOWER, *UPPER})
_DECORATED = re.compile(r"([a-z]+)(?:[?*:]+|\??([(\[].*[)\]]))")
_IGNORED = re.compile(r"[\s_#.\-]+")


def column_key(name: str) -> str:
    """A column's name without case, spacing and punctuation.

    >>> column_key("#Lower bound ")
    'lowerbound'
    """
    return _IGNORED.sub("", name).casefold()


def undecorated(key: str) -> str:
    """A key without a final mark, unit or 1, where that leaves one of our words.

    >>> undecorated("qty(pcs)"), undecorated("reversible?"), undecorated("input(kg)")
    ('qty', 'reversible', 'input(kg)')
    """
    if (side := NUMBERED_SIDE.fullmatch(key)) and side[2] == "1":
        return f"{side[1]}s"
    found = _DECORATED.fullmatch(key)
    known = found and (found[1] in _WITH_UNITS or (not found[2] and found[1] in OF_HEADERS))
    return found[1] if found and known else key


def has(keys: Collection[str], *columns: Collection[str]) -> bool:
    """Whether a header's keys name each of these columns."""
    return all(any(key in names for key in keys) for names in columns)


def not_a_side(value: object) -> str:
    """Why a word is refused. "in" and "out" are, because libraries use them both ways."""
    return (
        f"{value!r} is not a side. Write 'tail' (or input, reactant) or 'head' (or output, "
        "product), or nothing for a member with no side."
    )
