"""Lists of ids, such as seeds and targets, and media as people keep them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path
from typing import NamedTuple, TypeVar

from hyperstore.biology.media import Nutrients, Supply
from hyperstore.biology.metabolites.spelling import escaped_forms, names_an_exchange
from hyperstore.errors import UnknownId
from hyperstore.formats.io.files import PathLike
from hyperstore.formats.io.notes import note, plural, short, some
from hyperstore.formats.io.numerals import parse_number
from hyperstore.formats.io.remarks import is_open_comment, is_size
from hyperstore.formats.io.text import Source
from hyperstore.formats.tables.cells import unguard
from hyperstore.formats.tables.columns import Table
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.formats.tables.rows import find_table, plain_rows
from hyperstore.model import Hypergraph, Id, check_graph

T = TypeVar("T")

_NOUNS = ("id", "node", "metabolite", "seed", "source", "target", "edge", "reaction")
_IDS = (*_NOUNS, *(f"{noun}s" for noun in _NOUNS), "species", "metaboliteid", "reactionid")
_NUTRIENTS = (
    *("compound", "compounds", "compoundid", "exchange", "exchanges", "exchangeid"),
    *("exchangereaction", "exchangereactions", "nutrient", "nutrients"),
)
_GENES = ("gene", "genes", "geneid", "locustag")
_HEADERS = (*_IDS, *_NUTRIENTS, *_GENES)
_MEDIA = ("medium", "media")
_RATES = ("maxflux", "flux", "uptake", "maxuptake", "uptakerate", "rate", "bound", "concentration")
_LOWER_BOUNDS = ("lowerbound", "lb")
_JSON = re.compile(r'\[.*"\s*\]|\{\s*".*\}', re.DOTALL)


class Listed(NamedTuple):
    """What a file lists."""

    path: Path
    ids: list[Id]  # each once, in the file's order
    shut: frozenset[Id] = frozenset()  # those to which a medium gives no flux
    is_medium: bool = False  # it names exchanges or compounds, never what is inside the cell
    rates: Mapping[Id, float] = {}  # the most uptake, where a medium gives it

    def supplied(self) -> list[Id]:
        """The ids without those that have no flux, which a note names."""
        if shut := [id for id in self.ids if id in self.shut]:
            note(f"{self.path}: left out what has no flux, and so is not supplied: {some(shut)}.")
        return [id for id in self.ids if id not in self.shut]


def read_ids(
    path: PathLike,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    medium: str | None = None,
) -> list[Id]:
    """The ids in a file, each once, in the file's order.

    Blank lines and ``#`` comments are skipped, and so is a medium's row with a flux of 0.

    Args:
        path: Text with an id on each line; a table with a column such as ``id``, ``seed`` or
            ``compound``; a JSON list, or an object from ids to fluxes; or SBML, whose species
            are taken.
        encoding: For text that is not UTF-8 and has no byte-order mark.
        sheet: The sheet of a workbook.
        medium: Which medium, in a file that holds several.

    Raises:
        FormatError: The file cannot be read, or holds several media and none is chosen.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = (path := pathlib.Path(folder, "seeds.txt")).write_text("a\\n# not b\\nc")
        ...     read_ids(path)
        ['a', 'c']
    """
    return read_list(path, encoding=encoding, sheet=sheet, medium=medium).supplied()


def read_medium(
    path: PathLike,
    graph: Hypergraph,
    name: str | None = None,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Supply:
    """The nodes of a model that a medium supplies, to use as sources, with their ``rates``.

    An exchange stands for its species, and a compound with no compartment for the species that
    can be taken up. A ``FormatWarning`` names what the model lacks. The time is linear.

    Args:
        path: A file as for ``read_ids``, such as a medium of gapseq, CarveMe, MICOM or cobrapy.
        graph: The model.
        name: Which medium, in a file that holds several.
        encoding: For text that is not UTF-8 and has no byte-order mark.
        sheet: The sheet of a workbook.

    Raises:
        FormatError: The file cannot be read, or holds several media and none is chosen.
        InvalidInput: An entry fits several species, or the model has none of the entries.

    Examples:
        >>> import pathlib, tempfile
        >>> g = Hypergraph()
        >>> _ = g.add_node("M_glc_e", startable=True), g.add_node("M_glc_c")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = (path := pathlib.Path(folder, "m.json")).write_text('{"EX_glc_e": 10}')
        ...     read_medium(path, g)
        ['M_glc_e']
    """
    listed = read_list(path, encoding=encoding, sheet=sheet, medium=name)
    nutrients, wanted = Nutrients(check_graph(graph)), listed.supplied()
    found = {}
    for id in wanted:
        forms = (id, *(f"{pre}{form}" for form in escaped_forms(str(id)) for pre in ("", "M_")))
        node = next((form for form in forms if form in graph.nodes), None)
        if (node := nutrients.find(id) if node is None else node) is not None:
            found[id] = node
    if wanted and not found:
        raise UnknownId(f"The graph has nothing that {listed.path} lists: {some(wanted)}.")
    note_absent(listed.path, [id for id in wanted if id not in found])
    return Supply({node: listed.rates.get(id) for id, node in found.items()})


def note_absent(path: Path, ids: list[Id]) -> None:
    """Say which sources of a list were left out because the graph lacks them."""
    if ids:
        what = plural(len(ids), "source")
        note(f"{path}: left out {what} that the graph lacks or cannot take up: {some(ids, 20)}.")


def read_list(
    path: PathLike,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    medium: str | None = None,
) -> Listed:
    """``read_ids``, with what the file says about its ids."""
    source = Source(path, encoding)
    listed = _list(source, Dialect(sheet=sheet), medium)
    if not listed.ids:
        note(f"{source.path}: it lists no ids.")
    return listed


def read_id_rows(path: PathLike) -> list[list[str]]:
    """One set of ids from each row of a text file or a sheet, which has no header."""
    source = Source(path)
    lines = [] if source.is_workbook else [line for _, line in source.statements()]
    # Rows may hold one id each, and names hold spaces, so only these marks separate.
    mark = max(",\t;", key=lambda mark: sum(mark in line for line in lines))
    rows = [[cell for cell in row if cell] for _, row in plain_rows(source, Dialect(mark))]
    if not rows:
        raise source.error("it lists no set. Write one in each row: a,b,c")
    return rows


def _listed(
    source: Source,
    ids: Iterable[Id],
    rates: Iterable[float | None] | None = None,
    is_medium: bool = False,
    sized: bool = True,
) -> Listed:
    """``rates`` has a number or None for each id. Tools differ in the sign of an uptake."""
    every = list(ids)
    most: dict[Id, float] = {}
    for id, rate in () if rates is None else zip(every, rates, strict=True):
        if rate is not None:
            most[id] = max(abs(rate), most.get(id, 0.0))
    shut = frozenset(id for id, rate in most.items() if not rate)
    kept = {id: rate for id, rate in most.items() if rate and sized}
    return Listed(source.path, list(dict.fromkeys(every)), shut, is_medium, kept)


def _chosen(source: Source, media: Mapping[str, T], name: str | None) -> T:
    """One of the media in a file. Those of a file that names none are under ``""``."""
    if name is None and len(media) == 1:
        return next(iter(media.values()))
    alike = [other for other in media if other.casefold() == str(name).casefold()]
    fits = [other for other in alike if other == name] or alike
    if name is not None and len(fits) == 1:
        return media[fits[0]]
    if list(media) == [""]:
        raise source.error(f"it has no column 'medium' in which to find {name!r}. Leave that out.")
    what = f"it holds {len(media)} media" if name is None else f"it has no medium {name!r}"
    raise source.error(
        f"{what}. Choose one of {some(media, 50)}, as in '@{source.path}:{next(iter(media))}'."
    )


def _list(source: Source, dialect: Dialect, medium: str | None) -> Listed:
    if source.is_workbook and medium is not None and dialect.sheet is None:
        from hyperstore.formats.tables.workbooks import Workbook  # loads openpyxl

        if medium in Workbook(source).names:  # a sheet for each medium
            return _list(source, Dialect(sheet=medium), None)._replace(is_medium=True)
    elif source.is_markup:
        from hyperstore.formats.metabolic.sbml.reader import species_ids  # loads the XML parser

        return _listed(source, _chosen(source, {"": species_ids(source)}, medium))
    elif not source.is_workbook:
        text = source.text.strip()
        if source.suffix == ".json" or _JSON.fullmatch(text):
            return _from_json(source, medium)
        marks = "\t,;" if source.suffix in (".csv", ".tsv") else "\t"
        top_lines = [line for _, line in islice(source.statements(), 50)]
        if marks == "\t" and top_lines and "\t" not in text:
            # Names hold commas and spaces, so only a header or an exchange shows columns.
            marks = "".join(mark for mark in ",; " if _shows_columns(top_lines[0].split(mark)))
        if not any(mark in text for mark in marks):
            return _chosen(source, {"": _lines(source)}, medium)
        dialect = Dialect(max(marks, key=lambda mark: sum(mark in line for line in top_lines)))
    # In one column, only the first row can be a header: further down, "target" is an id.
    first = next((row for _, row in plain_rows(source, dialect)), [])
    top = dialect.keys(first)

    def is_header(keys: list[str]) -> bool:
        named = [key for key in keys if key]
        # "compound" or "gene" may as well be a kind, in the row of an id.
        sure = bool(named) and (named[0] in _HEADERS or _shows_columns(named))
        return (sure or any(key in _IDS for key in named)) and (len(named) > 1 or named == top)

    if (table := find_table(source, is_header, dialect)) is not None:
        return _from_table(source, table, medium)
    rows = [row for _, row in plain_rows(source, dialect)]
    return _chosen(source, {"": _from_rows(source, rows)}, medium)


def _shows_columns(cells: list[str]) -> bool:
    keys = Dialect().keys([cell.strip('"') for cell in cells if cell])
    if len(keys) == 2 and names_an_exchange(cells[0]) and _rate(cells[-1]) is not None:
        return True
    others = (*_MEDIA, *_RATES, *_LOWER_BOUNDS, "name")
    return any(key in _HEADERS for key in keys) and any(key in others for key in keys)


def _rate(text: str) -> float | None:
    """A flux as a number. No uptake has thousands to group, so a comma is a decimal mark."""
    rate = parse_number(text.strip().replace(",", "."))
    return None if rate is None or math.isnan(rate) else rate


def _from_json(source: Source, medium: str | None) -> Listed:
    document = source.json
    several = isinstance(document, dict) and document
    if not (several and all(isinstance(part, dict | list) for part in document.values())):
        document = {"": document}
    chosen = _chosen(source, document, medium)
    if isinstance(chosen, list) and all(type(id) in (str, int) for id in chosen):
        return _listed(source, chosen)
    forms = 'JSON list of ids looks like ["a", "b"], and a medium like {"EX_glc__D_e": 10}.'
    if not isinstance(chosen, dict):
        raise source.error(f"a {forms}")
    rates = {id: _rate(str(flux)) for id, flux in chosen.items()}
    for id in (id for id, rate in rates.items() if rate is None):
        raise source.error(f"{id!r} has the flux {short(repr(chosen[id]))}. A {forms}")
    return _listed(source, rates, rates.values(), is_medium=True)


def _id_column(table: Table, is_medium: bool) -> int:
    """In a medium, "id" may be the medium's own, and "source" where it was published."""
    if is_medium:
        reactions = table.find("reaction")
        if reactions is not None and all(map(names_an_exchange, table.ids(reactions))):
            return reactions
        if (nutrients := table.find(*_NUTRIENTS)) is not None:
            return nutrients
    return table.require(*_HEADERS)


def _column(table: Table, words: Iterable[str]) -> int | None:
    """The column with the first of these names, which a unit may follow."""
    keys = [re.split(r"[(\[]", key)[0] for key in table.keys]
    return next((keys.index(word) for word in words if word in keys), None)


def _from_table(source: Source, table: Table, medium: str | None) -> Listed:
    names = table.find(*_MEDIA)
    rates, lower = _column(table, _RATES), _column(table, _LOWER_BOUNDS)
    column = _id_column(table, is_medium=(rates, lower, names) != (None, None, None))
    if len(table.names) > 1 and (rates, lower) != (None, None):
        table.drop_totals(column)
    cells = table.ids(column)
    rows = [row for row, cell in enumerate(cells) if cell and (cell[0] != "#" or is_size(cell))]
    if names is not None:
        media: dict[str, list[int]] = {}
        for row in rows:
            media.setdefault(table.ids(names)[row], []).append(row)
        if len(media) > 1 and "" in media:
            raise table.error(
                "it does not say which medium it belongs to. Fill it in.", media[""][0]
            )
        rows = _chosen(source, media or {"": []}, medium)
    elif medium is not None:  # a column for each medium, in which a blank is no flux
        rates = _chosen(source, _numeric_columns(table) or {"": None}, medium)
        rows = [row for row in rows if rates is not None and table.columns[rates][row]]
    ids = [cells[row] for row in rows]
    is_medium = table.keys[column] in _NUTRIENTS or names is not None or medium is not None
    is_medium = is_medium or any(map(names_an_exchange, ids))
    flows: list[float | None] | None = None
    if rates is not None and (
        is_medium or "flux" in table.keys[rates] or "uptake" in table.keys[rates]
    ):
        numbers = table.numbers(rates, finite=False)
        flows = [numbers[row] for row in rows]
    elif is_medium and lower is not None:
        numbers = table.numbers(lower, finite=False)
        flows = [None if (bound := numbers[row]) is None else min(bound, 0) for row in rows]
    elif is_medium and names is None:
        _note_unused(source, table)
    amounts = rates is not None and table.keys[rates].startswith("concentration")  # no rates
    return _listed(source, ids, flows, is_medium, sized=not amounts)


def _numeric_columns(table: Table) -> dict[str, int]:
    return {
        table.names[place]: place
        for place, cells in enumerate(table.columns)
        if any(cells) and all(_rate(cell) is not None for cell in cells if cell)
    }


def _note_unused(source: Source, table: Table) -> None:
    """Point out columns of numbers whose zeros or blanks may mean that a row is not supplied."""
    columns = _numeric_columns(table).items()
    if unused := [name for name, at in columns if not all(map(_rate, table.columns[at]))]:
        note(
            f"{source.path}: took every row, whatever its number under {some(unused)}. If such a "
            f"column holds a medium's fluxes, choose it: '@{source.path}:{unused[0]}'."
        )


def _from_rows(source: Source, rows: list[list[str]]) -> Listed:
    """A table with no header, or with the one that pandas gives a series: ``,0``."""
    rows = [row for row in rows if row[0] or len(rows) == 1]
    rates = [_rate(row[1]) if len(row) == 2 else None for row in rows]
    if None not in rates and any(names_an_exchange(row[0]) for row in rows):
        return _listed(source, (row[0] for row in rows), rates, is_medium=True)
    if len(rows) == 1:
        return _listed(source, filter(None, rows[0]))
    if any(len(row) > 1 for row in rows):
        note(f"{source.path}: it has several columns and no header; the ids are its first.")
    return _listed(source, (row[0] for row in rows))


def _lines(source: Source) -> Listed:
    """Whole lines, since names hold commas and spaces."""
    ids: list[Id] = []
    for line in map(str.strip, source.lines()):
        if not line or ((line[0] == "#" or is_open_comment(line)) and not is_size(line)):
            continue
        line = line.partition(" #")[0].rstrip()
        if len(line) > 1 and line[0] == line[-1] == '"':
            line = line[1:-1].replace('""', '"')
        ids.append(unguard(line))
    header = str(ids[0]).casefold() if len(ids) > 1 else ""
    if header in _HEADERS:
        note(f"{source.path}: took its first line, {ids.pop(0)!r}, for a header.")
    return _listed(source, ids, is_medium=header in _NUTRIENTS)
