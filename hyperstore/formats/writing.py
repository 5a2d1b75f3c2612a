"""``hs.write``: choose a format by the file's name, and write it all or not at all."""

from __future__ import annotations

import pkgutil

from hyperstore.errors import FormatError, InvalidInput, WrongType
from hyperstore.formats.io.files import PathLike, check_path, suffix
from hyperstore.formats.layouts import table_files
from hyperstore.formats.reading import check_format
from hyperstore.model import Hypergraph
from hyperstore.model.gates import is_gate
from hyperstore.runtime import paused_gc, progress

SUFFIXES = {
    **{".json": "hif", ".hif": "hif", ".xlsx": "excel"},
    **{".csv": "csv", ".tsv": "tsv", ".tab": "tsv", ".txt": "tsv"},
    **{".sif": "sif", ".edges": "edge-list", ".edgelist": "edge-list", ".equations": "equations"},
    **{".xml": "sbml", ".sbml": "sbml"},
}
FORMATS = (*dict.fromkeys(SUFFIXES.values()), "cobra-json", "open-psa")

# Each is imported when it is used, since some load large libraries.
_WRITERS = {
    "hif": "hif:write",
    "excel": "layouts.table_files:write_excel",
    "sif": "layouts.edge_list:write_sif",
    "edge-list": "layouts.edge_list:write",
    "equations": "metabolic.equations:write",
    "sbml": "metabolic.sbml.writer:write",
    "cobra-json": "metabolic.cobra_writer:write",
    "open-psa": "faulttrees.openpsa.writer:write",
}


def write(
    graph: Hypergraph, path: PathLike, format: str | None = None, *, nodes: PathLike | None = None
) -> None:
    """Write a graph to a file, all of it or not at all, in linear time.

    HIF and Excel keep everything, and SBML and COBRA JSON all of a metabolic model. Whatever a
    format drops is named in a ``FormatWarning``. If writing fails, an existing file stays.

    Args:
        graph: The graph.
        path: The file. A name that ends in .gz, .bz2 or .xz is compressed.
        format: hif, excel, csv, tsv, sbml, cobra-json, open-psa, sif, edge-list or equations. By
            default the name decides: .xml is SBML, or Open-PSA for a fault tree, and .json is HIF.
        nodes: With csv and tsv, a second file for the nodes' roles and properties.

    Raises:
        FormatError: The file cannot be written, or its format would misstate an edge.
        InvalidInput: A model has a broken gene rule, or a bound that is no number.

    Examples:
        >>> import pathlib, tempfile
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["a", "b"], ["c"], id="r")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write(g, path := pathlib.Path(folder, "g.equations"))
        ...     path.read_text()
        'r: a + b -> c\\n'
    """
    if not isinstance(graph, Hypergraph):
        raise WrongType(f"Expected a Hypergraph and then a path, not {type(graph).__name__}.")
    target = check_path(path)
    if format is None and suffix(target) not in SUFFIXES:
        raise FormatError(
            f"The name {target} does not say which format to write. End it in .hif.json, .xlsx, "
            ".csv, .tsv, .xml, .sif, .edges or .equations, or pass format= (--to)."
        )
    if format is None and suffix(target) == ".xml" and _is_fault_tree(graph):
        format = "open-psa"
    format = SUFFIXES[suffix(target)] if format is None else check_format(format, FORMATS)
    if nodes is not None and format in _WRITERS:
        raise InvalidInput(
            f"nodes= (--nodes-to) is for csv and tsv, not for {format}. Leave it out."
        )
    with progress(f"Writing {target.name}"), paused_gc():
        if format in _WRITERS:
            pkgutil.resolve_name(f"hyperstore.formats.{_WRITERS[format]}")(graph, target)
        else:
            table_files.write(graph, target, "," if format == "csv" else "\t", nodes)


def _is_fault_tree(graph: Hypergraph) -> bool:
    return "top_gates" in graph.properties or any(map(is_gate, graph.nodes.values()))
