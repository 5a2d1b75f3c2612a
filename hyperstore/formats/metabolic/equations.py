"""Reactions as text (``r1: 2 A + B -> C``): their grammar, and files with one on each line."""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import pairwise
from pathlib import Path
from string import digits

from hyperstore.biology.reactions import Reaction, Species
from hyperstore.errors import FormatError, InvalidInput
from hyperstore.formats.edge_ids import content_id, no_edges, renamer
from hyperstore.formats.io.notes import note, plural, short, some
from hyperstore.formats.io.numerals import VULGAR, decimal_mark, parse_fraction, parse_number
from hyperstore.formats.io.remarks import is_comment, is_rule
from hyperstore.formats.io.text import Source, in_doubt, write_lines
from hyperstore.formats.losses import report_losses
from hyperstore.formats.metabolic.assembly import build
from hyperstore.formats.options import ReadOptions
from hyperstore.formats.tables import cells
from hyperstore.model import Edge, Hypergraph, Id, Side
from hyperstore.model.records import PLAIN

_SHAFT = "[-=\u2010-\u2015\u2212\u2500]{1,8}"  # word processors turn hyphens into dashes
# The code points from U+F0DF are the Wingdings arrows that Word puts in place of typed ones.
_FORWARDS = (
    "\u21c0\u2192\u21a6\u21d2\u21e8\u21fe\u2794\u2799\u279c-\u279e\u27a1\u27f6\u27f9\u27fc\u2b62"
    "\u2b95\uf0e0\uf0e8"
)
_BACKWARDS = "\u21bd\u2190\u21d0\u21e6\u27f5\u27f8\u2b05\u2b60\uf0df\uf0e7"
_BOTH = "\u2194\u21c4\u21c6\u21cb\u21cc\u21d4\u27f7\u27fa\u2942\u2b0c\u2b80\uf0f3\U0001f8d2"
_ARROWS = rf"<{_SHAFT}>|{_SHAFT}>>?|<{_SHAFT}|[{_FORWARDS}{_BACKWARDS}{_BOTH}]\ufe0f?"
_ARROW = re.compile(_ARROWS)
# An arrow between spaces comes first: names such as (1->4)-glucan hold one too.
_SPACED_ARROW = re.compile(rf"(?<!\S)(?:{_ARROWS}|<<?{_SHAFT}>>?|=|>>|<>)(?!\S)")
_PLUS = re.compile(r"(?<!\S)[+\uff0b](?!\S)")
_TIGHT_PLUS = re.compile(r"\+\s*(?=\w)")
_COMPARTMENT = re.compile(r"(\[\w+\])\s*:\s*")
_LOCATED = re.compile(r"[^\[\]]+\[\w+\]")
_ENDS_LOCATED = re.compile(r"[\w)\]+-]\[[a-z]\w*\]$")

_TIMES = r"(?:\s*[*\u00b7\u00d7\u22c5]\s*|\s*x\s+|\s+)"
_AMOUNT = re.compile(rf"\(?([\d.,]+(?:[eE][+-]?\d+)?)\)?{_TIMES}(.+)")
_FRACTION = re.compile(
    rf"\(?((?:\d+ )?\d+ ?[/\u2044\u2215] ?\d+|(?:\d+ ?)?[{VULGAR}])\)?(?:{_TIMES}|(?=[A-Z]))(.+)"
)
_VARIABLE = r"[\d.]*\*?[ijkmnpqxyz]"
_FORMULA = rf"(?:[\d.]+[-+/*])*{_VARIABLE}(?:[-+/*](?:{_VARIABLE}|[\d.]+))*"
# Alone, only the usual letters are amounts: "p coumarate" and "a protein" are names.
_SYMBOLIC = re.compile(
    rf"(?![ijpq] )({_FORMULA}|\d*\({_FORMULA}\)(?:/\d+)?){_TIMES}(?<![a-z]\*)(.+)"
)
_SPACED_FORMULA = re.compile(r"\((?: ?(?:\d*[a-z]|\d+) ?[-+/*])+ ?(?:\d*[a-z]|\d+) ?\)")

# What follows the reaction: a rate law, a rate constant, or a reference in brackets.
_AFTERWORD = re.compile(
    r";(?:\s.*|[^;]*[*=].*|k\w*)?$"
    r"|(?:[,:|@]\s|\s[,:|@]|\s)\s*[(\[{]?[kK](?:\w{0,4}|_\w+)\s*=.*$"
    r"|(?:[,:|]\s+|\s[,:|]\s*)(?:k\w{0,4}|[\d.]+(?:[eE][+-]?\d+)?)(?:\s*[*,].*)?$"
    r"|(?<=[\w\])])\t+(?:k\w{0,4}|[A-Za-z_]\w* ?\*.*)$"
    r"|\s@\s.*$|\s[(\[{]k(?:_?\d+|f|r|on|off|cat)?[)\]}]$"
)
_DOUBTFUL = re.compile(
    r"[;|@\t]|[,:] (?![^(]*\))|[\w)] ?\* ?[\w(]| = |\s#|^\$|[.,]$|^[-+]?[\d.]+ |^[b-z] |^0$"
    r"| [-\u2013\u2014!]|^(?:N|[a-z]_?\d+) | \((?:ir)?rev(?:ersible|\.)?\)$"
    r"|\([mn][-+][\dmn]\)$| [(\[](?:\d+|EC .*)[)\]]$|^(?:null|none|nothing|\u00d8)$",
)
_REMARKED = re.compile(r"(.+) [(\[].*[)\]]")
_COUNTED = re.compile(r"(?:[\d.]+|\d*n(?=[A-Z]))(\D.*)")
_ONE_SPECIES = (
    "{} may be more than the name of one species. If it is one, write the amount 1 before it"
)
_ANTIMONY = "{} runs both ways in Antimony, and here only forwards. Write <=> or =>"
_FUSED = "{} may be a name, or a coefficient and a name. After a coefficient, put a space"
_NUMBERED = (
    "the lines' rising numbers, as in {}, may be amounts or labels. End a label with a colon"
)
_TIGHT_COLON = "the colon in {} may end an id or be part of a species. After an id, add a space"
_DOUBTS = (_ONE_SPECIES, _ANTIMONY, _FUSED, _NUMBERED, _TIGHT_COLON)  # each has two readings

_REMARK = re.compile(r"\s(?:#|%|//)(\s.*)?$|\s/\*.*\*/$")
_BULLET = re.compile(r"[-*\u2022\u00b7\u25e6\u2013]\s+(?=\S)")
_NUMBERING = re.compile(
    r"(?:((?:[A-Za-z]{0,3}|(?i:step|reaction|eq) )\d+[a-z]?|[ivx]{1,4})[.)]"
    r"|([a-z])\)|\[(\d+)\]|\(([A-Za-z]+\d+)\))\s+"
)
_BARE_LABEL = re.compile(r"([A-Za-z]{1,3}_?\d+) +(?=[\w(])")
_PARENTHESISED = re.compile(r"\((\d+)\)\s+")
_LABEL = re.compile(r"([^\t]+?)\s*(?::\s|:?\t)\s*")
_TIGHT_LABEL = re.compile(r"[^\s:]+:\S")
_ASSIGNMENT = re.compile(
    r"\w+\s*:?=\s*[-+]?[\d.]+(?:[eE][+-]?\d+)?\s*(?:;.*)?|\w+\s*:?=\s*[a-zA-Z]\w*\*[^<>]*"
)
_DECLARATION = re.compile(r"(?:model|species|compartment|const|var)\s.*|end")


def has_arrow(line: str) -> bool:
    return bool(_SPACED_ARROW.search(line) or _ARROW.search(line))


def _is_open(text: str) -> bool:
    return text.count("(") + text.count("[") > text.count(")") + text.count("]")


class EquationParser:
    """Parses the reactions of one file, and gathers what there is to say about them."""

    def __init__(self, place: object, decimal: str | None = None, unit: str = "line") -> None:
        self.place, self.decimal, self.unit = place, decimal, unit
        self.reactions: dict[str, Reaction] = {}
        self.ids: list[str] = []  # one for each that was added
        self._parsed: list[tuple[str | None, Reaction]] = []
        self._remarks: dict[str, list[tuple[object, str]]] = {}
        self._number: object = None
        self._certain: set[str] = set()
        self._symbolic: list[str] = []  # the terms of this reaction whose amounts are no numbers

    def remark(self, what: str, number: object, text: str) -> None:
        """Keep a remark for the note of its kind; ``what`` has {} for the first ``text``."""
        self._remarks.setdefault(what, []).append((number, text))

    def parse(self, text: str, number: object = None) -> Reaction:
        """A reaction whose id is made from its species."""
        self._number, self._symbolic, suffix = number, [], ""
        if shared := _COMPARTMENT.match(text):  # the COBRA Toolbox's "[c] : a -> b"
            suffix, text = shared[1], text[shared.end() :]
        text = self._without_afterword(text)
        arrows = list(_SPACED_ARROW.finditer(text))
        tight = not arrows
        arrows = arrows or list(_ARROW.finditer(text))
        if len(arrows) > 1:  # one in brackets is part of a name
            outside = [a for a in arrows if not _is_open(text[: a.start()])]
            arrows = outside if len(outside) == 1 else arrows
        if len(arrows) != 1:
            raise InvalidInput(
                f"{short(text)!r} has {plural(len(arrows), 'arrow')}. Write one reaction, as in "
                "'2 A + B -> C', or start the line with # if it is a remark."
            )
        arrow = arrows[0]
        spaced = bool(_PLUS.search(text))  # then a plus with no spaces is part of a name
        left, right = (
            self._side(part, tight, spaced, suffix)
            for part in (text[: arrow.start()], text[arrow.end() :])
        )
        sign = arrow[0]
        both = sign == "=" or sign[0] in _BOTH or (sign[0], sign[-1]) == ("<", ">")
        about = {"unknown_amounts": self._symbolic} if self._symbolic else None
        reaction = Reaction(content_id(left, right), left, right, reversible=both, properties=about)
        if not both and sign[0] in f"<{_BACKWARDS}":
            return reaction._replace(id=content_id(right, left), upper=0.0, reversible=True)
        return reaction

    def _without_afterword(self, text: str) -> str:
        arrow = _SPACED_ARROW.search(text) or _ARROW.search(text)
        after = _AFTERWORD.search(text, arrow.end()) if arrow else None
        if not after or _ARROW.search(after[0]) or after[0].count(")") > after[0].count("("):
            return text
        if _ENDS_LOCATED.search(text) and not _ENDS_LOCATED.search(text[: after.start()].rstrip()):
            return text  # the last name goes on to its compartment
        if after[0] != ";":
            what = "left out what follows a reaction, such as the rate law {}"
            self.remark(what, self._number, after[0].strip(" ;,:|"))
        return text[: after.start()]

    def _side(self, text: str, tight: bool, spaced: bool, suffix: str) -> dict[Id, float]:
        side: dict[Id, float] = {}
        if text.strip() in ("", "\u2205"):
            return side
        # A plus within an amount such as (n + 1) separates nothing.
        text = _SPACED_FORMULA.sub(lambda m: m[0].replace(" ", "").replace("+", "\0"), text)
        for term in (_TIGHT_PLUS if tight else _PLUS).split(text):
            if not term.strip():
                shown = short(text.strip().replace("\0", "+"))
                raise InvalidInput(f"{shown!r} has a + with nothing beside it.")
            amount, name = self._term(" ".join(term.replace("\0", "+").split()))
            bare = re.sub(r"\(.*?\)|\[.*?\]", "", name)
            # With one compartment it is one species: Fe2+ ion[c].
            plus = not (tight or _LOCATED.fullmatch(name)) and _TIGHT_PLUS.search(bare)
            if plus and not spaced:
                raise InvalidInput(
                    f"{short(name)!r} may be one species or several. Put spaces around each + that "
                    "separates species."
                )
            doubtful = _DOUBTFUL.search(name) and not _ENDS_LOCATED.search(name)
            if re.match(r"\s*(1|[\d.e+-]+ \*) ", term):  # so what follows is all name
                self._certain.add(name)
            elif doubtful or "\t" in term.strip():
                self.remark(_ONE_SPECIES, self._number, name)
            side[name + suffix] = side.get(name + suffix, 0.0) + amount
        return side

    def _term(self, term: str) -> tuple[float, str]:
        """The amount and the species."""
        if (counted := _FRACTION.fullmatch(term)) and (value := parse_fraction(counted[1])):
            return value, counted[2]
        if (counted := _AMOUNT.fullmatch(term)) and not re.match(r"\d+\*[mn] ", term):
            mark = self.decimal or decimal_mark([counted[1]])
            value = parse_number(counted[1], mark) if mark and counted[1].count(".") < 2 else None
            if value is None:
                raise InvalidInput(
                    f"the coefficient {counted[1]!r} is not clear. Write it with a decimal point "
                    "and no commas, or pass decimal= (--decimal)."
                )
            return value, counted[2]
        if counted := _SYMBOLIC.fullmatch(term):
            self._symbolic.append(term)
            what = "an amount is no number, as in {}, so flux questions are refused"
            self.remark(what, self._number, term)
            return 1.0, counted[2]
        return 1.0, term

    def add(self, label: str | None, reaction: Reaction) -> None:
        self._parsed.append((label, reaction))

    def report(self, strict: bool = True) -> None:
        for what, found in self._remarks.items():
            numbers = list(dict.fromkeys(number for number, _ in found if number is not None))
            where = f", {self.unit}{'s' * (len(numbers) > 1)} {some(numbers)}" if numbers else ""
            said = f"{self.place}{where}: {what.format(repr(short(found[0][1])))}."
            if strict and what in _DOUBTS and (why := in_doubt(said)):
                raise FormatError(why)
            note(said)

    def graph(self, options: ReadOptions, boundary: Collection[Id] = ()) -> Hypergraph:
        """The graph of the reactions that were added, which ``reactions`` then has by id."""
        rename = renamer([label or reaction.id for label, reaction in self._parsed])
        for label, reaction in self._parsed:
            id = label or reaction.id
            if label and self.reactions.get(id) == reaction._replace(id=id):
                self.remark("merged a reaction that is repeated, such as {}", None, id)
                self.ids.append(id)
                continue
            if id in self.reactions and label:
                raise FormatError(
                    f"{self.place}: two reactions have the id {id!r}. Rename or remove one."
                )
            id = rename(id) if id in self.reactions else id
            self.reactions[id] = reaction._replace(id=id)
            self.ids.append(id)
        names = dict.fromkeys(
            name
            for reaction in self.reactions.values()
            for name in (*reaction.reactants, *reaction.products, *dict(reaction.regulators))
        )
        unsure = [name for name in names if name not in self._certain]
        for name in unsure:
            if (before := _REMARKED.fullmatch(str(name))) and before[1] in names:
                self.remark(_ONE_SPECIES, None, str(name))
        # "2A" may be two of A, but 2pg and 13dpg are names. Only the first has an A elsewhere.
        split = ((name, _COUNTED.fullmatch(str(name))) for name in unsure)
        fused = [name for name, m in split if m and (m[1] in names or _is_formula(m[1]))]
        amounts = (a for r in self.reactions.values() for side in r[1:3] for a in side.values())
        for name in fused if all(amount == 1 for amount in amounts) else ():
            self.remark(_FUSED, None, str(name))  # no other term shows how the file writes amounts
        self.report()
        species = (Species(name, boundary=name in boundary) for name in names)
        return build(self.place, species, self.reactions.values(), {}, options)


def _is_formula(text: str) -> bool:
    """Whether this is a letter or a chemical formula such as H2O, unlike the PG of 2PG."""
    return bool(re.fullmatch(r"[A-Z]|(?=.*\d)([A-Z][a-z]?\d*)+", text))


def parse_equation(text: str) -> Reaction:
    """One reaction, whose id is made from its species. What is assumed comes as a note.

    >>> found = parse_equation("2 A + 1/2 NAD+ <=> C")
    >>> found.id, found.reactants, found.products
    ('A+NAD+>C', {'A': 2.0, 'NAD+': 0.5}, {'C': 1.0})
    """
    reader = EquationParser("The equation")
    reaction = reader.parse(text)
    reader.report(strict=False)  # its caller shows the new species
    return reaction


def read(source: Source, options: ReadOptions) -> Hypergraph:
    reader = EquationParser(source.path, options.dialect.decimal or source.saved.decimal)
    lines = _reaction_lines(source, reader)
    numbering = _numbering(lines, reader)
    colons_in_names = any(re.search(r"[+>] \S+:\S", line) for _, line in lines)
    for number, line in lines:
        label, equation = _labelled(line, numbering)
        if label is None and _TIGHT_LABEL.match(line) and not colons_in_names:
            reader.remark(_TIGHT_COLON, number, line)
        try:
            reader.add(label, reader.parse(equation, number))
        except InvalidInput as error:
            raise source.error(str(error), number) from None
    graph = reader.graph(options)
    if not graph.edges and any(source.statements()):
        raise no_edges(source.path, "An edge needs a reaction with species on both sides.")
    return graph


def _reaction_lines(source: Source, reader: EquationParser) -> list[tuple[int, str]]:
    """The numbered lines without remarks, bullets, and what kinetic models declare."""
    lines: list[tuple[int, str]] = []
    for number, line in source.statements():
        line = _REMARK.sub("", line).rstrip()
        if (bullet := _BULLET.match(line)) and not _SPACED_ARROW.match(line):
            line = line[bullet.end() :]
        if is_comment(line):
            if has_arrow(line):
                reader.remark("skipped {} as commented out", number, line)
        elif _ASSIGNMENT.fullmatch(line) and not line[0].isdigit():
            reader.remark("skipped what sets a value, such as {}", number, line)
        elif _DECLARATION.fullmatch(line) and not _ARROW.search(line) and " + " not in line:
            reader.remark("skipped declarations such as {}", number, line)
        elif is_rule([line]):
            continue
        elif not (lines or has_arrow(line) or re.search("[+>]", line)):
            reader.remark("skipped the title {}", number, line)
        else:
            lines.append((number, line))
    kinetic = [(number, line) for number, line in lines if ";" in line]
    if any(" => " in line for _, line in kinetic):
        for number in (number for number, line in kinetic if " -> " in line):
            reader.remark(_ANTIMONY, number, "->")
    return lines


def _numbering(lines: list[tuple[int, str]], reader: EquationParser) -> list[re.Pattern[str]]:
    """The patterns by which this file numbers its lines. The same marks can be amounts."""
    texts = [line for _, line in lines]
    later = "\n".join(line.split(None, 1)[-1] for line in texts)
    patterns = [] if re.search(r"[+>] \d+\. \S", later) else [_NUMBERING]
    bare = [label[1] for label in map(_BARE_LABEL.match, texts) if label]
    if len(set(bare)) == len(texts) > 1 and len({label.rstrip(digits) for label in bare}) == 1:
        reader.remark("took each line's first word, such as {}, for its id", None, bare[0])
        return [_BARE_LABEL]
    starts = [re.match(r"\(?(\d+(?:\.\d+)?)\)?\s", line) for line in texts]
    values = [float(start[1]) for start in starts if start and not _NUMBERING.match(start[0])]
    if len(values) == len(texts) > 1 and all(a < b for a, b in pairwise(values)):
        if all(map(_PARENTHESISED.match, texts)) and not re.search(r"[+>] \(\d+\) ", later):
            return [*patterns, _PARENTHESISED]
        spells_ones = re.search(r"[+>] \(?1\.?\)? ", later)
        if (len(texts) > 2 or values[0] == 1) and "\t" not in texts[0] and not spells_ones:
            reader.remark(_NUMBERED, lines[-1][0], texts[-1])
    return patterns


def _labelled(line: str, numbering: list[re.Pattern[str]]) -> tuple[str | None, str]:
    """A line's id, if it has one, and its equation."""
    id = None
    for pattern in numbering:
        if (numbered := pattern.match(line)) and line[numbered.end()] != "+":
            id, line = numbered[numbered.lastindex or 0], line[numbered.end() :]
            break
    label = None if _COMPARTMENT.match(line) else _LABEL.match(line)
    if not label or _SPACED_ARROW.search(label[1]) or not has_arrow(line[label.end() :]):
        return id, line
    if "\t" in label[0] and ":" not in label[0] and line[label.end()] in "+<-=":
        return id, line  # a tab in place of a space
    return label[1], line[label.end() :]


def write(graph: Hypergraph, path: Path) -> None:
    write_lines(path, (_line(edge, path) for edge in graph.edges.values()))
    if any(isinstance(id, int) for id in (*graph.nodes, *graph.edges)):
        note(f"{path}: integer ids are written as text.")
    report_losses(graph, path, kept={"edge ids", "stoichiometry"})


def _line(edge: Edge, path: Path) -> str:
    sides: dict[Side, tuple[Id, ...]] = {"tail": edge.inputs, "head": edge.outputs}
    left, right = (
        {str(node): (edge.details or {}).get((node, side), PLAIN)[0] for node in members}
        for side, members in sides.items()
    )
    text = " -> ".join(" + ".join(map(_spelt, side, side.values())) for side in (left, right))
    id = str(edge.id)
    line = f"{id}: {text}"
    try:
        reaction = EquationParser(path).parse(text)
        same = (reaction.reactants, reaction.products) == (left, right)
    except InvalidInput:
        same = False
    sound = left and right and all((*left.values(), *right.values())) and not edge.undirected
    whole = len(left) + len(right) == len(edge.inputs) + len(edge.outputs)
    misleading = re.match(r"[\[<{`]", id) or is_comment(line) or _BULLET.match(line)
    labelled = cells.is_plain(id) and not misleading and _labelled(line, [_NUMBERING]) == (id, text)
    if not (same and sound and whole and labelled and cells.is_plain(line)) or _REMARK.search(line):
        raise FormatError(
            f"{path} cannot be written: edge {edge.id!r} has an empty side, or an id or amount "
            "that an equation cannot spell. Write .hif.json, .csv or .xlsx instead."
        )
    return line


def _spelt(name: str, amount: float) -> str:
    """A term. Before a name that seems to hold more, the amount and a star say that it does not."""
    forms = _AMOUNT, _FRACTION, _SYMBOLIC, _REMARKED, _COUNTED
    odd = _DOUBTFUL.search(name) or any(form.fullmatch(name) for form in forms)
    number = repr(amount).removesuffix(".0")
    return f"{number} * {name}" if odd else name if amount == 1 else f"{number} {name}"
