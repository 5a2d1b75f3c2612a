"""``hs.read``: find a file's format from its content and name, and read it."""

from __future__ import annotations

import pkgutil
import re
from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from hyperstore.biology.reactions import Medium, Regulators, check_choices
from hyperstore.errors import InvalidInput
from hyperstore.formats import backups, mulval
from hyperstore.formats.io.files import PathLike
from hyperstore.formats.io.markup import local, root_tag
from hyperstore.formats.io.notes import note
from hyperstore.formats.io.text import Source, saved, saved_as
from hyperstore.formats.options import GraphReader, ReadOptions
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.model import Hypergraph, check_ids
from hyperstore.model.records import check_flag
from hyperstore.runtime import paused_gc, progress

if TYPE_CHECKING:
    from hyperstore.formats.metabolic.cofactors import Cofactors

_OF_REACTIONS = ("regulators", "medium", "annotations")
_OF_TABLES = ("separator", "decimal", "columns", "both_ways")
_OF_ANY_TABLE = (*_OF_TABLES, "regulators", "medium", "member_separator")
# Each format's reader, and the options that it has beside those that all share. A reader is loaded
# on first use, so a command pays only for its own.
_READERS: dict[str, tuple[str, tuple[str, ...]]] = {
    "sbml": ("metabolic.sbml.reader:read", _OF_REACTIONS),
    "cobra-json": ("metabolic.cobra:read_json", _OF_REACTIONS),
    "cobra-yaml": ("metabolic.cobra:read_yaml", _OF_REACTIONS),
    "matlab": ("metabolic.matlab:read", _OF_REACTIONS),
    "biopax": ("signalling.biopax:read", (*_OF_REACTIONS, "both_ways")),
    "kgml": ("signalling.kgml:read", _OF_REACTIONS),
    "equations": ("metabolic.equations:read", ("regulators", "medium", "decimal")),
    "open-psa": ("faulttrees.openpsa.model:read", ("mission_time", "tree_only")),
    "galileo": ("faulttrees.galileo:read", ("mission_time",)),
    "mulval": ("mulval:read", ()),
    "hif": ("hif:read", ()),
    "backup": ("backups:read", ()),
    "csv": ("layouts.table_files:read", _OF_ANY_TABLE),
    "tsv": ("layouts.table_files:read", _OF_ANY_TABLE),
    "excel": ("layouts.table_files:read", (*_OF_ANY_TABLE, "sheet")),
    "edge-list": ("layouts.edge_list:read", (*_OF_TABLES, "sheet")),
    "sif": ("layouts.edge_list:read_sif", (*_OF_TABLES, "sheet")),
}
FORMATS = tuple(_READERS)
ALIASES = {
    "mat": "matlab",
    **{"xlsx": "excel", "table": "csv", "yaml": "cobra-yaml", "yml": "cobra-yaml"},
    **{"openpsa": "open-psa", "edgelist": "edge-list", "owl": "biopax", "dft": "galileo"},
}
_ROOTS = {
    "sbml": "sbml",
    "opsa-mef": "open-psa",
    "RDF": "biopax",
    "pathway": "kgml",
    "attack_graph": "mulval",
}
_EDGE_LISTS = (".edges", ".edgelist", ".el", ".ncol")
_YAML = re.compile(r"^(!!omap|%YAML|(- )?(metabolites|reactions):\s*$)", re.MULTILINE)
_GALILEO = re.compile(r'^[^\S\n]*toplevel\s+("[^"]*"|\S+)\s*;', re.MULTILINE)


def check_format(name: object, known: Collection[str]) -> str:
    text = str(name).lower().replace("_", "-").lstrip(".")
    if (text := ALIASES.get(text, text)) not in known:
        raise InvalidInput(f"format must be one of {', '.join(known)}, not {name!r}.")
    return text


def read(
    path: PathLike | Sequence[PathLike],
    format: str | None = None,
    *,
    encoding: str | None = None,
    regulators: Regulators | None = None,
    medium: Medium | None = None,
    cofactors: Cofactors = None,
    annotations: bool = False,
    nodes: PathLike | None = None,
    both_ways: bool | Collection[str] = False,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    separator: str | None = None,
    member_separator: str | None = None,
    decimal: str | None = None,
    literal: bool = False,
    max_megabytes: int | None = None,
    mission_time: float | None = None,
    tree_only: bool = False,
) -> Hypergraph:
    """Read a graph from a file, compressed or not.

    The format is found from the content and the name. Whatever is left out, merged or assumed is
    reported as a ``FormatWarning``. Time and memory are linear in the size of the file.

    Args:
        path: The file, or a list of the files of one Open-PSA model or attack graph.
        format: sbml, cobra-json, cobra-yaml, matlab, biopax, kgml, equations, open-psa, galileo,
            mulval, hif, csv, tsv, excel, edge-list, sif or backup, where detection is not wanted.
        encoding: For text that is not UTF-8 and has no byte-order mark, such as ``"cp1252"``. It
            holds for ``nodes`` and ``cofactors`` too.
        regulators: Which join a reaction's tail: ``"positive"`` (the default), ``"catalysts"``,
            ``"none"`` or ``"all"``.
        medium: ``"open"`` makes startable only what the bounds let in, not ``"all"`` exchanged
            species.
        cofactors: ``"bigg"``, a list of pairs, or a file of pairs; see ``with_cofactors``.
        annotations: Keep the database references of BioPAX and KGML, as the property ``xrefs``.
            Those of other models are always kept.
        nodes: A table of nodes with their roles, weights and properties.
        both_ways: Add the reverse of every edge of an edge list, or of the edges of these types.
            In BioPAX, run the conversions that have no direction both ways.
        sheet: The sheet of a workbook in which several hold a table.
        columns: A table's own names for our columns, as in ``{"tail": "Needs"}``.
        separator: What separates a table's cells, where it is not detected.
        member_separator: What separates the members of a set, in place of ``;``.
        decimal: The decimal mark, ``","`` or ``"."``, where a column does not show it.
        literal: Take a table's doubtful names and rows as they stand, such as ``n/a`` or ``#tag``,
            which are otherwise refused.
        max_megabytes: The most that a file may hold once it is unpacked; 2,048 by default.
        mission_time: For a fault tree with failure rates, the hours after which its probabilities
            are taken; 8,760 by default.
        tree_only: Read an Open-PSA model without its substitutions and alignments.

    Returns:
        The graph, with the roles that the file states or implies.

    Raises:
        FormatError: The file is missing, broken, ambiguous or too large. The message names the
            line or row, and the fix.
        InvalidInput: An option is wrong, or the file's format has no use for it.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "steps.csv")
        ...     _ = path.write_text("id,tail,head\\nmix,flour;water,dough\\n")
        ...     read(path).edges["mix"].inputs
        ('flour', 'water')
    """
    check_choices(regulators or "positive", medium or "all")
    if not isinstance(both_ways, bool):
        both_ways = [str(kind) for kind in check_ids(both_ways, "both_ways", "type")]
    if member_separator is not None and not (
        isinstance(member_separator, str) and member_separator
    ):
        raise InvalidInput(f"member_separator must be text such as '|', not {member_separator!r}.")
    format = None if format is None else check_format(format, FORMATS)
    dialect = Dialect(separator, decimal, sheet, columns or {})
    paths: Sequence[Any] = path if isinstance(path, list | tuple) else [path]
    if not paths:
        raise InvalidInput("The list of files is empty. Name at least one.")
    marks = {"separator": separator, "member_separator": member_separator, "decimal": decimal}
    passed = {
        **{"regulators": regulators, "medium": medium, "annotations": annotations},
        **{"both_ways": both_ways, "sheet": sheet, "columns": columns},
        **{"mission_time": mission_time is not None, "tree_only": tree_only},
        # These may be meant for another file of the call or the command.
        **{name: v for name, v in marks.items() if not nodes and v != getattr(saved(), name)},
    }
    literal = check_flag("literal", literal) or bool(saved().literal)
    settings = {"encoding": encoding, "max_megabytes": max_megabytes, "literal": literal}
    with saved_as(**settings, **marks), paused_gc():
        source, *others = map(Source, paths)
        options = ReadOptions(
            regulators=regulators or "positive",
            regulators_chosen=regulators is not None or literal,
            medium=medium or "all",
            annotations=annotations or bool(cofactors),  # cofactors are also found by them
            dialect=dialect,
            both_ways=both_ways,
            others=tuple(others),
            mission_time=mission_time,
            tree_only=tree_only,
        )
        with progress(f"Reading {source.path.name}"):
            graph = _read(source, format, options, [name for name in passed if passed[name]])
            if nodes is not None:
                from hyperstore.formats.layouts.table_files import with_node_table

                graph = with_node_table(graph, Source(nodes), options)
            if cofactors is not None:
                from hyperstore.formats.metabolic.cofactors import apply_cofactors

                graph = apply_cofactors(graph, cofactors)
            return graph


def _read(
    source: Source, format: str | None, options: ReadOptions, passed: list[str]
) -> Hypergraph:
    if source.is_empty:
        raise source.error("the file is empty. Export or fetch it again.")
    if format := format or _detect(source):
        reader: GraphReader = pkgutil.resolve_name(f"hyperstore.formats.{_READERS[format][0]}")
    else:
        from hyperstore.formats.layouts import table_files

        format, reader = table_files.detect(source, options.dialect)
    if options.others and format not in ("open-psa", "mulval"):
        raise InvalidInput(
            "Only an Open-PSA model or an attack graph can be in several files (--with), and "
            f"{source.path} is read as {format}. Name one file."
        )
    for name in passed:
        if name not in _READERS[format][1]:
            flag = "--column" if name == "columns" else f"--{name.replace('_', '-')}"
            raise InvalidInput(
                f"{name}= ({flag}) does not apply to {source.path}, which is read as {format}. "
                "Leave it out."
            )
    try:
        graph = reader(source, options)
    except InvalidInput as error:
        raise source.error(str(error)) from None
    if not graph.nodes and not graph.edges and format != "hif":
        note(f"{source.path}: it holds no nodes and no edges.")
    return graph


def _detect(source: Source) -> str | None:
    """The format, or None for plain text, whose header or lines must tell."""
    if source.suffix == ".mat" or re.match(rb"MATLAB \d\.\d MAT-file", source.data):
        return "matlab"
    if source.is_workbook:
        return "excel"
    if source.is_markup:
        return _xml_format(source)
    if backups.is_backup(source):
        return "backup"
    start = source.text[:65536].lstrip()
    if re.match(r'\{\s*["}]', start) or source.suffix in (".json", ".hif"):
        return _json_format(source)
    if source.suffix in (".yml", ".yaml") or _YAML.search(start.replace("\r", "\n")):
        return "cobra-yaml"
    if source.suffix == ".dft" or _GALILEO.search(start):
        return "galileo"
    if source.suffix in _EDGE_LISTS:
        return "edge-list"
    if source.suffix == ".sif":
        return "sif"
    if source.suffix in (".xml", ".sbml", ".owl", ".kgml"):
        return _xml_format(source)
    return "mulval" if mulval.looks_like(source) else None


def _xml_format(source: Source) -> str:
    if re.match(rb"\W*<(!doctype\s+)?html", source.body, re.IGNORECASE):
        raise source.error("this is a web page, not a data file. Download the raw file.")
    root = local(root_tag(source))
    if root not in _ROOTS:
        raise source.error(f"XML with the root <{root}> is not SBML, BioPAX, KGML or Open-PSA.")
    return _ROOTS[root]


def _json_format(source: Source) -> str:
    keys = set(source.json) if isinstance(source.json, dict) else set()
    if "incidences" in keys:
        return "hif"
    if keys & {"reactions", "metabolites"}:
        return "cobra-json"
    raise source.error(
        "this JSON is neither HIF, which requires 'incidences', nor a COBRA model, which has "
        "'metabolites' and 'reactions'."
    )
